"""Intervals and certificates must hold where failures are rare, and where the weather persists."""
import numpy as np
import pytest
from scipy import signal, stats

from harness import read_csv
from own_data import cubic_mw

MARKET = {"energy_price": 33, "surplus_price": 30, "deficit_price": 40, "reserve_price": 36,
          "reserve_step_s": 900}


def fixed(*reserves_mw):
    return {"model": "fixed", "bids": [{"energy_mw": 0, "reserve_mw": float(mw)} for mw in reserves_mw]}


@pytest.mark.parametrize("signals", [8, 24, 100, 400])
def test_the_upper_end_holds_with_few_or_no_failures(gustbid, signals):
    """Steady wind fails a bid whole or not at all, with a probability that the normal law gives."""
    risks = np.array([0.003, 0.028, 0.1, 0.3])
    study = {
        "turbine": {"rated_mw": 5.3}, "market": MARKET, "forecast": {"speed": {"mean": 9, "std": 1.5}},
        "bidding": fixed(*cubic_mw(stats.norm.ppf(risks, 9, 1.5))), "frequency": {"realisations": 1}, "wind":
        {"signals": signals, "turbulence": 0}, "sweep": {"seed": {"from": 1, "to": 400, "step": 1}}}
    table = read_csv(gustbid.run(study) / "risk_deviation.csv")
    for column in ("unavailability", "any_shortfall"):
        upper = (table[column] + table[f"{column}_ci95"]).to_numpy().reshape(400, -1)
        assert ((upper >= risks).mean(0) >= 0.93).all()
        # No wider than the exact binomial interval by much.
        failures = np.round(table[column].to_numpy() * signals).reshape(400, -1)
        exact = stats.beta.ppf(0.975, failures + 1, np.maximum(signals - failures, 1e-9))
        assert np.median(upper / exact) < 1.1


def test_what_cannot_fail_has_no_interval(gustbid):
    study = {
        "turbine": {"rated_mw": 5.3}, "market": MARKET, "bidding": fixed(0, 1), "wind":
        {"signals": 9, "mean_speed": 13, "turbulence": [0, 0.01]}, "frequency": {"realisations": 1}}
    intervals = read_csv(gustbid.run(study) / "risk_deviation.csv").unavailability_ci95
    assert list(intervals > 0) == [False, False, False, True]


def persistent_masts(gustbid, count, days, memory_h):
    """Synthetic hourly winds, normal about 9 m/s with a deviation of 2."""
    kept = np.exp(-1 / memory_h)
    noise = np.random.default_rng(days).normal(size=(count, 24 * days + 10 * memory_h))
    speeds = 9 + 2 * signal.lfilter([np.sqrt(1 - kept ** 2)], [1, -kept], noise)[:, -24 * days:]
    for index, values in enumerate(np.maximum(speeds, 0)):
        np.savetxt(gustbid.folder / f"{index}.csv", values, fmt="%.3f", header="speed", comments="")
    return [f"{index}.csv" for index in range(count)]


HOURLY = {**MARKET, "reserve_step_s": 3600, "imbalance_min": 60}


@pytest.mark.release_only
@pytest.mark.parametrize("days, memory_h", [(20, 12), (60, 24), (365, 72)])
def test_intervals_cover_on_persistent_weather(gustbid, days, memory_h):
    risks = np.array([0.02, 0.1, 0.4])
    study = {"turbine": {"rated_mw": 5.3}, "market": HOURLY, "frequency": {"realisations": 1},
             "bidding": fixed(*cubic_mw(stats.norm.ppf(risks, 9, 2))), "wind": {"step_s": 3600},
             "sweep": {"wind.file": persistent_masts(gustbid, 300, days, memory_h)}}
    table = read_csv(gustbid.run(study) / "risk_deviation.csv")
    covered = abs(table.unavailability - np.tile(risks, 300)) <= table.unavailability_ci95
    speeds = stats.norm.ppf((np.arange(100000) + 0.5) / 100000, 9, 2)
    power_mw = np.where(speeds >= 3, cubic_mw(speeds), 0)
    true_total = [
        30 * power_mw.mean() + 6 * np.minimum(power_mw, mw).mean() for mw in table.reserve_bid_mw[:3]]
    total_covered = abs(table.actual_total - np.tile(true_total, 300)) <= table.total_ci95
    assert covered.to_numpy().reshape(300, -1).mean(0).min() >= 0.9 and total_covered.mean() >= 0.9


@pytest.mark.release_only
@pytest.mark.parametrize("measure", ["steps", "periods"])
def test_certificates_hold_on_persistent_weather(gustbid, measure):
    study = {"turbine": {"rated_mw": 5.3}, "market": {**HOURLY, "reserve_price": 60},
             "forecast": {"speed": [12]}, "frequency": {"realisations": 1}, "wind": {"step_s": 3600},
             "bidding": {"risk_limits": [0.1, 0.3], "certify": 0.9, "risk_measure": measure},
             "sweep": {"wind.file": persistent_masts(gustbid, 200, 365, 24)}}
    bids = read_csv(gustbid.run(study, command="bid") / "bids.csv")
    true_risk = stats.norm.cdf(12 * np.cbrt(bids.reserve_bid_mw / 5.3), 9, 2)
    assert (true_risk > bids.risk_limit).mean() <= 0.1
    assert np.median(true_risk / bids.risk_limit) > 0.4, "a certificate must not be useless"
