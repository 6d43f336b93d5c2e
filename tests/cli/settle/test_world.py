"""What must hold in the world, over seeded random combinations of features, whatever the model."""
import copy
import random

import h5py
import numpy as np
import pytest
from scipy import signal

from harness import read_csv
from own_data import bids_of, cubic_mw, wind_of, write, write_series

HOURS = 6
CURVE = {"speed": [3, 3, 5, 8, 11, 13, 25], "power_mw": [0, 0.05, 0.5, 2, 4.6, 5.3, 5.3]}


def weather(seed, hours, steps=60, mean=8):
    """[hour][step]: a wandering mean, with gusts in proportion."""
    draws = np.random.default_rng(seed)
    slow = signal.lfilter([0.44], [1, -0.9], draws.normal(size=hours))
    fast = signal.lfilter([0.6], [1, -0.8], draws.normal(size=(hours, steps)))
    return np.maximum(mean + 3 * slow, 0.5)[:, None] * np.maximum(1 + 0.2 * fast, 0)


def hourly(draws, low, high):
    return [round(draws.uniform(low, high), 2) for _ in range(HOURS)]


def random_day(gustbid, seed):
    """Six hours of recorded wind, with prices and fixed bids that change by the hour."""
    draws = random.Random(seed)
    surplus, reserves = hourly(draws, -20, 60), [draws.choice([0, 0.5, 1.2, 2]) for _ in range(HOURS)]
    market = {
        "periods": HOURS, "reserve_step_s": 60, "energy_price": hourly(draws, -10, 90), "surplus_price":
        surplus, "deficit_price": [price + draws.choice([0, 8, 50]) for price in surplus], "reserve_price":
        hourly(draws, 0, 50), "shortfall_penalty": hourly(draws, 50, 150), "activation_price": 40,
        "activation_penalty": 60, "symmetric": draws.random() < 0.4, "curtail": draws.random() < 0.5,
        "capacity_rule": draws.choice(["proportional", "all_or_nothing"])}
    battery = {"capacity_kwh": draws.choice([20, 300, 4000]), "power_kw": draws.choice([400, 9000]),
               "initial_share": draws.choice([0, 0.5, 1]), "charge_efficiency": draws.choice([0.8, 1])}
    return {
        "seed": seed, "turbine": {"rated_mw": 5.3}, "market": market, "battery": battery, "bidding":
        {"model": "fixed", "bids": [{"energy_mw": hourly(draws, 0, 3), "reserve_mw": reserves}]}, "wind":
        {"file": write_series(gustbid, "mast.csv", weather(seed,
                                                           3 * HOURS))}, "frequency": {"realisations": 3}}


def day_total(gustbid, study, *arguments):
    table = read_csv(gustbid.run(study, *arguments) / "risk_deviation.csv")
    return table[table.period == "total"]


