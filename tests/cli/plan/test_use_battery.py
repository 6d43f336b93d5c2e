"""Bids that count on a battery, and what the battery costs."""
import html
import re

import numpy as np
import pytest

from battery_studies import day, hour
from gate_studies import history, plain_season
from harness import read_csv
from reports import money

SIZE = "battery.capacity_kwh"


def table_of(out):
    return read_csv(out / "risk_deviation.csv")


def answer_of(out):
    return html.unescape(re.search(r'class="answer">(.*?)</p>', (out / "report.html").read_text())[1])


def same_tables(one, other):
    return all(file.read_bytes() == (other / file.name).read_bytes() for file in one.glob("*.csv"))


def test_an_hour_by_hand(gustbid):
    """A bid of 3 MW fails in the first wind, and in the second from when the battery is empty. One of 4 MW
    lacks more than the battery's power in both."""
    table = table_of(gustbid.run({**hour(capacity_kwh=0), "sweep": {SIZE: [0, 400, 900, 50000]}}))
    assert table.reserve_bid_mw.tolist() == [2, 2, 3, 3]
    expected = [0.05, 0.05 * 0.6, 0.05 + 0.2 * 0.1, 0.05]
    np.testing.assert_allclose(table.unavailability, expected, atol=0.01)
    np.testing.assert_allclose(table.risk, expected, atol=0.02)


@pytest.mark.parametrize("settings", [
    [], ["market.product=capacity_up", "market.reserve_price=70", "market.shortfall_penalty=100"],
    ["bidding.risk_measure=periods"], ["market.block_hours=2", "battery.initial_share=0"],
    ["wind.turbulence=[0.05, 0.2]", "turbine.min_power_mw=1"]])
def test_larger_bids_keep_the_limit_over_the_time_sold(gustbid, settings):
    study = {**day(), "sweep": {"bidding.use_battery": [False, True]}}
    table = table_of(gustbid.run(study, *(f"--set={setting}" for setting in settings)))
    plain, counting = (table[table.case == case].reset_index() for case in (0, 1))
    assert (counting.reserve_bid_mw >= plain.reserve_bid_mw).all()
    whole = counting.period == "total"
    assert (counting.reserve_bid_mw[whole] > 1.05 * plain.reserve_bid_mw[whole]).all()
    assert (counting.actual_total[whole] > plain.actual_total[whole]).all()
    measure = "any_shortfall" if "bidding.risk_measure=periods" in settings else "unavailability"
    sold = counting[~whole & (counting.reserve_bid_mw > 0)]
    for (_, limit), rows in sold.groupby(["wind_set", "risk_limit"]):
        assert 0.6 * limit < rows[measure].mean() < limit + rows[f"{measure}_ci95"].mean()
    np.testing.assert_allclose(counting.risk[whole], counting.unavailability[whole], atol=0.015)
    assert (abs(counting.expected_total - counting.actual_total) < 2 * counting.total_ci95)[whole].all()


def test_no_battery_changes_nothing_and_a_tiny_one_gets_no_credit_for_slack(gustbid):
    study = day()
    study["market"]["reserve_price"] = [1, 1, 1, 1, 20, 20, 20, 20]  # the limits bind in half of the day
    plain = gustbid.run(study, "--set=bidding.use_battery=false", f"--set={SIZE}=0")
    assert same_tables(plain, gustbid.run(study, f"--set={SIZE}=0"))
    tiny = table_of(gustbid.run(study, f"--set={SIZE}=1"))
    np.testing.assert_allclose(tiny.reserve_bid_mw, table_of(plain).reserve_bid_mw, rtol=0.01)


def test_a_limit_is_bid_alike_beside_others_and_0_is_not_loosened(gustbid):
    def bids(limits, *arguments):
        return read_csv(gustbid.run(day(risk_limits=limits), *arguments, command="bid") / "bids.csv")
    several = bids([0, 0.05, 0.15])
    for limit, alone in (0.05, bids([0.05])), (0, bids([0], "--set=bidding.use_battery=false")):
        assert several[several.risk_limit == limit].reserve_bid_mw.tolist() == alone.reserve_bid_mw.tolist()


