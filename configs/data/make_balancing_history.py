#!/usr/bin/env python3
"""Writes synthetic_balancing.csv.gz: made-up reserve markets beside the 120 days of synthetic_history."""
import gzip
from pathlib import Path

import numpy as np
import pandas as pd

from make_backtest_history import drift

FOLDER = Path(__file__).parent


def main() -> None:
    random = np.random.RandomState(2)
    history = pd.read_csv(FOLDER / "synthetic_history.csv.gz")
    # Now and then the system is far too long for some hours, and the price of balancing energy dives.
    imbalance = history.imbalance_price - 90 * np.maximum(drift(random, 0.8) - 1.2, 0)
    table = pd.DataFrame({
        "time": history.time, "imbalance_price": imbalance,
        "down_regulating_price": np.minimum(imbalance, history.energy_price),
        "up_regulating_price": np.maximum(imbalance, history.energy_price),
        "mfrr_down_price": 15 * np.exp(0.4 * drift(random, 0.9)),
        "mfrr_down_mw": np.maximum(np.round(14 + 6 * drift(random, 0.95)), 0),
        "mfrr_up_price": 16 * np.exp(0.4 * drift(random, 0.9)),
        "mfrr_up_mw": np.maximum(np.round(60 + 15 * drift(random, 0.95)), 0),
        "fcr_d_down_price": 8 * np.exp(0.4 * drift(random, 0.9)),
        "fcr_d_down_mw": np.round(400 + 20 * drift(random, 0.95))})
    text = table.to_csv(index=False, float_format="%.1f")
    (FOLDER / "synthetic_balancing.csv.gz").write_bytes(gzip.compress(text.encode(), mtime=0))


if __name__ == "__main__":
    main()
