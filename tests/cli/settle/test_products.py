"""Reserve products and their rules, against values from arithmetic. test_settlement.py has the plain loop."""
import h5py
import numpy as np
import pytest
from scipy import stats

from comparison import assert_same_bits
from harness import CONFIGS, base_study, read_csv

PRICES = {
    "energy_price": 30, "surplus_price": 20, "deficit_price": 50, "reserve_price": 10, "shortfall_penalty":
    40}
SMALL = {"wind": {"signals": 64, "turbulence": [0.2]}, "frequency": {"realisations": 40}}


def results(gustbid, study, *arguments, **options):
    return read_csv(gustbid.run(study, *arguments, **options) / "risk_deviation.csv")


def settle_steps(gustbid, power_mw, energy_mw, reserve_mw, deviation_hz=(0, 0, 0, 0), floor_mw=None,
                 **market):
    """One hour of four steps, on a curve that gives 1 MW for each m/s."""
    for name, values in (("speed [m/s]", power_mw), ("frequency [Hz]", np.add(50, deviation_hz))):
        (gustbid.folder / f"{name[:5]}.csv").write_text("\n".join(map(str, [name, *values])))
    turbine = {
        "curve": {"speed": [0, 10], "power_mw": [0, 10]}, **({"min_power_mw": floor_mw} if floor_mw else {})}
    return results(
        gustbid, {
            "turbine": turbine, "market": {**PRICES, "reserve_step_s": 900, **market}, "bidding": {
                "model": "fixed", "bids": [{"energy_mw": energy_mw, "reserve_mw": reserve_mw}]}, "wind":
            {"file": "speed.csv", "step_s": 900}, "frequency": {"file": "frequ.csv", "step_s": 900}}).iloc[0]


def test_a_downward_product_sells_the_same_power_twice(gustbid):
    row = settle_steps(gustbid, [8, 8, 8, 8], 8, 8, direction="down")
    assert (row.actual_energy, row.actual_capacity, row.unavailability) == (240, 80, 0)
    assert (row.energy_only_total, row.reserve_gain) == (240, 80)


def test_only_power_above_the_floor_is_reserve(gustbid):
    row = settle_steps(gustbid, [3.3, 3.3, 2.1, 0.05], 0, 3.2, floor_mw=0.1, direction="down")
    assert row.unavailability == 0.5
    assert row.actual_capacity == pytest.approx(32 - 40 * (1.2 + 3.2) / 4)


def test_the_worst_step_is_charged_for_the_whole_period(gustbid):
    row = settle_steps(gustbid, [5, 4, 1, 5], 0, 3, capacity_rule="worst_step")
    assert (row.unavailability, row.actual_capacity) == (0.25, pytest.approx(30 - 40 * 2))


def test_a_rise_in_frequency_calls_a_downward_product(gustbid):
    curve = {"deviation_hz": [0.015, 0.2, 0.5], "share": [0, 0.05, 1]}
    row = settle_steps(gustbid, [5, 5, 5, 1], 0, 2, [-0.3, 0.2, 0.35, 0.6], direction="down",
                       activation_curve=curve, activation_price=-100)
    assert row.actual_activation == pytest.approx(-100 * 2 * (0.05 + 0.525) / 4)


def test_each_side_of_a_symmetric_product_has_its_price(gustbid):
    row = settle_steps(gustbid, [5, 5, 1, 1], 0, 2, [-0.05, 0.1, 0.1, -0.02], product="nordic_fcr_n",
                       activation_price=80, down_activation_price=-20, activation_penalty=50)
    assert row.actual_activation == pytest.approx(2 * (80 * 0.5 - 20 * 1 - 50 * 0.2) / 4)


def test_curtailment_stops_at_what_is_held_above_the_floor(gustbid):
    row = settle_steps(gustbid, [9, 9, 9, 9], 0, 3, floor_mw=1, direction="down", curtail=True,
                       surplus_price=-10, deficit_price=-5)
    assert row.actual_energy == pytest.approx(-10 * 4)
    assert row.energy_only_total == pytest.approx(-10)


