"""The `bidding` section, from a study to its bids and to how they fare."""
import sys

import numpy as np
import pytest
import yaml
from harness import CONFIGS, REFERENCE, ROOT, base_study, read_csv

sys.path.insert(0, str(ROOT / "tests" / "validation"))
from certified import coverage  # noqa: E402

BID = ["energy_bid_mw", "reserve_bid_mw", "risk", "expected_total"]
NORMAL = {"speed": {"mean": 9, "std": 1.5}, "power_mw": None, "probability": None}
FORECAST_WIND = {"mean_speed": "forecast", "mean_power_mw": None}


def bids_of(gustbid, **sections):
    return read_csv(gustbid.run(base_study(**sections), command="bid") / "bids.csv")


def fixed(*bids):
    return {"model": "fixed", "risk_limits": None,
            "bids": [{"energy_mw": energy, "reserve_mw": reserve} for energy, reserve in bids]}


@pytest.mark.parametrize("solver", ["glpk", "breakpoint"])
def test_base_bids(gustbid, solver):
    bids, reference = bids_of(gustbid, bidding={"solver": solver}), read_csv(REFERENCE / "base_bids.csv")
    np.testing.assert_allclose(bids[BID], reference[BID], rtol=0, atol=1e-6)
    assert list(bids.reserve_bid_mw) == list(reference.reserve_bid_mw)


def test_conservative_takes_no_risk_at_any_limit(gustbid):
    bids = bids_of(gustbid, bidding={"model": "conservative"})
    assert set(zip(bids.reserve_bid_mw, bids.risk)) == {(0.121, 0)}


def test_limits_are_sorted_and_each_bid_once(gustbid):
    assert list(bids_of(gustbid, bidding={"risk_limits": [0.3, 0, 0.3]}).risk_limit) == [0, 0.3]


def test_multi_resolution_without_turbulence_is_the_classic_model(gustbid):
    bids = bids_of(gustbid, bidding={"model": "multi_resolution"}, wind={"turbulence": 0})
    np.testing.assert_allclose(bids[BID], read_csv(REFERENCE / "base_bids.csv")[BID], rtol=0, atol=1e-6)


def test_distribution_bids_the_mean_of_what_it_does_not_hold(gustbid):
    """Power is uniform from 0 to 4 MW: a bid of R fails R / 4 of the time, and leaves (4 - R)^2 / 8."""
    histogram = {"edges_mw": [0, 1, 2, 3, 4], "probability": [0.25] * 4}
    bids = bids_of(gustbid, forecast={"histogram": histogram, "power_mw": None, "probability": None},
                   bidding={"model": "distribution", "risk_limits": [0.1, 0.25]})
    np.testing.assert_allclose(bids.reserve_bid_mw / 4, [0.1, 0.25], atol=0.01)
    np.testing.assert_allclose(bids.energy_bid_mw, (4 - bids.reserve_bid_mw) ** 2 / 8, atol=0.001)


def test_a_block_keeps_the_limit_in_its_calmest_period(gustbid):
    day = {"forecast": {**NORMAL, "speed": {"mean": [9, 7, 10, 11, 10], "std": 1}},
           "bidding": {"risk_limits": 0.1}}
    apart = bids_of(gustbid, market={"periods": 5}, **day)[:5]
    joined = bids_of(gustbid, market={"periods": 5, "block_hours": 3}, **day)[:5]
    assert list(joined.reserve_bid_mw) == [apart.reserve_bid_mw[1]] * 3 + [apart.reserve_bid_mw[4]] * 2
    assert joined.risk.max() <= 0.1 + 1e-9


def test_fixed_bids_get_the_promises_of_a_forecast(gustbid):
    bids = bids_of(gustbid, bidding=fixed((0.646, 0.747)))
    np.testing.assert_allclose(bids[BID], [[0.646, 0.747, 0.099, 76.558087]], rtol=0, atol=1e-6)
    assert bids_of(gustbid, bidding=fixed((1, 1)), forecast=None)[BID[2:]].isna().all(axis=None)


@pytest.mark.parametrize("sections, words", [
    ({"bidding": fixed((4, 1.4))}, "more than the rated 5.3 MW"),
    ({"bidding": fixed((1, 0.5)), "market": {"min_bid_mw": 1}}, "minimum bid"),
    ({"bidding": fixed((1, 0.25)), "market": {"bid_step_mw": 0.1}}, "bid 0.2 or 0.3"),
    ({"bidding": fixed((1, [1, 2])), "market": {"periods": 2, "block_hours": 2}}, "in one block"),
    ({"bidding": {"model": "fixed"}}, "bidding.bids"),
    ({"bidding": {**fixed((1, 1)), "model": None}}, "model: fixed"),
    ({"bidding": {"model": "distribution", "risk_measure": "periods"}}, "count steps"),
    ({"bidding": {"model": "multi_resolution", "in_sample_signals": 10**6}}, "fewer signals"),
])
def test_refusals_come_before_the_work(gustbid, sections, words):
    assert words in gustbid.refuse(base_study(**sections), command="check")


