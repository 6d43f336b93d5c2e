#!/usr/bin/env python3
"""Writes synthetic_history.csv.gz: 120 made-up days of a 20 MW farm, its forecasts, and hourly prices."""
import gzip
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.signal import lfilter
from scipy.stats import norm

HOURS = 120 * 24
RATED_MW = 20
FORECAST_ERROR_M_S = 1.2
LEVELS_PCT = (5, 25, 50, 75, 95)

Series = NDArray[np.float64]


def drift(random: np.random.RandomState, memory: float) -> Series:
    """A first-order autoregression with unit deviation."""
    return np.asarray(lfilter([np.sqrt(1 - memory**2)], [1, -memory], random.normal(size=HOURS)))


def power_mw(speed: Series) -> Series:
    return np.asarray(RATED_MW * np.clip((speed**3 - 3**3) / (12**3 - 3**3), 0, 1))


def farm(random: np.random.RandomState, hour: Series) -> dict[str, Series]:
    speed = np.abs(8 + 2.6 * drift(random, 0.97) + 0.5 * np.cos((hour - 15) * np.pi / 12))
    errors = FORECAST_ERROR_M_S * norm.ppf(np.arange(0.005, 1, 0.01))
    columns = {"production_mw": power_mw(speed + FORECAST_ERROR_M_S * drift(random, 0.85)),
               "point_forecast_mw": power_mw(speed[:, None] + errors).mean(axis=1),
               "speed_forecast": speed}
    for level in LEVELS_PCT:
        columns[f"q{level}"] = power_mw(speed + FORECAST_ERROR_M_S * norm.ppf(level / 100))
    return columns


def prices(random: np.random.RandomState, hour: Series) -> dict[str, Series]:
    """Nights are cheap and the system tends to be long; by day it tends to be short."""
    daytime = -np.cos((hour - 2) * np.pi / 12)
    energy = 30 + 13 * daytime + 6 * drift(random, 0.93)
    imbalance = energy + 3 * daytime + 11 * drift(random, 0.7)
    reserve = 14 * np.exp(0.35 * drift(random, 0.9))
    return {"energy_price": energy,
            "surplus_price": np.minimum(energy, imbalance),
            "deficit_price": np.maximum(energy, imbalance),
            "imbalance_price": imbalance,
            "reserve_price": reserve,
            "shortfall_penalty": reserve * np.exp(0.1 + 0.4 * drift(random, 0.6))}


def main() -> None:
    random = np.random.RandomState(1)
    times = pd.date_range("2021-01-01", periods=HOURS, freq="h")
    hour = np.arange(HOURS, dtype=np.float64) % 24
    table = pd.DataFrame({"time": times.strftime("%Y-%m-%dT%H:%MZ"), **farm(random, hour),
                          **prices(random, hour)})
    text = table.to_csv(index=False, float_format="%.1f")
    Path(__file__).with_name("synthetic_history.csv.gz").write_bytes(gzip.compress(text.encode(), mtime=0))


if __name__ == "__main__":
    main()
