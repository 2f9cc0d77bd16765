"""Paths and surfaces that the tests share."""

from pathlib import Path

import numpy as np
import pytest

import rnm

CHECKOUT = Path(__file__).resolve().parents[3]
SAMPLES = CHECKOUT / "cli" / "tests" / "samples"


@pytest.fixture(scope="session")
def flat():
    """Black-Scholes at 20%, on a spot of 100 with a rate of 3%."""
    strikes = np.arange(40.0, 250.0, 2.5)
    quotes = {"maturity": np.repeat([0.5, 1.0], len(strikes)), "strike": np.tile(strikes, 2), "vol": 0.2}
    return rnm.build(quotes, spot=100, rate=0.03)


@pytest.fixture(scope="session")
def dated():
    """Bids and asks of 30 January 2026 at 20%, for 20 March and 18 September."""
    return rnm.fit(SAMPLES / "dates.csv")