def test_a_model_without_gusts_is_warned_of_where_the_battery_cannot_save_it(gustbid):
    study = gustbid.write_study(day(model="chance_constrained"))
    said = gustbid("bid", study, f"--set={SIZE}=10", "--set=wind.turbulence=0.3").stderr
    assert "break a limit even with" in said
    out = gustbid.run(study, "--strict", "--set=market.reserve_step_s=60")
    whole = table_of(out).query("period == 'total'")
    assert (whole.unavailability_sold < whole.risk_limit + 0.015).all()


def test_the_verdict_is_on_the_day(gustbid):
    out = gustbid.run(day(risk_limits=[0.1]), "--set=battery.initial_share=1")
    assert table_of(out).unavailability.max() > 0.12
    assert "period" not in answer_of(out) and "breaks" not in answer_of(out)


def test_ranks_and_stops_change_no_bit(gustbid):
    study = day(in_sample_signals=64)
    study["battery"]["cost_per_kwh_year"] = 30
    study = gustbid.write_study({**study, "sweep": {SIZE: [0, 1000, 3000]}})
    resume = ["run", study, "-o", "out", "--resume"]
    gustbid(*resume, "--time-limit", 0.001, status=75)
    gustbid(*resume, ranks=3)
    assert same_tables(gustbid.run(study), gustbid.folder / "out")


def priced_hour(sizes, per_kwh):
    return {**hour(capacity_kwh=0, cost_per_kwh_year=per_kwh, cost_per_kw_year=8.76), "sweep": {SIZE: sizes}}


def test_a_run_says_which_battery_pays(gustbid):
    out = gustbid.run(priced_hour([0, 400, 900, 2000, 50000], 43.8))
    table = table_of(out)
    np.testing.assert_allclose(table.battery_cost, [0, 2 + 1.1, 4.5 + 1.1, 10 + 1.1, 250 + 1.1])
    np.testing.assert_allclose(table.net_revenue, table.actual_total - table.battery_cost)
    left = table.net_revenue - table.net_revenue[0]
    assert (left > 0).tolist() == [False, False, True, True, False] and left.idxmax() == 2
    answer = answer_of(out)
    assert "Of the 4 batteries, 2 pay" in answer and "capacity_kwh = 900 pays best" in answer
    assert f"which leaves {money(left[2])}" in answer
    gustbid("report", out / "results.h5", "-o", "again")
    assert answer_of(gustbid.folder / "again") == answer and same_tables(out, gustbid.folder / "again")


def test_a_run_says_when_none_pays_or_it_cannot_tell(gustbid):
    answer = answer_of(gustbid.run(priced_hour([400, 900, 0], 876)))
    assert "No battery that was tried" in answer and "capacity_kwh = 900 comes nearest" in answer
    assert "from 0 to learn whether" in answer_of(gustbid.run(priced_hour([400, 900], 876)))
    study = priced_hour([0, 900], 43.8)
    study["sweep"]["market.reserve_price"] = [0.1, 20]
    answer = answer_of(gustbid.run(study))
    assert "does not pay for itself, at a risk limit of 10% with reserve_price = 0.1" in answer
    assert "net_revenue" not in table_of(gustbid.run(hour(capacity_kwh=900)))


@pytest.mark.release_only
def test_a_recalibrated_bid_is_no_smaller_than_that_of_its_level_without_the_battery(gustbid):
    history(np.random.default_rng(1), "2021-06-20", "UTC").to_csv(gustbid.folder / "history.csv")
    study = plain_season(start="2021-06-16", recalibrate=True)
    study["bidding"].update(use_battery=True, in_sample_signals=64, risk_limits=[0.2])
    study["battery"] = {"capacity_kwh": 3000, "hours": 1}
    bids = read_csv(gustbid.run(study, command="backtest") / "backtest_bids.csv")
    seen = bids[:72].query("reserve_bid_mw > 0")  # the last day's gate knows the first three
    level = 0.2 + 0.03 / 24 * (0.2 - seen.unavailability).sum()
    assert abs(level - 0.2) > 0.001 and bids.risk_level.iloc[-1] > level
    plain = gustbid.run(study, "--day", "2021-06-20", f"--set=bidding.risk_limits={level}",
                        "--set=battery=null", "--set=backtest.recalibrate=false", command="bid")
    more_mw = bids.reserve_bid_mw[-24:].to_numpy() - read_csv(plain / "schedule.csv").reserve_mw
    assert more_mw.min() > -0.001 and more_mw.max() > 0.1