@pytest.mark.parametrize("market", [
    {"symmetric": True, "capacity_rule": "all_or_nothing", "bid_step_mw": 0.1},
    {"symmetric": True, "curtail": True, "energy_price": -2, "surplus_price": [-20, -5, 3, -30],
     "deficit_price": [10, -1, 3, 25], "periods": 1},
])
def test_settlement_pays_what_bidding_expects(gustbid, market):
    """One scenario and no turbulence leave nothing to chance."""
    study = base_study(market={**market, "activation_price": 0, "activation_penalty": 0},
                       forecast={"power_mw": 5.3, "probability": None}, bidding={"risk_limits": 1},
                       wind={**FORECAST_WIND, "turbulence": 0, "signals": 2}, frequency={"realisations": 2})
    row = read_csv(gustbid.run(study) / "risk_deviation.csv").iloc[0]
    assert row.reserve_bid_mw >= 2.6 and row.unavailability == 0
    assert (row.actual_energy, row.actual_reserve) == pytest.approx(
        (row.expected_energy, row.expected_reserve), abs=1e-4)


@pytest.mark.release_only
def test_only_models_that_know_the_turbulence_keep_their_promise(gustbid):
    table = read_csv(gustbid.run(CONFIGS / "models.yaml") / "risk_deviation.csv")
    worst = table[["risk_deviation", "deviation_total_pct"]].abs().groupby(table["bidding.model"]).max()
    assert (worst.loc["multi_resolution"] <= [0.004, 0.5]).all()
    assert worst.risk_deviation["chance_constrained"] > 0.1
    histogram = table[table["bidding.model"] == "distribution"]
    misses = histogram.risk_deviation.abs().groupby(histogram.turbulence).max()
    assert misses[0.3] < 0.01 and misses[0.5] > 0.1


@pytest.mark.release_only
def test_certified_bids_keep_their_limit(gustbid):
    table = coverage(gustbid, 40, 200_000, 0.3, calibration_signals=512, in_sample_signals=64)
    assert table.broken["certified"] <= 2 < table.broken["uncertified"]
    assert table.true_risk["certified"] > 0.07


def test_the_cost_of_the_guarantee_is_shown(gustbid):
    study = yaml.safe_load((CONFIGS / "certified.yaml").read_text())
    study["wind"]["turbulence"] = 0.1
    study["sweep"] = {"bidding.certify": [0.95, "none"]}
    certified, plain = read_csv(gustbid.run(study, command="bid") / "bids.csv").itertuples()
    given_up = plain.expected_total - certified.expected_total
    assert certified.guarantee_cost == pytest.approx(given_up, abs=1e-6)
    assert 0 < certified.guarantee_cost < 0.01 * plain.expected_total
    assert np.isnan(plain.guarantee_cost)


def test_odd_results_of_a_model_are_explained(gustbid):
    """A fixed mean speed and little turbulence are far steadier than the forecast's scenarios."""
    study = base_study(bidding={"model": "distribution", "certify": 0.95, "calibration_signals": 64,
                                "risk_limits": 0.1}, wind={"turbulence": 0.1})
    done = gustbid("bid", gustbid.write_study(study), "-o", "out")
    assert read_csv(gustbid.folder / "out" / "bids.csv").guarantee_cost[0] < 0
    assert "guarantee_cost is negative" in done.stderr and "knows nothing of turbulence" in done.stderr


def test_too_few_signals_certify_nothing_and_say_so(gustbid):
    study = base_study(bidding={"certify": 0.95, "calibration_signals": 20, "risk_limits": [0.1, 0.9]},
                       wind={"turbulence": 0.1})
    done = gustbid("bid", gustbid.write_study(study), "-o", "out")
    assert "20 calibration signals certify no reserve at risk limits up to 0.1" in done.stderr
    assert list(read_csv(gustbid.folder / "out" / "bids.csv").reserve_bid_mw > 0) == [False, True]


def test_few_stratified_signals_keep_the_limits(gustbid):
    def outcome(periods, **bidding):
        study = base_study(wind=None, frequency={"realisations": 1}, forecast=None, bidding=None)
        study |= {"sampling": "stratified", "forecast": {"speed": {"mean": 9, "std": 1.5}},
                  "wind": {"turbulence": [0.12], "signals": 256},
                  "market": {"product": "capacity_down", "energy_price": 40, "imbalance_price": 40,
                             "periods": periods, "reserve_step_s": 60,
                             "reserve_price": 20, "shortfall_penalty": 10, "bid_step_mw": 0, "min_bid_mw": 0},
                  "bidding": {"model": "multi_resolution", "risk_limits": [0.05, 0.1, 0.2], **bidding}}
        return read_csv(gustbid.run(study) / "risk_deviation.csv")
    day = outcome(24)
    assert day.equals(outcome(24, in_sample_signals=128))
    assert list(day.unavailability[-3:]) == pytest.approx([0.05, 0.1, 0.2], abs=0.01)
    assert outcome(1).equals(outcome(1, in_sample_signals=4096))
    for needs_more in {"risk_measure": "periods"}, {"risk_limits": [0.01, 0.1]}:
        assert outcome(8, **needs_more).equals(outcome(8, **needs_more, in_sample_signals=1024))
