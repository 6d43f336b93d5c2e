"""The outlook: past days as scenarios, and the replay that scores it. The histories are synthetic."""
import json

import numpy as np
import pandas as pd
import pytest

from backtest_studies import danish_season, norwegian_season
from comparison import assert_same_bits
from gate_studies import QUANTILES, column, history, plain_season, random_season, seeds, unknown_at_gate
from harness import read_csv

DAY = "2021-06-20"
GUSTS = {"generator": "site", "turbulence": 0.08, "signals": 16}


def save(gustbid, data):
    data.to_csv(gustbid.folder / "history.csv")


def days_total(out):
    table = read_csv(out / "risk_deviation.csv")
    return table[table.period == "total"].iloc[0]


def outlook(gustbid, study, *arguments, day=DAY):
    return days_total(gustbid.run(study, "--day", day, *arguments))


def price_history(gustbid, days, **columns):
    """A plain study of a steady 10 MW, on `days` days up to the gate."""
    times = pd.date_range(end="2021-06-18 23:00", periods=24 * days, freq="60min", tz="UTC", name="time")
    save(gustbid, pd.DataFrame(columns, index=times))
    return {"turbine": {"rated_mw": 20}, "forecast": {"power_mw": [10]},
            "market": {"imbalance_min": 60, "reserve_step_s": 3600, "price_history_days": days,
                       "energy_price": column("spot"), "imbalance_price": column("imbalance"),
                       "reserve_price": 0},
            "bidding": {"risk_limits": [0.1], "solver": "breakpoint"},
            "wind": {"turbulence": [0], "signals": 20 * days}, "frequency": {"realisations": 1}}


@pytest.mark.parametrize("days, worst", [(19, 1), (39, 2), (59, 3)])
def test_the_kth_worst_of_n_days_stands_for_k_in_n_plus_one(gustbid, days, worst):
    daily = np.random.default_rng(days).permutation(np.arange(1.0, days + 1))
    total = outlook(gustbid, price_history(gustbid, days, spot=daily.repeat(24), imbalance=daily.repeat(24)))
    assert total.actual_total == pytest.approx(240 * daily.mean())
    assert total.total_p05 == pytest.approx(240 * worst, abs=0.01 * total.total_std)
    assert total.total_p95 == pytest.approx(240 * (days + 1 - worst), abs=0.01 * total.total_std)


def test_the_interval_counts_days_and_not_signals(gustbid):
    daily = np.random.default_rng(3).normal(50, 10, 60)
    study = price_history(gustbid, 60, spot=daily.repeat(24), imbalance=daily.repeat(24))
    few, many = (outlook(gustbid, study, "--set", f"wind.signals={count}").total_ci95
                 for count in (190, 12000))
    assert many == pytest.approx(few, rel=0.02)
    assert many == pytest.approx(2 * 240 * daily.std() / np.sqrt(60), rel=0.35)


def test_too_few_days_are_named_in_the_answer(gustbid):
    spot = np.arange(7.0).repeat(24)
    study = gustbid.write_study(price_history(gustbid, 7, spot=spot, imbalance=spot))
    said = {command: json.loads(gustbid(command, study, "--day", DAY, "--json", "--force").stdout)["answer"]
            for command in ("run", "bid")}
    assert "The outlook rests on 7 past days" in said["run"] and "outlook" not in said["bid"]


@pytest.mark.release_only
@pytest.mark.parametrize("days", [14, 60])
def test_a_bid_is_not_paid_for_noise(gustbid, days):
    """The bid is all or nothing, so it promises a large gain from the mean spreads."""
    totals = []
    for seed in range(20):
        noise = np.random.default_rng(seed).normal(0, 20, 24 * days)
        totals.append(outlook(gustbid, price_history(gustbid, days, spot=50.0, imbalance=50 + noise)))
    assert np.mean([total.expected_total for total in totals]) > 1.03 * 12000
    assert np.mean([total.actual_total for total in totals]) == pytest.approx(12000, rel=0.005)


def test_a_spread_that_lasts_is_paid(gustbid):
    spread = np.tile(np.repeat([-15, 15], 12), 60) + np.random.default_rng(1).normal(0, 20, 24 * 60)
    total = outlook(gustbid, price_history(gustbid, 60, spot=50.0, imbalance=50 + spread))
    assert total.actual_total == pytest.approx(12000 + 240 * 15, rel=0.02)


def test_a_users_forecast_gets_its_own_past_errors(gustbid):
    data = history(np.random.default_rng(4), DAY, "UTC", days=62)
    exact = dict.fromkeys(["production", *QUANTILES], 10.0)
    save(gustbid, data.assign(**exact, imbalance=data.spot))
    study = plain_season()
    study["market"]["reserve_price"] = 0
    study["bidding"]["prices"] = {"energy_price": column("spot_forecast")}
    errors = (data.spot - data.spot_forecast)[:"2021-06-18"].resample("D").sum()
    revenues = 10 * (data.spot_forecast[DAY].sum() + errors)
    total = outlook(gustbid, study)
    assert total.actual_total == pytest.approx(revenues.mean())
    assert total.total_std == pytest.approx(revenues.std(ddof=0))


