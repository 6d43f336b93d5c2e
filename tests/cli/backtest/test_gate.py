"""One decision at the gate: `bid --day`, `run --day` and a replay make the same bids, from what is known."""
import datetime
import zoneinfo

import numpy as np
import pandas as pd
import pytest

from gate_studies import (DAY_AHEAD, column, history, plain_season, random_pool, random_season, seeds,
                          unknown_at_gate)
from harness import read_csv

BIDS = ["energy_bid_mw", "reserve_bid_mw"]
DAY = "2021-06-20"


def save(gustbid, data):
    data.to_csv(gustbid.folder / "history.csv")


def day_bids(gustbid, study, day, *arguments, command="bid", **options):
    """[limit][period] of energy and of reserve."""
    bids = read_csv(gustbid.run(study, "--day", day, *arguments, command=command, **options) / "bids.csv")
    return by_limit(bids[bids.period != "total"])


def by_limit(bids):
    return np.array([rows[BIDS].to_numpy().T for _, rows in bids.groupby("risk_limit")])


def replay(gustbid, study, *arguments):
    out = gustbid.run(study, *arguments, command="backtest")
    return read_csv(out / "backtest.csv"), read_csv(out / "backtest_bids.csv"), out


def replayed_bids(gustbid, study, day):
    bids = replay(gustbid, study)[1]
    dates = pd.to_datetime(bids.time, utc=True).dt.tz_convert(study["market"]["timezone"]).dt.date.astype(str)
    if "reserve_offered_mw" in bids:  # an energy bid that has taken up unsold reserve is not as offered
        withholds = study["market"]["product"] != "capacity_down"
        cut = (bids.reserve_offered_mw > bids.reserve_bid_mw) & withholds
        bids = bids.assign(reserve_bid_mw=bids.reserve_offered_mw, energy_bid_mw=bids.energy_bid_mw.mask(cut))
    return by_limit(bids[dates == day])


def assert_same_offers(bids, replayed):
    np.testing.assert_array_equal(np.where(np.isnan(replayed), np.nan, bids), replayed)


@pytest.fixture
def data(gustbid):
    made = history(np.random.default_rng(1), DAY, "UTC")
    save(gustbid, made)
    return made


@pytest.mark.parametrize("seed", [*seeds(0, 16), *seeds(100, 104)])
def test_a_day_is_bid_as_it_is_replayed_and_on_nothing_unknown(gustbid, seed):
    study, data, day = random_season(seed) if seed < 100 else random_pool(seed - 100)
    save(gustbid, data)
    replayed = replayed_bids(gustbid, study, day)
    assert_same_offers(day_bids(gustbid, study, day), replayed)
    earlier = str((pd.Timestamp(day) - pd.Timedelta(days=2)).date())
    bids = day_bids(gustbid, study, earlier)
    unknown = unknown_at_gate(study, data, earlier)
    for changed in (data.mask(unknown), data.mask(unknown, data / 2)):
        save(gustbid, changed)
        np.testing.assert_array_equal(day_bids(gustbid, study, earlier), bids)
    assert_same_offers(bids, replayed_bids(gustbid, study, earlier))
    save(gustbid, data.mask(~unknown, data / 2))
    assert not np.array_equal(day_bids(gustbid, study, earlier), bids)


@pytest.mark.parametrize("ranks", [None, 2])
def test_run_makes_the_same_recalibrated_bids(gustbid, data, ranks):
    save(gustbid, data.assign(production=0.7 * data.production))
    study = plain_season(start="2021-06-05", recalibrate=True)
    bids = day_bids(gustbid, study, DAY, command="run", ranks=ranks)
    np.testing.assert_array_equal(bids, replayed_bids(gustbid, study, DAY))
    assert not np.array_equal(bids, day_bids(gustbid, plain_season(), DAY))


@pytest.mark.parametrize("seed", seeds(16, 24))
def test_equal_bids_earn_the_same_whichever_strategy_made_them(gustbid, seed):
    study, data, _ = random_season(seed)
    save(gustbid, data.assign(point=7.03 if "energy_step_mw" in study["market"] else 7.0))
    study["backtest"].update(strategies=["point_forecast", "optimised"], point_forecast=column("point"),
                             recalibrate=False)
    study["bidding"] = {"model": "fixed", "bids": [{"energy_mw": 7, "reserve_mw": 0}]}
    summary, bids, _ = replay(gustbid, study)
    rival, own = (bids[bids.strategy == name].revenue.to_numpy() for name in study["backtest"]["strategies"])
    np.testing.assert_array_equal(rival, own)
    assert summary.gain.tolist() == [0, 0] and summary.revenue[0] > 0


