"""The codes or the values of β that a search raced."""

from collections.abc import Sequence
from dataclasses import dataclass

from polarlab.codes.crc import parse_crc
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence, with_one_crc
from polarlab.design.expansion import beta_sequence
from polarlab.order.orbits import index_set_label
from polarlab.search.description import Design, SearchDescription
from polarlab.search.judge import STANDARD_ERRORS_95, Judge, Standing

CANDIDATE_COLUMNS = ("Candidate", "Behind (dB)", "±", "Rounds")

# A race may have thousands of candidates, and every one that is listed goes into the result's file.
_MOST_LISTED = 200


@dataclass(frozen=True)
class Candidate:
    """A code or a β-expansion that a search raced, as rated on the search's own noise.

    Attributes
    ----------
    name : str
    behind_db, doubt_db : float
        How far it trails the leader, and the half-width of the 95% interval of its own rating.
    rounds : int
        How many of the three rounds it ran. Each has four times the frames of the one before.
    profile, beta, generators, crc
        What `design` builds it from. With `crc_bits`, each code of a β-expansion was rated with the
        best polynomial of that length.

    Examples
    --------
    >>> search = pl.Search("code", [[1, 1, 3]], (16, 16), bler=0.1, errors=16, tolerance=0.3)
    >>> search.run().candidates[0].behind_db
    0.0
    """

    name: str
    behind_db: float
    doubt_db: float
    rounds: int
    profile: tuple[int, ...]
    beta: str | None = None
    generators: tuple[int, ...] = ()
    crc: str | None = None

    @property
    def design(self) -> PolarCode | CodeSequence:
        """The code, or the sequence."""
        if self.beta is None:
            return PolarCode.from_generators(1 << sum(self.profile), self.generators, self.crc)
        return with_one_crc(beta_sequence(self.profile, self.beta), parse_crc(self.crc))

    def cells(self) -> tuple[str, ...]:
        """Its row in a table."""
        return self.name, f"{self.behind_db:+.3f}", f"{self.doubt_db:.3f}", str(self.rounds)


def ranked_candidates(
    description: SearchDescription, judges: Sequence[Judge]
) -> tuple[Candidate, ...]:
    """List the designs that the judges raced, by most rounds run and then by best rating."""
    entries = [entry for judge in judges for entry in judge.standings.items()]
    if not entries:
        return ()

    def rank(entry: tuple[Design, Standing]) -> tuple[int, float]:
        _, standing = entry
        return -standing.rounds, standing.rating.offset_db

    entries.sort(key=rank)
    _, leader = entries[0]
    listed = entries[:_MOST_LISTED]
    return tuple(_candidate(description, design, standing, leader) for design, standing in listed)


def _candidate(
    description: SearchDescription, design: Design, standing: Standing, leader: Standing
) -> Candidate:
    """Describe a raced design in plain values, from which it can be built again."""
    if isinstance(design, PolarCode):
        code = description.with_final_crc(design)
        name = f"{code} {index_set_label(code.generators, 4)}"
        crc = code.crc
        profile = tuple(code.block_profile)
        beta = None
        generators = code.generators
    else:
        name = design.name
        crc = design.default_crc(1)  # a raced β-expansion has the same CRC at every K
        if crc:
            name += f", CRC of {crc.degree} bits"
        profile = tuple(design.profile or ())
        beta = design.parameters["beta"]
        generators = ()
    return Candidate(
        name=name,
        behind_db=standing.rating.offset_db - leader.rating.offset_db,
        doubt_db=STANDARD_ERRORS_95 * standing.rating.standard_error,
        rounds=standing.rounds,
        profile=profile,
        beta=beta,
        generators=generators,
        crc=str(crc) if crc else None,
    )
