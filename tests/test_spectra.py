"""Weight spectra and their bounds, against listing, published counts and closed forms."""

import math
import threading
from itertools import islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import integrate, optimize, special, stats
from strategies import arbitrary_codes, decreasing_codes, dynamic_codes

import polarlab as pl
from polarlab.proofs.definitions import macwilliams, weight_distribution
from polarlab.spectra import listing, methods, pruned
from polarlab.spectra.closed_forms import light_weights
from polarlab.spectra.cosets import candidates


def nothing(*_):
    pass


def reed_muller(degree, bits):
    return pl.PolarCode(1 << bits, [i for i in range(1 << bits) if i.bit_count() >= bits - degree])


def listed(code):
    """By encoding a basis, and adding up all its subsets."""
    counts = weight_distribution(code.encode(np.eye(code.dimension, dtype=int)) == 1)
    return {weight: count for weight, count in enumerate(counts.tolist()) if count}


def searched(code, limit):
    search = pruned.LightSearch(code, limit, nothing)
    weights, counts = np.unique(
        np.concatenate([p.weights for p in search.words()]), return_counts=True
    )
    return dict(zip(weights.tolist(), counts.tolist(), strict=True)), search.next_weight


@st.composite
def small_codes(draw):
    code = draw(arbitrary_codes())
    crc = draw(st.sampled_from([None, "x+1", "x^3+x+1", 6]))
    kept = code.information_set[-draw(st.integers(1, 18)) :]
    return pl.PolarCode(code.length, kept, crc if len(kept) > 6 else None)


@pytest.mark.parametrize(
    ("code", "counts"),
    [
        (reed_muller(3, 7), {16: 94_488, 24: 74_078_592, 28: 3_128_434_688}),
        (reed_muller(4, 7), {8: 188_976, 12: 148_157_184}),
        (reed_muller(3, 8), {32: 777_240, 48: 2_698_577_280}),
        (pl.nr_sequence(128).code(64, None), {8: 304}),
    ],
    ids=str,
)
def test_published_counts(code, counts):
    assert pl.weight_spectrum(code, max(counts)).counts == {0: 1, **counts}


@given(small_codes())
def test_any_small_code_gets_all_its_weights(code):
    spectrum = pl.weight_spectrum(code)
    assert spectrum.is_complete and spectrum.counts == listed(code)


@given(arbitrary_codes(max_bits=4))
def test_macwilliams_against_listing(code):
    dual = weight_distribution(code.parity_check_matrix == 1).tolist()
    counts = enumerate(listing.macwilliams(dual, nothing))
    assert {weight: count for weight, count in counts if count} == listed(code)


@settings(max_examples=25)
@given(small_codes(), st.integers(0, 7))
def test_listing_in_many_blocks(code, bit):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(listing, "_BLOCK_PARTS", 1 << max(code.dimension - 5, 0))
        cut = listing.Listing(code.generator_matrix, np.arange(code.length) >> bit & 1 == 0)
    counts = enumerate(cut.count(np.zeros(code.length, np.uint8), nothing))
    assert {weight: count for weight, count in counts if count} == listed(code)


@given(small_codes(), st.integers(0, 3))
def test_the_search_finds_what_listing_finds(code, rank):
    counts = listed(code)
    limit = list(counts)[min(rank, len(counts) - 1)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pruned, "_BATCH_VALUES", 1)
        found, following = searched(code, limit)
    assert following > limit
    assert found == {weight: count for weight, count in counts.items() if weight < following}


@pytest.mark.parametrize(("length", "dimension"), [(64, 12), (64, 21), (128, 20)])
def test_the_search_on_5g_codes_with_their_crc(length, dimension):
    code = pl.nr_sequence(length).code(dimension)
    lightest = dict(islice(listed(code).items(), 3))
    assert searched(code, max(lightest))[0] == lightest


