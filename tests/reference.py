"""Plain implementations, straight from the definitions, that the product is tested against."""

import math
from functools import cache, reduce
from itertools import permutations, product

import networkx as nx
import numpy as np


@cache
def hadamard(length):
    kernel = np.array([[1, 0], [1, 1]], dtype=np.int64)
    return reduce(np.kron, [kernel] * (length.bit_length() - 1), np.ones((1, 1), dtype=np.int64))


@cache
def order_closure(bits):
    """≼ from the paper's two rules, as a transitively closed graph."""
    graph = nx.DiGraph()
    for i, j in product(range(1 << bits), repeat=2):
        swapped = any((i >> b) & 3 == 1 and i ^ j == 3 << b for b in range(bits - 1))
        if swapped or (i != j and i & j == i):
            graph.add_edge(i, j)
    return nx.transitive_closure_dag(graph)


def orbit(index, profile):
    text = format(index, f"0{sum(profile)}b")[::-1]
    starts = np.cumsum([0, *profile])
    blocks = [
        set(permutations(text[a : a + size])) for a, size in zip(starts, profile, strict=False)
    ]
    return sorted(int("".join(sum(parts, ()))[::-1], 2) for parts in product(*blocks))


def up_sets(bits):
    """Every non-empty information set that follows ≼."""
    closure = order_closure(bits)
    for antichain in nx.antichains(closure):
        if antichain:
            yield sorted(set(antichain).union(*(closure[node] for node in antichain)))


def all_messages(dimension):
    return (np.arange(1 << dimension)[:, None] >> np.arange(dimension) & 1).astype(np.uint8)


def crc_remainder(bits, polynomial):
    """Long division of bits · x^degree, highest power first."""
    divisor = [int(digit) for digit in format(polynomial, "b")]
    work = [int(bit) for bit in bits] + [0] * (len(divisor) - 1)
    for start in range(len(bits)):
        if work[start]:
            for offset, digit in enumerate(divisor):
                work[start + offset] ^= digit
    return work[len(bits) :]


def min_sum(a, b):
    return np.sign(a) * np.sign(b) * np.minimum(np.abs(a), np.abs(b))


def box_plus(a, b):
    with np.errstate(divide="ignore"):
        for_small = 2 * np.arctanh(np.tanh(a / 2) * np.tanh(b / 2))
    for_large = np.logaddexp(0, a + b) - np.logaddexp(a, b)
    return np.where(np.minimum(np.abs(a), np.abs(b)) < 1, for_small, for_large)


RULES = {"min-sum": min_sum, "exact": box_plus}


def sc(llrs, information, rule="min-sum"):
    """Unpruned SC on (frames, N). Return u, x and each frame's weakest information LLR."""
    if len(information) == 1:
        bits = ((llrs < 0) & information[0]).astype(np.uint8)
        return bits, bits, np.where(information[0], np.abs(llrs), np.inf)[:, 0]
    half = len(information) // 2
    upper, lower = llrs[:, :half], llrs[:, half:]
    u1, x1, weakest1 = sc(RULES[rule](upper, lower), information[:half], rule)
    u2, x2, weakest2 = sc(lower + np.where(x1, -upper, upper), information[half:], rule)
    return np.hstack([u1, u2]), np.hstack([x1 ^ x2, x2]), np.minimum(weakest1, weakest2)


def taps_of(code):
    return [int(tap) for tap in format(int(code.precoder or "1", 8), "b")]


def carried_bits(code, inputs):
    """The bits of the information set; behind a precoder, those that went into it."""
    taps, carried = taps_of(code), np.zeros_like(inputs)
    for i in code.information_set:
        memory = sum(tap * carried[..., i - k] for k, tap in enumerate(taps) if 0 < k <= i)
        carried[..., i] = (inputs[..., i] + memory) % 2
    return carried[..., list(code.information_set)]


def payload(code, inputs):
    return carried_bits(code, inputs)[..., : code.dimension]


def passes_crc(code, inputs):
    bits = carried_bits(code, inputs).tolist()
    return (
        not code.crc
        or crc_remainder(bits[: code.dimension], code.crc.polynomial) == bits[code.dimension :]
    )


