"""The symmetric β-expansion (Algorithm 1 of arXiv:2305.01214), with ties decided exactly."""

from fractions import Fraction
from itertools import pairwise
from math import lcm
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polarlab.codes.sequence import CodeSequence
from polarlab.design.beta import exact_beta
from polarlab.design.number import Beta
from polarlab.errors import RunError
from polarlab.order.orbits import orbit_nodes
from polarlab.order.profile import BlockProfile, ProfileLike

_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def beta_sequence(profile: ProfileLike, beta: Any) -> CodeSequence:
    """Rank the channels by their s-symmetric polarization weight. Equal weights share a step.

    Parameters
    ----------
    profile : BlockProfile, list of int or str
        All ones give the plain β-expansion.
    beta : float, str or sympy.Expr
        In (1, 2], taken exactly. A float means the decimal that it prints as. A formula may use `+
        - * / ^`, `sqrt`, `cbrt` and `root(x^3-x-1, 1.32)`.

    Returns
    -------
    CodeSequence

    References
    ----------
    Algorithm 1 of Geiselhart, Clausius and ten Brink (2023).

    Examples
    --------
    >>> pl.beta_sequence([2, 2], beta=1.1).dimensions
    (1, 3, 5, 6, 10, 11, 13, 15, 16)
    """
    profile, beta = BlockProfile(profile), exact_beta(beta)
    nodes = orbit_nodes(profile).tolist()
    lower, scale = _separated_weights(profile, beta, set(nodes))
    steps: dict[int, list[int]] = {}
    for index, node in enumerate(nodes):
        steps.setdefault(lower[node], []).append(index)
    return CodeSequence(
        (steps[weight] for weight in sorted(steps, reverse=True)),
        profile=profile,
        weights=(lower[node] / scale for node in nodes),
        parameters={"construction": "beta", "beta": beta.text},
    )


def block_means(profile: BlockProfile, beta: Any) -> list[Any]:
    """β_{s,l} for each bit l: the mean of β^l over its block, in the number type of `beta`.

    >>> [str(mean) for mean in block_means(BlockProfile([1, 2]), Fraction(2))]
    ['1', '3', '3']
    """
    means = [sum(beta**bit for bit in block) / len(block) for block in profile.blocks]
    return [mean for mean, size in zip(means, profile, strict=True) for _ in range(size)]


def beta_expressions(profile: ProfileLike) -> list[Any]:
    """β_{s,l} for each bit l, as sympy expressions in the symbol `beta`.

    Parameters
    ----------
    profile : BlockProfile, list of int or str

    Returns
    -------
    list of sympy.Expr

    References
    ----------
    Geiselhart, Clausius and ten Brink (2023).

    Examples
    --------
    >>> pl.beta_expressions([1, 2])
    [1, beta**2/2 + beta/2, beta**2/2 + beta/2]
    """
    import sympy

    return block_means(BlockProfile(profile), sympy.Symbol("beta"))


def weight_shares(
    profile: BlockProfile, indices: NDArray[np.int64], betas: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Each index's weight at each β, as a share of the largest weight, in floats for plotting."""
    means = np.array(block_means(profile, betas))
    return np.asarray((indices[:, None] >> np.arange(profile.bits) & 1) @ means / means.sum(axis=0))


def weight_formula(index: int, profile: BlockProfile) -> str:
    """Write the weight of `index` as text.

    >>> weight_formula(13, BlockProfile([1, 1, 3]))
    '1 + 2(β² + β³ + β⁴)/3'
    """
    terms = []
    for block, ones in zip(profile.blocks, profile.block_weights(index), strict=True):
        total = " + ".join(_power_text(bit) for bit in block)
        share = Fraction(ones, len(block))
        if share == 1:
            terms.append(total)
        elif share.numerator == 1:
            terms.append(f"({total})/{share.denominator}")
        elif share > 0:
            terms.append(f"{share.numerator}({total})/{share.denominator}")
    return " + ".join(terms) or "0"


def _power_text(exponent: int) -> str:
    if exponent == 0:
        return "1"
    if exponent == 1:
        return "β"
    return "β" + str(exponent).translate(_SUPERSCRIPTS)


def _separated_weights(
    profile: BlockProfile, beta: Beta, nodes: set[int]
) -> tuple[dict[int, int], int]:
    """Return an integer for each node that compares exactly as its weight does, and a scale.

    A node is the smallest index of an orbit. Its integer over the scale is its weight, or for an
    irrational β a close approximation.
    """
    if beta.is_rational:
        weights, scale = _scaled_weights(block_means(profile, beta.low))
        return {node: weights[node] for node in nodes}, scale

    # Weights tie exactly when they are the same polynomial modulo β's minimal polynomial.
    residues = _residues(profile, beta)
    leaders = {residues[node]: node for node in nodes}  # one node of each distinct weight
    # Liouville's inequality: weights that differ are told apart within this many bits of β.
    height = sum(map(abs, beta.polynomial)).bit_length()
    enough = 32 * len(beta.polynomial) + profile.bits * height + 64
    precision = 80
    while precision < 2 * enough:
        # A weight grows with β, so the ends of a bracket of β enclose it.
        low, high = beta.bracket(precision)
        lower, scale = _scaled_weights(block_means(profile, low))
        upper, upper_scale = _scaled_weights(block_means(profile, high))
        ascending = sorted(leaders.values(), key=lower.__getitem__)
        if all(upper[a] * scale < lower[b] * upper_scale for a, b in pairwise(ascending)):
            return {node: lower[leaders[residues[node]]] for node in nodes}, scale
        precision *= 2
    raise RunError(f"cannot separate the weights of {profile} at β = {beta}; please report this")


def _scaled_weights(bit_weights: list[Fraction]) -> tuple[list[int], int]:
    """The weight of every index, times a common denominator, and that denominator."""
    scale = lcm(*(weight.denominator for weight in bit_weights))
    weights = [0]
    for bit_weight in bit_weights:
        step = int(bit_weight * scale)
        weights += [weight + step for weight in weights]
    return weights, scale


def _residues(profile: BlockProfile, beta: Beta) -> list[tuple[int, ...]]:
    """The coordinates of every index's weight in the basis 1, β, β², … of the field Q(β)."""
    import sympy

    x = sympy.Symbol("x")
    minimal = sympy.Poly(beta.polynomial, x, domain=sympy.QQ)
    means = [sympy.Poly(mean, x).rem(minimal) for mean in block_means(profile, x)]
    coordinates = []  # for each power of β, that of every index
    for power in range(minimal.degree()):
        terms = [mean.nth(power) for mean in means]
        scaled, _ = _scaled_weights([Fraction(term.p, term.q) for term in terms])
        coordinates.append(scaled)
    return list(zip(*coordinates, strict=True))