@pytest.mark.parametrize("seed", seeds(24, 32))
def test_a_constant_its_file_and_its_forecast_give_the_same(gustbid, seed):
    study, data, _ = random_season(seed)
    study["bidding"].pop("prices", None)
    keys = [key for key, value in study["market"].items()
            if isinstance(value, dict) and key not in ("surplus_price", "deficit_price")]
    key = keys[seed % len(keys)]
    save(gustbid, data.assign(constant=41.3))
    study["market"][key] = 41.3
    expected = replay(gustbid, study)[1]
    study["market"][key] = column("constant")
    pd.testing.assert_frame_equal(replay(gustbid, study)[1], expected, atol=1e-9, rtol=1e-11)
    if key != "procured_mw" and (key != "imbalance_price" or "imbalance_pricing" not in study["market"]):
        study["bidding"]["prices"] = {key: column("constant")}
        pd.testing.assert_frame_equal(replay(gustbid, study)[1], expected, atol=1e-9, rtol=1e-11)


def test_an_exact_forecast_is_as_good_as_known_prices(gustbid, data):
    study = plain_season(start="2021-06-15")
    study["market"]["product"] = "capacity_up"
    known = replay(gustbid, study, "--set", "backtest.known_prices=true")[1]
    assert not known.equals(replay(gustbid, study)[1])
    study["bidding"]["prices"] = {"energy_price": column("spot"), "reserve_price": column("reserve")}
    pd.testing.assert_frame_equal(replay(gustbid, study)[1], known)


def steady(gustbid, data, **columns):
    """Ten MW that are forecast exactly, and prices of 50."""
    exact = dict.fromkeys(["production", "point", "q5", "q25", "q50", "q75", "q95"], 10.0)
    save(gustbid, data.assign(**{**exact, "spot": 50.0, "imbalance": 50.0, **columns}))


def test_a_price_forecast_is_read_for_each_day(gustbid, data):
    steady(gustbid, data, reserve=np.where(data.index.day % 2, 80.0, 5.0))
    study = plain_season(start="2021-06-17")
    study["market"]["product"] = "capacity_up"
    study["bidding"]["prices"] = {"reserve_price": column("reserve")}
    assert replay(gustbid, study)[0].reserve_gain[0] == pytest.approx(2 * 24 * 10 * (80 - 50))


def test_a_day_without_its_price_forecast_is_left_out_or_refused(gustbid, data):
    data.loc["2021-06-18 05:00", "spot_forecast"] = np.nan
    save(gustbid, data)
    study = plain_season(start="2021-06-17")
    study["bidding"]["prices"] = {"energy_price": column("spot_forecast")}
    done = gustbid("backtest", gustbid.write_study(study), "-o", "out")
    assert "prices.energy_price: 1 day is left out for missing values, first 2021-06-18" in done.stderr
    assert "no value for 2021-06-18T05:00" in gustbid.refuse(study, "--day", "2021-06-18", command="bid")


def test_known_prices_do_not_show_the_penalty(gustbid, data):
    study = plain_season(start="2021-06-10")
    study["market"].update(energy_price=50, reserve_price=10, shortfall_penalty=column("penalty"))
    study["bidding"]["risk_limits"] = [1]
    pd.testing.assert_frame_equal(replay(gustbid, study, "--set", "bidding.known_prices=true")[1],
                                  replay(gustbid, study)[1])


def test_energy_alone_has_the_battery_too(gustbid, data):
    study = plain_season(start="2021-06-15")
    study["market"]["reserve_price"] = 0
    without = replay(gustbid, study)[0]
    summary = replay(gustbid, {**study, "battery": {"capacity_kwh": 8000, "hours": 1}})[0]
    assert summary.sold_share[0] == 0 and abs(summary.revenue[0] - without.revenue[0]) > 100
    assert summary.reserve_gain[0] == 0


@pytest.mark.release_only
@pytest.mark.parametrize("priced", [lambda times: times.hour < 6, lambda times: times.day % 2 == 0])
def test_recalibration_is_not_eased_by_hours_that_no_level_would_sell(gustbid, priced):
    data = history(np.random.default_rng(2), DAY, "UTC", days=300)
    narrow = {name: data.point + (data[name] - data.point) / 5 for name in data.filter(regex="^q")}
    save(gustbid, data.assign(**narrow, reserve=np.where(priced(data.index), 20.0, 0.0)))
    study = plain_season(recalibrate=True)
    study["market"]["reserve_step_s"] = 3600
    late = replay(gustbid, study)[1].iloc[-24 * 180:]
    assert late.risk_level.mean() < 0
    assert late.unavailability.mean() == pytest.approx(0.1, abs=0.03)