def ensemble(llrs, code, members, rule="min-sum"):
    """AE-SC on (frames, N). Return the messages and each frame's weakest decision."""
    candidates = np.empty((len(members), *llrs.shape), dtype=np.int64)
    weakest = np.full(len(llrs), np.inf)
    for candidate, permutation in zip(candidates, members, strict=True):
        _, candidate[:, permutation], margin = sc(llrs[:, permutation], code.information_mask, rule)
        weakest = np.minimum(weakest, margin)
    inputs = (candidates @ hadamard(code.length).astype(float) % 2).astype(np.uint8)
    scores = ((1 - 2 * candidates) * llrs).sum(axis=2).astype(float)
    if code.crc:
        scores += 1e9 * np.array([[passes_crc(code, u) for u in member] for member in inputs])
    best = scores.argmax(axis=0)
    frames = np.arange(len(llrs))
    others = (candidates != candidates[best, frames]).any(axis=2)
    lead = np.where(others, scores.max(axis=0) - scores, np.inf).min(axis=0)
    return payload(code, inputs[best, frames]), np.minimum(weakest, lead)


def discrepancy(llrs, word):
    """The sum of |LLR| where the word contradicts the channel."""
    return np.abs(llrs)[word != (llrs < 0)].sum()


def sequential_pass(llrs, information, rule="min-sum"):
    """One pass of SC, bit by bit, as docs/decoders.md states it. Return its word and its B."""
    metric, least_sum = 0.0, math.inf

    def decide(llr, is_information):
        nonlocal metric, least_sum
        if is_information:
            least_sum = min(least_sum, metric + abs(llr))
            return int(llr < 0)
        metric += max(-llr, 0)
        return 0

    def descend(values, information):
        if len(values) == 1:
            return np.array([decide(values[0], information[0])])
        half = len(values) // 2
        upper, lower = values[:half], values[half:]
        is_decisive = any(information[:half]) and not all(information)
        check = RULES[rule] if is_decisive else min_sum
        first = descend(check(upper, lower), information[:half])
        second = descend(lower + (1 - 2 * first) * upper, information[half:])
        return np.concatenate([first ^ second, second])

    word = descend(llrs, information.tolist())
    if rule == "exact":
        return word, least_sum - metric + discrepancy(llrs, word)
    return word, least_sum


def may_stop(llrs, best_discrepancy, bound, votes, setting):
    """The test of docs/decoders.md on D, B and v, for a best word that passes the CRC."""
    if best_discrepancy <= bound:
        return True
    typical = np.maximum(0, np.minimum(4 * abs(llrs), 5 - abs(llrs))).sum() / 13.5
    allowance = min(0.028 * typical**1.5, max(0.45 * (typical - bound), 0.7 * math.sqrt(typical)))
    return best_discrepancy <= min(bound, 1.5 * typical) + votes * setting * allowance


def sequential(llrs, code, members, setting, rule="min-sum"):
    """Sequential decoding of one frame. Return the message and the number of passes.

    The setting None never stops early.
    """
    llrs = np.asarray(llrs, dtype=float)

    def inputs_of(word):
        return hadamard(code.length)[word == 1].sum(axis=0) % 2

    def is_valid(word):
        return not code.crc or passes_crc(code, inputs_of(word))

    def rank(word):
        return not is_valid(word), discrepancy(llrs, word)

    words, bounds = [], []
    for permutation in members:
        word = np.empty(code.length, dtype=int)
        word[permutation], bound = sequential_pass(llrs[permutation], code.information_mask, rule)
        words.append(word)
        bounds.append(bound)
        best = min(words, key=rank)
        if setting is None or not is_valid(best):
            continue
        votes = sum(np.array_equal(each, best) for each in words)
        if may_stop(llrs, discrepancy(llrs, best), max(bounds), votes, setting):
            break
    return payload(code, inputs_of(best)), len(words)


def scl(llrs, code, list_size, rule="min-sum", members=None):
    """Bit-by-bit list decoding of one frame. Return the message and the closest call made."""
    found, closest, _ = list_paths(llrs, code, list_size, rule, members)
    finalists = [path for path in found if passes_crc(code, path[1])] or found
    rivals = [metric for metric, inputs in finalists if (inputs != finalists[0][1]).any()]
    lead = min(rivals, default=np.inf) - finalists[0][0]
    return payload(code, finalists[0][1]), min(closest, lead)


