"""Tests that the package matches a C program, linked to the static library, bit for bit."""

import os
import subprocess

import numpy as np
from conftest import SAMPLES

import rnm


def test_python_and_c_agree_bit_for_bit(tmp_path):
    subprocess.run([os.environ["RNM_REFERENCE"], SAMPLES / "cboe-current.csv", tmp_path / "bits"], check=True)
    surface = rnm.fit(SAMPLES / "cboe-current.csv")
    marginal, prices, levels = (
        surface.marginal("3M"),
        np.arange(800.0, 1400.0, 6.0),
        (np.arange(100) + 0.5) / 100,
    )
    parts = [
        *(curve(prices) for curve in (marginal.pdf, marginal.cdf, marginal.call, marginal.implied_vol)),
        marginal.ppf(levels),
        marginal.sample(100, 42, 7),
        surface.paths([0.1, 0.5]).sample(50, 42, 7),
    ]
    assert (tmp_path / "bits").read_bytes() == b"".join(part.tobytes() for part in parts) + bytes(surface)
