"""The codes of a family, each with the same precoder or the same dynamic frozen bits."""

from polarlab.codes.crc import CRC, CRCLike
from polarlab.codes.dynamic import DynamicLike
from polarlab.codes.family import DEFAULT_CRC, CodeFamily
from polarlab.codes.polar_code import PolarCode
from polarlab.errors import NotApplicableError


class PretransformedFamily(CodeFamily):
    """It takes the information sets and the CRCs of `plain`, so it has the same K.

    It has none of that family's profile, decoder, ensembles and stopping rules. They rest on
    automorphisms, which dynamic frozen bits do not keep.

    Attributes
    ----------
    plain : CodeFamily
    precoder : str or None
        In octal.
    dynamic : dict or None
        In place of a precoder. Its indices must be frozen, so it suits only some K.
    """

    def __init__(
        self, plain: CodeFamily, precoder: str | None = None, dynamic: DynamicLike = None
    ) -> None:
        self.plain = plain
        self.precoder = precoder
        self.dynamic = dynamic
        self.transmitted = plain.transmitted
        self.length = plain.length

    @property
    def name(self) -> str:
        return f"{self.plain.name} with {self.addition}"

    @property
    def addition(self) -> str:
        """What it adds to the plain codes, in words."""
        return f"precoder {self.precoder}" if self.precoder else "dynamic frozen bits"

    @property
    def has_rate_matching(self) -> bool:
        return self.plain.has_rate_matching

    def reachable(self, crc: CRCLike = DEFAULT_CRC) -> tuple[int, ...]:
        return self.plain.reachable(crc)

    def round_up(self, dimension: int, crc: CRCLike = DEFAULT_CRC) -> int:
        return self.plain.round_up(dimension, crc)

    def code(self, dimension: int, crc: CRCLike = DEFAULT_CRC) -> PolarCode:
        code = self.plain.code(dimension, crc)
        if self.precoder:
            return code.with_precoder(self.precoder)
        return code.with_dynamic(self.dynamic)

    def default_crc(self, dimension: int) -> CRC | None:
        return self.plain.default_crc(dimension)

    def crc_for(self, dimension: int, crc: CRCLike) -> CRC | None:
        return self.plain.crc_for(dimension, crc)

    def __str__(self) -> str:
        return f"{self.addition} on the information sets of {self.plain}"


def plain_family(family: CodeFamily) -> CodeFamily:
    """The family that the information sets come from."""
    return family.plain if isinstance(family, PretransformedFamily) else family


def pretransform_name(code: PolarCode) -> str:
    """Its precoder or its dynamic frozen bits in words; or nothing for a code with neither."""
    if code.precoder:
        return f"precoder {code.precoder}"
    return "dynamic frozen bits" if code.dynamic else ""


def require_no_pretransform(code: PolarCode, reason: str) -> None:
    if name := pretransform_name(code):
        raise NotApplicableError(
            f"not applicable with {name}: {reason}; with_dynamic(None) gives the plain code"
        )
