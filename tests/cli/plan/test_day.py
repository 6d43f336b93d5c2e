"""A delivery day's prices and periods. Fixed bids in steady wind make each price visible in the revenue."""
import numpy as np
import pandas as pd
import pytest
from harness import CONFIGS, base_study, read_csv

ZONE = "Europe/Copenhagen"
DAYS = {"2017-06-15": 24, "2017-03-26": 23, "2017-10-29": 25}


def steady(energy_mw=4, reserve_mw=0, **market):
    """Always 4 MW."""
    return {"turbine": {"rated_mw": 4},
            "market": {"energy_price": 0, "surplus_price": 0, "deficit_price": 0, "reserve_price": 0,
                       **market},
            "bidding": {"model": "fixed", "bids": [{"energy_mw": energy_mw, "reserve_mw": reserve_mw}]},
            "wind": {"signals": 2, "mean_speed": 15, "turbulence": 0}, "frequency": {"realisations": 2}}


def periods_of(table):
    """Without the day's total."""
    return table[pd.to_numeric(table.period, errors="coerce").notna()]


def settled(gustbid, study, column="actual_energy"):
    return periods_of(read_csv(gustbid.run(study) / "risk_deviation.csv"))[column].to_numpy()


def write_prices(gustbid, day, freq, stamp):
    """Three days around `day`; returns the prices of that day."""
    start = pd.Timestamp(day, tz=ZONE) - pd.Timedelta(hours=24)
    times = pd.date_range(start, start + pd.Timedelta(hours=72), freq=freq)
    prices = pd.DataFrame({"time": [stamp(t) for t in times], "price": np.arange(len(times)) - 30.5})
    prices.to_csv(gustbid.folder / "prices.csv", index=False)
    return prices.price[times.strftime("%F") == day].to_numpy()


@pytest.mark.parametrize("day", DAYS)
@pytest.mark.parametrize("stamp", [lambda t: t.strftime("%F %R"), lambda t: t.tz_convert("UTC").isoformat()],
                         ids=["clock", "utc"])
def test_hourly_prices_are_held_over_the_quarter_hours_of_the_local_day(gustbid, day, stamp):
    prices = write_prices(gustbid, day, "60min", stamp)
    assert len(prices) == DAYS[day]
    study = steady(day=day, timezone=ZONE, period_min=15, energy_price={"file": "prices.csv"})
    assert settled(gustbid, study) == pytest.approx(np.repeat(prices, 4), abs=1e-4)


def test_a_single_imbalance_price_for_each_quarter_hour(gustbid):
    prices = write_prices(gustbid, "2017-10-29", "15min", pd.Timestamp.isoformat)
    study = steady(1, day="2017-10-29", timezone=ZONE, surplus_price=None, deficit_price=None, curtail=True,
                   imbalance_price={"file": "prices.csv"})
    gap = np.where(prices < 0, -1, 3)
    assert settled(gustbid, study) == pytest.approx((gap * prices).reshape(-1, 4).mean(axis=1), abs=1e-3)


def test_lists_run_by_hour_period_or_interval(gustbid):
    study = steady(1, 1, periods=4, period_min=30, energy_price=[10, 20], reserve_price=[1, 2, 3, 4],
                   surplus_price=[1, 3, 0, 0, 0, 0, -5, -7], deficit_price=50)
    assert settled(gustbid, study) == pytest.approx([7, 5, 10, 4], abs=1e-4)
    assert settled(gustbid, study, "actual_capacity") == pytest.approx([0.5, 1, 1.5, 2], abs=1e-4)
    assert settled(gustbid, steady(energy_price=[1, -2, 3])) == pytest.approx([4, -8, 12], abs=1e-4)


@pytest.mark.parametrize("day, first", [("2017-06-15", 4), ("2017-03-26", 3), ("2017-10-29", 5)])
def test_blocks_follow_the_clock(gustbid, day, first):
    study = base_study(market={"day": day, "timezone": ZONE, "block_hours": 4}, bidding={"risk_limits": [0]},
                       wind={"mean_power_mw": None})
    study["forecast"] = {"speed": {"mean": np.linspace(6, 11, DAYS[day]).tolist(), "std": 0},
                         "activation": 0.1}
    bids = periods_of(read_csv(gustbid.run(study, command="bid") / "bids.csv"))
    assert bids.groupby("reserve_bid_mw").size().tolist() == [first, 4, 4, 4, 4, 4]


@pytest.mark.parametrize("curve, begins, full", [("continental_fcr", 0.01, 0.2), ("nordic_fcr_n", 0, 0.1),
                                                 ("nordic_fcr_d_up", 0.1, 0.5)])
def test_named_activation_curves(gustbid, curve, begins, full):
    study = steady(0, 1, activation_curve=curve, activation_price=100)
    study["frequency"]["std_mhz"] = 200
    fall = -read_csv(gustbid.run(study, command="signals") / "frequency.csv").deviation_hz
    theta = ((fall - begins) / (full - begins)).clip(0, 1).mean()
    assert theta > 0.01
    assert settled(gustbid, study, "actual_activation") == pytest.approx([100 * theta], abs=0.01)


