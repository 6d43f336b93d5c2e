"""libgustbid, called as another language would call it, against plain NumPy and the reference bids."""
import ctypes

import numpy as np
import pytest

import plain_settlement as plain
from harness import PROGRAM, REFERENCE, base_study, read_csv

# Python cannot load a library that needs the sanitizers; tests/unit/library/test_library.c runs under them.
pytestmark = pytest.mark.release_only
MARKET = base_study()["market"]


class Workspace:
    def __init__(self, market):
        self.library = ctypes.CDLL(str(PROGRAM.parent / "libgustbid.so"))
        self.library.gustbid_create.restype = ctypes.c_void_p
        self.library.gustbid_message.restype = ctypes.c_char_p
        self.handle = ctypes.c_void_p(self.library.gustbid_create())
        self.call("set_number", "turbine.rated_mw", 5.3)
        for key, value in market.items():
            if isinstance(value, dict):
                for name, numbers in value.items():
                    self.set_list_or_number(f"market.{key}.{name}", numbers)
            elif isinstance(value, (str, bool)):
                self.call("set_word", f"market.{key}", str(value).lower())
            else:
                self.call("set_number", f"market.{key}", float(value))

    def set_list_or_number(self, key, value):
        if isinstance(value, list):
            self.call("set_numbers", key, len(value), np.array(value, float))
        else:
            self.call("set_number", key, float(value))

    def call(self, function, *arguments):
        convert = {str: str.encode, int: ctypes.c_size_t, float: ctypes.c_double,
                   np.ndarray: lambda array: array.ctypes}
        status = getattr(self.library, f"gustbid_{function}")(
            self.handle, *(convert[type(argument)](argument) for argument in arguments))
        assert status == 0, self.library.gustbid_message(self.handle)

    def column(self, name, rows):
        values = np.empty(rows)
        self.call("column", name, rows, values)
        return values


def columns_of(name):
    return {column: values.to_numpy(copy=True) for column, values in read_csv(REFERENCE / name).items()}


@pytest.mark.parametrize("solver", ["glpk", "breakpoint"])
def test_bids(solver):
    scenarios, bids = columns_of("base_scenarios.csv"), columns_of("base_bids.csv")
    limits = bids.pop("risk_limit")
    workspace = Workspace(MARKET)
    workspace.call("set_number", "forecast.activation", 0.0305)
    workspace.call("set_word", "bidding.solver", solver)
    workspace.call("bid", 20, 1, scenarios["power_mw"], scenarios["probability"], len(limits), limits)
    for name, values in bids.items():
        assert workspace.column(name, len(limits)) == pytest.approx(values, abs=1e-6)


@pytest.mark.parametrize("rules", [
    {}, {"capacity_rule": "all_or_nothing", "period_min": 30, "deadband_hz": 0, "full_activation_hz": 0.1},
    {"symmetric": True, "curtail": True, "surplus_price": -5, "imbalance_min": 5},
    {"direction": "down", "capacity_rule": "worst_step", "activation_price": -90, "premium_price": 7,
     "activation_curve": {"deviation_hz": [0.01, 0.05, 0.1], "share": [0, 0.1, 1]}},
    {"direction": "symmetric", "activation_curve": "nordic_fcr_n", "down_activation_price": -25,
     "surplus_price": {"spread": -40}, "curtail": True}])
@pytest.mark.parametrize("floor_mw", [0, 0.7])
def test_settlement(rules, floor_mw):
    draws = np.random.default_rng(1)
    # Powers on a coarse grid tie with the bids, and a tie is available.
    power_mw = draws.integers(0, 54, (19, 60)) / 10
    deviation_hz = draws.normal(0, 0.05, (13, 60))
    energy_mw, reserve_mw = np.array([1, 0, 2, 0.3]), np.array([1.1, 5.3, 0, 0.7])
    workspace = Workspace({**MARKET, **rules})
    workspace.call("set_number", "turbine.min_power_mw", float(floor_mw))
    workspace.call("settle", 4, energy_mw, reserve_mw, 60, 19, power_mw, 13, deviation_hz)
    market = plain.Market({**MARKET, **rules}, 1, floor_mw)
    for bid in range(4):
        pairs = plain.settle(market, 0, power_mw, deviation_hz, energy_mw[bid], reserve_mw[bid])
        alone_mw = energy_mw[bid] + market.withheld * reserve_mw[bid]
        pairs = plain.add_gain(pairs, plain.settle(market, 0, power_mw, deviation_hz, alone_mw, 0))
        plain.assert_columns({name: workspace.column(name, 4)[bid] for name in plain.summarise(pairs)}, pairs)


@pytest.mark.parametrize("rules", [
    {"product": "continental_fcr"}, {"product": "nordic_fcr_n", "symmetric": False, "min_bid_mw": 1.6},
    {"product": "capacity_down", "bid_step_mw": 0.4},
    {"direction": "down", "capacity_rule": "all_or_nothing"}])
def test_keys_mean_what_they_do_in_a_study(gustbid, rules):
    power_mw, limits = [1.45, 2.55, 3.65, 4.75], [0, 0.25, 0.5]
    market = {**MARKET, "activation_price": 0, "activation_penalty": 0, "reserve_price": 90, **rules}
    study = {"turbine": {"rated_mw": 5.3, "min_power_mw": 0.2}, "market": market,
             "forecast": {"power_mw": power_mw}, "bidding": {"risk_limits": limits}}
    bids = read_csv(gustbid.run(study, command="bid") / "bids.csv")
    assert bids.reserve_bid_mw.nunique() > 1
    workspace = Workspace(market)
    workspace.call("set_number", "turbine.min_power_mw", 0.2)
    workspace.call("bid", 4, 1, np.array(power_mw), np.full(4, 0.25), 3, np.array(limits))
    for name in ("reserve_bid_mw", "risk", "expected_total"):
        assert workspace.column(name, 3) == pytest.approx(bids[name].to_numpy(), abs=1e-6), name


def test_a_named_product_expected_prices_and_a_band():
    workspace = Workspace({**MARKET, "product": "capacity_down"})
    workspace.set_list_or_number("bidding.prices.deficit_price.spread", -1)
    workspace.set_list_or_number("bidding.energy_band", [0.25, 0.75])
    workspace.call("bid", 4, 1, np.array([1.5, 2.5, 3.5, 4.5]), np.full(4, 0.25), 1, np.array([0.25]))
    assert (workspace.column("energy_bid_mw", 1), workspace.column("reserve_bid_mw", 1)) == (3.5, 2)
