"""Only the turbines that run have a floor."""
import numpy as np
import pytest
from scipy import stats

import plain_settlement as plain
from harness import read_csv

MARKET = {"direction": "down", "reserve_step_s": 300, "energy_price": 40, "surplus_price": 30,
          "deficit_price": 50, "reserve_price": 10}


def farm(bidding, signals=4096, **market):
    """Ten turbines at full power, each with 3 MW of room, and out a tenth of the time."""
    return {"turbine": {"rated_mw": 4, "count": 10, "min_power_mw": 1, "availability": 0.9,
                        "outage_correlation": 0}, "market": {**MARKET, **market},
            "wind": {"mean_speed": 15, "turbulence": [0], "signals": signals},
            "frequency": {"realisations": 1}, "bidding": bidding}


def fixed(energy_mw, *reserves_mw):
    return {"model": "fixed", "bids": [{"energy_mw": energy_mw, "reserve_mw": mw} for mw in reserves_mw]}


def results(gustbid, study):
    return read_csv(gustbid.run(study) / "risk_deviation.csv")


def test_nine_running_turbines_hold_nine_times_the_room(gustbid):
    table = results(gustbid, farm(fixed(36, 26.9, 27, 27.1)))
    assert list(table.unavailability) == pytest.approx(stats.binom.sf([1, 1, 0], 10, 0.1), abs=0.025)


@pytest.mark.parametrize("battery", [None, {"capacity_kwh": 1500}])
@pytest.mark.parametrize("market", [
    {"direction": "up"}, {"direction": "symmetric", "capacity_rule": "worst_step"},
    {"curtail": True, "surplus_price": -20, "deficit_price": -5}])
def test_each_signal_is_settled_as_a_farm_of_its_running_turbines(gustbid, market, battery):
    study = farm(fixed(9, 8), signals=48, activation_price=60, **market)
    running = plain.read_signals(gustbid.run(study, command="signals"), 1)[0].popitem()[1][:, 0, 0] / 4
    study["wind"].update(mean_speed=9.5, turbulence=[0.3])
    power_mw, deviation_hz = plain.read_signals(gustbid.run(study, command="signals"), 1)
    power_mw = power_mw.popitem()[1][:, 0]
    parts = []
    for count in np.unique(running):
        rules = plain.Market(study["market"], 1, floor_mw=count)
        parts.append(plain.settle(rules, 0, power_mw[running == count], deviation_hz[:, 0], 9, 8,
                                  battery and plain.Battery(battery, rules, [8])))
    assert len(parts) > 2
    row = results(gustbid, {**study, **({"battery": battery} if battery else {})}).iloc[0]
    for name in parts[0]:
        mean = np.concatenate([part[name] for part in parts]).mean()
        assert row[name] == pytest.approx(mean, abs=1e-5), name


@pytest.mark.parametrize("bidding", [
    {"solver": "glpk", "in_sample_signals": 96}, {"in_sample_signals": 4096}, {"certify": 0.95}])
def test_the_bidder_counts_on_the_room_of_nine_turbines(gustbid, bidding):
    """Two or more are out 26% of the time, and one or more 65%. Stopping pays 5, and reserve 10."""
    study = farm({"model": "multi_resolution", "risk_limits": [0.45], "energy_band": [0.5, 0.5], **bidding},
                 reserve_step_s=900, curtail=True, surplus_price=-6, deficit_price=-5)
    study["forecast"] = {"speed": {"mean": 15, "std": 0}}
    row = results(gustbid, study).iloc[0]
    assert (row.energy_bid_mw, row.reserve_bid_mw) == pytest.approx((36, 27))
    running = np.arange(11)
    held_mw = np.minimum(3 * running, 27)
    gap_mw = running + held_mw - 36
    total = 40 * 36 + gap_mw * np.where(gap_mw > 0, -6, -5) + 10 * held_mw
    assert [row.expected_total, row.actual_total] == \
        pytest.approx([stats.binom.pmf(running, 10, 0.9) @ total] * 2, abs=3)


def test_turbines_that_a_storm_has_stopped_have_no_floor(gustbid):
    study = farm(fixed(0, 12), signals=64, reserve_step_s=10)
    study["turbine"] = {"rated_mw": 4, "count": 10, "min_power_mw": 1, "rotor_diameter_m": 130,
                        "spacing_m": 700}
    study["wind"].update(generator="site", mean_speed=25, turbulence=[0.05])
    power_mw = plain.read_signals(gustbid.run(study, command="signals"), 1)[0].popitem()[1]
    assert (power_mw < 22).mean() > (power_mw < 16).mean() + 0.02
    assert results(gustbid, study).unavailability[0] == pytest.approx((0.75 * power_mw < 12).mean())