def test_the_regression_finds_that_wind_makes_power_cheap(gustbid):
    data = history(np.random.default_rng(5), DAY, "UTC", days=70)
    spot = 90 - 3 * data.point
    save(gustbid, data.assign(production=data.point, spot=spot, imbalance=spot))
    study = plain_season(point_forecast=column("point"))
    del study["backtest"]["quantile_forecast"]
    study["market"]["reserve_price"] = 0
    came = (spot * data.point)[DAY].sum()
    total = outlook(gustbid, study)
    assert total.actual_total == pytest.approx(came) and total.total_std < 1e-6 * came
    assert total.expected_total != pytest.approx(came, rel=0.01)
    study["bidding"]["price_forecast"] = "regression"
    assert outlook(gustbid, study).expected_total == pytest.approx(came)


def scored(gustbid, study, **options):
    study["backtest"]["outlook"] = True
    out = gustbid.folder / gustbid.new_name("out")
    said = gustbid("backtest", gustbid.write_study(study), "-o", out, **options).stdout
    return read_csv(out / "backtest.csv"), read_csv(out / "backtest_days.csv"), said, out


@pytest.mark.release_only
@pytest.mark.parametrize("dressed", [False, True])
def test_the_outlook_of_an_overconfident_forecast_comes_true(gustbid, dressed):
    save(gustbid, history(np.random.default_rng(6), DAY, "UTC", days=460))
    study = plain_season(start="2020-05-20", **({"point_forecast": column("point")} if dressed else {}))
    if dressed:
        del study["backtest"]["quantile_forecast"]
    study["market"]["reserve_step_s"] = 3600
    summary, days, said, out = scored(gustbid, study)
    row = summary.iloc[0]
    assert 0.02 <= row.outlook_below_p05 <= 0.1 and 0.02 <= row.outlook_above_p95 <= 0.1
    assert abs(row.outlook_bias_pct) < 2
    assert row.outlook_below_p05 == pytest.approx((days.revenue < days.outlook_p05).mean())
    assert row.outlook_above_p95 == pytest.approx((days.revenue > days.outlook_p95).mean())
    assert row.outlook_bias_pct == pytest.approx(100 * (days.outlook_mean.sum() / days.revenue.sum() - 1))
    sentence = f"The outlook can be trusted: {100 * row.outlook_below_p05:.1f}% of the days earned less"
    assert sentence in said and sentence in (out / "report.html").read_text()
    assert (out / "figures" / "outlook.svg").exists()


@pytest.mark.release_only
def test_an_outlook_that_fails_is_not_to_be_trusted(gustbid):
    data = history(np.random.default_rng(7), DAY, "UTC", days=100)
    save(gustbid, data.assign(production=data.production * np.linspace(1, 0.1, len(data))))
    summary, _, said, _ = scored(gustbid, plain_season())
    assert f"cannot be trusted: {100 * summary.outlook_below_p05[0]:.1f}% of the days" in said
    assert f"its mean was {summary.outlook_bias_pct[0]:.1f}% too high" in said
    assert "too few days to tell whether the outlook" in scored(gustbid, plain_season(start="2021-06-15"))[2]


@pytest.mark.parametrize("seed", seeds(40, 46))
def test_a_day_has_the_replays_outlook_and_it_rests_on_nothing_unknown(gustbid, seed):
    study, data, day = random_season(seed)
    save(gustbid, data)
    replayed = scored(gustbid, study)[1]
    first = replayed[replayed.date == day].iloc[0]
    total = outlook(gustbid, study, day=day)
    for own, name in (("actual_total", "mean"), ("total_p05", "p05"), ("total_p95", "p95")):
        assert total[own] == pytest.approx(first[f"outlook_{name}"], abs=0.35 * total.total_std)
    save(gustbid, data.mask(unknown_at_gate(study, data, day)))
    pd.testing.assert_series_equal(outlook(gustbid, study, day=day), total)


@pytest.mark.release_only
def test_ranks_change_no_bit(gustbid):
    save(gustbid, history(np.random.default_rng(8), DAY, "UTC"))
    for study in (plain_season(start="2021-06-15"), {**plain_season(start="2021-06-15"), "wind": GUSTS}):
        assert_same_bits(*(gustbid.run(study, "--day", DAY, ranks=ranks) for ranks in (None, 2)))
        pd.testing.assert_frame_equal(*(scored(gustbid, study, ranks=ranks)[1] for ranks in (None, 2)),
                                      check_exact=True)


def test_the_columns_come_only_with_the_key(gustbid):
    save(gustbid, history(np.random.default_rng(8), DAY, "UTC"))
    out = gustbid.run(plain_season(start="2021-06-15"), command="backtest")
    assert not [name for file in out.glob("*.csv") for name in read_csv(file) if "outlook" in name]


@pytest.mark.release_only
@pytest.mark.parametrize("make", [norwegian_season, danish_season])
def test_real_years_come_true(gustbid, shared_data, make):
    summary = scored(gustbid, {**make(), "forecast": {"draws": 60}})[0].dropna(subset="risk_limit").iloc[0]
    assert 0.02 <= summary.outlook_below_p05 <= 0.1 and abs(summary.outlook_bias_pct) <= 7