@pytest.mark.parametrize("energy_price, at_negative, paid", [(30, False, 1), (-1, False, 0), (-1, True, 1)])
def test_a_premium_is_paid_on_what_is_injected(gustbid, energy_price, at_negative, paid):
    def earned(**premium):
        return settle_steps(gustbid, [5, 7, 1, 5], 2, 2, energy_price=energy_price, **premium).actual_energy
    assert earned(premium_price=12, premium_at_negative_prices=at_negative) - earned() == \
        pytest.approx(paid * 12 * (3 + 5 + 0 + 3) / 4)


@pytest.mark.parametrize("direction, injected_mw", [("up", [6 + 2, 6, 6 + 1, 0]), ("down", [8, 8 - 2, 8, 1]),
                                                    ("symmetric", [6 + 2, 6 - 2, 6 + 1, 0.5])])
def test_the_premium_follows_what_activation_injects(gustbid, direction, injected_mw):
    def earned(premium):
        return settle_steps(gustbid, [8, 8, 8, 1], 6, 2, [-0.1, 0.1, -0.05, 0.1], direction=direction,
                            activation_curve="nordic_fcr_n", premium_price=premium).actual_total
    assert earned(80) - earned(0) == pytest.approx(80 * np.mean(injected_mw))


def test_a_sweep_of_premiums_prices_each_side_in_each_case(gustbid):
    study = {**base_study(market={"direction": "symmetric"}, **SMALL),
             "bidding": {"model": "fixed", "bids": [{"energy_mw": 1, "reserve_mw": 0.5}]}}
    swept = results(gustbid, {**study, "sweep": {"market.premium_price": [20, 80]}})
    alone = results(gustbid, study, "--set", "market.premium_price=80")
    assert swept.actual_activation[1] == alone.actual_activation[0] != swept.actual_activation[0]


@pytest.mark.parametrize("solver", ["glpk", "breakpoint"])
@pytest.mark.parametrize("direction, reserve_price, reserve_mw, total", [
    ("down", 19, 0, 1100), ("down", 21, 10, 1110), ("up", 89, 0, 1100), ("up", 91, 10, 1110)])
def test_the_bidder_counts_the_premium_on_activation(gustbid, solver, direction, reserve_price, reserve_mw,
                                                     total):
    """A quarter of the reserve is called, which moves 20 of the premium. Energy earns 110 with it."""
    market = {**PRICES, "direction": direction, "reserve_price": reserve_price, "shortfall_penalty": 200,
              "premium_price": 80}
    study = {"turbine": {"rated_mw": 10}, "market": market,
             "forecast": {"power_mw": [10], "activation": 0.25},
             "bidding": {"risk_limits": [0], "solver": solver}}
    bid = read_csv(gustbid.run(study, command="bid") / "bids.csv").iloc[0]
    assert (bid.reserve_bid_mw, bid.expected_total) == pytest.approx((reserve_mw, total))


@pytest.mark.parametrize("model", ["chance_constrained", "conservative", "multi_resolution", "distribution"])
def test_downward_reserve_leaves_energy_as_it_was(gustbid, model):
    study = base_study(market={"direction": "down"}, bidding={"model": model, "risk_limits": [0.05, 0.3]},
                       **SMALL)
    table = results(gustbid, study)
    alone = results(gustbid, study, "--set", "market.min_bid_mw=10")
    assert (table.reserve_bid_mw > 0).all() and (alone.reserve_bid_mw == 0).all()
    assert table.actual_energy.equals(alone.actual_energy) and table.energy_bid_mw.equals(alone.energy_bid_mw)


