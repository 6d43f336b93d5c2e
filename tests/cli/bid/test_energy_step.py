"""`market.energy_step_mw`: bids on the exchange's lot, and promises and settlement that are theirs."""
import numpy as np
import pytest

from backtest_studies import backtest, bids_of, season_study
from harness import base_study, read_csv

SMALL = {"wind": {"signals": 32, "turbulence": [0.1]}, "frequency": {"realisations": 2}}
LIMITS = {"risk_limits": [0, 0.1, 0.4, 1]}


def fixed(bids):
    return {"model": "fixed", "risk_limits": None,
            "bids": [{"energy_mw": float(energy), "reserve_mw": float(reserve)} for energy, reserve in bids]}


def table(gustbid, step_mw, command="bid", name="bids.csv", market=(), **sections):
    study = base_study(**{**SMALL, **sections}, market={"energy_step_mw": step_mw, **dict(market)})
    return read_csv(gustbid.run(study, command=command) / name)


@pytest.mark.parametrize("bidding", [{"solver": "glpk"}, {"solver": "breakpoint"}, {"certify": 0.9}], ids=str)
def test_a_rounded_bid_promises_and_earns_what_that_fixed_bid_does(gustbid, bidding):
    free = table(gustbid, 0, bidding={**LIMITS, **bidding})
    rounded = table(gustbid, 0.25, "run", "risk_deviation.csv", bidding={**LIMITS, **bidding})
    assert list(rounded.reserve_bid_mw) == list(free.reserve_bid_mw)
    assert list(rounded.energy_bid_mw) == list((free.energy_bid_mw * 4).round() / 4)
    assert list(rounded.energy_bid_mw) != list(free.energy_bid_mw)
    given = table(gustbid, 0, "run", "risk_deviation.csv",
                  bidding=fixed(zip(rounded.energy_bid_mw, rounded.reserve_bid_mw)))
    np.testing.assert_allclose(rounded[["expected_total", "actual_total"]],
                               given[["expected_total", "actual_total"]], rtol=1e-9)
    [[alone_mw]] = table(gustbid, 0, market={"min_bid_mw": 9}, bidding={"risk_limits": [1]})[
        ["energy_bid_mw"]].to_numpy()
    alone = table(gustbid, 0, "run", "risk_deviation.csv", bidding=fixed([(round(alone_mw * 4) / 4, 0)]))
    np.testing.assert_allclose(rounded.energy_only_total, alone.actual_total[0], rtol=1e-9)


@pytest.mark.parametrize("power_mw, band, step_mw, energy_mw", [
    ([5.3], None, 2, 4),  # 6 is nearer, and above the rated power
    ([5.3], None, 0.1, 5.3),
    ([1.5], None, 1, 1),
    ([1.4, 1.4, 2.2], None, 1, 1),
    ([1.4, 1.4, 2.2], [0, 1], 1, 2),  # only 2 lies in the band
    ([1.4, 1.4, 1.8], [0, 1], 1, 1)])
def test_the_lot_is_the_nearest_that_is_allowed(gustbid, power_mw, band, step_mw, energy_mw):
    bids = table(gustbid, step_mw, market={"min_bid_mw": 9},
                 forecast={"power_mw": power_mw, "probability": None},
                 bidding={"risk_limits": [0.1], "energy_band": band})
    assert list(bids.energy_bid_mw) == [energy_mw]


def test_a_fixed_bid_off_the_lot_is_refused(gustbid):
    study = base_study(**SMALL, market={"energy_step_mw": 0.1}, bidding=fixed([(0.3, 1), (1.25, 1)]))
    assert "bids[1].energy_mw: 1.25 MW is no multiple of the market's energy step: bid 1.2 or 1.3" in (
        gustbid.refuse(study))


def test_a_season_bids_on_the_lot(gustbid):
    study = {**season_study(), "bidding": {"risk_limits": [0.1], "energy_band": [0.25, 0.75]}}
    free, rounded = (bids_of(backtest(gustbid, study, "--set", f"market.energy_step_mw={step_mw}"))
                     for step_mw in (0, 1))
    assert (rounded.energy_bid_mw % 1 == 0).all() and (free.energy_bid_mw % 1 != 0).any()
    assert (rounded.energy_bid_mw - free.energy_bid_mw).abs().max() < 1
