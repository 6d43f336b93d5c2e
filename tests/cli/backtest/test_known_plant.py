"""Synthetic twins of the backtests on real years: plants whose laws give the results in closed form."""
import numpy as np
import pandas as pd
import pytest

from backtest_studies import FORECAST_STRATEGIES, backtest, bids_of, saved, study_of
from harness import read_csv

HOURS = pd.date_range("2021-01-01", "2021-06-30 23:00", freq="60min", tz="UTC", name="time")


def uniform_plant(gustbid, strategies, error_mw):
    """Its forecast lies from 7 to 13 MW, and claims a uniform error within 4 MW. `error_mw` is the truth."""
    draws = np.random.default_rng(1)
    # Each month holds the whole of both laws, in a random order.
    centre, error = (np.concatenate([draws.permutation(np.linspace(-1, 1, hours))
                                     for hours in np.bincount(HOURS.month)]) for _ in range(2))
    history = pd.DataFrame({"point_forecast_mw": 10 + 3 * centre}, HOURS)
    history["production_mw"] = history.point_forecast_mw + error_mw * error
    for level in (5, 25, 50, 75, 95):
        history[f"q{level}"] = history.point_forecast_mw + 4 * (level / 50 - 1)
    history = history.assign(energy_price=40, surplus_price=30, deficit_price=70)
    study = study_of(saved(gustbid, history), strategies, start="2021-02-01")
    del study["backtest"]["speed_forecast"]
    return study


def test_forecast_strategies_lose_what_the_newsvendors_formula_says(gustbid):
    """A surplus costs 10 and a deficit 30, of a perfect revenue of 400 an hour."""
    table = read_csv(backtest(gustbid, uniform_plant(gustbid, FORECAST_STRATEGIES, 4)) / "backtest.csv")
    loss = 400 * (1 - table.set_index("strategy").performance_ratio)
    at_the_centre, at_the_best_quantile = (10 + 30) / 2 * 2, 8 * 10 * 30 / (2 * (10 + 30))
    # The mean absolute sum of uniform errors within 4 and within 3 MW is 4 / 2 + 3² / (6 x 4).
    assert loss.capacity_factor == pytest.approx((10 + 30) / 2 * 2.375, rel=0.05)
    assert [loss.point_forecast, loss["median"]] == pytest.approx([at_the_centre] * 2, rel=0.03)
    for strategy in ("seasonal_quantile", "moving_quantile"):
        assert loss[strategy] == pytest.approx(at_the_best_quantile, rel=0.03)


def test_weather_classes_gain_all_that_the_forecast_tells(gustbid):
    """Days are calm or windy, as foretold. Without classes, every bid is that of a windy day."""
    windy = np.repeat(np.random.default_rng(1).random(len(HOURS) // 24) < 0.5, 24)
    history = pd.DataFrame({"production_mw": np.where(windy, 18, 2), "speed_forecast": np.where(windy, 12, 5),
                            "energy_price": 72, "surplus_price": 0, "deficit_price": 88}, HOURS)
    study = study_of(saved(gustbid, history), ["empirical", "weather_classes"], start="2021-05-01")
    del study["backtest"]["point_forecast"], study["backtest"]["quantile_forecast"]
    plain, by_class = read_csv(backtest(gustbid, study) / "backtest.csv").itertuples()
    calm_hours = (history.production_mw["2021-05-01":] == 2).sum()
    assert by_class.performance_ratio == pytest.approx(1)
    assert by_class.revenue - plain.revenue == pytest.approx(calm_hours * (18 - 2) * (88 - 72))
    assert by_class.gain_low > 0


@pytest.mark.release_only
def test_a_season_fails_as_often_as_the_plants_law_says(gustbid):
    """At a limit of 0.1, the reserve bid is 3.2 MW below the forecast's centre, but errors reach 6 MW."""
    study = uniform_plant(gustbid, ["optimised"], 6)
    study["market"].update(direction="down", reserve_price=10)
    study.update(bidding={"risk_limits": [0.1]}, forecast={"draws": 200},
                 sweep={"backtest.recalibrate": [False, True]})
    (_, plain), (_, steered) = bids_of(backtest(gustbid, study)).groupby("case")
    assert plain.reserve_bid_mw.mean() == pytest.approx(10 - 3.2, abs=0.1)
    assert plain.unavailability.mean() == pytest.approx((6 - 3.2) / 12, abs=0.015)
    # Recalibration moves the level by 0.03 of the miss a day, so it needs some months.
    assert steered.unavailability["2021-05-01":].mean() == pytest.approx(0.1, abs=0.015)
