"""Prices that the bidder does not know: spreads, expected prices, their history, and the energy band."""
import re

import numpy as np
import pandas as pd
import pytest
import yaml

import plain_settlement as plain
from backtest_studies import nord_pool
from comparison import assert_same_bits
from harness import CONFIGS, ROOT, read_csv
from plain_run import settled_rows

FORESEEN = ROOT / "tests" / "cases" / "imbalance-prices-foreseen" / "study.yaml"
ZONE = "Europe/Copenhagen"
KEYS = ("market.price_history_days", "bidding.prices", "bidding.energy_band")


def run(gustbid, study, *settings, command="run"):
    """The main table without a day's total, and all that the program said."""
    output = gustbid.folder / gustbid.new_name("out")
    done = gustbid(command, gustbid.write_study(study), "-o", output, *(f"--set={key}" for key in settings))
    table = read_csv(output / ("bids.csv" if command == "bid" else "risk_deviation.csv"))
    return table[table.period != "total"], done.stdout + done.stderr


def test_foreseen_prices_are_warned_of(gustbid):
    table, said = run(gustbid, FORESEEN)
    assert list(table.energy_bid_mw) == [0, 5.3] and all(key in said for key in KEYS)


def test_a_bidder_of_mean_prices_bids_the_median_and_pays_for_imbalance(gustbid):
    table, said = run(gustbid, FORESEEN, "bidding.prices={surplus_price: 20, deficit_price: {spread: 10}}")
    assert list(table.energy_bid_mw) == pytest.approx([5.3 * (9 / 12) ** 3] * 2, rel=0.06)
    assert (table.opportunity_cost > 5).all() and "warning" not in said


def scenarios(**bidding):
    return {
        "turbine": {"rated_mw": 10}, "forecast": {"power_mw": [1, 2, 3, 4, 5, 6, 7, 8]}, "market":
        {"energy_price": 50, "imbalance_price": [49.99, 50.01], "periods": 2, "reserve_price":
         60}, "bidding": {"risk_limits": [0, 0.3, 1], **bidding}}


@pytest.mark.parametrize("solver", ["glpk", "breakpoint"])
@pytest.mark.parametrize("direction", ["up", "down"])
def test_the_band_keeps_the_schedule_near_the_forecast(gustbid, direction, solver):
    table, said = run(gustbid, scenarios(energy_band=[0.25, 0.75], solver=solver),
                      f"market.direction={direction}", command="bid")
    edge_mw = np.where(table.period.astype(int) == 0, 6, 2)
    assert list(table.energy_bid_mw) == list(
        np.maximum(edge_mw - table.reserve_bid_mw * (direction == "up"), 0))
    assert table.reserve_bid_mw.max() > 2 and "warning" not in said


