"""The channel that everything is designed for and measured on: BPSK over AWGN."""

import math

from polarlab.errors import real_number

SNR_LIMIT_DB = 60


def checked_snr(value: object, name: str = "Es/N0") -> float:
    """Return an SNR in dB, rounded so that equal settings give equal numbers."""
    return round(real_number(f"{name} in dB", value, -SNR_LIMIT_DB, SNR_LIMIT_DB), 9) + 0.0


def noise_deviation(esn0_db: float) -> float:
    """σ for symbols of ±1."""
    return math.sqrt(0.5 * 10 ** (-esn0_db / 10))