def test_a_replay_warns_of_what_any_of_its_days_would(gustbid, data):
    steady(gustbid, data, reserve=np.where(data.index.day == 18, 40.0, 20.0))
    study = plain_season(start="2021-06-15", known_prices=True)
    study["market"]["shortfall_penalty"] = 30
    path = gustbid.write_study(study)
    assert "failing pays" in gustbid("bid", path, "--day", "2021-06-18").stderr
    assert "warning" not in gustbid("bid", path, "--day", "2021-06-19", "--strict").stderr
    for ranks in (None, 2):
        said = gustbid("backtest", path, "--force", ranks=ranks).stderr
        assert said.count("failing pays") == 1 and "(first on 2021-06-18)" in said


def test_stale_data_is_a_warning_and_a_missing_forecast_a_refusal(gustbid, data):
    study = gustbid.write_study(plain_season())
    for name, key in (("production", "backtest.production"), ("reserve", "market.reserve_price")):
        save(gustbid, data.assign(**{name: data[name][:"2021-06-08"]}))
        said = gustbid("bid", study, "--day", DAY, "--force").stderr
        assert f"{key}: its last" in said and "long before gate closure" in said
    assert "no value for 2021-06-21T00:00" in gustbid.refuse(study, "--day", "2021-06-21", command="bid")


def test_tomorrow_is_on_the_markets_clock_and_is_kept_as_a_date(gustbid):
    zone = "Pacific/Kiritimati"

    def tomorrow():
        return str(datetime.datetime.now(zoneinfo.ZoneInfo(zone)).date() + datetime.timedelta(days=1))
    before = tomorrow()
    save(gustbid, history(np.random.default_rng(1), pd.Timestamp(before) + pd.Timedelta(days=1), zone))
    gustbid("bid", gustbid.write_study(plain_season(zone), "season.yaml"), "--day", "tomorrow", "--strict")
    [out] = (gustbid.folder / "results").iterdir()
    assert out.name in (f"season-{before}", f"season-{tomorrow()}")
    again = gustbid.run(gustbid("check", "season.yaml", "--day", out.name[-10:]).stdout, command="bid")
    assert (again / "schedule.csv").read_text() == (out / "schedule.csv").read_text()


def plain_day():
    study = plain_season()
    del study["backtest"]
    study["market"].update(imbalance_min=60, activation_price=column("activation"))
    return {**study, "forecast": {"power_mw": [6, 10, 14]}}


def test_a_plain_study_with_day_hides_the_days_prices(gustbid, data):
    study = plain_day()
    study["market"]["product"] = "capacity_up"
    bids = day_bids(gustbid, study, DAY)
    unknown = unknown_at_gate({**study, "backtest": {}}, data, DAY)
    known = day_bids(gustbid, study, DAY, "--set", "bidding.known_prices=true")
    assert not np.array_equal(known, bids)
    save(gustbid, data.mask(unknown))
    np.testing.assert_array_equal(day_bids(gustbid, study, DAY, "--strict"), bids)
    refusal = gustbid.refuse(study, "--day", DAY, "--set=bidding.known_prices=true")
    assert "bidding.known_prices: false" in refusal
    save(gustbid, data.mask(unknown).assign(**data[DAY_AHEAD]))
    np.testing.assert_array_equal(day_bids(gustbid, study, DAY, "--set", "bidding.known_prices=true"), known)


def test_an_activation_price_is_expected_from_history_or_warned_of(gustbid, data):
    steady(gustbid, data, reserve=0.0, activation=np.where(data.index == DAY + " 17:00Z", 30000.0, 50.0))
    study = plain_day()
    del study["market"]["product"]
    study["market"].update(day=DAY, imbalance_price=50)
    done = gustbid("bid", gustbid.write_study(study), "-o", "foreseen")
    assert "market.activation_price: the bidder sees the real-time prices" in done.stderr
    assert read_csv(gustbid.folder / "foreseen" / "schedule.csv").reserve_mw.max() > 0
    out = gustbid.run(study, "--set", "market.price_history_days=10", command="bid")
    assert read_csv(out / "schedule.csv").reserve_mw.max() == 0


@pytest.mark.parametrize("arguments, words", [
    ([], "add --day"), (["--day", "soon"], "today or tomorrow"),
    (["--day", DAY, "--set", "bidding.model=multi_resolution"], "one plant"),
    (["--day", DAY, "--set", "forecast.power_mw=[5]"], "backtest.quantile_forecast"),
    (["--day", "2021-05-29"], "no whole day")])
def test_mistakes_are_refused(gustbid, data, arguments, words):
    assert words in gustbid.refuse(plain_season(), *arguments, command="bid")
