"""A scheme: a code, with the decoder and the members that decode it."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from polarlab.codes.blta import AffineMap
from polarlab.codes.polar_code import PolarCode
from polarlab.decoding.base import Decoder
from polarlab.decoding.ensemble import AEDecoder
from polarlab.decoding.table import DecoderName


@dataclass(frozen=True)
class Scheme:
    """Nothing is left to a default here: `DecoderSettings.scheme` has settled them all.

    Attributes
    ----------
    members : tuple of AffineMap
        The ensemble, if it was chosen for this code. Otherwise `draw` and `seed` select one.
    is_quiet : bool
        An ensemble shrinks to the code's number of classes without a warning.
    """

    code: PolarCode
    decoder: DecoderName
    rule: str = "min-sum"
    members: tuple[AffineMap, ...] = ()
    draw: str = "spread"
    seed: int = 0
    is_quiet: bool = True

    @property
    def is_drawn(self) -> bool:
        """Whether `draw` and `seed` matter."""
        return self.decoder.permutations is not None and not self.members

    def build(self, permutations: ArrayLike | None = None) -> Decoder:
        """The decoder. `permutations`, which need not be affine, replace its members."""
        kind = self.decoder.row
        options = self._own_options()
        if self.decoder.permutations is None:
            return kind.build(self.code, **options)
        ensemble = self._ensemble_options(self.decoder.permutations, permutations)
        if kind.is_permuted:
            return kind.build(self.code, **(options | ensemble))
        return AEDecoder(self.code, constituent=kind.build(self.code, **options), **ensemble)

    def _own_options(self) -> dict[str, Any]:
        kind, stopping = self.decoder.row, self.decoder.stopping
        options: dict[str, Any] = {"rule": self.rule}
        if kind.size:
            options[kind.size_name] = self.decoder.size
        if kind.stopping:
            options["stopping"] = False if stopping is None else kind.stopping(stopping)
        return options

    def _ensemble_options(self, size: int, permutations: ArrayLike | None) -> dict[str, Any]:
        if permutations is None and self.members:
            permutations = [member.permutation() for member in self.members]
        if self.is_quiet and self.code.follows_partial_order:
            size = min(size, self.decoder.classes(self.code))
        return {
            "ensemble_size": size,
            "permutations": permutations,
            "draw": self.draw,
            "seed": self.seed,
        }