@pytest.mark.parametrize("battery", [None, {"capacity_kwh": 300}])
@pytest.mark.parametrize("direction", ["up", "down", "symmetric"])
def test_energy_alone_is_a_run_that_can_bid_no_reserve(gustbid, direction, battery):
    study = base_study(market={"direction": direction, "energy_price": [33, 31, 36], "block_hours":
                               3}, bidding={"risk_limits": [0, 0.1, 0.3], "energy_band": [0.3, 0.6]},
                       battery=battery, **SMALL)
    table = results(gustbid, study)
    alone = results(gustbid, study, "--set", "market.min_bid_mw=10")
    assert table.energy_only_total.equals(alone.actual_total) and (alone.reserve_gain == 0).all()
    assert list(table.reserve_gain) == pytest.approx(list(table.actual_total - alone.actual_total), abs=1e-8)


def test_the_gains_interval_covers_it(gustbid):
    study = base_study(bidding={"risk_limits":
                                [0.2]}, wind={"signals": 200, "turbulence": [0.2], "mean_speed": "forecast"},
                       frequency={"realisations": 30}, sweep={"seed": list(range(200))},
                       forecast={**dict.fromkeys(base_study()["forecast"]), "power_mw": [1, 2, 2.5, 3, 4]})
    table = results(gustbid, study)
    covered = (table.reserve_gain - table.reserve_gain.mean()).abs() <= table.reserve_gain_ci95
    assert 0.9 <= covered.mean() <= 0.995


def test_bids_expect_the_mean_of_a_curve_from_points(gustbid):
    curve = {"deviation_hz": [0.005, 0.02, 0.06], "share": [0, 0.6, 0.8]}
    study = base_study(market={"activation_curve": curve, "direction": "down", "activation_price": 1000},
                       forecast={"activation": None}, bidding={"risk_limits": [0]}, frequency={"std_mhz": 30})
    bid = read_csv(gustbid.run(study, command="bid") / "bids.csv").iloc[0]
    theta = np.interp(stats.norm.ppf((np.arange(10**5) + 0.5) / 10**5, scale=0.03), *curve.values()).mean()
    assert bid.expected_reserve / bid.reserve_bid_mw == pytest.approx(36 + 1000 * theta, rel=1e-5)


def farm(**market):
    return base_study(
        turbine={"count": 7}, forecast={
            **dict.fromkeys(base_study()["forecast"]), "speed":
            {"mean": [9, 10, 11, 10, 8, 9, 9, 9], "std": 1}}, market={"periods": 8, **market},
        bidding={"risk_limits": [0.2]}, wind=SMALL["wind"], frequency={"realisations": 40, "std_mhz": 150})


@pytest.mark.parametrize("product, direction, curve, block_hours, lot_mw",
                         [("continental_fcr", "symmetric", "continental_fcr", 4, 1),
                          ("nordic_fcr_n", "symmetric", "nordic_fcr_n", 1, 0.1),
                          ("nordic_fcr_d_up", "up", "nordic_fcr_d_up", 1, 0.1),
                          ("nordic_fcr_d_down", "down", "nordic_fcr_d_down", 1, 0.1),
                          ("capacity_up", "up", "none", 1, 1), ("capacity_down", "down", "none", 1, 1)])
def test_a_named_product_is_its_keys(gustbid, product, direction, curve, block_hours, lot_mw):
    named = results(gustbid, farm(product=product))
    assert named.equals(
        results(
            gustbid,
            farm(direction=direction, activation_curve=curve, block_hours=block_hours, min_bid_mw=lot_mw,
                 bid_step_mw=lot_mw)))
    assert (named.actual_activation == 0).all() == (curve == "none")


def test_a_key_beside_a_product_wins(gustbid):
    own = {
        "direction": "down", "block_hours": 2, "bid_step_mw": 0.5, "min_bid_mw": 0, "full_activation_hz": 0.1}
    assert results(gustbid, farm(product="continental_fcr", **own)).equals(results(gustbid, farm(**own)))


