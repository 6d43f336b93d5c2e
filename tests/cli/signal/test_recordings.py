"""Measured wind and frequency: sets, whole days, and what bids may see of them."""
import re

import numpy as np
import pandas as pd
import pytest

from harness import read_csv
from own_data import FIXED, STEPS, bids_of, check, cubic_mw, gusts, small_study, wind_of, write_series

MULTI = {"model": "multi_resolution", "risk_limits": [0]}
CERTAIN = {"speed": [9]}
DEAR = {"reserve_price": 60}


def mast(gustbid, mean, deviation=0, name="mast.csv", **options):
    return write_series(gustbid, name, gusts(mean, deviation), **options)


def moments(wind):
    return wind.groupby(["wind_set", "signal"]).speed.agg(mean="mean", deviation=lambda v: v.std(ddof=0))


def hourly(wind):
    """[signal][period], of a wind that is constant within each period."""
    return wind.speed.to_numpy()[::STEPS].reshape(wind.signal.nunique(), -1)


def test_as_recorded_scaled_or_about_another_mean(gustbid):
    study = small_study(wind={"file": mast(gustbid, [5, 7], [1, 0.5])})
    assert moments(wind_of(gustbid, study)).to_numpy().tolist() == [[5, 1], [7, 0.5]]
    moved = ["--set", "wind.deviations_about=10"]
    assert moments(wind_of(gustbid, study, *moved)).to_numpy() == pytest.approx(
        np.array([[10, 1 * 10 / 5], [10, 0.5 * 10 / 7]]))
    for keeps_speeds in ("wind.gusts=unscaled", "wind.classes=[5]"):
        found = moments(wind_of(gustbid, study, *moved, "--set", keeps_speeds))
        assert found.to_numpy().tolist() == [[10, 1], [10, 0.5]]
    study["wind"].update(height_m=10, shear_exponent=0.25)
    assert "hub_height_m" in gustbid.refuse(study, command="check")
    scaled = moments(wind_of(gustbid, study, "--set", "turbine.hub_height_m=160"))
    assert scaled.to_numpy().tolist() == [[10, 2], [14, 1]]


@pytest.mark.parametrize("keys, expected", [
    ({"classes": True}, {"C0": [4], "C1": [5, 6], "C4": [20]}),
    ({"classes": [0, 0.7]}, {"C0": [4, 5], "C1": [6, 20]}),
    ({"turbulence_bands": [0.12]}, {"TI 0-12%": [4, 5], "TI from 12%": [6, 20]}),
])
def test_periods_are_sorted_into_sets(gustbid, keys, expected):
    study = small_study(wind={"file": mast(gustbid, [4, 5, 6, 20], [0.25, 0.5, 0.75, 3]), **keys})
    assert moments(wind_of(gustbid, study))["mean"].groupby("wind_set").agg(list).to_dict() == expected