@pytest.mark.parametrize("market, words", [
    ({"surplus_price": [0, 5], "periods": 2}, "market.surplus_price: at 01:00, surplus_price (5) is above"),
    ({"shortfall_penalty": -1}, "market.shortfall_penalty: must be"),
    ({"reserve_price": -1}, "shortfall_penalty (-1)"),
    ({"activation_price": 5, "activation_penalty": -6}, "activation_price (5) plus activation_penalty (-6)"),
    ({"imbalance_price": 3}, "cannot be used with market.imbalance_price"),
    ({"activation_curve": "nordic_fcr_n", "deadband_hz": 0}, "cannot be used with market.activation_curve"),
    ({"deadband_hz": 0.2}, "must be below full_activation_hz"),
    ({"day": "2017-03-26", "timezone": ZONE, "energy_price": [1] * 24}, "2017-03-26 has 23 periods"),
    ({"day": "2017-03-26", "timezone": ZONE, "period_min": 120}, "does not divide the 23 hours"),
    ({"day": "2017-02-30"}, "market.day"),
    ({"day": "2017-02-03", "timezone": "Europe/Kopenhagen"}, "market.timezone"),
    ({"periods": 24, "block_hours": 1.5}, "not a whole number of periods"),
    ({"energy_price": {"file": "prices.csv"}}, "choose the delivery day with market.day"),
    ({"energy_price": {"file": "prices.csv"}, "day": "2017-06-20"}, "2017-06-20"),
])
def test_refusals_name_the_key(gustbid, market, words):
    write_prices(gustbid, "2017-06-15", "60min", pd.Timestamp.isoformat)
    assert words in gustbid.refuse(steady(**market), command="check")


def test_the_bundled_day_adds_up(gustbid):
    out = gustbid.run(CONFIGS / "day.yaml", "--set", "wind.signals=32", "--set", "frequency.realisations=16",
                      "--set", "bidding.risk_limits=0.1", "--set", "wind.turbulence=0.3")
    table = read_csv(out / "risk_deviation.csv")
    periods = periods_of(table)
    assert (len(periods), len(table)) == (25, 26)
    assert table.actual_total.iloc[-1] == pytest.approx(periods.actual_total.sum(), rel=1e-6)
    lots = periods.reserve_bid_mw * 10
    assert lots.max() > 0 and np.allclose(lots, lots.round()) and not lots.between(0.1, 4.9).any()


def nord_pool_day(path, day, header_rows, column):
    """Read apart from the program: by position, and as text."""
    table = pd.read_csv(path, skiprows=header_rows, header=None, decimal=",")
    return table[table[0] == pd.Timestamp(day).strftime("%d-%m-%Y")][column].dropna().to_numpy()


@pytest.mark.release_only
@pytest.mark.parametrize("day", DAYS)
def test_a_downloaded_day_in_west_denmark(gustbid, downloads, day):
    spot = downloads("prices") / "nordpool_elspot-prices_2017_hourly_eur.csv"
    regulating = downloads("prices") / "nordpool_regulating-prices_2017_hourly_eur.csv"
    reserve = downloads("prices") / "dk2_spot_fcr_input_deterministic.csv"
    market = {"day": day, "timezone": ZONE, "energy_price": {"file": str(spot), "column": "DK1"},
              "surplus_price": {"file": str(regulating), "column": "DK1 Down"},
              "deficit_price": {"file": str(regulating), "column": "DK1 Up"}}
    energy, up, down = (nord_pool_day(spot, day, 3, 8), nord_pool_day(regulating, day, 4, 22),
                        nord_pool_day(regulating, day, 4, 23))
    assert len(energy) == DAYS[day]
    assert settled(gustbid, steady(1, **market)) == pytest.approx(energy + 3 * down, abs=1e-3)
    calm = steady(1, **market)
    calm["wind"]["mean_speed"] = 1
    assert settled(gustbid, calm) == pytest.approx(energy - up, abs=1e-3)

    market.update(reserve_price={"file": str(reserve), "column": "FCR_N_PriceEUR"},
                  activation_curve="nordic_fcr_n", block_hours=4, bid_step_mw=0.1)
    study = {"turbine": {"rated_mw": 160}, "market": market, "bidding": {"risk_limits": [0.1]},
             "forecast": {"file": str(downloads("forecast") / "dtu_WindForecast_DA_12.csv")},
             "wind": {"signals": 512, "turbulence": 0}, "frequency": {"realisations": 16}}
    table = read_csv(gustbid.run(study) / "risk_deviation.csv")
    assert len(periods_of(table)) == DAYS[day] == len(table) - 1
    # Without turbulence, only the sampling of the forecast separates outcome from promise.
    total = table.iloc[-1]
    assert abs(total.actual_total - total.expected_total) < 2 * total.total_ci95 + 0.01 * total.expected_total


@pytest.mark.release_only
@pytest.mark.parametrize("day, hours", [("2017-03-26", [0, 1, *range(3, 24)]),
                                        ("2017-10-29", [0, 1, 2, *range(2, 24)])])
def test_a_downloaded_forecast_is_read_on_the_markets_clock(gustbid, downloads, day, hours):
    """The file has 24 rows on every day: zeros in the skipped hour, and one row for the repeated one."""
    path = downloads("forecast") / "dtu_WindForecast_DA_12.csv"
    stamps = [int(f"{day.replace('-', '')}{hour:02}00") for hour in hours]
    median_mw = pd.read_csv(path, index_col="dato").q50[stamps].to_numpy() / 1000
    study = steady(day=day, timezone=ZONE, imbalance_min=60, reserve_step_s=900)
    study.update(turbine={"rated_mw": 160}, forecast={"file": str(path)},
                 wind={"signals": 2000, "turbulence": 0})
    wind = read_csv(gustbid.run(study, command="signals") / "wind.csv")
    power = wind[wind.time_s % 3600 == 0].pivot(index="signal", columns="time_s", values="power_mw")
    # The two shares differ where the median is rated power. 0.045 is four standard errors of 2000 draws.
    assert (power < median_mw - 1e-6).mean().max() < 0.5 + 0.045
    assert (power <= median_mw + 1e-6).mean().min() > 0.5 - 0.045