@pytest.mark.parametrize("market, words", [
    ({"direction": "down", "symmetric": True}, ["direction", "symmetric"]),
    ({"activation_curve": "nordic_fcr_d_down"}, ["market.activation_curve", "market.direction", "to down"]),
    ({"direction": "down", "down_activation_price": 5}, ["market.down_activation_price", "activation_price"]),
    ({"activation_curve": {"deviation_hz": [0, 0.1, 0.2], "share": [0, 0.5, 0.4]}}, [
        "activation_curve", "falls"]),
    ({"activation_curve": {"deviation_hz": [0.2, 0.1], "share": [0, 1]}}, ["activation_curve", "rising"]),
    ({"activation_curve": {"deviation_hz": [0.1, 0.2], "share": [0.5, 1]}}, [
        "activation_curve", "start at 0"]),
    ({"activation_curve": {"deviation_hz": [0.1, 0.2], "share": [0]}}, ["activation_curve", "each of the 2"]),
    ({"activation_curve": {"deviation_hz": [10, 200], "share": [0, 1]}}, ["deviation_hz", "0 to 5"]),
    ({"currency": "x" * 30}, ["market.currency", "at most"])])
def test_contradictions_are_refused_by_name(gustbid, market, words):
    message = gustbid.refuse(base_study(market=market), command="check")
    assert all(word in message for word in words), message


def test_a_floor_at_the_rated_power_is_refused(gustbid):
    assert "turbine.min_power_mw" in gustbid.refuse(base_study(turbine={"min_power_mw": 5.3, "count": 3}))


def test_the_currency_names_the_money(gustbid):
    output = gustbid.run(base_study(market={"currency": "<kr>"}, **SMALL))
    with h5py.File(output / "results.h5") as stored:
        assert stored["summary/actual_total"].attrs["units"] == "<kr>"
    for page in (output, gustbid.run(output / "results.h5", command="report")):
        html = (page / "report.html").read_text()
        assert "&lt;kr&gt;" in html and "<kr>" not in html
        assert "currency" not in "".join(path.read_text() for path in page.glob("figures/*.svg")).lower()


def test_products_give_the_same_bits_on_any_ranks_and_vector_path(gustbid):
    study = base_study(
        market={"down_activation_price": -30, "capacity_rule": "worst_step"},
        bidding={"risk_limits": [0.1, 0.4]}, wind={"signals": 100}, frequency={"realisations": 600},
        sweep={"market.direction": ["up", "down", "symmetric"], "turbine.min_power_mw": [0, 0.4]})
    alone = gustbid.run(study)
    assert_same_bits(gustbid.run(study, ranks=3), alone)
    assert_same_bits(gustbid.run(study, "--vector", "portable"), alone)


def test_a_sweep_of_two_sided_prices_equals_its_cases_alone(gustbid):
    study = base_study(market={"direction": "symmetric", "down_activation_price": -30},
                       bidding={"risk_limits": [0.3]}, **SMALL)
    swept = results(gustbid, {**study, "sweep": {"market.activation_price": [40, 90]}})
    alone = results(gustbid, study, "--set", "market.activation_price=90")
    assert swept[list(alone)].iloc[1].drop("case").equals(alone.iloc[0].drop("case"))


@pytest.mark.release_only
def test_the_bundled_comparison_favours_downward_reserve(gustbid):
    gain = results(gustbid, CONFIGS / "products.yaml").set_index("market.product").reserve_gain
    assert gain.capacity_down > 5 * gain.capacity_up > 5 * gain.continental_fcr > 0


@pytest.mark.parametrize("product, grid", [("continental_fcr", "continental"), ("nordic_fcr_n", "nordic")])
def test_a_named_product_brings_its_grid(gustbid, product, grid):
    study = farm(product=product)
    study["frequency"] = {"realisations": 40}
    assert results(gustbid, study).equals(results(gustbid, study, "--set", f"frequency.grid={grid}"))
