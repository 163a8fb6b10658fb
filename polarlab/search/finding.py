"""The result of a search."""

from dataclasses import dataclass

from polarlab.channels.table import DEFAULT_CHANNEL
from polarlab.codes.blta import AffineMap
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import crc_and_decoder_phrases
from polarlab.display import html_table
from polarlab.order.orbits import index_set_label
from polarlab.search.candidates import Candidate
from polarlab.search.comparison import Gain
from polarlab.search.description import Design
from polarlab.simulation.campaign import Result

NO_GAIN = Gain(0.0, 0.0, 0.0)


@dataclass(frozen=True, repr=False)
class Finding:
    """What a search found.

    Attributes
    ----------
    design : CodeSequence or PolarCode
        A sequence includes its CRCs and ensembles.
    ensemble : tuple of AffineMap
        The members chosen for a single code.
    reference : str
        What it was compared with.
    gain : Gain
        How much nearer to the meta-converse it is than the reference. On other channels, how much
        lower a level it needs.
    results : Results
        The thresholds of both, on noise that the search never saw.
    finished : bool
        False if the search was cut short.
    codes_tried : int
    code_gain, ensemble_gain : Gain
        The two parts of `gain`. The first is that of the design when it has uniformly drawn
        ensembles too, and is 0 if it is the reference itself. The second is the rest.
    candidates : tuple of Candidate
        The codes, or the β-expansions, that were raced.

    Examples
    --------
    >>> search = pl.Search("code", [[1, 1, 3]], (16, 16), bler=0.1, errors=16, tolerance=0.3)
    >>> search.run().design.length
    32
    """

    design: Design
    ensemble: tuple[AffineMap, ...]
    reference: str
    gain: Gain
    results: list[Result]
    finished: bool
    codes_tried: int
    code_gain: Gain = NO_GAIN
    ensemble_gain: Gain = NO_GAIN
    candidates: tuple[Candidate, ...] = ()

    @property
    def summary(self) -> str:
        """The design in words."""
        design = self.design
        if isinstance(design, PolarCode):
            generators = index_set_label(design.generators, 8)
            return f"The {design} code with generators {generators}"
        text = f"An N = {design.length} sequence with profile {design.profile}"
        if "beta" in design.parameters:
            text += f" and β = {design.parameters['beta']}"
        return ", ".join([text, *crc_and_decoder_phrases(design)])

    @property
    def gain_parts(self) -> str:
        """The two parts of the gain in words."""
        if self.code_gain == NO_GAIN:
            text = "none from the code, which is the reference"
        else:
            text = f"{self.code_gain} from the code"
        if self.ensemble_gain != NO_GAIN:
            text += f"; {self.ensemble_gain} from the ensemble"
        return text

    def __repr__(self) -> str:
        return f"<Finding {self.summary}, gain {self.gain}>"

    def _repr_html_(self) -> str:
        return html_table(("found", "gain", "against"), [(self.summary, self.gain, self.reference)])


def was_checked_on_awgn(finding: Finding) -> bool:
    return all(row["channel"] == DEFAULT_CHANNEL for row in finding.results[0].rows())


def gain_quantity(finding: Finding) -> str:
    """Name the quantity in which a finding's gain is measured."""
    if was_checked_on_awgn(finding):
        return "the gap to the meta-converse"
    return "the channel's level"