def check_every_method(code, rank):
    counts = listed(code)
    assert pl.weight_spectrum(code).counts == counts
    if 0 < code.transmitted - code.dimension <= 20:
        dual = weight_distribution(code.parity_check_matrix == 1).tolist()
        from_dual = enumerate(listing.macwilliams(dual, nothing))
        assert {weight: count for weight, count in from_dual if count} == counts
    limit = list(counts)[min(rank, len(counts) - 1)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pruned, "_BATCH_VALUES", 1)
        patch.setattr(methods, "cheapest_enumerator", nothing)
        found = pl.weight_spectrum(code, limit).counts
    assert found == {weight: count for weight, count in counts.items() if weight <= limit}


@given(dynamic_codes(largest_bits=7, most_information=12), st.integers(1, 3))
def test_dynamic_frozen_bits_against_listing(code, rank):
    check_every_method(code, rank)


@pytest.mark.parametrize("precoder", ["133", "3211"])
@pytest.mark.parametrize(
    "code",
    [
        pl.design_sequence(transmitted=24).code(12),
        pl.design_sequence(transmitted=50).code(15).with_crc("x^3+x+1"),
        *(pl.nr_code(sent, 20) for sent in (40, 70, 100)),
    ],
    ids=repr,
)
def test_a_precoder_with_rate_matching_against_listing(code, precoder):
    check_every_method(code.with_precoder(precoder), rank=2)


@pytest.mark.parametrize(
    ("degree", "bits", "precoder", "distance", "count"),
    [
        (2, 5, "133", 8, 364),
        (3, 7, "133", 16, 3120),
        (3, 7, "155", 16, 10_264),  # the same taps, reversed
        (3, 8, "133", 32, 5092),
    ],
)
def test_published_counts_of_pac_codes(degree, bits, precoder, distance, count):
    code = reed_muller(degree, bits).with_precoder(precoder)
    assert pl.weight_spectrum(code, distance).counts == {0: 1, distance: count}
    unasked = pl.weight_spectrum(code)
    assert (unasked.minimum_distance, unasked.minimum_weight_count) == (distance, count)


def test_the_rows_name_what_sets_the_frozen_bits():
    code = pl.PolarCode(8, [3, 5, 7])
    assert pl.weight_spectrum(code.with_dynamic({6: [3, 5]})).rows()[0]["dynamic"] == "6=3+5"
    assert pl.weight_spectrum(code.with_precoder("13")).rows()[0]["precoder"] == "13"


def extended_bch(polynomial, errors):
    """Position j stands for the element j of the field, and the checks are its odd powers."""
    bits = polynomial.bit_length() - 1
    powers = [1]
    while len(powers) < (1 << bits) - 1:
        doubled = powers[-1] << 1
        powers.append(min(doubled, doubled ^ polynomial))
    checks = [np.ones(1 << bits, int)]
    for exponent in range(1, 2 * errors, 2):
        values = np.zeros(1 << bits, int)
        values[powers] = [powers[log * exponent % len(powers)] for log in range(len(powers))]
        checks += [values >> bit & 1 for bit in range(bits)]
    return pl.PolarCode.from_parity_check_matrix(checks)


@pytest.mark.parametrize(
    ("polynomial", "errors", "dimension", "counts"),
    [
        (0b100101, 2, 21, {6: 992, 8: 10_540}),
        (0b1000011, 3, 45, {8: 27_288}),
        (0b1000011, 4, 39, {10: 13_888}),
        (0b1000011, 5, 36, {12: 30_240}),
        (0b1000011, 11, 16, {24: 5040, 28: 12_544}),
        (0b10001001, 15, 36, {32: 10_668}),
    ],
)
def test_known_spectra_of_extended_bch_codes(polynomial, errors, dimension, counts):
    code = extended_bch(polynomial, errors)
    assert code.dynamic and code.dimension == dimension
    assert searched(code, max(counts))[0] == {0: 1, **counts}
    assert pl.weight_spectrum(code, max(counts)).counts == {0: 1, **counts}


@settings(max_examples=25)
@given(decreasing_codes(2, 6).filter(lambda code: code.dimension <= 20))
def test_every_split_into_cosets_gives_the_enumerator(code):
    splits = candidates(code.information_mask)
    assert splits
    for cosets in splits:
        counts = enumerate(cosets.enumerator(cosets.orbits(), nothing))
        assert {weight: count for weight, count in counts if count} == listed(code)


