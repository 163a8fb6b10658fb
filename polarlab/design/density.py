"""Sequences from density evolution, and the SC error rate that it predicts."""

from functools import lru_cache

import numpy as np

from polarlab.channels.base import SNR_LIMIT_DB, checked_snr
from polarlab.codes.matching import RateMatching
from polarlab.codes.own_encoder import require_usual_encoder
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.design.evolution import Floats, gaussian_log_errors, quantised_errors
from polarlab.errors import InputError, brief, whole_number
from polarlab.order.orbits import orbit_nodes
from polarlab.order.profile import BlockProfile, ProfileLike

METHOD_OF = {"de": "quantised", "ga": "gaussian"}  # by the name of the construction
METHODS = tuple(METHOD_OF.values())

_SUITABLE_BLER = 1e-3


@lru_cache(maxsize=64)
def log_errors(
    bits: int, esn0_db: float, method: str, matching: RateMatching | None = None
) -> Floats:
    """The natural logarithm of each channel's error probability."""
    if method not in METHODS:
        raise InputError(f"method {brief(method)} is unknown; choose {' or '.join(METHODS)}")
    approximate = gaussian_log_errors(bits, checked_snr(esn0_db), matching)
    if method == "gaussian":
        return approximate
    errors = quantised_errors(bits, esn0_db, matching)
    # Where the densities underflow, the approximation still gives an order.
    return np.where(
        errors > 1e-280, np.log(np.maximum(errors, 1e-280)), np.minimum(approximate, -645)
    )


def density_sequence(
    profile: ProfileLike,
    design_snr: float,
    method: str = "quantised",
    matching: RateMatching | None = None,
) -> CodeSequence:
    """Order the orbits of ≼_s by their mean error probability at Es/N0 = `design_snr` dB.

    An orbit waits for all above it, so every code is s-symmetric. A channel's weight is −log10
    of its orbit's mean error probability.

    >>> density_sequence([1, 1, 3], design_snr=0).code(16).generators
    (7,)
    """
    import networkx as nx

    from polarlab.order.graphs import symmetric_order

    profile = BlockProfile(profile)
    design_snr = checked_snr(design_snr, "the design SNR")
    order = symmetric_order(profile)
    errors = log_errors(profile.bits, design_snr, method, matching)
    orbits = {node: list(order.nodes[node]["indices"]) for node in order}
    means = np.empty(profile.length)
    for indices in orbits.values():
        sent = errors[indices]
        if matching:
            sent = sent[matching.copies[indices] > 0]
        if len(sent):
            means[indices] = np.logaddexp.reduce(sent) - np.log(len(sent))
        else:
            means[indices] = -np.inf
    ranked = nx.lexicographical_topological_sort(
        order.reverse(copy=False), lambda n: (means[n], -n)
    )
    return CodeSequence(
        (orbits[node] for node in ranked),
        profile=profile,
        weights=-np.where(np.isfinite(means), means, 0) / np.log(10),
        parameters={
            "construction": list(METHOD_OF)[METHODS.index(method)],
            "design_snr": f"{design_snr:.9g}",
        },
    )


def predicted_sc_bler(code: PolarCode, esn0_db: float, method: str = "quantised") -> float:
    """Estimate SC's block error rate from above, by density evolution. It exists only for AWGN.

    It takes the payload's channels to fail independently. They tend to fail together, so the true
    rate is lower: most of all where it is high. Dynamic frozen bits and a precoder change
    nothing, since SC knows every frozen bit until its first error.

    Parameters
    ----------
    code : PolarCode
    esn0_db : float
    method : {"quantised", "gaussian"}
        The first describes the min-sum rule. The second is quicker, approximates the exact rule,
        and can err either way.

    Returns
    -------
    float

    Examples
    --------
    >>> round(pl.predicted_sc_bler(pl.PolarCode(4, [3]), -3), 3)
    0.023
    """
    return float(-np.expm1(np.log1p(-_payload_errors(code, esn0_db, method)).sum())) + 0.0


def sc_bler_limits(code: PolarCode, esn0_db: float, method: str) -> tuple[float, float]:
    """The worst channel's error rate and the union bound, between which SC's BLER lies."""
    errors = _payload_errors(code, esn0_db, method)
    return float(errors.max()), min(float(errors.sum()), 1.0)


def _payload_errors(code: PolarCode, esn0_db: float, method: str) -> Floats:
    require_usual_encoder(code, "density evolution")
    payload = list(code.payload_inputs)  # SC ignores a CRC
    return np.exp(log_errors(code.bits, checked_snr(esn0_db), method, code.matching)[payload])


def suitable_snr(
    profile: BlockProfile, dimension: int, matching: RateMatching | None = None
) -> float:
    """Return the default design Es/N0 for K = `dimension`, to 0.1 dB.

    It is where SC's union bound over the K best channels falls to 1e-3, by the Gaussian
    approximation. Each channel counts with the mean error rate of its orbit.
    """
    sent = np.flatnonzero(matching.copies) if matching else np.arange(profile.length)
    dimension = whole_number("K", dimension, 1, len(sent))
    nodes = orbit_nodes(profile)[sent]
    low, high = -10 * SNR_LIMIT_DB, 10 * SNR_LIMIT_DB  # in tenths of a dB
    while high - low > 1:
        middle = (low + high) // 2
        errors = np.exp(gaussian_log_errors(profile.bits, middle / 10, matching))[sent]
        means = np.bincount(nodes, errors)[nodes] / np.bincount(nodes)[nodes]
        union_bound = np.sort(means)[:dimension].sum()
        if union_bound > _SUITABLE_BLER:
            low = middle
        else:
            high = middle
    return high / 10