@pytest.mark.parametrize("days, keys, settled", [
    (1, {}, lambda time: time.hour % 2 == 1),
    (1, {"split_block_h": 6}, lambda time: time.hour // 6 % 2 == 1),
    (8, {}, lambda time: time.day % 2 == 0),
    (91, {}, lambda time: time.month == 2),
], ids=["hours", "blocks", "days", "months"])
def test_bids_learn_from_one_share_and_the_other_is_settled(gustbid, days, keys, settled):
    is_settled = settled(pd.date_range("2024-01-01", periods=24 * days, freq="60min"))
    wind = {"file": mast(gustbid, 6, np.where(is_settled, 3, 1)), **keys}
    study = small_study(wind=wind, forecast=CERTAIN, bidding=MULTI, market=DEAR)
    assert bids_of(gustbid, study).reserve_bid_mw[0] == pytest.approx(cubic_mw(9 - 1 * 9 / 6))
    assert list(moments(wind_of(gustbid, study)).deviation) == [3] * is_settled.sum()


def test_a_sweep_settles_every_model_on_the_same_signals(gustbid):
    study = small_study(wind={"file": mast(gustbid, [12, 3] * 4)}, forecast=CERTAIN, market=DEAR,
                        sweep={"bidding.model": ["chance_constrained", "multi_resolution"]})
    assert list(read_csv(gustbid.run(study) / "risk_deviation.csv").unavailability) == [1] * 4
    del study["sweep"]
    assert list(read_csv(gustbid.run(study) / "risk_deviation.csv").unavailability) == [0.5] * 2


def test_another_recording_loses_the_hours_that_are_settled(gustbid):
    other = mast(gustbid, 6, [2, 2, 1, 1, 1, 1], name="other.csv")
    study = small_study(wind={"file": mast(gustbid, [5, 6]), "in_sample": {"file": other}}, forecast=CERTAIN,
                        bidding=MULTI, market=DEAR)
    assert bids_of(gustbid, study).reserve_bid_mw[0] == pytest.approx(cubic_mw(9 - 1 * 9 / 6))
    assert list(moments(wind_of(gustbid, study))["mean"]) == [5, 6]


def test_a_history_that_is_also_settled_is_split(gustbid):
    speeds = 8 + np.random.default_rng(1).uniform(-1, 1, 240) + 10 * (np.arange(240) // 24 % 2)
    file = mast(gustbid, speeds)
    arma = {"file": file, "order": [0, 0], "transform": "none"}
    study = small_study(wind={"file": file}, forecast={"arma": arma})
    assert f"mean {speeds[speeds < 10].mean():.4f}" in check(gustbid, study)
    assert hourly(wind_of(gustbid, study))[:, 0] == pytest.approx(speeds[speeds > 10])


def test_spectral_deviations_match_the_in_sample_share(gustbid):
    wind = {"file": mast(gustbid, 6, [0.9, 3] * 4), "in_sample": {"turbulence": "matched"}}
    study = small_study(wind=wind, forecast=CERTAIN, bidding=MULTI, market=DEAR)
    assert bids_of(gustbid, study).reserve_bid_mw[0] == pytest.approx(
        bids_of(gustbid, study, "--set", "wind.in_sample.turbulence=0.15").reserve_bid_mw[0])


def test_each_turbulence_level_bids_on_the_nearest_recorded_gusts(gustbid):
    wind = {"signals": 2, "turbulence": [0.3, 0.1], "in_sample": {"file": mast(gustbid, 6, [1, 2.5, 0.5])}}
    study = small_study(wind=wind, forecast=CERTAIN, bidding=MULTI, market=DEAR)
    assert list(bids_of(gustbid, study).reserve_bid_mw) == pytest.approx(cubic_mw([9 - 2.5 * 1.5, 9 - 1.5]))
    unscaled = bids_of(gustbid, study, "--set", "wind.gusts=unscaled")
    assert list(unscaled.reserve_bid_mw) == pytest.approx(cubic_mw([6.5, 8]))


def test_a_certificate_is_calibrated_on_the_share_that_is_not_settled(gustbid):
    study = small_study(wind={"file": mast(gustbid, [8, 11] * 60)}, forecast={"speed": [12]}, market=DEAR,
                        bidding={"model": "multi_resolution", "certify": 0.9, "risk_limits": [0.2]})
    assert bids_of(gustbid, study).reserve_bid_mw[0] == pytest.approx(cubic_mw(8), rel=0.01)
    assert set(wind_of(gustbid, study).speed) == {11}


def test_a_missing_file_is_blamed_on_its_line_of_the_study(gustbid):
    message = gustbid.refuse(small_study(wind={"file": "absent*.csv"}), command="check")
    assert re.search(r"yaml:\d+: wind.file: no file matches", message)


def test_one_signal_cannot_serve_both_sides(gustbid):
    study = small_study(wind={"file": mast(gustbid, [6], 1)}, bidding=MULTI)
    assert "wind.in_sample.file" in gustbid.refuse(study, command="check")


@pytest.mark.parametrize("day, hours", [
    ("2024-06-01", list(range(24))),
    ("2024-03-31", [0, 1, *range(3, 24)]),
    ("2024-10-27", [0, 1, 2, 2, *range(3, 24)]),
])
def test_a_day_takes_whole_recorded_days_by_the_clock(gustbid, day, hours):
    local = pd.date_range("2024-01-01", periods=4 * 24, freq="60min", tz="UTC").tz_convert("Europe/Oslo")
    speeds = np.array(local.day + local.hour / 100)
    speeds[60] = np.nan
    study = small_study(wind={"file": mast(gustbid, speeds)}, bidding=FIXED, forecast=None,
                        market={"day": day, "timezone": "Europe/Oslo"})
    assert hourly(wind_of(gustbid, study)) == pytest.approx(np.add.outer([2, 4], np.array(hours) / 100))


def test_the_days_of_a_sweep_each_get_their_own_hours(gustbid):
    speeds = np.tile(np.where(np.arange(24) == 2, 3, 12), 2)
    study = small_study(wind={"file": mast(gustbid, speeds, start="2023-12-31 23:00")}, bidding=FIXED,
                        forecast=None, market={"timezone": "Europe/Oslo"},
                        sweep={"market.day": ["2024-03-30", "2024-03-31", "2024-04-01", "2024-10-27"]})
    days = read_csv(gustbid.run(study) / "risk_deviation.csv").groupby("case").last()
    assert list(days.unavailability) == pytest.approx([1 / 24, 0, 1 / 24, 2 / 25])


def test_a_day_needs_a_day_of_recording(gustbid):
    market = {"day": "2024-06-01", "timezone": "Europe/Oslo"}
    study = small_study(wind={"file": mast(gustbid, [6] * 24)}, market=market)
    assert "no whole day from midnight" in check(gustbid, study)
    mast(gustbid, [6] * 23)
    assert "24 hours without a break" in gustbid.refuse(study, command="check")


def test_forecast_errors_of_a_day_are_correlated(gustbid):
    study = small_study(wind={"signals": 1000, "turbulence": 0}, market={"periods": 3})
    assert np.corrcoef(hourly(wind_of(gustbid, study)).T)[0] == pytest.approx([1, 0.8, 0.64], abs=0.06)


def frequency_study(gustbid, theta, **sections):
    hz = np.repeat(50 - 0.01 - 0.19 * np.array(theta), STEPS)
    file = write_series(gustbid, "grid.csv", hz, column="frequency [Hz]")
    return small_study(frequency={"file": file}, **sections)


def settled_theta(gustbid, study):
    table = read_csv(gustbid.run(study, command="signals") / "frequency.csv")
    return list((-table.groupby("realisation").deviation_hz.mean() - 0.01) / 0.19)


def test_activation_is_estimated_from_realisations_that_are_not_settled(gustbid):
    theta = [0.1, 0.5, 0.3, 0.7]
    study = frequency_study(gustbid, theta, forecast={"power_mw": [2]})
    assert bids_of(gustbid, study).expected_reserve[0] == pytest.approx(2 * (36 + 40 * 0.2))
    assert settled_theta(gustbid, study) == pytest.approx([0.5, 0.7])
    assert "only 2 of its 4 signals are settled" in gustbid("run", gustbid.write_study(study)).stderr
    for no_estimate in ({"bidding": FIXED}, {"forecast": {"power_mw": [2], "activation": 0.03}},
                        {"market": {"activation_price": None, "activation_penalty": 0}}):
        assert settled_theta(gustbid, frequency_study(gustbid, theta, **no_estimate)) == pytest.approx(theta)


def test_one_realisation_is_settled_and_not_learnt_from(gustbid):
    study = frequency_study(gustbid, [0.5], forecast={"power_mw": [2]})
    assert "Set forecast.activation" in check(gustbid, study)
    synthetic = small_study(forecast={"power_mw": [2]})
    assert bids_of(gustbid, study).expected_reserve[0] == bids_of(gustbid, synthetic).expected_reserve[0]
