"""Random seasons on a synthetic history, for the properties of the gate."""
import copy

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

RATED_MW = 20
QUANTILES = {"q5": -1.64, "q25": -0.67, "q50": 0, "q75": 0.67, "q95": 1.64}
VOLUMES = ["volume"]
REAL_TIME = ["production", "production2", "imbalance", "up", "down", "penalty", "activation"]
DAY_AHEAD = ["spot", "reserve"]
FORECASTS = ["point", "point2", *QUANTILES, "spot_forecast"]


def history(random, last_day, zone, step="60min", days=24):
    """A windy day is a cheap one, and the forecast's quantiles are too narrow."""
    end = pd.Timestamp(last_day) + pd.Timedelta(days=1)
    times = pd.date_range(end - pd.Timedelta(days=days), end, freq=step, tz=zone, name="time")[:-1]

    def drift(scale, memory=0.9):
        return scale * lfilter([np.sqrt(1 - memory ** 2)], [1, -memory], random.normal(size=len(times)))
    point = (10 + drift(4, 0.97)).clip(0, RATED_MW)
    spot = 70 - 2 * point + drift(15)
    imbalance = spot + drift(25, 0.5)
    reserve = 25 * np.exp(drift(0.6))
    return pd.DataFrame({
        "production": (point + drift(3)).clip(0, RATED_MW), "point": point,
        **{name: (point + 2 * score).clip(0, RATED_MW) for name, score in QUANTILES.items()},
        "spot": spot, "spot_forecast": spot + drift(5), "imbalance": imbalance,
        "up": np.maximum(spot, imbalance), "down": np.minimum(spot, imbalance), "reserve": reserve,
        "penalty": 2 * reserve * np.exp(drift(0.5)), "activation": 60 + drift(20),
        "volume": (12 + drift(8)).clip(0)}, index=times).round(2)


def column(name):
    return {"file": "history.csv", "column": name}


def plain_season(zone="UTC", **backtest):
    return {"turbine": {"rated_mw": RATED_MW}, "forecast": {"draws": 50},
            "market": {"timezone": zone, "reserve_step_s": 300, "product": "capacity_down",
                       "energy_price": column("spot"), "imbalance_price": column("imbalance"),
                       "reserve_price": column("reserve")},
            "bidding": {"risk_limits": [0.1], "energy_band": [0.25, 0.75]},
            "backtest": {"strategies": ["optimised"], "production": column("production"),
                         "quantile_forecast": {"file": "history.csv", "unit": "MW"}, **backtest}}


def random_season(seed):
    """The study, its history, and the last day of both. The days before that may hold a clock change."""
    random = np.random.default_rng(seed)

    def one_of(*choices):
        return copy.deepcopy(choices[random.integers(len(choices))])
    zone = one_of("Europe/Oslo", "Europe/Oslo", "UTC")
    day = one_of("2021-03-28", "2021-03-31", "2021-10-31", "2021-11-03")
    study = plain_season(zone, start=str((pd.Timestamp(day) - pd.Timedelta(days=4)).date()),
                         recalibrate=one_of(False, True), gate_closure_hour=one_of(12, 10.5, 18))
    market, bidding = study["market"], study["bidding"]
    market.update(one_of({"product": "capacity_down"}, {"product": "capacity_up"},
                         {"product": "nordic_fcr_n", "activation_price": column("activation")}))
    market.update(one_of({}, {"period_min": 15}, {"imbalance_min": 15}))
    market.update(one_of({}, {"shortfall_penalty": column("penalty")}))
    market.update(one_of({}, {"price_history_days": 5}, {"curtail": True}, {"energy_step_mw": 0.1}))
    if one_of(False, True):
        del market["imbalance_price"]
        market.update(surplus_price=column("down"), deficit_price=column("up"))
    market.update(one_of({}, {}, {"imbalance_pricing": "single"}, {"imbalance_pricing": "two_price"}))
    bidding.update(one_of({}, {"risk_limits": [0.02, 0.2]}))
    bidding.update(one_of({}, {"known_prices": True}, {"prices": {"energy_price": column("spot_forecast")}},
                          {"price_forecast": "regression"}))
    if one_of(False, True):
        study["wind"] = {"generator": one_of("site", "rescaled"), "turbulence": 0.1, "signals": 16}
        bidding.update(one_of({}, {"model": "multi_resolution", "in_sample_signals": 64}))
    if one_of(False, True):
        del study["backtest"]["quantile_forecast"]
        study["backtest"]["point_forecast"] = column("point")
    if one_of(False, False, True):
        study["battery"] = {"capacity_kwh": 3000, "hours": 1}
    data = history(random, day, zone, one_of("60min", "15min"))
    market.update(one_of({}, {}, {"premium_price": 15}))
    if market["product"].startswith("capacity") and one_of(False, True):
        market.update(regulating_price=column(market["product"].split("_")[1]), activation_penalty=20,
                      **one_of({}, {"activation_limit_price": 45}))
    market.update(one_of({}, {"procured_mw": column("volume"), "max_share": 0.5}))
    market.update(one_of({}, {}, {"price_delay_min": 30, "curtail": True}))
    if market.get("curtail"):
        data[["imbalance", "down"]] -= 40
    if seed % 3 == 0:
        study["battery"] = {"capacity_kwh": 3000, "hours": 1, "cost_per_kwh_year": 30}
        bidding.update(use_battery=True, in_sample_signals=32)
    study["sampling"] = one_of("plain", "stratified")
    return study, data, day


def seeds(first, end):
    """Under the sanitizers, two of them are enough."""
    return [pytest.param(seed, marks=[pytest.mark.release_only] if seed >= first + 2 else [])
            for seed in range(first, end)]


def unknown_at_gate(study, data, day):
    """True where a cell is not known at the gate of `day`, by the table in docs/methods/seasons.md."""
    zone = study["market"]["timezone"]
    midnight = pd.Timestamp(day)
    gate = midnight - pd.Timedelta(hours=24 - study["backtest"].get("gate_closure_hour", 12))
    after = midnight + pd.Timedelta(days=1)
    horizons = {**dict.fromkeys(REAL_TIME, gate), **dict.fromkeys(FORECASTS, after),
                **dict.fromkeys(VOLUMES, midnight),
                **dict.fromkeys(DAY_AHEAD, after if study["bidding"].get("known_prices") else midnight)}
    ends = data.index + (data.index[1] - data.index[0])
    return pd.DataFrame({name: ends > horizons[name].tz_localize(zone) for name in data}, index=data.index)


def random_pool(seed):
    """The same with a second plant, whose point forecast errs much as the first plant's does."""
    study, data, day = random_season(seed)
    random = np.random.default_rng([seed, 1])
    backtest = study["backtest"]
    first = {key: backtest.pop(key) for key in ("production", "point_forecast", "quantile_forecast")
             if key in backtest}
    study["plants"] = [{"name": "first", **first},
                       {"name": "second", "turbine": {"count": 2, "min_power_mw": int(random.integers(2))},
                        "production": column("production2"), "point_forecast": column("point2")}]
    if random.integers(4) == 0:
        study["forecast"]["plant_correlation"] = 0.6
    backtest["start"] = str((pd.Timestamp(day) - pd.Timedelta(days=4)).date())
    point = 1.5 * data.point + 3
    error = data.production - data.point + random.normal(scale=3, size=len(data))
    return study, data.assign(point2=point, production2=(point + error).clip(0, 2 * RATED_MW)).round(2), day
