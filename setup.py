"""Build the kernels: one Cython source, compiled for each instruction set and lane type."""

import os
import platform
import shutil
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

KERNELS = Path("cython_ext")
MAPPED = {"polarlab._kernels": "cython_ext", "polarlab.gui": "gui", "polarlab.data": "data"}
LANE_BITS = {"float32": 32, "int16": 16}

# Name: vector bytes and compiler flags.
if platform.machine().lower() in ("x86_64", "amd64"):
    INSTRUCTION_SETS = {
        "baseline": (16, ["-msse4.2"]),
        "avx2": (32, ["-mavx2"]),
        "avx512": (64, ["-mavx512bw", "-mavx512dq"]),
    }
else:
    INSTRUCTION_SETS = {"baseline": (16, [])}

FLAGS = [
    "-std=c++17",
    *os.environ.get("POLARLAB_OPTIMISE", "-O3 -funroll-loops -g0").split(),
    # Fused multiply-adds round differently, and a seed must give the same noise everywhere.
    "-ffp-contract=off",
    "-fno-strict-aliasing",
    "-DCYTHON_INLINE=inline __attribute__((always_inline))",
]
DIRECTIVES = {"language_level": 3, "cdivision": True, "auto_pickle": False}


def kernel(instruction_set: str, precision: str) -> Extension:
    vector_bytes, flags = INSTRUCTION_SETS[instruction_set]
    return Extension(
        f"polarlab._kernels.{instruction_set}_{precision}",
        [str(KERNELS / "kernel.pyx")],
        depends=[str(path) for path in [*KERNELS.glob("*.pxi"), *KERNELS.glob("*.h")]],
        include_dirs=[str(KERNELS)],
        define_macros=[
            ("VECTOR_BYTES", str(vector_bytes)),
            ("LANE_BITS", str(LANE_BITS[precision])),
        ],
        extra_compile_args=FLAGS + flags,
        language="c++",
    )


class BuildKernels(build_ext):
    def build_extensions(self) -> None:
        """Translate a copy of the source for each module, so that each has its own name."""
        folder = Path(self.build_temp)
        folder.mkdir(parents=True, exist_ok=True)
        for extension in self.extensions:
            source = folder / f"{extension.name.rpartition('.')[2]}.pyx"
            shutil.copy2(extension.sources[0], source)
            (translated,) = cythonize(
                Extension(extension.name, [str(source)], language=extension.language),
                include_path=[str(KERNELS)],
                compiler_directives=DIRECTIVES,
            )
            extension.sources = translated.sources
        self.parallel = self.parallel or os.cpu_count()
        super().build_extensions()


setup(
    packages=[
        *find_packages(include=["polarlab", "polarlab.*"]),
        *MAPPED,
        *(f"polarlab.gui.{name}" for name in find_packages("gui")),
    ],
    package_dir={"polarlab": "polarlab", **MAPPED},
    package_data={"polarlab": ["py.typed", "*.pyi"], "polarlab.data": ["*.csv", "*.json", "*.md"]},
    include_package_data=False,
    ext_modules=[
        Extension("polarlab._kernels.cpu", [str(KERNELS / "cpu.pyx")]),
        *(kernel(name, precision) for name in INSTRUCTION_SETS for precision in LANE_BITS),
    ],
    cmdclass={"build_ext": BuildKernels},
)