@pytest.mark.parametrize(
    ("length", "generators"),
    [(64, [11]), (64, [14, 19]), (128, [29, 43]), (128, [30, 77]), (256, [94, 179])],
)
def test_closed_forms_against_the_search(length, generators):
    code = pl.PolarCode.from_generators(length, generators)
    formula = light_weights(code)
    last = max(weight for weight in formula if formula[weight] < 400_000)
    assert searched(code, last)[0] == {0: 1, **{w: a for w, a in formula.items() if w <= last}}


@pytest.mark.slow
def test_every_code_of_six_bits():
    spectra = {code: pl.weight_spectrum(code) for code in pl.catalogue([1] * 6)}
    assert len(spectra) == 1172
    for code, spectrum in spectra.items():
        assert spectrum.is_complete and sum(spectrum.counts.values()) == 1 << code.dimension
        light = {w: a for w, a in spectrum.counts.items() if 0 < w < 2 * code.minimum_distance}
        assert light == light_weights(code)
        if code.frozen_set:
            dual = spectra[pl.PolarCode(64, [63 - index for index in code.frozen_set])]
            counts = [dual[weight] for weight in range(65)]
            assert all(spectrum[w] == macwilliams(counts, w) for w in range(0, 65))


def test_a_long_code_gets_the_light_weights_from_its_dual():
    spectrum = pl.weight_spectrum(reed_muller(12, 13))
    assert (spectrum.exact_up_to, spectrum[1024]) == (1024, math.comb(8192, 1024))


def test_a_partial_spectrum_says_how_far_it_goes():
    spectrum = pl.weight_spectrum(reed_muller(4, 9))
    assert (spectrum.exact_up_to, spectrum[63], spectrum.is_complete) == (63, 0, False)
    assert "exact up to weight 63" in str(spectrum)
    with pytest.raises(pl.NotApplicableError, match="up_to=64"):
        spectrum[64]
    with pytest.raises(pl.InputError, match="over a year"):
        pl.weight_spectrum(spectrum.code, 512)


def test_a_search_that_runs_out_of_time_claims_no_distance():
    with pytest.warns(pl.PolarlabWarning, match="only up to weight 7"):
        spectrum = pl.weight_spectrum(pl.nr_sequence(256).code(128), budget=0)
    assert spectrum.minimum_distance is None and "distance over 7" in str(spectrum)
    with pytest.raises(pl.NotApplicableError, match="bounds nothing"):
        spectrum.union_bound(0)


def test_cancelling():
    (cancel := threading.Event()).set()
    with pytest.raises(pl.CancelledError):
        pl.weight_spectrum(pl.nr_sequence(256).code(128), cancel=cancel)


def textbook_sphere_bound(spectrum, esn0_db):
    """Poltyrev's double integral, as Sason and Shamai write it, in units of the deviation."""
    n = spectrum.code.length
    counts, root = (
        {w: a for w, a in spectrum.counts.items() if 0 < w < n},
        (2 * n * 10 ** (esn0_db / 10)) ** 0.5,
    )
    slopes = {w: math.sqrt(w / (n - w)) for w in counts}

    def caps(cone):
        angles = ((a, math.acos(slopes[w] / cone)) for w, a in counts.items() if slopes[w] < cone)
        return sum(
            a * integrate.quad(lambda x: math.sin(x) ** (n - 3), 0, top)[0] for a, top in angles
        )

    cone = optimize.brentq(lambda c: caps(c) - special.beta(n / 2 - 1, 0.5), 1e-3, 1e3)
    radial, step = np.linspace(-9, min(root, 14), 801)[:-1, None], np.linspace(0, 1, 801)
    radius = cone * (root - radial)
    given = stats.chi2.sf(radius[:, 0] ** 2, n - 1)
    for w in (w for w in counts if slopes[w] < cone):
        across = (root - radial) * (slopes[w] + (cone - slopes[w]) * step)
        inside = stats.norm.pdf(across) * stats.chi2.cdf(radius**2 - across**2, n - 2)
        given += counts[w] * np.trapezoid(inside, across)
    return np.trapezoid(given * stats.norm.pdf(radial[:, 0]), radial[:, 0]) + stats.norm.sf(root)