@pytest.mark.parametrize("rules", [{}, {"curtail": True, "price_delay_min": 60}], ids=["plain", "late"])
def test_the_battery_is_tried_on_each_past_days_imbalance_prices(gustbid, rules):
    """It recharges from sold power only while a deficit is cheap, as it is on average but not every day."""
    made = history(np.random.default_rng(1), "2021-06-20", "UTC")
    swings = np.where(made.index.day % 2, 30, -30)
    made.assign(spot=50.0, steady=50.0, swinging=50.0 + swings).to_csv(gustbid.folder / "history.csv")
    study = plain_season(start="2021-06-20")
    study["market"].update(reserve_price=40, shortfall_penalty=70, price_history_days=10, **rules)
    study["bidding"].update(use_battery=True, in_sample_signals=256, energy_band=[0.9, 0.9])
    study.update(battery={"capacity_kwh": 3000, "hours": 1},
                 sweep={"market.imbalance_price.column": ["steady", "swinging"]})
    bids = read_csv(gustbid.run(study, command="backtest") / "backtest_bids.csv")
    steady, swinging = bids.groupby("case").risk_level.mean()
    assert 0.1 < swinging < steady


def test_a_replay_says_which_battery_pays_and_never_bids_less(gustbid):
    history(np.random.default_rng(1), "2021-06-20", "UTC").to_csv(gustbid.folder / "history.csv")
    study = plain_season(start="2021-06-11")
    study["bidding"].update(use_battery=True, in_sample_signals=128)
    study.update(battery={"capacity_kwh": 0, "hours": 1, "initial_share": 0, "cost_per_kwh_year": 10},
                 sweep={SIZE: [0, 3650, 365000]})
    out = gustbid.run(study, command="backtest")
    summary, days, bids = (read_csv(out / f"backtest{name}.csv") for name in ("", "_days", "_bids"))
    np.testing.assert_allclose(summary.battery_cost, [0, 1000, 100000])
    np.testing.assert_allclose(summary.net_revenue, summary.revenue - summary.battery_cost)
    np.testing.assert_allclose(days.groupby("case").net_revenue.sum(), summary.net_revenue)
    reserve_mw, levels = (bids[name].to_numpy().reshape(3, -1) for name in ("reserve_bid_mw", "risk_level"))
    assert (reserve_mw[1:] >= reserve_mw[0]).all() and (levels[0] == 0.1).all() and (levels[1:] > 0.1).all()
    answer = answer_of(out)
    assert "only the one with capacity_kwh = 3650 pays" in answer
    assert f"which leaves {round(summary.net_revenue[1] - summary.net_revenue[0], -1):,.0f}" in answer
    gustbid("report", out / "results.h5", "-o", "again")
    assert answer_of(gustbid.folder / "again") == answer and same_tables(out, gustbid.folder / "again")
    # The charge that the day will start with is not known at the gate.
    full = gustbid.run(study, "--set=battery.initial_share=1", command="backtest")
    assert read_csv(full / "backtest_bids.csv").reserve_bid_mw.equals(bids.reserve_bid_mw)


@pytest.mark.parametrize("settings, words", [
    (["bidding.certify=0.95"], "ties the periods together"),
    (["bidding.model=conservative"], "does not follow"),
    (["battery.hours=null", "battery.cost_per_kw_year=20"], "battery.power_kw or battery.hours"),
    (["battery.cost_per_kwh_year=-1"], "battery.cost_per_kwh_year")])
def test_mistakes_are_refused(gustbid, settings, words):
    assert words in gustbid.refuse(day(), *(f"--set={setting}" for setting in settings))


def test_a_search_finds_the_cost_at_which_a_net_revenue_is_left(gustbid):
    study = hour(capacity_kwh=876, cost_per_kwh_year=0)
    revenue = float(table_of(gustbid.run(study)).actual_total[0])
    study["search"] = {"key": "battery.cost_per_kwh_year", "from": 0, "to": 100,
                       "until": {"net_revenue": revenue - 4}}
    assert read_csv(gustbid.run(study) / "thresholds.csv").threshold[0] == pytest.approx(40, abs=0.5)
    del study["battery"]["cost_per_kwh_year"]
    study["search"]["key"] = "market.reserve_price"
    assert "it needs battery.cost_per_kwh_year" in gustbid.refuse(study)