@pytest.fixture
def prices(gustbid):
    """Quarter-hours over both clock changes, with hourly spot and reserve prices."""
    time = pd.date_range("2025-03-10", "2025-11-05", freq="15min", tz=ZONE)
    draws = np.random.default_rng(5)
    spot, reserve = draws.uniform([[-10], [5]], [[90], [30]],
                                  (2, len(time) // 4 + 1)).repeat(4, 1)[:, :len(time)]
    table = pd.DataFrame({"spot": spot, "reserve": reserve, "down": spot - draws.exponential(15, len(time)),
                          "up": spot + draws.exponential(15, len(time))}, index=time.rename("time")).round(2)
    table.to_csv(gustbid.folder / "prices.csv")
    return table


def history_study(day, days=7, **sections):
    def column(name):
        return {"file": "prices.csv", "column": name}
    return {
        "turbine": {"rated_mw": 5}, "forecast": {"speed": {"mean": 9, "std": 1}}, "market": {
            "day": day, "timezone": ZONE, "reserve_step_s": 300, "price_history_days": days, "curtail": True,
            "energy_price": column("spot"), "reserve_price": column("reserve"), "surplus_price":
            column("down"), "deficit_price": column("up")}, "bidding": {"risk_limits": [0.1]}, "wind":
        {"signals": 40, "turbulence": [0.2]}, "frequency": {"realisations": 2}, **sections}


def on_the_clock(values, day, past_day):
    """The past day's values at the delivery day's clock times. A skipped hour takes the next one."""
    clock = values.loc[day].index.tz_localize(None) - pd.Timestamp(day) + past_day
    local = clock.tz_localize(ZONE, ambiguous=np.ones(len(clock), bool), nonexistent=pd.Timedelta("1h"))
    return values[local].to_numpy()


def past(values, day, days, skipped=()):
    dates = [
        date for date in pd.Timestamp(day) - pd.to_timedelta(range(2, 30), "D")
        if str(date.date()) not in skipped]
    return np.array([on_the_clock(values, day, date) for date in dates[:days]]).reshape(days, -1, 4)


@pytest.mark.parametrize("day, battery", [("2025-06-10", True), ("2025-04-02", False), ("2025-10-26", False),
                                          ("2025-10-29", False)])
def test_each_signal_meets_the_spreads_of_one_past_day(gustbid, prices, day, battery):
    study = history_study(day, **({"battery": {"capacity_kwh": 200}} if battery else {}))
    spreads = [past(prices[name] - prices.spot, day, 7) for name in ("down", "up")]
    # The spreads' pattern over the day is noise, so each interval is scaled to the same mean.
    spreads = [side * side.mean() / side.mean(0) for side in spreads]
    today = prices.loc[day][::4]
    market = plain.Market({**study["market"], "energy_price": today.spot, "reserve_price": today.reserve,
                           "surplus_price": 0, "deficit_price": 0}, len(today), spreads=spreads)
    table = read_csv(gustbid.run(study) / "risk_deviation.csv")
    for row, pairs in settled_rows(gustbid, study, table, market):
        plain.assert_columns(row, pairs, by_days=True)


def test_the_bidder_expects_the_mean_spreads_of_whole_days(gustbid, prices):
    prices.drop(prices.loc["2025-06-06 13:00":"2025-06-06 13:20"].index).to_csv(gustbid.folder / "prices.csv")
    study = history_study("2025-06-10")
    study["market"]["curtail"] = False
    bids, said = run(gustbid, study, command="bid")
    for key, name in (("surplus_price", "down"), ("deficit_price", "up")):
        spreads = past(prices[name] - prices.spot, "2025-06-10", 7, skipped=["2025-06-06"])
        study["market"][key] = {"spread": spreads.mean(0).ravel().tolist()}
    del study["market"]["price_history_days"]
    pd.testing.assert_frame_equal(bids, run(gustbid, study, command="bid")[0])
    assert "the bidder sees" not in said


def test_nothing_after_gate_closure_is_read_where_the_day_is_unknown(gustbid, prices):
    study = history_study("2025-06-10")
    prices.loc[:"2025-06-08"].to_csv(gustbid.folder / "prices.csv")
    table, said = run(gustbid, study)
    assert "warning" not in said.replace("warning: market.reserve_step_s", "")
    prices.loc[:"2025-06-09"].to_csv(gustbid.folder / "prices.csv")
    assert table.equals(run(gustbid, study)[0])
    typed = [f"market.reserve_price={past(prices.reserve, '2025-06-10', 7).mean((0, 2)).tolist()}",
             f"bidding.prices.energy_price={past(prices.spot, '2025-06-10', 7).mean((0, 2)).tolist()}"]
    own, said = run(gustbid, study, *typed)
    pd.testing.assert_frame_equal(own, table)
    assert "lacks" not in said


def test_price_risk_gives_the_same_bits_on_any_ranks(gustbid, prices):
    study = history_study("2025-06-10", sweep={"market.price_history_days": [7, 20]})
    assert_same_bits(gustbid.run(study, ranks=3), gustbid.run(study))


def test_realised_prices_from_a_file_are_warned_of(gustbid, prices):
    said = run(gustbid, history_study("2025-06-10"), "market.price_history_days=null", command="bid")[1]
    assert "the bidder sees" in said and all(key in said for key in KEYS)


@pytest.mark.parametrize("settings, words", [
    (["market.day=2025-03-15"], ["market.price_history_days", "4 whole days up to 2025-03-13"]),
    (["market.day=null"], ["market.price_history_days", "market.day"]),
    (["market.energy_price=40"], ["market.energy_price", "bidding.prices.energy_price"]),
    (["market.surplus_price=1", "market.deficit_price=90", "market.energy_price=40",
      "market.reserve_price=5"], ["market.price_history_days", "no price"]),
    (["market.surplus_price.column=up", "market.deficit_price.column=down"], [
        "market.surplus_price", "swapped"]),
    (["market.surplus_price={spread: -1, file: prices.csv}"], ["spread", "file"]),
    (["bidding.prices.surplus_price=1000"], ["bidding.prices", "above deficit_price"]),
    (["bidding.energy_band=[0.75, 0.25]"], ["bidding.energy_band", "lower one first"]),
    (["bidding.energy_band=0.5"], ["bidding.energy_band", "two levels"])])
def test_refusals(gustbid, prices, settings, words):
    message = gustbid.refuse(history_study("2025-06-10"), *(f"--set={key}" for key in settings),
                             command="check")
    assert all(word in message for word in words), message


def assert_submittable(bids, low_mw, high_mw):
    """Energy within the forecast's 10% and 90% quantiles, and whole MW of reserve for whole hours."""
    assert len(bids) == 96 and bids.energy_bid_mw.between(low_mw, high_mw).all()
    hours = bids.reserve_bid_mw.to_numpy().reshape(24, 4)
    assert (hours == hours[:, :1].round()).all() and hours.max() > 0 and (bids.risk <= 0.1 + 1e-9).all()


def synthetic_range_mw():
    return pd.read_csv(CONFIGS / "data" / "synthetic_quantiles.csv")[["q10 [MW]", "q90 [MW]"]].to_numpy().T


def tomorrow(gustbid):
    return yaml.safe_load(gustbid("example", "tomorrow").stdout)


@pytest.mark.release_only
def test_tomorrow_gives_a_schedule_and_its_revenue_at_risk(gustbid):
    bids, said = run(gustbid, CONFIGS / "tomorrow.yaml", command="bid")
    assert_submittable(bids, *synthetic_range_mw())
    printed = re.findall(r"^\d+ +\d\d:\d\d\+02:00 \| +([\d.]+) +([\d.]+)", said, re.MULTILINE)
    assert np.array(printed, float) == pytest.approx(bids[["energy_bid_mw", "reserve_bid_mw"]].to_numpy(),
                                                     abs=0.051)
    output = gustbid.folder / "day"
    said = gustbid("run", CONFIGS / "tomorrow.yaml", "-o", output).stdout
    day = read_csv(output / "risk_deviation.csv").iloc[-1]
    at_risk = day.actual_total - day.total_p05
    assert re.search(rf"{day.total_p05:,.0f} \+-{day.total_p05_ci95:,.0f} +{at_risk:,.0f}\n", said)
    assert day.total_p05_ci95 > 10_000, "60 days do not fix the first digit"
    assert f"less than roughly {round(day.total_p05, -4):,.0f} EUR" in (output / "report.html").read_text()


def dtu_forecast(downloads):
    return {"file": str(downloads("forecast") / "dtu_WindForecast_DA_12.csv"), "time_column": "dato",
            "unit": "kW", "timezone": "+01:00"}


def test_tomorrow_on_the_dtu_farm(gustbid, downloads):
    study = {**tomorrow(gustbid), "forecast": dtu_forecast(downloads)}
    study["turbine"]["count"] = 32
    del study["market"]["imbalance_price"]
    folder = downloads("prices")
    study["market"].update(day="2017-10-05", energy_price=nord_pool("elspot", "DK1", folder), reserve_price=8,
                           surplus_price=nord_pool("regulating", "DK1 Down", folder),
                           deficit_price=nord_pool("regulating", "DK1 Up", folder))
    quantiles_kw = pd.read_csv(study["forecast"]["file"], index_col="dato").loc[201710042300:201710052200]
    range_mw = np.minimum(quantiles_kw[["q10", "q90"]].to_numpy().repeat(4, 0).T / 1000, 160)
    assert_submittable(run(gustbid, study)[0], *range_mw)


def test_tomorrow_at_west_denmarks_single_price(gustbid, downloads):
    study = tomorrow(gustbid)
    file = {"file": str(downloads("prices") / "energinet_DK1_ImbalancePrice_2025.csv.gz")}
    study["market"].update(energy_price={**file, "column": "SpotPriceEUR"}, reserve_price=8,
                           imbalance_price={**file, "column": "ImbalancePriceEUR"})
    table, said = run(gustbid, study)
    assert_submittable(table, *synthetic_range_mw())
    assert "may be out of date" in said
