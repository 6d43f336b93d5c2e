"""Balancing markets: calls by price, the market's depth, and late imbalance prices."""
import itertools
import re

import numpy as np
import pandas as pd
import pytest

import plain_settlement as plain
from comparison import assert_same_bits
from gate_studies import column, history, plain_season
from harness import read_csv

DAY = "2021-06-20"


def steady(power_mw=10, bid=(10, 4), **market):
    """One hour of four intervals, with a power that never changes."""
    return {"turbine": {"rated_mw": 20}, "forecast": {"power_mw": [power_mw]},
            "market": {"product": "capacity_down", "energy_price": 50, "imbalance_price": 50,
                       "reserve_price": 10, "reserve_step_s": 300, **market},
            "bidding": {"model": "fixed", "bids": [{"energy_mw": bid[0], "reserve_mw": bid[1]}]},
            "wind": {"mean_power_mw": power_mw, "turbulence": 0, "signals": 16}}


def settled(gustbid, study):
    row = read_csv(gustbid.run(study) / "risk_deviation.csv").iloc[-1]
    assert row.expected_total == pytest.approx(row.actual_total)
    return row


def answer_of(out):
    return re.search(r'class="answer">(.*?)</p>', (out / "report.html").read_text())[1]


@pytest.mark.parametrize("market, activation", [
    ({}, 4 * (100 + 20) / 4),
    ({"activation_limit_price": -50}, 4 * 100 / 4),
    ({"activation_limit_price": 60}, 4 * (100 + 20 - 30) / 4),
    ({"energy_price": -40, "imbalance_price": -40}, 4 * 100 / 4),
    ({"premium_price": 25}, 4 * (100 - 25) / 4),
    ({"imbalance_price": [-100, -20, 30, 50], "curtail": True}, 4 * (100 + 20) / 4)])
def test_a_downward_call_is_paid_and_is_no_imbalance(gustbid, market, activation):
    row = settled(gustbid, steady(regulating_price=[-100, -20, 30, 50], **market))
    curtailed = 6 * (100 + 20) / 4 if "curtail" in market else 0
    assert row.actual_activation == pytest.approx(activation) and row.actual_capacity == pytest.approx(40)
    assert row.actual_energy == pytest.approx(
        10 * (market.get("energy_price", 50) + market.get("premium_price", 0)) + curtailed)


def test_an_upward_call_is_paid_without_a_premium(gustbid):
    study = steady(bid=(6, 4), product="capacity_up", regulating_price=[200, 70, 50, -5], premium_price=25)
    row = settled(gustbid, study)
    assert (row.actual_energy, row.actual_activation) == pytest.approx((6 * 75, 4 * (200 + 70) / 4))


def test_a_call_that_the_wind_cannot_meet_fails_and_pays_for_what_is_missing(gustbid):
    row = settled(gustbid, steady(3, (3, 4), regulating_price=[-100, 50, 50, 50], activation_penalty=80))
    assert row.unavailability == 1 and row.actual_activation == pytest.approx((3 * 100 - 1 * 80) / 4)


@pytest.mark.parametrize("market, accepted_mw", [
    ({"procured_mw": 100}, 8), ({"procured_mw": 100, "max_share": 0.057}, 5), ({"procured_mw": 0}, 0),
    ({"procured_mw": 2, "min_bid_mw": 3}, 0), ({"procured_mw": 100, "max_share": 0.07}, 7)])
def test_the_energy_bid_takes_up_what_upward_reserve_did_not_sell(gustbid, market, accepted_mw):
    row = settled(gustbid, steady(bid=(2, 8), product="capacity_up", **market))
    assert (row.energy_bid_mw, row.reserve_bid_mw) == (10 - accepted_mw, accepted_mw)
    assert row.actual_total == pytest.approx(50 * (10 - accepted_mw) + 10 * accepted_mw)
    assert row.market_share == accepted_mw / 100 or not accepted_mw


