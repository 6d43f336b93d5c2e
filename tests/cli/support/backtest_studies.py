"""Backtest studies for the tests here and for tests/validation/backtests.py."""
import numpy as np
import pandas as pd
from scipy.signal import lfilter

from harness import CONFIGS, SHARED_DATA, read_csv

SYNTHETIC = CONFIGS / "data" / "synthetic_history.csv.gz"
FORECAST_STRATEGIES = ["capacity_factor", "persistence", "point_forecast", "median", "seasonal_quantile",
                       "moving_quantile"]
CURVE_STRATEGIES = ["energy_curves", "energy_reserve_curves"]
PAPER_BATTERY = {"capacity_kwh": 0, "hours": 4, "charge_efficiency": 0.85, "discharge_efficiency": 0.85,
                 "initial_share": 0}


def synthetic_history():
    return pd.read_csv(SYNTHETIC, index_col="time", parse_dates=True)


def study_of(file, strategies, prices=("surplus_price", "deficit_price"), **backtest):
    """On a file with the columns of the bundled history. Its strategies need not read every key."""
    def column(name):
        return {"file": str(file), "column": name}
    return {"turbine": {"rated_mw": 20},
            "market": {name: column(name) for name in ("energy_price", *prices)},
            "backtest": {"strategies": strategies, "production": column("production_mw"),
                         "point_forecast": column("point_forecast_mw"),
                         "quantile_forecast": {"file": str(file), "unit": "MW"},
                         "speed_forecast": column("speed_forecast"), **backtest}}


def season_study(file=SYNTHETIC, **backtest):
    """Downward reserve at two limits, on hourly production that is held."""
    study = study_of(file, ["optimised"], ("imbalance_price", "reserve_price", "shortfall_penalty"),
                     **{"start": "2021-02-01", "end": "2021-02-03", **backtest})
    del study["backtest"]["speed_forecast"]
    study["market"]["product"] = "capacity_down"
    return {**study, "bidding": {"risk_limits": [0.1, 0.3]}, "forecast": {"draws": 100}}


def nord_pool(kind, column, folder=SHARED_DATA / "prices"):
    return {"file": str(folder / f"nordpool_{kind}-prices_2017_hourly_eur.csv"), "column": column}


def west_denmark():
    """The farm's file names no zone. On Danish winter time, its rows line up with those of the prices."""
    farm = {"file": str(SHARED_DATA / "forecast" / "dtu_WindForecast_DA_12.csv"), "time_column": "dato",
            "unit": "kW", "timezone": "+01:00"}
    return {"turbine": {"rated_mw": 160},
            "market": {"timezone": "Europe/Copenhagen", "energy_price": nord_pool("elspot", "DK1"),
                       "surplus_price": nord_pool("regulating", "DK1 Down"),
                       "deficit_price": nord_pool("regulating", "DK1 Up")},
            "backtest": {"strategies": FORECAST_STRATEGIES, "start": "2017-02-01",
                         "production": {**farm, "column": "meas"},
                         "point_forecast": {**farm, "column": "fore"}, "quantile_forecast": dict(farm)}}


def gefcom():
    """2012 trains and 2013 is held out; the farm is scaled to one of the paper's 2 MW turbines."""
    farm = {"file": str(SHARED_DATA / "forecast" / "gefcom2014_Task15_W_Zone1.csv"), "stamps": "end"}
    return {"turbine": {"rated_mw": 2},
            "market": {"energy_price": 72, "surplus_price": 0, "deficit_price": 88},
            "battery": dict(PAPER_BATTERY),
            "backtest": {"strategies": ["empirical", "weather_classes"], "start": "2013-01-01",
                         "production": {**farm, "column": "TARGETVAR", "unit": "pu"},
                         "speed_forecast": {**farm, "column": ["U100", "V100"]}}}


