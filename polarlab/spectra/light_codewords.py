"""The light words of a code with dynamic frozen bits, by their positions.

Few of them are affine spaces, so the pruned search lists them. Its effort is counted in steps and
not in seconds, so that every machine lists the same words.
"""

import threading
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from polarlab.codes.light_words import POSITIONS_A_WEIGHT, Supports, flat_codewords
from polarlab.codes.polar_code import PolarCode
from polarlab.errors import check_cancel
from polarlab.progress import stage
from polarlab.spectra.pruned import LightSearch, Paths, SpentError, first_possible_weight

# A few seconds for the lightest words, which set the error floor, and a tenth of it for others.
_STEPS_FOR_THE_LIGHTEST = 40_000_000
_STEPS_FOR_HEAVIER = 4_000_000
_SEARCHED_WEIGHTS = 4  # heavier words hardly matter at a high SNR, and would take others' draws


class LightCodewords(NamedTuple):
    """`classes` has distinct codewords as they are sent, one array for each weight, by rising
    weight. A class may lack some words of its weight. No word is lighter than `least_weight`."""

    classes: list[Supports]
    least_weight: int


@lru_cache(maxsize=8)
def light_codewords(code: PolarCode) -> LightCodewords:
    """The words that a bounded search finds, together with those of `flat_codewords`."""
    with stage(f"listing the light words of {code}") as work:
        searched, least_weight = _search(code, work.cancel)
    by_weight: dict[int, list[Supports]] = {}
    for words in (*searched, *flat_codewords(code)):
        by_weight.setdefault(words.shape[1], []).append(np.sort(words, axis=1))
    classes = [np.unique(np.concatenate(by_weight[weight]), axis=0) for weight in sorted(by_weight)]
    return LightCodewords(classes, least_weight)


def _search(code: PolarCode, cancel: threading.Event | None) -> tuple[list[Supports], int]:
    """Batches of words, each of one weight, and a weight that no word lies below.

    It takes one weight after another, until the steps are spent or a weight has too many words.
    """
    batches: list[Supports] = []
    weights_done = 0
    steps = 0

    def spend(more: int) -> None:
        nonlocal steps
        check_cancel(cancel)
        steps += more
        if steps > (_STEPS_FOR_HEAVIER if weights_done else _STEPS_FOR_THE_LIGHTEST):
            raise SpentError

    weight = least_weight = first_possible_weight(code)
    with suppress(SpentError):
        while weight <= code.transmitted and weights_done < _SEARCHED_WEIGHTS:
            search = LightSearch(code, weight, spend)
            room = POSITIONS_A_WEIGHT // weight
            has_words = False
            for paths in search.words():
                words = _supports(code, paths, weight)[:room]
                if len(words):
                    batches.append(words)
                    has_words = True
                    room -= len(words)
                if room == 0:
                    raise SpentError
            if has_words:
                if weights_done == 0:
                    steps = 0
                weights_done += 1
            weight = search.next_weight
            if not batches:
                least_weight = weight
    return batches, least_weight


def _supports(code: PolarCode, paths: Paths, weight: int) -> Supports:
    """Of the finished paths that have this weight, the places of the ones among the sent bits."""
    words = paths.bits[:, paths.weights == weight]
    if code.matching:
        words = words[code.matching.positions]
    _, places = np.nonzero(words.T)
    return places.reshape(-1, weight).astype(np.uint16)