def test_the_answer_says_where_the_price_would_have_moved(gustbid):
    assert "sells 25.0% of all the reserve" in answer_of(gustbid.run(steady(procured_mw=16)))
    assert "would have moved" not in answer_of(gustbid.run(steady(procured_mw=20)))


@pytest.mark.parametrize("delay_min, stopped", [
    (0, [-20, -50, -30]), (15, [-50, -30, 20]), (20, [-30, 20]), (30, [-30, 20]), (45, [20])])
def test_curtailment_acts_on_the_last_price_that_is_old_enough(gustbid, delay_min, stopped):
    study = steady(bid=(10, 0), imbalance_price=[-20, -50, -30, 20], curtail=True, price_delay_min=delay_min)
    assert settled(gustbid, study).actual_total == pytest.approx(500 - 10 * sum(stopped) / 4)
    assert ("market.price_delay_min" in answer_of(gustbid.run(study))) == (delay_min == 0)


@pytest.mark.parametrize("market, words", [
    ({"regulating_price": 5, "product": "nordic_fcr_d_down"}, "follows the frequency"),
    ({"regulating_price": 5, "direction": "symmetric"}, "symmetric"),
    ({"activation_limit_price": 5}, "needs market.regulating_price"),
    ({"max_share": 0.5}, "market.procured_mw")])
def test_a_key_that_would_do_nothing_is_refused(gustbid, market, words):
    assert words in gustbid.refuse(steady(**market), command="check")


def balancing_history(gustbid, seed):
    data = history(np.random.default_rng(seed), DAY, "UTC", "15min", days=9)
    hourly = ["spot", "reserve", "volume"]
    data[hourly] = data[hourly].resample("60min").transform("first")
    data[["imbalance", "down", "up"]] -= 45
    data["spot"] -= 30
    data.to_csv(gustbid.folder / "history.csv")
    return data.round(9)


def plain_day(market, rows, late, power_mw, energy_mw, offered_mw):
    """Each hour of a day by the rules as the manual words them. `power_mw` is [hour][interval][step]."""
    def of(values):
        return np.asarray(values).reshape(24, -1)
    up = market["product"] == "capacity_up"
    spot, price, regulating = of(rows.spot)[:, :1], of(rows.imbalance), of(rows.up if up else rows.down)
    premium = market.get("premium_price", 0) * (spot >= 0)
    reserve_mw = np.minimum(of(offered_mw), np.floor(market["max_share"] * of(rows.volume)[:, :1] + 1e-9))
    energy_mw = of(energy_mw) + up * (of(offered_mw) - reserve_mw)
    held_mw = np.minimum(power_mw, reserve_mw[..., None]).mean(2)
    called = regulating > np.maximum(spot, 0) + 1e-7 if up else regulating < np.minimum(spot, -premium) - 1e-7
    given_mw = called * held_mw
    stops = market.get("curtail", False) & (of(late) + premium < 0)
    # What the meter sees, and the position that the call has moved.
    injected_mw = np.where(stops, 0 if up else held_mw, power_mw.mean(2) - up * held_mw)
    injected_mw = injected_mw + (given_mw if up else -given_mw)
    position_mw = energy_mw + (given_mw if up else -given_mw)
    assert (injected_mw >= -1e-9).all() and (injected_mw <= power_mw.mean(2) + 1e-9).all()
    revenue = (spot * energy_mw + price * (injected_mw - position_mw)
               + premium * (injected_mw - up * given_mw)
               + regulating * (given_mw if up else -given_mw) + of(rows.reserve)[:, :1] * held_mw
               - market["activation_penalty"] * called * (reserve_mw - held_mw))
    return pd.DataFrame({"revenue": revenue.mean(1), "reserve_bid_mw": reserve_mw[:, 0],
                         "energy_bid_mw": energy_mw[:, 0], "activated_mwh": given_mw.mean(1),
                         "called": called.mean(1), "failed": (power_mw < reserve_mw[..., None]).mean((1, 2))})