@pytest.mark.parametrize(
    ("degree", "bits", "esn0_db"), [(1, 3, 0), (2, 5, -2), (2, 5, 5), (3, 6, 1)]
)
def test_the_sphere_bound_against_its_double_integral(degree, bits, esn0_db):
    spectrum = pl.weight_spectrum(reed_muller(degree, bits))
    expected = textbook_sphere_bound(spectrum, esn0_db)
    assert spectrum.tangential_sphere_bound(esn0_db) == pytest.approx(expected, rel=2e-3, abs=0)


@pytest.mark.parametrize(
    ("length", "row", "esn0_db"), [(65536, 0, 12), (1024, 1, 23.5), (64, 7, 0)]
)
def test_the_sphere_bound_of_two_words_is_their_error_rate(length, row, esn0_db):
    spectrum = pl.weight_spectrum(pl.PolarCode(length, [row]))
    exact = stats.norm.sf(math.sqrt(2 * spectrum.minimum_distance * 10 ** (esn0_db / 10)))
    assert spectrum.tangential_sphere_bound(esn0_db) == pytest.approx(exact, rel=1e-3, abs=0)


def test_the_bounds_of_a_repetition_code_are_its_error_rate():
    spectrum, exact = pl.weight_spectrum(reed_muller(0, 4)), stats.norm.sf(math.sqrt(3.2))
    assert (
        spectrum.union_bound(-10) == spectrum.tangential_sphere_bound(-10) == pytest.approx(exact)
    )


@pytest.mark.parametrize("code", [reed_muller(2, 6), pl.nr_sequence(32).code(10)], ids=str)
def test_no_simulated_ml_bound_lies_above_the_sphere_bound(code):
    spectrum = pl.weight_spectrum(code)
    for point in pl.simulate(pl.SCLDecoder(code, 32), [-7, -5, -3], errors=300):
        assert 0 < point.ml_low < spectrum.tangential_sphere_bound(point.esn0_db) < 4 * point.bler


def test_a_plot_tells_bounds_from_estimates():
    code = reed_muller(2, 5)
    points = pl.simulate(pl.SCDecoder(code), [1, 2], errors=20)
    for up_to, kind in ((32, "bound"), (12, "estimate to weight 12")):
        spectrum = pl.weight_spectrum(code, up_to)
        ax = pl.plot_error_rates(
            points, ax=Figure().add_subplot(), per_bit=True, spectra=[spectrum]
        )
        assert f"tangential-sphere {kind}" in ax.get_legend_handles_labels()[1]
        x, y = next(line for line in ax.lines if line.get_gid() == "SPHERE").get_xydata()[0]
        assert y == pytest.approx(spectrum.tangential_sphere_bound(x - 10 * math.log10(2)))


def test_the_command(cli, tmp_path):
    found = cli(
        "spectrum -N 128 -K 64 --construction nr --up-to 12 --esn0 -5,2 --json -o a.csv -o a.tex"
    ).json
    assert found["spectrum"] == [{"weight": 0, "count": "1"}, {"weight": 12, "count": "6"}]
    assert found["exact_up_to"] == 12
    assert [(row["bounds_are_estimates"], row["below_converse"]) for row in found["bounds"]] == [
        (True, True),
        (True, False),
    ]
    last_row = (tmp_path / "a.csv").read_text().splitlines()[-1]
    assert last_row.startswith("12,6,12,128,64,x^11+x^10+x^9+x^5+1,128,")
    assert "1 + 14*x**4 + 1*x**8" in cli("spectrum -N 8 --generators 3 --polynomial").out
    assert cli("spectrum -N 1024 -K 506 --up-to 1024").refused("those up to 31 need no time")
    (point,) = cli("simulate -N 8 --generators 3 --decoder sc --esn0 0 --bounds --json").json[
        "points"
    ]
    assert point["union_bound"] == pytest.approx(14 * stats.norm.sf(8**0.5) + stats.norm.sf(4))
    assert cli("simulate -N 8 --generators 3 --channel bec --probability 0.1 --bounds 8").refused(
        "AWGN"
    )
