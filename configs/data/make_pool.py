#!/usr/bin/env python3
"""Writes synthetic_pool.csv.gz: the first 75 days of synthetic_history.csv.gz at four made-up farms.

The farms share most of their weather, and their forecasts' errors have a correlation of 0.4.
"""
import gzip
from pathlib import Path

import numpy as np
import pandas as pd

from make_backtest_history import FORECAST_ERROR_M_S, RATED_MW, drift, power_mw

DAYS = 75
FARMS_MW = {"north": 20, "coast": 48, "hill": 12, "plain": 20}
ERROR_CORRELATION = 0.4


def main() -> None:
    random = np.random.RandomState(2)
    weather, shared_error = drift(random, 0.97), drift(random, 0.85)
    columns = {}
    for name, rated_mw in FARMS_MW.items():
        speed = np.abs(8.3 + 2.2 * weather + 1.2 * drift(random, 0.95))
        own_error = drift(random, 0.85)
        error = np.sqrt(ERROR_CORRELATION) * shared_error + np.sqrt(1 - ERROR_CORRELATION) * own_error
        columns[f"{name}_mw"] = power_mw(speed + FORECAST_ERROR_M_S * error) * rated_mw / RATED_MW
        columns[f"{name}_forecast_mw"] = power_mw(speed) * rated_mw / RATED_MW
    table = pd.DataFrame(columns)[:24 * DAYS]
    times = pd.date_range("2021-01-01", periods=len(table), freq="h")
    table.insert(0, "time", times.strftime("%Y-%m-%dT%H:%MZ"))
    text = table.to_csv(index=False, float_format="%.1f")
    Path(__file__).with_name("synthetic_pool.csv.gz").write_bytes(gzip.compress(text.encode(), mtime=0))


if __name__ == "__main__":
    main()
