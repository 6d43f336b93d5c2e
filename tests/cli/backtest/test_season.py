"""The strategy `optimised`: what it may know, its books against pandas and `gustbid run`, and real years."""
import os

import numpy as np
import pandas as pd
import pytest
import yaml

from backtest_studies import (SYNTHETIC, backtest, bids_of, chilbolton_seasons, danish_season,
                              norwegian_season, saved, season_study, synthetic_history)
from harness import read_csv
from reports import money

HISTORY = synthetic_history()
QUANTILES = ["q5", "q25", "q50", "q75", "q95"]
BIDS = ["energy_bid_mw", "reserve_bid_mw"]
GUSTS = {"generator": "site", "turbulence": [0.12], "signals": 16}
WAYS = {
    "quantiles": [],
    "dressed": ["backtest.quantile_forecast=null"],
    "recalibrated": ["backtest.recalibrate=true"],
    "filled": [f"wind={GUSTS}", "bidding.model=multi_resolution", "bidding.in_sample_signals=16"],
    "battery": ["battery={capacity_kwh: 4000}", "market.product=capacity_up", "market.reserve_price=40"],
    "counting": ["battery={capacity_kwh: 4000, cost_per_kwh_year: 30}", "bidding.use_battery=true",
                 "bidding.in_sample_signals=32", "market.reserve_step_s=300", "backtest.recalibrate=true"],
    "activated": ["market.product=nordic_fcr_n", "market.reserve_price=40", "market.activation_price=30",
                  "market.down_activation_price=-10", "frequency.realisations=2"]}


def settings(way):
    return [word for setting in WAYS[way] for word in ("--set", setting)]


def summary_of(out):
    return read_csv(out / "backtest.csv").query("strategy == 'optimised'")


@pytest.mark.parametrize("way", WAYS)
def test_nothing_after_a_gate_closure_changes_its_bids(gustbid, way):
    altered = HISTORY.copy()
    outcomes = [name for name in altered if name.endswith(("_price", "_penalty")) or name == "production_mw"]
    altered.loc["2021-02-04 12:00":, outcomes] *= 0.37
    altered.loc["2021-02-06":, ["point_forecast_mw", *QUANTILES]] *= 0.5
    before, after = (bids_of(backtest(gustbid, season_study(file, end="2021-02-06"), *settings(way)))
                     for file in (SYNTHETIC, saved(gustbid, altered)))
    early = before.index < "2021-02-06"
    assert before.reserve_bid_mw[early].max() > 0
    assert before[early][BIDS].equals(after[early][BIDS])
    assert not before[~early][BIDS].equals(after[~early][BIDS])


@pytest.mark.parametrize("way", ["recalibrated", "filled", "battery", "counting", "activated"])
def test_ranks_and_stops_change_no_bit(gustbid, way):
    study = gustbid.write_study(season_study(end="2021-02-05"))
    alone = backtest(gustbid, study, *settings(way))
    resume = ["backtest", study, "-o", "out", "--resume", *settings(way)]
    gustbid(*resume, "--time-limit", 0.001, status=75)
    gustbid(*resume, ranks=3)
    for file in alone.glob("*.csv"):
        assert file.read_bytes() == (gustbid.folder / "out" / file.name).read_bytes()


@pytest.mark.release_only
def test_waves_of_days_change_no_bit_across_gaps_stops_and_ranks(gustbid):
    """On five ranks the second season ends alone, so that ranks help to solve each other's days."""
    history = HISTORY.copy()
    history.loc["2021-02-03 05:00", "production_mw"] = np.nan
    study = season_study(saved(gustbid, history), recalibrate=True)
    study["battery"] = {"capacity_kwh": 0}
    study["cases"] = {"short": {"backtest.end": "2021-02-02"},
                      "long": {"backtest.end": "2021-02-11", "battery.capacity_kwh": 4000}}
    study = gustbid.write_study(study)
    options = [*settings("filled"), "--set", "market.reserve_step_s=300"]
    alone = backtest(gustbid, study, *options)
    assert read_csv(alone / "backtest_bids.csv").risk_level.nunique() > 10
    resume = ["backtest", study, "-o", "out", "--resume", *options]
    for ranks in (None, 2):
        gustbid(*resume, "--time-limit", 0.001, status=75, ranks=ranks)
    gustbid(*resume, ranks=5)
    for file in alone.glob("*.csv"):
        assert file.read_bytes() == (gustbid.folder / "out" / file.name).read_bytes()


@pytest.mark.parametrize("known_prices", [False, True])
@pytest.mark.parametrize("product, model", [("capacity_down", "chance_constrained"),
                                            ("capacity_up", "multi_resolution")])
