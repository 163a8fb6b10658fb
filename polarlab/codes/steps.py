"""What each step of a sequence adds, for its table."""

from collections.abc import Iterator
from dataclasses import dataclass

from polarlab.codes.sequence import CodeSequence
from polarlab.order.orbits import orbit_label
from polarlab.order.profile import BlockProfile, bits_of_length


@dataclass(frozen=True)
class StepFacts:
    """What one step of a sequence adds, and the size and the distance of the code that it ends."""

    dimension: int
    distance: int
    weight: float | None
    orbits: tuple[str, ...]
    indices: tuple[int, ...]


def step_facts(sequence: CodeSequence) -> Iterator[StepFacts]:
    profile = sequence.profile or BlockProfile.all_ones(bits_of_length(sequence.length))
    distance = sequence.length
    for step, dimension in zip(sequence.steps, sequence.dimensions, strict=True):
        # The distance is the least weight of a row, and row i has weight 2^(ones of i).
        distance = min(distance, *(1 << index.bit_count() for index in step))
        weight = sequence.weights[step[0]] if sequence.weights else None
        labels = tuple(dict.fromkeys(orbit_label(index, profile) for index in step))
        yield StepFacts(dimension, distance, weight, labels, step[::-1])
