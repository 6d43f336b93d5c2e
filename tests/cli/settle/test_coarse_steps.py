"""A meter integrates, however seldom the reserve is checked."""
import numpy as np
import pytest

import plain_settlement as plain
from gate_studies import column, history, plain_season
from harness import CONFIGS, read_csv

STEPS_S = [10, 300, 900]


def site(bidding, **market):
    return {"turbine": {"rated_mw": 4, "rotor_diameter_m": 130, "min_power_mw": 0.2, "availability": 0.95},
            "market": {"energy_price": 50, "surplus_price": 20, "deficit_price": 80, "reserve_price": 60,
                       "shortfall_penalty": 150, **market},
            "wind": {"generator": "site", "turbulence": [0.12], "mean_speed": 9, "signals": 160},
            "frequency": {"realisations": 1}, "bidding": bidding}


def fixed(energy_mw, reserve_mw):
    return {"model": "fixed", "bids": [{"energy_mw": energy_mw, "reserve_mw": reserve_mw}]}


def at_each_step(gustbid, study, command="run", table="risk_deviation.csv", steps_s=STEPS_S):
    study = {**study, "sweep": {"market.reserve_step_s": steps_s}}
    return read_csv(gustbid.run(study, command=command) / table)


def assert_same_at_each_step(table, *names):
    for name in names:
        assert list(table[name]) == pytest.approx([table[name][0]] * len(STEPS_S), rel=1e-7), name


@pytest.mark.parametrize("reserve_mw, more", [(0, {}), (1, {}), (1, {"battery": {"capacity_kwh": 50}})])
def test_a_bid_earns_the_same_at_every_step(gustbid, reserve_mw, more):
    table = at_each_step(gustbid, {**site(fixed(1.75 - reserve_mw, reserve_mw)), **more})
    assert_same_at_each_step(table, "actual_total", "opportunity_cost", "energy_only_total")
    assert table.opportunity_cost[0] > 5


def test_the_bidder_bids_the_same_at_every_step(gustbid):
    study = site({"model": "multi_resolution", "risk_limits": [0.2], "in_sample_signals": 64})
    table = at_each_step(gustbid, {**study, "forecast": {"speed": {"mean": 9, "std": 0.5}}})
    assert_same_at_each_step(table, "energy_bid_mw", "reserve_bid_mw", "expected_total", "actual_total")
    assert table.reserve_bid_mw[0] > 0.5


def test_reserve_is_checked_on_the_readings_alone(gustbid):
    study = site(fixed(0.5, 1), reserve_step_s=300, capacity_rule="worst_step")
    readings_mw, metered_mw = (
        plain.read_signals(gustbid.run(study, "--set", f"market.reserve_step_s={step_s}", command="signals"),
                           1)[0].popitem()[1][:, 0] for step_s in (300, 10))
    assert np.array_equal(readings_mw, metered_mw[:, 15::30])
    row = read_csv(gustbid.run(study) / "risk_deviation.csv").iloc[0]
    failed = readings_mw < 1.2
    assert (row.unavailability, row.any_shortfall) == pytest.approx((failed.mean(), failed.any(1).mean()))
    assert row.actual_capacity == pytest.approx(60 - 150 * np.clip(1.2 - readings_mw.min(1), 0, 1).mean())


def test_hours_that_are_filled_in_earn_the_same_at_every_step(gustbid):
    history(np.random.default_rng(3), "2021-06-20", "UTC", days=6).to_csv(gustbid.folder / "history.csv")
    study = plain_season(start="2021-06-20")
    del study["market"]["imbalance_price"], study["market"]["reserve_step_s"]
    study["market"].update(imbalance_min=15, surplus_price=column("down"), deficit_price=column("up"))
    study["wind"] = {"generator": "site", "turbulence": 0.12, "signals": 16}
    assert_same_at_each_step(at_each_step(gustbid, study, "backtest", "backtest.csv"), "revenue")


def rescaled(**market):
    return {**site(fixed(1.75, 0), **market), "turbine": {"rated_mw": 4},
            "wind": {"turbulence": [0.12], "mean_speed": 9, "signals": 160}}


def warnings_of(gustbid, study, *words, command="check"):
    said = gustbid(command, gustbid.write_study(study), *words).stderr
    return [line for line in said.splitlines() if "warning: market.reserve_step_s" in line]


@pytest.mark.parametrize("more, distorted", [
    ({}, [False, False, True, True]),
    ({"market": {"energy_price": 50, "imbalance_price": 80, "reserve_price": 0}}, [False] * 4),
    ({"wind": {"file": str(CONFIGS / "data" / "synthetic_mast.csv.gz")}, "bidding": fixed(0, 0),
      "turbine": {"rated_mw": 4, "rated_speed": 20}}, [False, False, True, True])])
def test_other_sources_warn_where_the_step_moves_revenue(gustbid, more, distorted):
    study, steps_s = {**rescaled(), **more}, [10, 20, 300, 900]
    table = at_each_step(gustbid, study, steps_s=steps_s)
    assert list(abs(table.actual_total / table.actual_total[0] - 1) > 0.01) == distorted
    for step_s, expected in zip(steps_s[1:3], distorted[1:3]):
        said = warnings_of(gustbid, study, "--set", f"market.reserve_step_s={step_s}")
        assert ["Set the step to 10" in line for line in said] == [True] * expected


def test_the_bidder_a_pool_and_a_season_warn_too(gustbid):
    bidder = {**rescaled(reserve_step_s=300), "forecast": {"speed": {"mean": 9, "std": 0.5}},
              "bidding": {"model": "multi_resolution", "risk_limits": [0.2], "in_sample_signals": 16}}
    assert len(warnings_of(gustbid, bidder, command="bid")) == 1
    plants = [{"name": "a"}, {"name": "b", "wind": {"generator": "site"}}]
    pool = {**rescaled(reserve_step_s=900), "plants": plants, "forecast": {"plant_correlation": 0.5}}
    assert len(warnings_of(gustbid, pool)) == 1
    history(np.random.default_rng(3), "2021-06-20", "UTC", days=6).to_csv(gustbid.folder / "history.csv")
    season = plain_season(start="2021-06-20")
    del season["market"]["imbalance_price"]
    season["market"].update(imbalance_min=15, reserve_step_s=900, surplus_price=column("down"),
                            deficit_price=column("up"))
    season["wind"] = {"turbulence": 0.12, "signals": 16}
    assert len(warnings_of(gustbid, season)) == 1
