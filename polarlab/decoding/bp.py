"""Belief propagation."""

from collections.abc import Callable

import numpy as np

from polarlab.codes.encoder import Bits
from polarlab.codes.member import Member
from polarlab.codes.polar_code import PolarCode
from polarlab.decoding.algorithm import Algorithm, KernelMethod
from polarlab.decoding.built_in import SingleDecoder
from polarlab.decoding.plain import Floats, Outcome, Steps, check_update
from polarlab.decoding.work import ITERATIONS, Work, sc_operations
from polarlab.errors import InputError, brief, whole_number
from polarlab.order.relations import Mask

MAX_ITERATIONS = 10_000
PASSES_AN_ITERATION = 3  # roughly its time, in passes of SC

# A frozen bit's LLR, to which all are clipped.
_CERTAINTY = {"min-sum": 1e36, "exact": 40.0}


class BPDecoder(SingleDecoder):
    """Belief propagation on the code's graph. An iteration sweeps every stage, in both directions.

    It stops once the decisions on u and on x are the same word, and that passes the CRC.

    Parameters
    ----------
    code : PolarCode
    iterations : int
        The most, up to 10,000.
    rule : {"min-sum", "exact"}
        The check-node update. Min-sum is not scaled, and the exact rule clips LLRs to ±40.
    stopping : bool
        False runs every iteration.

    Examples
    --------
    >>> pl.BPDecoder(pl.PolarCode(4, [3]), 20).decode([-2.0, 1.0, -0.5, 0.3]).tolist()
    [1]
    """

    def __init__(
        self, code: PolarCode, iterations: int = 20, rule: str = "min-sum", *, stopping: bool = True
    ) -> None:
        super().__init__(code, rule)
        if not isinstance(stopping, bool | np.bool_):
            raise InputError(f"`stopping` must be True or False, not {brief(stopping)}")
        self._iterations = whole_number("iterations", iterations, 1, MAX_ITERATIONS)
        self._stopping = bool(stopping)

    @property
    def iterations(self) -> int:
        return self._iterations

    def _usual_name(self) -> str:
        name = f"bp-{self._iterations}"
        return name if self._stopping else f"{name}:off"

    def _algorithm(self) -> Algorithm:
        return Algorithm(KernelMethod.PROPAGATION, self._iterations, 1 if self._stopping else None)

    def _work(self) -> Work:
        check = self.code.length if self._stopping else 0
        return Work(0, 4 * sc_operations(self.code) + check, self._iterations, ITERATIONS)

    def _passes(self) -> float:
        return PASSES_AN_ITERATION * self._iterations

    def _candidates(self, llrs: Floats, member: Member) -> Outcome:
        passes = member.passes_checks if self._stopping else None
        words, steps = propagate(llrs, member.information_mask, self._iterations, self.rule, passes)
        return words[:, None], steps


def propagate(
    llrs: Floats,
    information: Mask,
    iterations: int,
    rule: str,
    passes: Callable[[Bits], Mask] | None,
) -> tuple[Bits, Steps]:
    """Codewords of shape (B, N), and the iterations that each took.

    `passes` tells which words pass the checks. Without it, no frame stops early.
    """
    limit = _CERTAINTY[rule]
    # What each node last sent towards the channel. Node 1 is the root, and the children of a node
    # are 2·node and 2·node + 1.
    sent_back: dict[int, Floats] = {}

    def added(first: Floats, second: Floats) -> Floats:
        return np.asarray((first + second).clip(-limit, limit))

    def parity(first: Floats, second: Floats) -> Floats:
        return check_update(first, second, rule)

    def visit(node: int, values: Floats, is_free: Mask) -> Mask:
        """Update what a node sends back, and give the codeword of its inputs' decisions."""
        if not is_free.any():
            sent_back[node] = np.full_like(values, limit)
            return np.zeros(values.shape, np.bool_)
        if is_free.all():
            sent_back[node] = np.zeros_like(values)
            return values < 0
        half = len(is_free) // 2
        upper, lower = values[:half], values[half:]
        left, right = 2 * node, 2 * node + 1
        # Both children get their messages from what they sent in the iteration before.
        from_left = sent_back.get(left, 0 * upper)
        from_right = sent_back.get(right, 0 * upper)
        first = visit(left, parity(upper, added(lower, from_right)), is_free[:half])
        second = visit(right, added(parity(from_left, upper), lower), is_free[half:])
        to_upper = parity(sent_back[left], added(lower, sent_back[right]))
        to_lower = added(parity(sent_back[left], upper), sent_back[right])
        sent_back[node] = np.concatenate([to_upper, to_lower])
        return np.concatenate([first ^ second, second])

    received = np.ascontiguousarray(llrs.T).clip(-limit, limit)
    words = np.zeros(llrs.shape, np.uint8)
    steps = np.zeros(len(llrs), np.uint16)
    is_running = np.ones(len(llrs), np.bool_)
    visit(1, np.zeros_like(received), information)  # spreads what the frozen bits say
    for _ in range(iterations):
        decided_on_u = visit(1, received, information).T.view(np.uint8)
        words[is_running] = decided_on_u[is_running]
        steps[is_running] += 1
        if passes:
            decided_on_x = (received + sent_back[1] < 0).T
            is_done = (decided_on_u == decided_on_x).all(axis=1) & passes(decided_on_u)
            is_running &= ~is_done
        if not is_running.any():
            break
    return words, steps
