"""Designs and ensembles found by simulation."""
