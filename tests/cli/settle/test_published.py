"""gustbid against the thesis's printed figures, and answers computed without it (tests/reference)."""
import numpy as np
import pandas as pd
import pytest

import plain_settlement as plain
from harness import CONFIGS, REFERENCE, base_study, read_csv

TOLERANCES = {"unavailability": 0.025, "deviation_total_pct": 1.5, "deviation_energy_pct": 2,
              "deviation_reserve_pct": 3}


@pytest.fixture(scope="module")
def base(module_gustbid):
    return module_gustbid.run(CONFIGS / "base.yaml")


def assert_close(ours, theirs, tolerance, name=""):
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=tolerance, equal_nan=False, err_msg=name)


def test_base_bids(base):
    ours, reference = read_csv(base / "bids.csv"), read_csv(REFERENCE / "base_bids.csv")
    for column in reference:
        assert_close(ours[column], reference[column], 1e-6, column)


def test_tables_4_3_and_4_4(base):
    ours = read_csv(base / "risk_deviation.csv").round({"risk": 3}).drop_duplicates(["risk", "turbulence"])
    published = read_csv(REFERENCE / "published_risk_deviation.csv")
    both = published.merge(ours, on=["risk", "turbulence"], suffixes=("_published", ""))
    assert len(both) == len(ours) == 30
    for column, tolerance in TOLERANCES.items():
        assert_close(both[column], both[f"{column}_published"], tolerance, column)


@pytest.mark.parametrize("study, reserve_mw, total",
                         [("reserve_price", 4.783, 93.53), ("activation_price", 2.375, 82.37)])
def test_incentive_studies(gustbid, study, reserve_mw, total):
    """The optimum for the reconstructed scenarios, by brute force. The thesis has 5.08 MW for the first."""
    bids = read_csv(gustbid.run(CONFIGS / f"{study}.yaml", command="bid") / "bids.csv")
    free = bids[bids.risk_limit == 1]
    assert list(free.energy_bid_mw) == [0, 0] and list(free.reserve_bid_mw) == [2.375, reserve_mw]
    assert_close(free.expected_total, [80.73, total], 0.005)


@pytest.mark.parametrize("solver", ["glpk", "breakpoint"])
def test_classic_rows_of_table_5_3(gustbid, solver):
    study = base_study(
        market=dict(reserve_price=35, surplus_price=31, deficit_price=36, shortfall_penalty=40,
                    activation_price=None, activation_penalty=None),
        forecast=dict(power_mw=[1.4226, 1.96, 2.092, 2.7, 3.34], probability=None),
        bidding=dict(solver=solver, risk_limits=[0, 0.2, 0.4]))
    bids = read_csv(gustbid.run(study, command="bid") / "bids.csv")
    assert_close(bids.reserve_bid_mw, [1.42, 1.96, 2.09], 0.005)
    assert_close(bids.expected_total, [77.62, 78.26, 78.32], 0.005)
    assert_close(bids.expected_total, [77.63, 78.28, 78.33], 0.025)


def test_first_case_of_chapter_3(gustbid):
    out = gustbid.run(CONFIGS / "spot_price.yaml", "--set",
                      "forecast={power_mw: [0.8028], activation: 0.078}", command="bid")
    bids = read_csv(out / "bids.csv")
    assert len(bids) >= 11
    assert_close(bids.energy_bid_mw, 0, 0)
    assert_close(bids.reserve_bid_mw, 0.8028, 0)
    assert_close(bids.expected_total, 23.26, 0.005)


def test_measured_day(gustbid, shared_data):
    reference = read_csv(REFERENCE / "measured_day.csv")
    study = base_study(forecast=None)
    study["bidding"] = {"model": "fixed", "bids": [
        {"energy_mw": row.energy_bid_mw, "reserve_mw": row.reserve_bid_mw} for row in reference.itertuples()]}
    study["wind"] = {"file": str(shared_data / "wind/storm_day_2017-02-23.csv")}
    study["frequency"] = {"file": str(shared_data / "frequency/mainsfrequency_1s_2024-09-13.csv")}
    ours = read_csv(gustbid.run(study) / "risk_deviation.csv")
    assert_close(ours.unavailability, reference.unavailability, 1e-5)
    for column in ("actual_energy", "actual_reserve", "actual_total", "total_std"):
        assert_close(ours[column], reference[column], 1e-3, column)
    for column in ("total_p05", "total_p50", "total_p95", "total_cvar05"):
        assert_close((ours[column] - reference[column]) / reference.total_std, 0, 0.01, column)


@pytest.mark.parametrize("downloads", ["synthetic"], indirect=True)
def test_a_synthetic_day_against_plain_loops(gustbid, downloads):
    wind = downloads("wind") / "storm_day_2017-02-23.csv"
    frequency = downloads("frequency") / "mainsfrequency_1s_2024-09-13.csv"
    study = base_study(forecast=None)
    study.update(wind={"file": str(wind)}, frequency={"file": str(frequency)},
                 bidding={"model": "fixed", "bids": [{"energy_mw": 1, "reserve_mw": 0.2}]})
    ours = read_csv(gustbid.run(study) / "risk_deviation.csv").iloc[0]
    speed = pd.read_csv(wind).iloc[:, 1].to_numpy().reshape(24, 360)
    power_mw = np.where((speed >= 3) & (speed <= 25), 5.3 * np.minimum(speed / 12, 1)**3, 0)
    deviation_hz = (pd.read_csv(frequency).frequency.to_numpy() - 50).reshape(24, 360, 10).mean(axis=2)
    pairs = plain.settle(plain.Market(study["market"], 1), 0, power_mw, deviation_hz, 1, 0.2)
    assert 0.05 < pairs["unavailability"].mean() < 0.95
    for column in ("unavailability", "actual_energy", "actual_capacity", "actual_activation"):
        assert ours[column] == pytest.approx(pairs[column].mean(), rel=1e-6), column