def test_a_day_equals_the_main_job(gustbid, product, model, known_prices):
    day = HISTORY.loc["2021-02-10"]
    seconds = pd.date_range("2021-02-10", periods=8640, freq="10s", tz="UTC", name="time")
    power = np.repeat(day.production_mw.to_numpy(), 360) + np.sin(np.arange(8640) / 7)
    production = {"file": str(saved(gustbid, pd.Series(power.clip(0, 20), seconds, name="power_mw")))}
    study = season_study(start="2021-02-10", end="2021-02-10", production=production,
                         known_prices=known_prices)
    study["market"].update(product=product, price_history_days=20, reserve_price=35)
    study["bidding"].update(model=model, solver="breakpoint")
    if model == "multi_resolution":
        study.update(wind={"turbulence": [0.1]})
        study["bidding"]["in_sample_signals"] = 32
    replayed = bids_of(backtest(gustbid, study))
    del study["backtest"]
    study["market"]["day"] = "2021-02-10"
    study["forecast"].update(file=str(saved(gustbid, day[QUANTILES])), unit="MW")
    known = SYNTHETIC if known_prices else saved(gustbid, HISTORY[:"2021-02-09 11:00"])
    bidding_study = yaml.safe_dump(study).replace(str(SYNTHETIC), str(known))
    bids = read_csv(gustbid.run(bidding_study, command="bid") / "bids.csv").query("period != 'total'")
    bids = bids.sort_values("risk_limit", kind="stable")
    assert replayed.reserve_bid_mw.max() > 0
    np.testing.assert_allclose(replayed[BIDS], bids[BIDS], atol=1e-9)
    own = replayed[replayed.risk_limit == 0.3]
    del study["market"]["price_history_days"]
    study.update(wind={"power": production}, frequency={"realisations": 1},
                 bidding={"model": "fixed", "bids": [{"energy_mw": own.energy_bid_mw.tolist(),
                                                      "reserve_mw": own.reserve_bid_mw.tolist()}]})
    settled = read_csv(gustbid.run(study) / "risk_deviation.csv").query("period != 'total'")
    np.testing.assert_allclose(own.revenue, settled.actual_total, atol=1e-6)
    np.testing.assert_allclose(own.unavailability.fillna(0), settled.unavailability.fillna(0), atol=1e-9)


def test_the_books_and_the_audit_match_pandas(gustbid):
    study = season_study(start="2021-01-20", end="2021-03-10", audit_days=14, audit_limit=0.2)
    done = gustbid("backtest", gustbid.write_study(study), "-o", "out")
    assert "flatters the availability" in done.stderr
    out = gustbid.folder / "out"
    summary = summary_of(out).set_index("risk_limit")
    months = read_csv(out / "backtest_months.csv")
    for limit, bids in bids_of(out).groupby("risk_limit"):
        real, row = HISTORY.loc[bids.index], summary.loc[limit]
        short_mw = (bids.reserve_bid_mw - real.production_mw).clip(lower=0)
        reserve = real.reserve_price * bids.reserve_bid_mw - real.shortfall_penalty * short_mw
        energy = (real.energy_price * bids.energy_bid_mw
                  + real.imbalance_price * (real.production_mw - bids.energy_bid_mw))
        np.testing.assert_allclose(bids.revenue, energy + reserve, atol=1e-6)
        sold, failed = bids.reserve_bid_mw > 0, short_mw > 0
        audits = (failed.resample("D").sum().rolling(14).sum() / sold.resample("D").sum().rolling(14).sum())
        np.testing.assert_allclose(
            row[["reserve_revenue", "sold_share", "unavailability", "worst_audit_unavailability",
                 "mean_shortfall_mw"]].astype(float),
            [reserve.sum(), sold.mean(), failed.sum() / sold.sum(), audits.max(), short_mw[sold].mean()])
        np.testing.assert_allclose(months[months.risk_limit == limit].revenue,
                                   bids.revenue.resample("M").sum())
        assert row.reserve_gain_low < row.reserve_gain < row.reserve_gain_high
    assert list(summary.worst_audit_unavailability <= 0.2) == [True, False]
    gustbid("report", out / "results.h5", "-o", "again")
    assert (gustbid.folder / "again" / "report.html").read_text() == (out / "report.html").read_text()


def test_the_report_names_the_limit_that_passes_and_its_cost(gustbid):
    study = season_study(start="2021-01-20", end="2021-03-10", audit_days=14)
    study["bidding"]["risk_limits"] = [0, 0.02, 0.1]
    out = backtest(gustbid, study)
    summary = summary_of(out).set_index("risk_limit")
    assert list(summary.worst_audit_unavailability <= 0.1) == [True, True, False]
    cost = summary.revenue[0.1] - summary.revenue[0.02]
    assert f"a risk limit of 2%, which costs {money(cost)}" in (out / "report.html").read_text()


