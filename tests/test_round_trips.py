"""Every kind of design comes back from every format that we write."""

import re
import warnings
from itertools import pairwise, product
from random import Random

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from strategies import arbitrary_codes, decreasing_codes, profiles

import polarlab as pl
from polarlab.formats.ensembles import ENSEMBLE_SUFFIXES
from polarlab.formats.writing import DESIGN_SUFFIXES, FORMS

BARE = (".npy", ".pc")
first_indices = st.sampled_from([None, 0, 1])


@st.composite
def codes(draw):
    code = draw(arbitrary_codes(2) | arbitrary_codes(6) | decreasing_codes())
    crc = draw(st.sampled_from([None, pl.CRC(0b11), pl.CRC(0b10011), pl.CRC(0b1100001)]))
    return code.with_crc(crc) if crc and crc.degree < code.dimension else code


@st.composite
def own_sequences(draw):
    length = 1 << draw(st.integers(1, 5))
    order = draw(st.permutations(range(length)))
    cuts = sorted({0, length, *draw(st.sets(st.integers(0, length)))})
    return pl.CodeSequence(order[a:b] for a, b in pairwise(cuts))


def constructed(construction, length):
    with warnings.catch_warnings(action="ignore"):  # de and ga point out their symmetry
        return pl.design_sequence(construction, length=length)


sequences = st.one_of(
    own_sequences(),
    st.builds(pl.beta_sequence, profiles(), st.sampled_from([1.1, 2, "2^(1/4)", "(1+sqrt(5))/2"])),
    st.builds(
        constructed,
        st.sampled_from(["de", "ga", "rm", "nr"]),
        length=st.sampled_from([2, 4, 32, 64]),
    ),
    st.builds(pl.design_sequence, st.just("searched"), length=st.just(64)),
)


def through(path, design, **options):
    """Write and read, with no flags but those that writing has asked for."""
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        pl.save(design, path, **options)
        asked = re.findall(r"(\w+)='?([\w-]+)", " ".join(str(note.message) for note in notes))
        flags = {name: int(value) if value.isdigit() else value for name, value in asked}
        found = pl.load(path, **flags)
    assert path.suffix in BARE or not notes
    return found


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("round-trips")


@pytest.mark.parametrize("suffix", DESIGN_SUFFIXES)
@given(code=codes(), form=st.sampled_from([None, *FORMS]), first_index=first_indices)
@example(code=pl.PolarCode(2, [0, 1]), form=None, first_index=None)
@example(code=pl.PolarCode(2, [0, 1]), form="frozen", first_index=None)
@example(code=pl.PolarCode(2, [1]), form="indices", first_index=0)
def test_codes(folder, suffix, code, form, first_index):
    path = folder / f"code{suffix}"
    if suffix == ".pc":
        assert through(path, code).code(len(code.information_set)) == code.with_crc(None)
    elif (suffix, form, code.frozen_set) == (".csv", "frozen", ()):
        with pytest.raises(pl.InputError, match="write a mask"):
            pl.save(code, path, form=form)
    else:
        found = through(path, code, form=form, first_index=first_index)
        assert found == (code.with_crc(None) if suffix in BARE else code)


@pytest.mark.parametrize("suffix", DESIGN_SUFFIXES)
@given(sequence=sequences, first_index=first_indices)
def test_sequences(folder, suffix, sequence, first_index):
    options = {} if suffix == ".pc" else {"first_index": first_index}
    found = through(folder / f"sequence{suffix}", sequence, **options)
    assert found.order == sequence.order
    if suffix not in BARE:
        for fact in ("steps", "profile", "parameters", "ensembles"):
            assert getattr(found, fact) == getattr(sequence, fact)
        assert found.reachable() == sequence.reachable()


def shortened_designs():
    """Two whose first index looks like their size, the shortest, and a seeded sample."""
    yield pl.design_sequence(transmitted=34), 16
    yield pl.design_sequence(transmitted=130, pattern="block"), 32
    yield pl.design_sequence(transmitted=2), 1
    random = Random(0)
    for pattern in ["bit-reversal", "block"] * 4:
        sequence = pl.design_sequence(transmitted=random.randint(3, 300), pattern=pattern)
        yield sequence, random.choice(sequence.reachable()[:-1])
    for sent, payload in ((60, 24), (100, 25), (128, 40), (270, 100)):  # each of 5G's patterns
        yield pl.design_sequence("nr", transmitted=sent, dimension=payload), payload


@pytest.mark.parametrize(("sequence", "dimension"), list(shortened_designs()), ids=str)
def test_shortened_designs(folder, sequence, dimension):
    code, is_5g = sequence.code(dimension), sequence.matching.is_5g
    mother = code.mother.with_crc(None)
    for suffix, form, first in product((".csv", ".json", ".mat", ".tex", ".npy"), FORMS, (0, 1)):
        found = through(folder / f"code{suffix}", code, form=form, first_index=first)
        assert found == (mother if suffix in BARE else code)
    assert through(folder / "code.pc", code).code(mother.dimension) == mother
    if code.matching:
        with pytest.warns(pl.PolarlabWarning, match="does not read back"):
            pl.save(code, folder / "code.alist")
    else:
        pl.save(code, folder / "code.alist")
        with warnings.catch_warnings(action="ignore"):
            assert pl.load(folder / "code.alist") == code
    if not is_5g:
        assert through(folder / "code.txt", code) == code
        for suffix in DESIGN_SUFFIXES:
            found = through(folder / f"sequence{suffix}", sequence)
            assert found.order == sequence.order if suffix in BARE else found == sequence


@pytest.mark.parametrize("suffix", ENSEMBLE_SUFFIXES)
@given(
    bits=st.integers(1, 6),
    size=st.integers(1, 5),
    is_affine=st.booleans(),
    first_index=first_indices,
    seed=st.integers(0, 99),
)
def test_ensembles(folder, suffix, bits, size, is_affine, first_index, seed):
    random = Random(seed)
    members = [
        pl.BLTA([bits]).sample(random).permutation()
        if is_affine
        else random.sample(range(1 << bits), 1 << bits)
        for _ in range(size)
    ]
    pl.save_ensemble(np.array(members), folder / f"ensemble{suffix}", first_index)
    assert np.array_equal(pl.load_ensemble(folder / f"ensemble{suffix}"), members)


def test_an_ensemble_past_the_limit_for_designs(tmp_path):
    members = np.arange(65536) ^ np.arange(128)[:, None]
    pl.save_ensemble(members, tmp_path / "large.npy")
    assert (tmp_path / "large.npy").stat().st_size > 64e6
    assert np.array_equal(pl.load_ensemble(tmp_path / "large.npy"), members)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("input_0,input_1,input_2\n0,3,1", "member 0 is no permutation"),
        ("member,input_0,input_1\n0,0,1\n\n1,NA,0", "line 4: 'NA' is not"),
        ("member,input_0,input_1\ninf,0,1", "line 2: 'inf' is not"),
        ("member,input_0,input_1\n0,0,1\n1,1", "line 3: '' is not"),
    ],
)
def test_damaged_ensembles(tmp_path, text, reason):
    (tmp_path / "ensemble.csv").write_text(text)
    with pytest.raises(pl.InputError, match=reason):
        pl.load_ensemble(tmp_path / "ensemble.csv")
