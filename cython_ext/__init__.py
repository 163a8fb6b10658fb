"""The compiled kernels: one module for each instruction set and lane type."""

import importlib
import os
from types import ModuleType

OVERRIDE = "POLARLAB_ISA"


def instruction_sets() -> tuple[str, ...]:
    """The instruction sets that this machine can run, slowest first."""
    supported: tuple[str, ...] = importlib.import_module(f"{__name__}.cpu").supported()
    return supported


def instruction_set() -> str:
    """The fastest instruction set, or the one that the environment names."""
    available = instruction_sets()
    if not available:
        raise ImportError("the kernels need a processor with SSE4.2")
    chosen = os.environ.get(OVERRIDE) or available[-1]
    if chosen not in available:
        raise LookupError(f"{OVERRIDE} is {chosen!r}, but this machine runs {', '.join(available)}")
    return chosen


def load(precision: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{instruction_set()}_{precision}")