def test_recalibration_mends_a_forecast_that_promises_too_much(gustbid):
    history = HISTORY.copy()
    history[QUANTILES] = (history[QUANTILES] * 1.3 + 1).clip(upper=20)
    study = season_study(saved(gustbid, history), start="2021-01-05", end="2021-04-30")
    study.update(bidding={"risk_limits": [0.1]}, sweep={"backtest.recalibrate": [False, True]})
    bids = bids_of(backtest(gustbid, study)).loc[lambda bids: bids.index >= "2021-03-01"]
    plain, steered = bids[bids.reserve_bid_mw > 0].groupby("case").unavailability.mean()
    assert plain > 0.25 and steered == pytest.approx(0.1, abs=0.04)


def test_filling_in_keeps_each_mean_and_shows_the_gusts(gustbid):
    """Under a single price, the energy's revenue depends on nothing but the mean power."""
    held, filled = (bids_of(backtest(gustbid, season_study(), "--set", "market.shortfall_penalty=0", *more))
                    for more in ([], ["--set", f"wind={GUSTS}"]))
    np.testing.assert_allclose(filled.revenue, held.revenue, atol=1e-7)
    assert filled.unavailability.mean() > held.unavailability.mean() + 0.01
    assert filled.unavailability.between(0, 1, inclusive="neither").any()


def test_a_battery_carries_its_charge_and_saves_reserve(gustbid):
    study = season_study(end="2021-02-10")
    study["market"].update(product="capacity_up", reserve_price=60, shortfall_penalty=60)
    study.update(battery={"capacity_kwh": 0}, sweep={"battery.capacity_kwh": [0, 20000]})
    out = backtest(gustbid, study)
    without, with_battery = summary_of(out).query("risk_limit == 0.3").unavailability
    assert with_battery < 0.8 * without
    stored = bids_of(out).query("case == 1 and risk_limit == 0.3").stored_mwh
    assert stored.between(0, 20 + 1e-9).all() and stored[stored.index.hour == 23].nunique() > 1


def test_gaps_and_a_late_forecast_are_named(gustbid):
    history = HISTORY[:"2021-02-20"].copy()
    history.loc[:"2021-02-09", QUANTILES] = np.nan
    history.loc["2021-02-15 03:00", "production_mw"] = np.nan
    done = gustbid("backtest", gustbid.write_study(season_study(saved(gustbid, history), end="2021-02-20")),
                   "-o", "out")
    assert "backtest.quantile_forecast begins late, on 2021-02-10: 9 days" in done.stderr
    assert "backtest.production: 1 day is left out for missing values, first 2021-02-15" in done.stderr
    assert set(summary_of(gustbid.folder / "out").days) == {10}


@pytest.mark.parametrize("setting, words", [
    ("market.day=2021-02-01", "gustbid run"),
    ("precision.unavailability_ci95=0.01", "gustbid run"),
    ("train.updates=5", "gustbid train"),
    ("forecast.power_mw=[5]", "backtest.quantile_forecast"),
    ("wind.mean_speed=9", "follows the forecast"),
    ("wind.turbulence=[0.1, 0.2]", "one plant"),
    ("market.reserve_price=null", "market.reserve_price")])
def test_mistakes_are_refused(gustbid, setting, words):
    assert words in gustbid.refuse(season_study(), "--set", setting, command="backtest")


@pytest.mark.release_only
@pytest.mark.parametrize("make, unavailability, gain_pct", [(norwegian_season, 0.072, 18.2),
                                                            (danish_season, 0.128, None)])
def test_real_years_match_the_independent_figures(gustbid, shared_data, make, unavailability, gain_pct):
    study = {**make(), "forecast": {"draws": 200}, "sweep": {"backtest.recalibrate": [False, True]}}
    plain, steered = summary_of(backtest(gustbid, study)).itertuples()
    assert plain.unavailability == pytest.approx(unavailability, abs=0.015)
    assert 0.08 < steered.unavailability < 0.11
    assert gain_pct is None or plain.gain_pct == pytest.approx(gain_pct, abs=3)


@pytest.mark.release_only
def test_filled_hours_give_the_true_unavailability(gustbid, downloads):
    studies = chilbolton_seasons(gustbid.folder, [1, 2, 3], downloads("wind"))
    true, filled, held = (summary_of(backtest(gustbid, study)).unavailability.to_numpy()
                          for study in studies.values())
    np.testing.assert_allclose(filled, true, atol=0.015)
    assert (true - held > 0.1).all()


@pytest.mark.release_only
def test_periods_reuse_their_memory(gustbid):
    """Giving it back to the system after each period can more than double a season's time."""
    study = {**season_study(), "wind": GUSTS}
    study["bidding"].update(model="multi_resolution", in_sample_signals=1200)
    record = gustbid.folder / "pages.txt"
    gustbid.run(study, command="backtest", wrapper=["/usr/bin/time", "--format=%R %M", f"--output={record}"])
    faults, peak_kib = map(int, record.read_text().split())
    assert faults * os.sysconf("SC_PAGE_SIZE") < 3 * 1024 * peak_kib
