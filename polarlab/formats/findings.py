"""A search's result as a design file."""

import warnings

import numpy as np

from polarlab.codes.polar_code import PolarCode
from polarlab.errors import PolarlabWarning
from polarlab.formats.design_json import design_document
from polarlab.formats.ensembles import ensemble_document
from polarlab.formats.files import PathLike, output_suffix, write_json
from polarlab.formats.writing import DESIGN_SUFFIXES, save
from polarlab.search.finding import Finding

# JSON comes first, because only it keeps the ensembles.
FINDING_SUFFIXES = tuple(dict.fromkeys((".json", *DESIGN_SUFFIXES)))


def finding_document(finding: Finding) -> dict[str, object]:
    """A design file that also tells how good the design is."""
    document = design_document(finding.design)
    if finding.ensemble and isinstance(finding.design, PolarCode):
        permutations = np.array([member.permutation() for member in finding.ensemble])
        document["ensemble"] = ensemble_document(permutations, code=finding.design)
    report = {
        "finished": finding.finished,
        "codes_tried": finding.codes_tried,
        "reference": finding.reference,
        "gain_db": _rounded(finding.gain),
        "code_gain_db": _rounded(finding.code_gain),
        "ensemble_gain_db": _rounded(finding.ensemble_gain),
        "candidates": [vars(candidate) for candidate in finding.candidates],
    }
    return {**document, "search": report}


def _rounded(gain: object) -> dict[str, float]:
    """A gain's mean and interval, to 0.0001 dB."""
    return {name: round(value, 4) for name, value in vars(gain).items()}


def save_finding(finding: Finding, path: PathLike) -> None:
    """Write a search's design. Only JSON also holds the gains and a single code's ensemble."""
    suffix = output_suffix(path, FINDING_SUFFIXES)
    if suffix == ".json":
        write_json(path, finding_document(finding))
        return
    save(finding.design, path)
    if finding.ensemble:
        message = f"a {suffix} file does not hold the searched ensemble; a .json file does"
        warnings.warn(message, PolarlabWarning, stacklevel=2)
