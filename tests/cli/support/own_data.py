"""What the tests of curves, forecasts and recordings share."""
import numpy as np
import pandas as pd

from harness import base_study, read_csv

STEPS = 60
FIXED = {"model": "fixed", "bids": [{"energy_mw": 1, "reserve_mw": 1}]}


def small_study(**sections):
    """The base turbine and prices with one-minute steps and a few signals; `sections` replace."""
    study = base_study(market={"reserve_step_s": 3600 // STEPS, **sections.pop("market", {})})
    study.update(forecast={"speed": {"mean": 9, "std": 1.5}}, bidding={"risk_limits": [0, 0.25]},
                 wind={"signals": 2, "turbulence": 0}, frequency={"realisations": 1})
    study.update(sections)
    return {name: section for name, section in study.items() if section is not None}


def write(gustbid, name, text):
    (gustbid.folder / name).write_text(text)
    return name


def write_series(gustbid, name, values, start="2024-01-01", step_s=3600 // STEPS, column="speed [m/s]"):
    """NaN leaves its row out."""
    values = np.ravel(values)
    times = pd.date_range(start, periods=len(values), freq=f"{step_s}s", tz="UTC")
    pd.DataFrame({"time": times, column: values}).dropna().to_csv(gustbid.folder / name, index=False)
    return name


def gusts(mean, deviation):
    """[hour][step], with exactly these means and standard deviations."""
    mean, deviation = np.broadcast_arrays(mean, deviation)
    return mean[:, None] + deviation[:, None] * np.resize([1.0, -1.0], STEPS)


def cubic_mw(speed):
    return 5.3 * np.minimum(np.asarray(speed) / 12, 1) ** 3


def wind_of(gustbid, study, *arguments):
    return read_csv(gustbid.run(study, *arguments, command="signals") / "wind.csv")


def bids_of(gustbid, study, *arguments):
    return read_csv(gustbid.run(study, *arguments, command="bid") / "bids.csv")


def check(gustbid, study, *arguments):
    """Notes and warnings together."""
    done = gustbid("check", gustbid.write_study(study), *arguments)
    return done.stdout + done.stderr
