"""The bidder values curtailment on each past day, and not at the days' mean price."""
import numpy as np
import pandas as pd
import pytest

from gate_studies import column
from harness import read_csv

DAY = "2021-01-12"


def steady_plant(gustbid, down, up, reserve_price, **bidding):
    """10 MW at a spot price of 50. The imbalance prices take their values in turn, a day at a time."""
    time = pd.date_range("2021-01-01", "2021-01-13", freq="60min", tz="UTC", name="time")[:-1]
    prices = {name: np.resize(values, 12).repeat(24) for name, values in (("down", down), ("up", up))}
    pd.DataFrame({"spot": 50, "power": 10, **prices}, index=time).to_csv(gustbid.folder / "history.csv")
    return {"turbine": {"rated_mw": 10},
            "market": {"product": "capacity_down", "curtail": True, "reserve_step_s": 900,
                       "price_history_days": 4, "energy_price": column("spot"),
                       "reserve_price": reserve_price, "surplus_price": column("down"),
                       "deficit_price": column("up")},
            "bidding": {"risk_limits": [0.1], "energy_band": [0.5, 0.5], **bidding}}


def first_hour(gustbid, study, *arguments, **options):
    study = {"forecast": {"power_mw": [10]}, "wind": {"turbulence": [0], "signals": 32},
             "frequency": {"realisations": 1}, **study}
    return read_csv(gustbid.run(study, "--day", DAY, *arguments, **options) / "risk_deviation.csv").iloc[0]


@pytest.mark.parametrize("solver", ["glpk", "breakpoint"])
@pytest.mark.parametrize("reserve_price, reserve_mw, total", [(74, 0, 1250), (76, 10, 1260)])
def test_downward_reserve_must_earn_the_curtailment_that_it_gives_up(gustbid, solver, reserve_price,
                                                                     reserve_mw, total):
    """Stopping earns 150 on every other day, so it is worth 75."""
    row = first_hour(gustbid, steady_plant(gustbid, [250, -150], [250, -150], reserve_price, solver=solver))
    assert (row.reserve_bid_mw, row.expected_total, row.actual_total) == \
        pytest.approx((reserve_mw, total, total))


def test_a_price_that_the_bidder_gives_is_certain(gustbid):
    study = steady_plant(gustbid, [250, -150], [250, -150], 10, prices={"imbalance_price": 50})
    row = first_hour(gustbid, study)
    assert (row.reserve_bid_mw, row.expected_total) == pytest.approx((10, 600))


def test_the_promise_holds_under_two_prices_a_premium_and_a_floor_on_two_ranks(gustbid):
    # The deficit's spreads average 0, so the outlook does not shift them.
    study = steady_plant(gustbid, [40, -30, -90, 50], [155, 50, -60, 55], 30, energy_band=[0, 1])
    study["turbine"]["min_power_mw"] = 2
    study["market"]["premium_price"] = 8
    row = first_hour(gustbid, study, ranks=2)
    # Stopping 8 MW earns 52 on one day in four, which is less than reserve does.
    assert (row.energy_bid_mw, row.reserve_bid_mw, row.actual_total) == pytest.approx((10, 8, 820))
    study["market"]["reserve_price"] = 12
    row = first_hour(gustbid, study, ranks=2)
    assert (row.reserve_bid_mw, row.expected_total, row.actual_total) == pytest.approx((0, 684, 684))


@pytest.mark.parametrize("reserve_price, gain_per_h", [(74, 0), (76, 10)])
def test_a_season_gives_up_no_curtailment_at_a_loss(gustbid, reserve_price, gain_per_h):
    study = steady_plant(gustbid, [250, -150], [250, -150], reserve_price)
    study["market"]["imbalance_price"] = study["market"].pop("surplus_price")
    del study["market"]["deficit_price"]
    study["backtest"] = {"strategies": ["optimised"], "production": {**column("power"), "unit": "MW"},
                         "point_forecast": {**column("power"), "unit": "MW"}, "start": "2021-01-11"}
    summary = read_csv(gustbid.run(study, command="backtest") / "backtest.csv").iloc[0]
    assert summary.reserve_gain == pytest.approx(48 * gain_per_h, abs=1e-6)