@pytest.mark.parametrize("seed", range(8))
def test_energy_is_conserved_through_the_battery(gustbid, seed):
    """At one price for every MWh, whether sold, stored or held, revenue counts energy."""
    study = random_day(gustbid, seed)
    study["market"].update(energy_price=1, surplus_price=1, deficit_price=1, reserve_price=1, curtail=False,
                           shortfall_penalty=1, activation_price=0, activation_penalty=0,
                           capacity_rule="proportional")
    wind_mwh = cubic_mw(speeds := weather(seed, 3 * HOURS))[speeds >= 3].sum() / 60 / 3
    study["sweep"] = {"battery.charge_efficiency": [1, 0.7], "battery.discharge_efficiency": [1, 0.7]}
    lossless, *lossy = day_total(gustbid, study).actual_total
    assert lossless == pytest.approx(wind_mwh, rel=1e-9)
    assert min(lossy) == lossy[-1] and max(lossy) < wind_mwh * (1 - 1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_in_a_calm_a_battery_gives_what_it_holds_and_no_more(gustbid, seed):
    """It covers each minute's whole need while its power and its charge allow."""
    study = random_day(gustbid, seed)
    study["wind"] = {"signals": 2, "mean_speed": 0, "turbulence": 0}
    study["market"].update(reserve_price=1, shortfall_penalty=1, capacity_rule="proportional")
    study["battery"].update(capacity_kwh=[310, 4100][seed % 2], power_kw=[1100, 9000][seed // 2 % 2],
                            initial_share=0.7, discharge_efficiency=0.9)
    study["bidding"]["bids"][0]["reserve_mw"][-1] = 0.5
    left_mwh, held_mwh = study["battery"]["capacity_kwh"] / 1000 * 0.7 * 0.9, 0
    for reserve_mw in np.repeat(study["bidding"]["bids"][0]["reserve_mw"], 60):
        need_mw = reserve_mw * (2 if study["market"]["symmetric"] else 1)
        if need_mw <= study["battery"]["power_kw"] / 1000 and need_mw / 60 <= left_mwh:
            left_mwh -= need_mw / 60
            held_mwh += reserve_mw / 60
    assert held_mwh > 0
    assert day_total(gustbid, study).actual_capacity.item() == pytest.approx(held_mwh, abs=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_cutting_a_day_into_other_periods_changes_no_physics(gustbid, seed):
    hours = random_day(gustbid, seed)
    whole = day_total(gustbid, hours)
    for parts in (2, 4):
        cut = copy.deepcopy(hours)
        cut["market"].update(periods=parts * HOURS, period_min=60 // parts)
        found = day_total(gustbid, cut)
        for column in ("unavailability", "unavailability_sold", "any_shortfall", "actual_energy",
                       "actual_capacity", "actual_activation", "opportunity_cost"):
            assert found[column].item() == pytest.approx(whole[column].item(), rel=1e-9, abs=1e-9), column


@pytest.mark.parametrize("seed", range(10))
def test_with_no_reserve_a_battery_never_loses_money(gustbid, seed):
    study = random_day(gustbid, seed)
    study["bidding"]["bids"][0]["reserve_mw"] = 0
    # It starts empty, and the first hour's surplus is worth less than stored energy, so it has work to do.
    study["battery"]["initial_share"] = study["bidding"]["bids"][0]["energy_mw"][0] = 0
    study["market"]["surplus_price"][0] = -20
    study["sweep"] = {"battery.capacity_kwh": [0, study["battery"]["capacity_kwh"]]}
    change = read_csv(gustbid.run(study) / "risk_deviation.csv").change_total
    assert change.min() >= -1e-9 and change.iloc[-1] > 0


@pytest.mark.parametrize("seed", range(6))
def test_dear_energy_that_is_sold_stays_sold(gustbid, seed):
    study = random_day(gustbid, seed)
    study["market"].update(energy_price=0, surplus_price=0, deficit_price=1000, symmetric=False)
    study["sweep"] = {"battery.capacity_kwh": [0, study["battery"]["capacity_kwh"]]}
    without, with_battery = day_total(gustbid, study).itertuples()
    assert with_battery.unavailability < without.unavailability
    assert with_battery.actual_energy == pytest.approx(without.actual_energy, abs=1e-6)


FREE_OPTIONS = {"market.curtail": [False, True], "market.bid_step_mw": [0.5, 0.25, 0],
                "market.min_bid_mw": [1.5, 0.5, 0], "market.block_hours": [6, 3, 1],
                "bidding.risk_limits": [[0.05], [0.2], [1]]}


@pytest.mark.parametrize("seed", range(10))
def test_an_option_that_is_free_to_use_never_lowers_the_best_revenue(gustbid, seed):
    draws = random.Random(seed)
    study = random_day(gustbid, seed)
    del study["battery"]
    study.update(
        forecast={"speed": {"mean": hourly(draws, 5, 13), "std": 1.5}, "scenarios":
                  6}, wind={"signals": 2, "turbulence": 0.2},
        sweep=dict(draws.sample(list(FREE_OPTIONS.items()), 3)), bidding={
            "model": draws.choice(["chance_constrained", "multi_resolution"]), "in_sample_signals": 16,
            "risk_limits": [0.2]})
    bids = bids_of(gustbid, study)
    revenue = bids[bids.period == "total"].expected_total.to_numpy()
    revenue = revenue.reshape([len(values) for values in study["sweep"].values()])
    for axis in range(3):
        assert np.diff(revenue, axis=axis).min() >= -1e-6 * np.abs(revenue).max()


@pytest.mark.parametrize("key", FREE_OPTIONS)
def test_each_of_those_options_can_raise_the_best_revenue(gustbid, key):
    """Reserve pays well, the wind changes by the hour, and imbalance prices are negative."""
    study = {"turbine": {"rated_mw": 5.3}, "bidding": {"risk_limits": [0.2]},
             "sweep": {key: FREE_OPTIONS[key]},
             "market": {"periods": HOURS, "energy_price": -15, "surplus_price": -20, "deficit_price": -10,
                        "reserve_price": 50},
             "forecast": {"speed": {"mean": [6, 7, 8, 9, 10, 11], "std": 1.5}}}
    bids = bids_of(gustbid, study)
    assert np.diff(bids[bids.period == "total"].expected_total).min() > 0.01


def power_forecast(gustbid, draws):
    """A forecast of power that turbulence can reach, and its mean."""
    kind = draws.choice(["certain", "scenarios", "quantiles", "histogram"])
    powers = sorted(round(draws.choice([0.1, 1, 3.5]) * draws.random(), 3) + 0.03 for _ in range(5))
    if kind == "quantiles":
        write(gustbid, "q.csv", "q0,q25,q50,q75,q100\n" + ",".join(map(str, powers)))
        return {"file": "q.csv", "unit": "MW"}, np.trapz(powers) / 4
    if kind == "histogram":
        return {"histogram": {"edges_mw": powers, "probability": [0.25] * 4}}, np.trapz(powers) / 4
    powers = powers[2:3] if kind == "certain" else powers
    return {"power_mw": powers}, np.mean(powers)


@pytest.mark.parametrize("seed", range(16))
def test_a_forecasts_mean_power_is_what_is_bid_on_and_settled(gustbid, seed):
    """At one price for all energy, revenue is the mean power."""
    draws = random.Random(seed)
    forecast, mean_mw = power_forecast(gustbid, draws)
    certain = "histogram" in forecast or len(forecast.get("power_mw", [])) == 1
    wind = {"signals": 4096 if certain else 200000, "turbulence": [0.08, 0.3], "spectrum": "kaimal"}
    if certain and draws.random() < 0.6:
        wind = {"file": write_series(gustbid, "mast.csv", weather(seed, 1200, 12), step_s=300),
                "deviations_about": "forecast", "gusts": draws.choice(["matched", "unscaled"])}
    turbine = draws.choice([{"rated_mw": 5.3}, {"curve": CURVE},
                            {"rated_mw": 1.06, "count": 5, "gust_correlation": 0.3}])
    study = {"seed": seed, "turbine": turbine, "forecast": forecast, "wind": wind,
             "market": {"reserve_step_s": 300, "energy_price": 1, "imbalance_price": 1, "reserve_price": 0},
             "bidding": {"model": "multi_resolution", "risk_limits": [0.1], "in_sample_signals": 4096},
             "frequency": {"realisations": 1}}
    output = gustbid.run(study)
    table = read_csv(output / "risk_deviation.csv")
    with h5py.File(output / "results.h5") as results:
        settled_mw = results["wind_sets/mean_power_mw"][0]
    for found_mw in (table.expected_total, table.actual_total, settled_mw):
        assert list(found_mw) == pytest.approx([mean_mw] * len(table), rel=0.01)


@pytest.mark.parametrize("mean", [4, 7, 10])
def test_moved_gusts_are_those_of_hours_that_had_that_mean(gustbid, mean):
    """Calm hours are relatively the gustier here, as they are at real masts."""
    draws = np.random.default_rng(mean)
    means = 7 * draws.weibull(2, 3000)
    speeds = means[:, None] + (0.5 + 0.08 * means)[:, None] * draws.normal(size=(3000, 12))
    study = {"turbine": {"rated_mw": 5.3}, "frequency": {"realisations": 1},
             "market": {"reserve_step_s": 300, "energy_price": 1, "imbalance_price": 1, "reserve_price": 0},
             "bidding": {"model": "fixed", "bids": [{"energy_mw": 0, "reserve_mw": 1}]},
             "wind": {"file": write_series(gustbid, "mast.csv", np.maximum(speeds, 0), step_s=300),
                      "deviations_about": mean}}
    found = wind_of(gustbid, study).groupby("signal").speed.std()
    assert np.sqrt((found ** 2).mean()) == pytest.approx(0.5 + 0.08 * mean, rel=0.05)
