"""Codes and sequences that differ are told apart, also in every key of a store or a file."""

from dataclasses import fields, replace

import pytest

import polarlab as pl
from polarlab.codes.code_identity import CodeIdentity
from polarlab.codes.matching import RateMatching
from polarlab.codes.precoder import Precoder
from polarlab.codes.sequence import revised

IDENTITY = CodeIdentity(
    length=16,
    information_set=(6, 9, 10, 12),
    crc=pl.CRC(0b1011),
    matching=RateMatching(16, 14),
    dynamic=((11, 1 << 6),),
    precoder=Precoder((1, 0, 1, 1)),
)
# Most change nothing else that a key shows, such as K or the CRC's degree.
OTHER_VALUES = {
    "length": [32],
    "information_set": [(5, 9, 10, 12)],
    "crc": [pl.CRC(0b1101), None],
    "matching": [RateMatching(16, 13), RateMatching(16, 14, "block"), None],
    "dynamic": [((11, 1 << 9),), ((13, 1 << 6),), ()],
    "precoder": [Precoder((1, 1, 0, 1)), None],
}
KEYS = {
    "store_key": lambda identity: identity.store_key(),
    "digest": lambda identity: identity.digest,
    "digest_with": lambda identity: identity.digest_with({"decoder": "sc"}),
}


@pytest.mark.parametrize("key_of", KEYS.values(), ids=KEYS)
@pytest.mark.parametrize("name", [field.name for field in fields(CodeIdentity)])
def test_every_field_enters_every_key(name, key_of):
    """A new field fails here until it has other values above, and enters the keys."""
    assert key_of(replace(IDENTITY)) == key_of(IDENTITY)
    for value in OTHER_VALUES[name]:
        assert key_of(replace(IDENTITY, **{name: value})) != key_of(IDENTITY)


def test_5g_differs_from_its_steps_without_a_crc():
    standard = pl.nr_sequence(128)
    bare = pl.CodeSequence(standard.steps)
    assert standard == pl.nr_sequence(128)
    assert standard != bare
    assert bare != standard


def test_a_revised_5g_sequence_keeps_its_crcs():
    standard = pl.nr_sequence(128)
    changed = revised(standard, decoder="scl-4")
    assert [changed.code(k).crc.name for k in (19, 20, 64)] == ["CRC-6", "CRC-11", "CRC-11"]
    assert changed.reachable() == standard.reachable()
    for dimension in standard.reachable():
        assert changed.code(dimension) == standard.code(dimension)