def list_paths(llrs, code, list_size, rule="min-sum", members=None):
    """A path starts from each of `members`. Return the survivors' metrics and unpermuted inputs,
    best first, the closest call made, and the operations."""
    members = np.array([np.arange(code.length)] if members is None else members)
    metrics, closest, operations = np.zeros(len(members)), np.inf, 0
    decided = np.zeros((len(members), 0), dtype=int)  # each path's inputs so far

    def cost(values):
        return np.logaddexp(0, -values) if rule == "exact" else np.maximum(-values, 0)

    def descend(values, information):
        nonlocal metrics, closest, operations, decided
        count = len(values)
        if len(information) == 1:
            if information[0]:
                bits = np.repeat([0, 1], count)
            else:
                bits = decided[:, list(code.dynamic.get(decided.shape[1], ()))].sum(axis=1) % 2
            parents = np.arange(len(bits)) % count
            options = metrics[parents] + cost((1 - 2 * bits) * values[parents, 0])
            ranked = np.argsort(options, kind="stable")
            operations += count
            if len(ranked) > list_size:
                closest = min(closest, options[ranked[list_size]] - options[ranked[list_size - 1]])
                operations += len(ranked) + min(list_size, len(ranked) - list_size)
            kept = ranked[:list_size]
            metrics = options[kept]
            decided = np.column_stack([decided[parents[kept]], bits[kept]])
            return bits[kept, None], parents[kept]
        half = len(information) // 2
        x1, first = descend(RULES[rule](values[:, :half], values[:, half:]), information[:half])
        values = values[first]
        operations += (count + len(values)) * half
        x2, second = descend(values[:, half:] + (1 - 2 * x1) * values[:, :half], information[half:])
        return np.hstack([x1[second] ^ x2, x2]), first[second]

    words, origins = descend(np.asarray(llrs, dtype=float)[members], code.information_mask)
    words = np.take_along_axis(words, np.argsort(members[origins]), axis=1)
    inputs = (words @ hadamard(code.length).astype(float) % 2).astype(int)
    return list(zip(metrics, inputs, strict=True)), closest, operations


def bp(llrs, information, iterations, rule="min-sum"):
    """Flooding on the whole graph, for (frames, N). Yield the LLRs of u and x after each round."""
    length, f = len(information), RULES[rule]
    stages = length.bit_length() - 1
    left, right = np.zeros((2, stages + 1, *llrs.shape))
    right[0][:, ~information] = 1e6
    pairs = [
        (upper := np.flatnonzero(np.arange(length) >> s & 1 == 0), upper + (1 << s))
        for s in range(stages)
    ]

    def towards_x():
        for s, (a, b) in enumerate(pairs):
            right[s + 1][:, a] = f(right[s][:, a], left[s + 1][:, b] + right[s][:, b])
            right[s + 1][:, b] = f(right[s][:, a], left[s + 1][:, a]) + right[s][:, b]

    left[stages] = llrs
    towards_x()
    for _ in range(iterations):
        for s, (a, b) in reversed(list(enumerate(pairs))):
            left[s][:, a] = f(left[s + 1][:, a], left[s + 1][:, b] + right[s][:, b])
            left[s][:, b] = f(right[s][:, a], left[s + 1][:, a]) + left[s + 1][:, b]
        towards_x()
        yield left[0].copy(), llrs + right[stages]


def noisy_frames(code, frames, esn0_db, seed=0):
    """Random messages, and their float32 LLRs."""
    random = np.random.default_rng(seed)
    messages = random.integers(2, size=(frames, code.dimension), dtype=np.uint8)
    variance = 0.5 * 10 ** (-esn0_db / 10)
    received = 1.0 - 2.0 * code.encode(messages)
    received += np.sqrt(variance) * random.standard_normal(received.shape)
    return messages, (2 / variance * received).astype(np.float32)


def threefry(counter, key):
    """Threefry-4x32-20."""
    rotations = [(10, 26), (11, 21), (13, 27), (23, 5), (6, 20), (17, 11), (25, 10), (18, 20)]
    schedule = [*key, reduce(int.__xor__, key, 0x1BD11BDA)]
    x = [(word + part) % 2**32 for word, part in zip(counter, key, strict=True)]
    for turn in range(20):
        for low, high, count in zip(
            (0, 2), (3, 1) if turn % 2 else (1, 3), rotations[turn % 8], strict=True
        ):
            x[low] = (x[low] + x[high]) % 2**32
            x[high] = (x[high] << count | x[high] >> (32 - count)) % 2**32 ^ x[low]
        if turn % 4 == 3:
            step = turn // 4 + 1
            x = [(x[i] + schedule[(step + i) % 5] + step * (i == 3)) % 2**32 for i in range(4)]
    return x


def sfc32(a, b, c, counter):
    while True:
        result = (a + b + counter) % 2**32
        counter += 1
        a, b, c = b ^ b >> 9, c * 9 % 2**32, ((c << 21 | c >> 11) + result) % 2**32
        yield result


def erasure_probabilities(length, erasure):
    """Of each synthetic channel on the BEC."""
    lost = np.array([erasure])
    while len(lost) < length:
        lost = np.column_stack([2 * lost - lost**2, lost**2]).ravel()
    return lost