def danish_season(**backtest):
    """The reserve price is made up: availability does not depend on it."""
    study = west_denmark()
    study["market"].update(product="capacity_down", reserve_price=10)
    study["backtest"].update(strategies=["point_forecast", "optimised"], **backtest)
    return {**study, "bidding": {"risk_limits": [0.1]}}


def norwegian_season(**backtest):
    def source(pattern, column):
        return {"file": str(SHARED_DATA / "no1" / pattern), "column": column}
    return {"turbine": {"rated_mw": 400},
            "market": {"timezone": "Europe/Oslo", "currency": "EUR", "product": "capacity_down",
                       "energy_price": source("dayahead_*", "NO1 Price (EUR)"),
                       "imbalance_price": source("balance_*", "NO1 Imbalance Price (EUR)"),
                       "reserve_price": source("mfrr_capacity*", "down_price")},
            "bidding": {"risk_limits": [0.1], "energy_band": [0.5, 0.5]},
            "backtest": {"strategies": ["point_forecast", "optimised"], "start": "2025-01-01",
                         "production": source("wind_*", "Actual (MW)"),
                         "point_forecast": source("wind_*", "Day-ahead (MW)"), **backtest}}


def chilbolton_seasons(folder, months, wind_folder=SHARED_DATA / "wind"):
    """Chilbolton's wind, lifted to hub height, through a 10 MW cubic curve, with a synthetic forecast: three
    studies, on its 10-second power, on hourly means that are filled in, and on hourly means that are held."""
    speed = pd.concat(pd.read_csv(wind_folder / f"chilbolton_10s_2017-{month:02}.csv.gz",
                                  index_col=0, na_values=[-999]).iloc[:, 0] for month in months)
    speed.index = pd.DatetimeIndex(np.array(speed.index.str[:-1], "datetime64[s]"), name="time")
    speed = 1.5 * speed.interpolate(limit=30)

    def power_mw(speed):
        return (10 * (speed / 12) ** 3).clip(0, 10).mask((speed < 3) | (speed > 25), 0).round(4)

    def means(values, step):
        return values.resample(step).mean().mask(values.isna().resample(step).sum() > 0)

    power_mw(speed).rename("power_mw").to_csv(folder / "fine.csv")
    hours = means(power_mw(speed), "1h").to_frame("power_mw")
    error = lfilter([0.45], [1, -0.9], np.random.default_rng(1).normal(size=len(hours)))
    hours["synthetic_forecast_mw"] = power_mw(means(speed, "1h").ffill().bfill() + error)
    hours.to_csv(folder / "hours.csv")
    pd.DataFrame({"speed": means(speed, "10min"), "std": speed.resample("10min").std()}).to_csv(
        folder / "site.csv")

    def study(production, **sections):
        return {"turbine": {"rated_mw": 10}, "bidding": {"risk_limits": [0.05, 0.1, 0.2]},
                "market": {"direction": "down", "energy_price": 40, "surplus_price": 30, "deficit_price": 50,
                           "reserve_price": 10},
                "forecast": {"draws": 100},
                "backtest": {"strategies": ["optimised"], "start": f"2017-{months[0]:02}-15",
                             "production": {"file": str(folder / production), "column": "power_mw"},
                             "point_forecast": {"file": str(folder / "hours.csv"),
                                                "column": "synthetic_forecast_mw"}}, **sections}
    site = {"file": str(folder / "site.csv"), "column": "speed", "std_column": "std"}
    return {"true": study("fine.csv"), "filled": study("hours.csv", wind={"site": site}),
            "held": study("hours.csv")}


def backtest(gustbid, study, *arguments, **options):
    return gustbid.run(study, *arguments, command="backtest", **options)


def bids_of(out):
    bids = read_csv(out / "backtest_bids.csv")
    return bids.set_index(pd.to_datetime(bids.time, utc=True).rename(None))


def saved(gustbid, history):
    path = gustbid.folder / (gustbid.new_name("history") + ".csv")
    history.to_csv(path)
    return path
