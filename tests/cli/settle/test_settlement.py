"""Every column of risk_deviation.csv against a plain settlement of what `gustbid signals` writes."""
import numpy as np
import pytest

from harness import base_study
from plain_run import assert_run_agrees, random_study

# No reserve, an equal pair, and a bid at rated power, out of order.
FIXED = {"model": "fixed", "risk_limits": None, "bids": [
    {"energy_mw": energy_mw, "reserve_mw": reserve_mw}
    for energy_mw, reserve_mw in [(1, 1.5), (2, 0), (0, 5.3), (0.5, 0.4), (2.2, 1.5), (0, 2.65)]]}
SOLVED = {"risk_limits": [0, 0.2, 0.6]}
NEGATIVE = {"energy_price": 5, "surplus_price": [-20, 30, -8, 4], "deficit_price": [10, 40, -3, 4]}
DAY = {"energy_price": [33, 21, 48], "reserve_price": [36, 50, 20], "surplus_price": [30, -4, 41],
       "deficit_price": [40, 25, 60]}
CASES = {
    "solved bids": dict(bidding=SOLVED),
    "fixed bids": {},
    "all or nothing": dict(market={"capacity_rule": "all_or_nothing"}),
    "symmetric": dict(market={"symmetric": True}),
    "single price": dict(market={"surplus_price": None, "deficit_price": None,
                                 "imbalance_price": [10, 80, -15, 33]}),
    "negative prices": dict(market=NEGATIVE),
    "curtailed": dict(market={**NEGATIVE, "curtail": True}),
    "curtailed and symmetric": dict(market={**NEGATIVE, "curtail": True, "symmetric": True}),
    "FCR-N": dict(market={"activation_curve": "nordic_fcr_n"}, frequency={"std_mhz": 60}),
    "FCR-D": dict(market={"activation_curve": "nordic_fcr_d_up"}, frequency={"std_mhz": 90}),
    "activation dominates": dict(market={"activation_price": 3000, "activation_penalty": 9000}),
    "odd steps": dict(market={"period_min": 15, "imbalance_min": 5, "reserve_step_s": 20}),
    "short steps": dict(market={"period_min": 30, "reserve_step_s": 1}, wind={"signals": 9},
                        frequency={"realisations": 7}),
    "storm": dict(wind={"mean_speed": 22, "mean_power_mw": None, "spectrum": "von_karman"}),
    "calm": dict(wind={"mean_speed": 3, "mean_power_mw": None}),
    "forecast mean": dict(bidding=SOLVED, wind={"mean_speed": "forecast", "mean_power_mw": None}),
    "day": dict(bidding=SOLVED, market={**DAY, "curtail": True},
                wind={"mean_speed": "forecast", "mean_power_mw": None}),
    "day in one block": dict(bidding=SOLVED, market={**DAY, "block_hours": 3, "bid_step_mw": 0.1}),
    "battery": dict(battery={"capacity_kwh": 30}),
    "weak battery": dict(battery={"capacity_kwh": 200, "power_kw": 300, "charge_efficiency": 0.8,
                                  "discharge_efficiency": 0.9, "initial_share": 0.1}),
    "battery all day": dict(bidding=SOLVED, market={**DAY, "symmetric": True}, battery={"capacity_kwh": 15}),
    # Sums are kept in fixed point, which must not depend on the size of the farm or the currency.
    "huge": dict(turbine={"rated_mw": 5300}, wind={"mean_power_mw": None},
                 bidding={**FIXED, "bids": [{"energy_mw": 900, "reserve_mw": 1500}]},
                 market={name: price * 1e6 for name, price in base_study()["market"].items()}),
    "one signal": dict(wind={"signals": 1}),
    "one realisation": dict(frequency={"realisations": 1}),
    "steady": dict(wind={"turbulence": [0], "mean_speed": 13, "mean_power_mw": None},
                   frequency={"std_mhz": 0}),
    "sweep": dict(bidding=SOLVED, sweep={"market.reserve_price": [36, 39], "frequency.std_mhz": [25, 40]}),
    "tiny": dict(turbine={"rated_mw": 0.0053}, wind={"mean_power_mw": None}, forecast=None,
                 bidding={**FIXED, "bids": [{"energy_mw": 0.0009, "reserve_mw": 0.0015}]},
                 market={name: price / 1000 for name, price in base_study()["market"].items()}),
}


def small_study(bidding=FIXED, wind={}, frequency={}, market={}, **sections):
    market = {"periods": np.size(market.get("energy_price", 0)), **market}
    return base_study(bidding=bidding, wind={"signals": 37, "turbulence": [0.1, 0.4], **wind},
                      frequency={"realisations": 21, **frequency}, market=market, **sections)


@pytest.mark.parametrize("name", CASES)
def test_every_column(gustbid, name):
    assert_run_agrees(gustbid, small_study(**CASES[name]))


@pytest.mark.parametrize("seed", range(8))
def test_random_studies(gustbid, seed):
    assert_run_agrees(gustbid, random_study(seed))
