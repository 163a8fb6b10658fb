"""Polar codes, nested sequences of them, CRCs and automorphism groups."""
