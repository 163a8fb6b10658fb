"""Constructions: ways to rank the synthetic channels."""