MIXES = [{"product": product, **keys} for product in ("capacity_down", "capacity_up") for keys in (
    {}, {"curtail": True, "premium_price": 7}, {"curtail": True, "price_delay_min": 30, "premium_price": 7})]


def with_balancing(market):
    return {"regulating_price": column("up" if market["product"] == "capacity_up" else "down"),
            "max_share": 0.5, "procured_mw": column("volume"), "activation_penalty": 30,
            "imbalance_min": 15, **market}


@pytest.mark.parametrize("seed, market", enumerate(MIXES))
def test_a_replay_agrees_with_a_plain_settlement(gustbid, seed, market):
    data = balancing_history(gustbid, seed)
    study = plain_season(start=DAY)
    study["market"].update(with_balancing(market))
    study["bidding"] = {"model": "fixed", "bids": [{"energy_mw": 3, "reserve_mw": 8}]}
    out = gustbid.run(study, command="backtest")
    rows = data.loc[DAY]
    late = data.imbalance.shift(market.get("price_delay_min", 0) // 15).loc[DAY]
    expected = plain_day(study["market"], rows, late, rows.production.to_numpy().reshape(24, 4, 1),
                         np.full(24, 3), np.full(24, 8))
    bids = read_csv(out / "backtest_bids.csv")
    for name in "revenue", "reserve_bid_mw", "energy_bid_mw", "activated_mwh":
        np.testing.assert_allclose(bids[name], expected[name], atol=1e-7, err_msg=name)
    sold = expected[expected.reserve_bid_mw > 0]
    assert (bids.reserve_offered_mw == 8).all() and sold.reserve_bid_mw.min() < 8 and sold.called.any()
    for table in "backtest.csv", "backtest_days.csv", "backtest_months.csv":
        row = read_csv(out / table).iloc[0]
        assert (row.called_share, row.unavailability, row.market_share) == pytest.approx(
            (sold.called.mean(), sold.failed.mean(), sold.reserve_bid_mw.sum() / rows.volume[::4].sum()))


def day_study(market, **bidding):
    return {"turbine": {"rated_mw": 20}, "forecast": {"power_mw": [4, 7, 9, 12]},
            "market": {"day": DAY, "reserve_step_s": 300, "energy_price": column("spot"),
                       "imbalance_price": column("imbalance"), "reserve_price": column("reserve"),
                       **with_balancing(market)},
            "bidding": bidding, "frequency": {"realisations": 2},
            "wind": {"mean_power_mw": 8, "turbulence": 0.2, "signals": 20}}


@pytest.mark.parametrize("seed, market", enumerate(MIXES))
def test_each_signal_meets_the_calls_and_the_volume_of_its_price_day(gustbid, seed, market):
    data = balancing_history(gustbid, seed)
    # The day-ahead prices stand still, so that a past day's prices and its spreads say the same.
    data = data.assign(spot=20.0, reserve=9.0)
    # Spreads with a mean of 0 are drawn as they came.
    drawn = data.imbalance["2021-06-16":"2021-06-18"]
    data.loc[drawn.index, "imbalance"] = 20 + drawn - drawn.groupby(drawn.index.time).transform("mean")
    data[:-96].to_csv(gustbid.folder / "history.csv")
    study = day_study({**market, "price_history_days": 3}, model="fixed",
                      bids=[{"energy_mw": 3, "reserve_mw": 8}])
    table = read_csv(gustbid.run(study) / "risk_deviation.csv")[:-1]
    (power_mw,) = plain.read_signals(gustbid.run(study, command="signals"), 24)[0].values()
    late = data.imbalance.shift(market.get("price_delay_min", 0) // 15)
    dates = itertools.cycle(["2021-06-18", "2021-06-17", "2021-06-16"])
    expected = sum(plain_day(study["market"], data.loc[date], late.loc[date], signal.reshape(24, 4, -1),
                             np.full(24, 3), np.full(24, 8))
                   for date, signal in zip(dates, power_mw)) / len(power_mw)
    np.testing.assert_allclose(table.unavailability, expected.failed, atol=1e-9)
    np.testing.assert_allclose(table.actual_total, expected.revenue, atol=1e-4)


@pytest.mark.parametrize("solver", ["glpk", "breakpoint"])
@pytest.mark.parametrize("seed, market", enumerate(MIXES))
def test_the_bid_is_the_best_on_the_past_days(gustbid, seed, market, solver):
    data = balancing_history(gustbid, seed).assign(spot=20.0, volume=30.0)
    data.to_csv(gustbid.folder / "history.csv")
    study = day_study({**market, "price_history_days": 4}, risk_limits=[1], solver=solver)
    bids = read_csv(gustbid.run(study, command="bid") / "bids.csv")[:-1]
    late = data.imbalance.shift(market.get("price_delay_min", 0) // 15)
    dates = [f"2021-06-{day}" for day in range(15, 19)]
    days = [(data.loc[date].assign(reserve=data.reserve[DAY].to_numpy()), late.loc[date]) for date in dates]

    def mean_revenue(energy_mw, reserve_mw):
        return np.mean([plain_day(study["market"], *day, np.full((24, 4, 1), power_mw),
                                  energy_mw + np.zeros(24), reserve_mw + np.zeros(24)).revenue
                        for day, power_mw in itertools.product(days, study["forecast"]["power_mw"])], 0)
    own = mean_revenue(bids.energy_bid_mw.to_numpy(), bids.reserve_bid_mw.to_numpy())
    np.testing.assert_allclose(bids.expected_total, own, atol=1e-6)
    up = market["product"] == "capacity_up"
    # Under a single price the best energy bid is nothing or all, and revenue bends only at the powers.
    for reserve_mw, share in itertools.product([0, 4, 7, 9, 12, 15], [0, 1]):
        assert (mean_revenue(share * (20 - up * reserve_mw), reserve_mw) <= own + 1e-4).all()


def test_drawn_volumes_scale_what_the_frequency_activates(gustbid):
    """Half of the days buy nothing, so the outcome is an equal mixture of selling all and selling none."""
    data = balancing_history(gustbid, 0)
    data.assign(volume=np.where(data.index.day % 2, 0, 50))[:-96].to_csv(gustbid.folder / "history.csv")
    study = steady(product="nordic_fcr_n", bid=(6, 4), day=DAY, activation_price=300)
    study.update(frequency={"realisations": 50, "pairs": "all"})
    whole = read_csv(gustbid.run(study) / "risk_deviation.csv").iloc[0]
    study["market"].update(procured_mw=column("volume"), price_history_days=4)
    out = gustbid.run(study)
    half = read_csv(out / "risk_deviation.csv").iloc[0]
    assert whole.actual_activation > 10
    assert half.actual_activation == pytest.approx(whole.actual_activation / 2)
    assert half.actual_total == pytest.approx((whole.actual_total + 500) / 2)
    assert half.expected_total == pytest.approx((whole.expected_total + 500) / 2)
    assert half.total_std ** 2 == pytest.approx(
        whole.total_std ** 2 / 2 + (whole.actual_total - 500) ** 2 / 4, rel=1e-3)
    assert half.market_share == pytest.approx(4 / 50)


@pytest.mark.parametrize("product", ["capacity_up", "continental_fcr"])
def test_a_volume_that_is_drawn_settles_as_the_smaller_bid_would(gustbid, product):
    balancing_history(gustbid, 0).assign(volume=3.0)[:-96].to_csv(gustbid.folder / "history.csv")
    market = {"product": product, "day": DAY, "capacity_rule": "worst_step", "curtail": True,
              "imbalance_price": [-9, 70, 30, 90] * 24, "activation_price": 80}
    drawn = steady(8, (1, 7), procured_mw=column("volume"), price_history_days=4, **market)
    tables = []
    for study in drawn, steady(8, (5, 3), **market):
        study["turbine"]["min_power_mw"] = 1.5
        study["wind"]["turbulence"] = 0.3
        study.update(battery={"capacity_kwh": 300}, frequency={"realisations": 4})
        tables.append(read_csv(gustbid.run(study) / "risk_deviation.csv")[
            ["unavailability", "actual_energy", "actual_capacity", "actual_activation", "expected_total"]])
    pd.testing.assert_frame_equal(*tables, rtol=1e-7)
    assert tables[0].unavailability.iloc[-1] > 0.01


@pytest.mark.parametrize("solver", ["glpk", "breakpoint"])
@pytest.mark.parametrize("seed", range(4))
def test_late_bids_keep_their_promise_under_two_prices(gustbid, seed, solver):
    spreads = np.random.default_rng(seed).normal(0, 60, 24).round()
    study = steady(periods=6, energy_price=20, curtail=True, price_delay_min=15, reserve_price=3,
                   surplus_price=(20 + spreads.clip(max=0)).tolist(),
                   deficit_price=(20 + spreads.clip(min=0)).tolist())
    del study["market"]["imbalance_price"]
    study["bidding"] = {"risk_limits": [0.1], "solver": solver}
    assert settled(gustbid, study).reserve_gain >= -1e-9


def test_balancing_gives_the_same_bits_on_any_ranks(gustbid):
    balancing_history(gustbid, 1)[:-96].to_csv(gustbid.folder / "history.csv")
    study = day_study({**MIXES[2], "price_history_days": 4}, risk_limits=[0.3], energy_band=[0.5, 0.5])
    study["battery"] = {"capacity_kwh": 500}
    assert_same_bits(gustbid.run(study, ranks=2), gustbid.run(study))


def test_a_battery_acts_on_late_prices_too(gustbid):
    """It charges with 1 MW while it sees a price of -100, and what it stores is worth 50."""
    study = steady(bid=(10, 0), imbalance_price=[-100, 300, 60, 60])
    study["battery"] = {"capacity_kwh": 9000, "power_kw": 1000, "charge_efficiency": 1}
    for delay_min, paid in (0, -100), (15, 300):
        out = gustbid.run(study, "--set", f"market.price_delay_min={delay_min}")
        assert read_csv(out / "risk_deviation.csv").actual_total[0] == pytest.approx(500 + (50 - paid) / 4)
        assert ("rests on foresight" in answer_of(out)) == (delay_min == 0)


@pytest.mark.parametrize("strategy", ["median", "optimised"])
def test_a_replay_measures_its_foresight(gustbid, strategy):
    data = balancing_history(gustbid, 3)
    study = plain_season(start="2021-06-18", strategies=[strategy])
    study["market"].update(curtail=True, imbalance_min=15, reserve_price=-1000, shortfall_penalty=0)
    if strategy == "median":
        del study["forecast"], study["bidding"]
        for key in "product", "reserve_step_s", "reserve_price", "shortfall_penalty":
            del study["market"][key]
    outs = [gustbid.run(study, "--set", f"market.price_delay_min={minutes}", command="backtest")
            for minutes in (0, 30)]
    known, late = (read_csv(out / "backtest.csv").revenue[0] for out in outs)
    misled = (data.imbalance.shift(2) < 0) * 1 - (data.imbalance < 0)
    assert known - late == pytest.approx((misled * data.imbalance * data.production)["2021-06-18":].sum() / 4)
    assert f"About {100 * (known - late) / known:.0f}% of the revenue rests on" in answer_of(outs[0])
    assert "foresight" not in answer_of(outs[1])


def test_a_seasons_outlook_follows_the_calls_and_volumes_of_its_past_days(gustbid):
    """Every other day buys 2 MW and calls them at -100 all day; the others buy 6 MW and call nothing."""
    data = balancing_history(gustbid, 0)
    odd = data.index.day % 2 == 1
    exact = dict.fromkeys(["production", "q5", "q25", "q50", "q75", "q95"], 10.0)
    data.assign(**exact, spot=50.0, imbalance=50.0, reserve=10.0, volume=np.where(odd, 2, 6),
                down=np.where(odd, -100, 50)).to_csv(gustbid.folder / "history.csv")
    study = plain_season(start=DAY, outlook=True)
    study["market"].update(with_balancing({**MIXES[0], "max_share": 1, "price_history_days": 6}))
    day = read_csv(gustbid.run(study, command="backtest") / "backtest_days.csv").iloc[0]
    thin, deep = 24 * (500 + 2 * (10 + 100)), 24 * (500 + 6 * 10)
    assert (day.revenue, day.outlook_mean) == pytest.approx((deep, (thin + deep) / 2))
    total = read_csv(gustbid.run(study, "--day", DAY) / "risk_deviation.csv").iloc[-1]
    assert total.actual_total == pytest.approx((thin + deep) / 2) and total.reserve_bid_mw == 10
    assert total.expected_total == pytest.approx(total.actual_total)


@pytest.mark.parametrize("key, value", [("procured_mw", 9), ("regulating_price", -12),
                                        ("activation_limit_price", -20), ("imbalance_price", -5)])
def test_a_constant_and_its_file_give_the_same(gustbid, key, value):
    balancing_history(gustbid, 2).assign(constant=value).to_csv(gustbid.folder / "history.csv")
    study = plain_season(start=DAY)
    study["market"].update(with_balancing(MIXES[2]))
    tables = [read_csv(gustbid.run({**study, "market": {**study["market"], key: form}}, command="backtest")
                       / "backtest_bids.csv") for form in (value, column("constant"))]
    pd.testing.assert_frame_equal(*tables, atol=1e-9)
    assert tables[0].activated_mwh.sum() > 0


@pytest.mark.parametrize("name, key", [("volume", "market.procured_mw"), ("down", "market.regulating_price")])
def test_a_missing_value_is_refused_or_leaves_its_day_out(gustbid, name, key):
    data = balancing_history(gustbid, 0)
    data.loc["2021-06-19 05:00":"2021-06-19 05:45", name] = np.nan
    data.to_csv(gustbid.folder / "history.csv")
    study = plain_season(start="2021-06-18")
    study["market"].update(with_balancing(MIXES[0]))
    said = gustbid("backtest", gustbid.write_study(study), "-o", "out").stderr
    assert f"{key}: 1 day is left out for missing values, first 2021-06-19" in said
    assert "2021-06-19T05:00" in gustbid.refuse(day_study({**MIXES[0], "day": "2021-06-19"}), command="bid")


@pytest.mark.parametrize("solver", ["glpk", "breakpoint"])
def test_the_higher_of_two_peaks_is_bid_on_late_prices(gustbid, solver):
    """The second quarter-hour acts on the first one's price, so it injects the bid, but 1 MW at least.
    Bids of 0, 1 and 2 MW then earn (-20 + 40 + 80 + 80) / 4, 20 + (-10 + 0 + 40 + 40) / 4, and 40."""
    study = {"turbine": {"rated_mw": 4, "min_power_mw": 1}, "forecast": {"power_mw": [2]},
             "market": {"energy_price": 20, "surplus_price": [-10, 40, 40, 40], "deficit_price": 50,
                        "reserve_price": 0, "curtail": True, "price_delay_min": 15},
             "bidding": {"risk_limits": [0], "solver": solver},
             "wind": {"turbulence": 0, "signals": 1}, "frequency": {"realisations": 1}}
    row = read_csv(gustbid.run(study) / "risk_deviation.csv").iloc[0]
    assert (row.energy_bid_mw, row.expected_total, row.actual_total) == pytest.approx((0, 45, 45))
