"""Decoder objects over the compiled kernels."""
