"""A family of codes: one code for each K that it has, all sending the same number of bits."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from polarlab.codes.blta import AffineMap
from polarlab.codes.crc import CRC, CRCLike, parse_crc
from polarlab.codes.polar_code import PolarCode
from polarlab.errors import NotApplicableError
from polarlab.order.profile import BlockProfile

# As an argument `crc`, it asks for the CRC that the family itself prescribes.
DEFAULT_CRC = "default"


class CodeFamily(ABC):
    """What a nested sequence, 5G's codes of one E, and a single code have in common.

    Attributes
    ----------
    transmitted : int
        E.
    length : int
        The N of its codes; the largest, if they differ.
    profile : BlockProfile or None
        The symmetry that it promises.
    decoder : str or None
        The name of the decoder that it was designed for.
    """

    transmitted: int
    length: int
    profile: BlockProfile | None = None
    decoder: str | None = None

    @property
    @abstractmethod
    def name(self) -> str:
        """A short name for a legend."""

    @property
    @abstractmethod
    def has_rate_matching(self) -> bool:
        """Whether it was asked for by its E, even if that is a power of two."""

    @abstractmethod
    def reachable(self, crc: CRCLike = DEFAULT_CRC) -> tuple[int, ...]:
        """The K that it has, ascending."""

    @abstractmethod
    def round_up(self, dimension: int, crc: CRCLike = DEFAULT_CRC) -> int:
        """The K of the code that serves for K = `dimension`."""

    @abstractmethod
    def code(self, dimension: int, crc: CRCLike = DEFAULT_CRC) -> PolarCode:
        """The code that serves for K = `dimension`."""

    @abstractmethod
    def default_crc(self, dimension: int) -> CRC | None:
        """The CRC that it prescribes for K = `dimension`."""

    def crc_for(self, dimension: int, crc: CRCLike) -> CRC | None:
        """The CRC that `code(dimension, crc)` carries."""
        return self.default_crc(dimension) if crc == DEFAULT_CRC else parse_crc(crc)

    def breaking_order(self, dimensions: Sequence[int], crc: CRCLike = DEFAULT_CRC) -> list[int]:
        """Those of the K whose codes break ≼."""
        return [k for k in dimensions if not self.code(k, crc).follows_partial_order]

    def members_for(self, code: PolarCode) -> tuple[AffineMap, ...]:
        """The ensemble that was chosen for one of its codes, if there is one."""
        return ()

    def stopping_for(self, code: PolarCode) -> float | None:
        """The setting of `decoder`'s stopping rule that was chosen for one of its codes."""
        return None


class SingleCode(CodeFamily):
    """One code, as a family. It serves whatever K is asked for."""

    def __init__(self, code: PolarCode) -> None:
        self._code = code
        self.transmitted = code.transmitted
        self.length = code.length

    @property
    def name(self) -> str:
        return str(self._code)

    @property
    def has_rate_matching(self) -> bool:
        return self._code.matching is not None

    def reachable(self, crc: CRCLike = DEFAULT_CRC) -> tuple[int, ...]:
        return (self.round_up(1, crc),)

    def round_up(self, dimension: int, crc: CRCLike = DEFAULT_CRC) -> int:
        return self.code(dimension, crc).dimension

    def code(self, dimension: int, crc: CRCLike = DEFAULT_CRC) -> PolarCode:
        return self._code if crc == DEFAULT_CRC else self._code.with_crc(crc)

    def default_crc(self, dimension: int) -> CRC | None:
        return self._code.crc


def family_of(design: PolarCode | CodeFamily) -> CodeFamily:
    return SingleCode(design) if isinstance(design, PolarCode) else design


def size_label(design: PolarCode | CodeFamily) -> str:
    """Such as "N = 128", or "E = 96" where that is not the mother code's length."""
    letter = "N" if design.transmitted == design.length else "E"
    return f"{letter} = {design.transmitted}"


def require_unmatched(design: PolarCode | CodeFamily) -> None:
    matching = getattr(design, "matching", None)
    if matching and not matching.changes_nothing:
        raise NotApplicableError(
            "not applicable with rate matching; take the design before it, such as a code's "
            "`unshortened`"
        )
