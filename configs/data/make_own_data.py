#!/usr/bin/env python3
"""Writes the synthetic files of configs/own-data.yaml beside itself. Needs NumPy."""
import gzip
from datetime import datetime, timedelta
from pathlib import Path
from typing import Iterable

import numpy as np
from numpy.typing import NDArray

FOLDER = Path(__file__).resolve().parent
RANDOM = np.random.default_rng(2024)
STEPS_PER_HOUR = 360
SPEED = "wind speed [m/s]"

Values = NDArray[np.float64]


def autoregression(count: int, kept: float) -> Values:
    """A stationary standard normal series with this correlation from one value to the next."""
    values = RANDOM.standard_normal(count)
    for t in range(1, count):
        values[t] = kept * values[t - 1] + np.sqrt(1 - kept**2) * values[t]
    return values


def hourly_speeds(hours: int) -> Values:
    """Rayleigh speeds at 40 m, from two wind components."""
    return 6.2 * np.hypot(autoregression(hours, 0.97), autoregression(hours, 0.97))


def write(name: str, header: str, rows: Iterable[str]) -> None:
    content = "".join(f"{line}\n" for line in [header, *rows]).encode()
    (FOLDER / name).write_bytes(gzip.compress(content, mtime=0) if name.endswith(".gz") else content)


def write_series(name: str, column: str, start: datetime, step_s: int, values: Values, digits: int) -> None:
    times = (start + timedelta(seconds=step_s * t) for t in range(len(values)))
    write(name, f"time,{column}", (f"{t:%Y-%m-%dT%H:%M:%SZ},{v:.{digits}f}" for t, v in zip(times, values)))


def main() -> None:
    write_series("synthetic_hourly_wind.csv", SPEED, datetime(2024, 1, 1), 3600, hourly_speeds(60 * 24), 1)

    hours = 72
    mean = np.repeat(3 + hourly_speeds(hours), STEPS_PER_HOUR)
    deviation = np.repeat(RANDOM.uniform(0.3, 2.0, hours), STEPS_PER_HOUR)
    gusts = deviation * autoregression(hours * STEPS_PER_HOUR, 0.8)
    write_series("synthetic_mast.csv.gz", SPEED, datetime(2024, 3, 1), 10, np.maximum(mean + gusts, 0), 1)

    frequency = 50 + 0.021 * autoregression(48 * STEPS_PER_HOUR, np.exp(-10 / 250))
    write_series("synthetic_frequency.csv.gz", "frequency [Hz]", datetime(2024, 3, 1), 10, frequency, 3)

    power_kw = {v: 4200 * min((v**3 - 2.8**3) / (11.5**3 - 2.8**3), 1) for v in np.arange(3, 25.5, 0.5)}
    write("synthetic_curve.csv", f"{SPEED},power [kW]", (f"{v:g},{p:.0f}" for v, p in power_kw.items()))


if __name__ == "__main__":
    main()
