"""Pools of plants, against lone plants, closed forms and sums worked by hand."""
import copy

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from scipy.stats import norm

import gustbid as package
from gate_studies import column, history, plain_season
from harness import PROGRAM, base_study, read_csv
from reports import money

DAY = "2021-06-20"
LIMITS = [0.05, 0.1, 0.3]
# Reserve that is paid well and costs nothing, so that only the limit holds it back.
MARKET = {"product": "capacity_down", "energy_price": 40, "surplus_price": 30, "deficit_price": 50,
          "reserve_price": 10, "shortfall_penalty": 10, "reserve_step_s": 900, "bid_step_mw": 0,
          "min_bid_mw": 0}


def linear_pool(forecasts, correlation, **sections):
    """Plants whose power in MW is their speed in m/s."""
    return {"turbine": {"curve": {"speed": [0, 100], "power_mw": [0, 100]}},
            "plants": [{"name": f"p{i}", "forecast": forecast} for i, forecast in enumerate(forecasts)],
            "forecast": {"plant_correlation": correlation}, "market": dict(MARKET),
            "bidding": {"model": "multi_resolution", "risk_limits": LIMITS},
            "wind": {"turbulence": 0}, "frequency": {"realisations": 2}, **sections}


def normal(mean, std):
    return {"speed": {"mean": mean, "std": std}}


def plant_rows(out, name):
    table = read_csv(out / "plants.csv")
    return table[table.plant == name].reset_index(drop=True)


def same_tables(one, other, but=()):
    names = sorted(path.name for path in one.glob("*.csv") if path.name not in but)
    assert len(names) > 1
    for name in names:
        assert (one / name).read_bytes() == (other / name).read_bytes(), name


@pytest.mark.parametrize("correlation", [0, 0.5, 1, -0.6, [[1, 0.5], [0.5, 1]], [[1, 1], [1, 1]]], ids=str)
@pytest.mark.parametrize("model", ["multi_resolution", "chance_constrained"])
def test_normal_forecasts_bid_the_normal_quantile_and_keep_it(gustbid, model, correlation):
    study = linear_pool([normal(30, 3), normal(50, 4)], correlation)
    study["bidding"].update(model=model, solver="breakpoint")
    study["forecast"]["scenarios"] = 1000
    study["wind"]["signals"] = 40000
    out = gustbid.run(study)
    std = np.sqrt(3 ** 2 + 4 ** 2 + 2 * 3 * 4 * np.min(correlation))
    pool = plant_rows(out, "pool")
    # In levels: the slices are 0.001 wide, and the rows' sampling error is at most 0.005 at these limits.
    levels = norm.cdf(pool.mean_reserve_mw, 80, std)
    np.testing.assert_allclose(levels, LIMITS, atol=0.005)
    np.testing.assert_allclose(pool.unavailability, levels, atol=3 * np.sqrt(0.3 * 0.7 / 40000))
    np.testing.assert_allclose(norm.cdf(plant_rows(out, "p1").mean_reserve_mw, 50, 4), LIMITS, atol=0.0015)
    assert pool.unavailability.tolist() == read_csv(out / "risk_deviation.csv").unavailability.tolist()


def test_a_matrix_goes_by_the_order_of_the_plants(gustbid):
    matrix = np.array([[1, 0.9, -0.2], [0.9, 1, 0], [-0.2, 0, 1]])
    std = np.array([1, 3, 6])
    out = gustbid.run(linear_pool([normal(30, int(each)) for each in std], matrix.tolist()), command="bid")
    levels = norm.cdf(plant_rows(out, "pool").mean_reserve_mw, 90, np.sqrt(std @ matrix @ std))
    np.testing.assert_allclose(levels, LIMITS, atol=0.01)


def test_scenarios_add_up_and_the_answer_says_what_pooling_adds(gustbid):
    """Each plant has 10 MW with a probability of 0.2, and else 30. Together they have 20 with 0.04."""
    study = linear_pool(2 * [{"power_mw": [10, 30], "probability": [0.2, 0.8]}], 0,
                        bidding={"risk_limits": [0.1]})
    del study["wind"]
    printed = gustbid("bid", gustbid.write_study(study), "-o", "out").stdout
    table = read_csv(gustbid.folder / "out" / "plants.csv")
    assert table.plant.tolist() == ["p0", "p1", "pool"]
    np.testing.assert_allclose(table.mean_reserve_mw, [10, 10, 40])
    np.testing.assert_allclose(table.unavailability, [0, 0, 0.04], atol=0.005)
    assert table.reserve_gain[0] == pytest.approx(100)
    added = table.revenue[2] - table.revenue[:2].sum()
    assert f"pooling adds 20.0 MW of reserve to the mean of 20.0 MW that the 2 plants sell apart, and adds " \
           f"{money(added)} to their promised revenue" in printed


def test_gusts_and_outages_are_independent_between_plants(gustbid):
    """One turbine is out with 0.2, so both are with 0.04. Two gusts' deviations add in squares."""
    study = linear_pool(2 * [normal(40, 0)], 1, bidding={"model": "fixed", "bids": [
        {"energy_mw": 80, "reserve_mw": 1}, {"energy_mw": 80, "reserve_mw": 80 - 4 * 2 ** 0.5}]})
    study["market"]["reserve_step_s"] = 10
    gusty = gustbid.run(study, "--set", "wind.turbulence=0.1")
    assert read_csv(gusty / "risk_deviation.csv").unavailability[1] == pytest.approx(norm.cdf(-1), abs=0.01)
    failing = gustbid.run(study, "--set", "turbine.availability=0.8")
    assert read_csv(failing / "risk_deviation.csv").unavailability[0] == pytest.approx(0.04, abs=0.01)
    assert not (failing / "plants.csv").exists()


def test_the_signals_are_the_pools(gustbid):
    study = linear_pool([normal(30, 0), normal(50, 0)], 0)
    out = gustbid.run(study, "--strict", "--set", "wind.signals=2", command="signals")
    np.testing.assert_allclose(read_csv(out / "wind.csv").power_mw, 80)


def test_a_plant_below_its_floor_takes_no_room_from_another(gustbid):
    study = linear_pool([normal(40, 0), normal(2, 0)], 0)
    study["turbine"]["min_power_mw"] = 10
    study["plants"][0]["turbine"] = {"min_power_mw": 5}
    pool = plant_rows(gustbid.run(study), "pool")
    np.testing.assert_allclose(pool.mean_reserve_mw, 35)
    assert not pool.unavailability.any()


def test_stopped_turbines_free_their_floor(gustbid):
    """Each plant is out with 0.2. One that runs alone has 30 MW of room, not 20."""
    study = linear_pool(2 * [normal(40, 0)], 0)
    study["turbine"].update(min_power_mw=10, availability=0.8)
    pool = plant_rows(gustbid.run(study), "pool")
    assert pool.mean_reserve_mw[1] == pytest.approx(30)
    assert pool.unavailability[1] == pytest.approx(0.04, abs=0.01)


EVEN = {"histogram": {"edges_mw": [20, 30, 40], "probability": [0.5, 0.5]}}


def test_histograms_add_up_as_independent_gusts(gustbid):
    """Two even laws of 20 MW's width sum to a triangle, whatever the forecasts' errors share."""
    study = linear_pool([EVEN, EVEN], 1, bidding={"model": "distribution", "risk_limits": LIMITS})
    del study["wind"]
    study["market"]["reserve_step_s"] = 10
    out = gustbid.run(study, "--strict", command="bid")
    np.testing.assert_allclose((plant_rows(out, "pool").mean_reserve_mw - 40) ** 2 / 800, LIMITS, atol=0.01)
    np.testing.assert_allclose((plant_rows(out, "p0").mean_reserve_mw - 20) / 20, LIMITS, atol=0.02)


@pytest.mark.parametrize("model", ["distribution", "multi_resolution"])
def test_a_histogram_joins_another_kind_of_forecast(gustbid, model):
    """`multi_resolution` takes the histogram's mean and the plant's own gusts, here none."""
    study = linear_pool([EVEN, normal(50, 4)], 0.5)
    study["bidding"]["model"] = model
    bids_mw = plant_rows(gustbid.run(study), "pool").mean_reserve_mw.to_numpy()
    histogram_mw = np.linspace(20, 40, 1001) if model == "distribution" else np.array([30])
    levels = norm.cdf(bids_mw[:, None] - histogram_mw, 50, 4).mean(axis=1)
    np.testing.assert_allclose(levels, LIMITS, atol=0.01)


def record(gustbid, name, values, start="2021-01-01"):
    """A value every 15 minutes."""
    times = pd.date_range(start, periods=len(values), freq="15min", tz="UTC", name="time")
    pd.Series(values, times, name="value").to_csv(gustbid.folder / name)
    return {"file": name, "unit": "m/s"}


def recorded_pool(winds, *reserve_mw):
    bids = [{"energy_mw": 80, "reserve_mw": mw} for mw in reserve_mw]
    study = linear_pool(2 * [normal(40, 0)], 1, bidding={"model": "fixed", "bids": bids})
    del study["wind"]
    for plant, wind in zip(study["plants"], winds):
        plant["wind"] = wind
    return study


def test_recordings_are_summed_at_the_moments_that_all_plants_have(gustbid):
    one, other = np.random.default_rng(1).integers(10, 50, (2, 400)) + 0.25
    winds = [record(gustbid, "one.csv", one[:320]),
             {"power": {**record(gustbid, "other.csv", other[96:], "2021-01-02"), "unit": "MW"}}]
    study = recorded_pool(winds, 45, 60)
    del study["forecast"], study["turbine"]
    study["plants"][0].update(forecast=None, turbine=linear_pool([], 0)["turbine"])
    study["plants"][1].update(forecast=None, turbine={"rated_mw": 100})
    out = gustbid.run(study, ranks=2)
    failed = [np.mean((one + other)[96:320] < mw) for mw in (45, 60)]
    np.testing.assert_allclose(read_csv(out / "risk_deviation.csv").unavailability, failed)
    assert "24 of its 80 signals are left out" in (out / "report.html").read_text()


def test_plants_borrow_different_gusts_from_one_recording(gustbid):
    """Each has a lull of 3 m/s in one step of four, so both have one in a step of sixteen."""
    lulls = np.random.default_rng(2).permuted(np.tile([41, 41, 41, 37], (2000, 1)), axis=1)
    wind = {**record(gustbid, "mast.csv", lulls.ravel()), "deviations_about": "forecast"}
    study = recorded_pool([wind, wind], 75, 79)
    out = gustbid.run(study)
    failed = read_csv(out / "risk_deviation.csv").unavailability
    np.testing.assert_allclose(failed, [1 / 16, 7 / 16], atol=0.02)
    study["bidding"] = {"model": "multi_resolution", "risk_limits": [0.2, 0.4], "certify": 0.9}
    study["plants"][1]["wind"] = {"turbulence": 0}
    out = gustbid.run(study, ranks=2)
    pool = plant_rows(out, "pool")
    np.testing.assert_allclose(pool.mean_reserve_mw, [77, 81], atol=0.01)
    np.testing.assert_allclose(pool.unavailability, [0, 0.25])


def test_recordings_that_nothing_joins_are_refused_by_name(gustbid):
    values = 30 + np.arange(400) % 7
    early, late = record(gustbid, "early.csv", values), record(gustbid, "late.csv", values, "2021-03-01")
    for other, words in [(late, "shares no time with those of the plants before it"),
                         ({"turbulence": 0.1}, "p0 plays its recording as it was and p1 does not"),
                         ({**early, "split": "blocks"}, "must be settled at the same moments")]:
        assert words in gustbid.refuse(recorded_pool([early, other], 1), command="check")


def test_a_plants_own_keys_replace_the_defaults_and_those_they_contradict(gustbid):
    study = linear_pool(2 * [normal(6, 0)], 0, sweep={"plants[0].turbine.count": [1, 3]})
    study["plants"][1]["turbine"] = {"rated_mw": 16, "rated_speed": 12}
    out = gustbid.run(study, "--strict", command="bid")
    np.testing.assert_allclose(plant_rows(out, "pool").mean_reserve_mw, np.repeat([6 + 2, 18 + 2], 3))
    assert plant_rows(out, "p0")["plants[0].turbine.count"].tolist() == [1, 1, 1, 3, 3, 3]
    resolved = gustbid("check", gustbid.write_study(study)).stdout
    same_tables(out, gustbid.run(resolved, command="bid"))


def test_a_pool_of_one_is_that_plant(gustbid):
    study = base_study(wind={"signals": 64}, frequency={"realisations": 8}, bidding={"risk_limits": LIMITS})
    lone = gustbid.run(study)
    study["plants"] = [{"name": "only", "turbine": study.pop("turbine"), "forecast": study.pop("forecast")}]
    out = gustbid.run(study, "--strict")
    same_tables(lone, out)
    pd.testing.assert_frame_equal(*(plant_rows(out, name).drop(columns="plant") for name in ("only", "pool")))


def mixed_pool(signals):
    study = linear_pool([normal(9, 1), {"power_mw": [1, 4, 6]}, normal(8, 2)], 0.3,
                        turbine={"rated_mw": 4, "count": 2},
                        wind={"turbulence": [0.1, 0.2], "signals": signals},
                        battery={"capacity_kwh": 500, "hours": 1}, sweep={"market.reserve_price": [5, 10]})
    study["market"].update(periods=3, reserve_step_s=60)
    study["bidding"]["in_sample_signals"] = 64
    study["plants"][2].update(turbine={"availability": 0.9, "min_power_mw": 0.5},
                              wind={"generator": "site", "turbulence": 0.1})
    return study


@pytest.mark.parametrize("key", ["certify=0.9", "use_battery=true"])
def test_ranks_and_the_report_give_the_same_tables(gustbid, key):
    study = mixed_pool(48)
    out = gustbid.run(study, "--set", f"bidding.{key}")
    same_tables(out, gustbid.run(study, "--set", f"bidding.{key}", ranks=3))
    again = gustbid.run(out / "results.h5", command="report")
    same_tables(out, again)
    assert (again / "figures/plants.svg").read_bytes() == (out / "figures/plants.svg").read_bytes()


def stop_and_resume(gustbid, command, study):
    arguments = [command, gustbid.write_study(study), "-o", "resumed", "--resume"]
    gustbid(*arguments, "--time-limit", 0.001, status=75)
    gustbid(*arguments, ranks=2)
    return gustbid.folder / "resumed"


def test_a_restarted_run_gives_the_same_tables(gustbid):
    same_tables(gustbid.run(mixed_pool(200)), stop_and_resume(gustbid, "run", mixed_pool(200)))


def changed(study, path, value):
    study = inner = copy.deepcopy(study)
    for step in path[:-1]:
        inner = inner[step] if isinstance(step, int) else inner.setdefault(step, {})
    inner[path[-1]] = value
    return study


CORRELATION = ("forecast", "plant_correlation")


@pytest.mark.parametrize("path, value, words", [
    (("plants", 2, "name"), "p0", "plants[2].name: 'p0' is the name of plants[0] too"),
    (("plants", 1, "name"), "pool", "plants[1].name: 'pool' names all the plants together"),
    (CORRELATION, None, "forecast.plant_correlation: is missing"),
    (CORRELATION, -0.6, "the least is -0.5"),
    (CORRELATION, [0.5, 0.5, 0.5], "3 rows of 3 numbers"),
    (CORRELATION, [[1, 0], [0, 1]], "3 rows of 3 numbers"),
    (CORRELATION, [[1, 0, 0], [0, 0.9, 0], [0, 0, 1]], "gives p1 a correlation of 0.9 with itself"),
    (CORRELATION, [[1, 0, 0.2], [0, 1, 0], [0.3, 0, 1]], "gives p0 and p2 a correlation of 0.3 here"),
    (CORRELATION, [[1, 0.9, 0.9], [0.9, 1, 0], [0.9, 0, 1]], "no errors can have the correlations of p2"),
    (CORRELATION, [[1, 1, 0], [1, 1, 0.5], [0, 0.5, 1]], "no errors can have the correlations of p2"),
    (("plants", 1, "forecast"), None, "(plant p1)"),
    (("plants", 1, "forecast"), {"power_mw": [500]}, "plants[1].forecast.power_mw: 500 MW is more than"),
    (("plants", 1, "wind"), {"signals": 5}, "plants[1].wind.signals: holds for the whole pool"),
    (("plants", 1, "turbine"), {"cont": 2}, "did you mean 'plants.turbine.count'"),
    (("plants",), [{"name": f"p{i}"} for i in range(1001)], "the limit is 1000")],
    ids=lambda value: str(value)[:24])
def test_what_is_no_pool_is_refused_by_name(gustbid, path, value, words):
    study = linear_pool([normal(30, 3) for _ in range(3)], 0.5)
    assert words in gustbid.refuse(changed(study, path, value), command="check")


@pytest.fixture
def data(gustbid):
    """Three plants. The errors of `a` and `b` are opposite, and those of `c` are its own."""
    random = np.random.default_rng(3)
    made = history(random, DAY, "UTC", days=180)
    shared, own = lfilter([0.8], [1, -0.6], random.normal(scale=2, size=(2, len(made))))
    point = np.where(made.index < "2021-06-15", random.uniform(8, 12, len(made)), 10)
    made = made.assign(a=point + shared, b=point - shared, c=point + own, point=point, **{
        f"p{level}": point + 2 * norm.ppf(level / 100) for level in (1, 10, 30, 70, 90, 99)}).round(3)
    made.to_csv(gustbid.folder / "history.csv")
    return made


def season_of(*names, start="2021-06-15"):
    study = plain_season()
    study["market"] = dict(MARKET)
    study["forecast"] = {"draws": 200, "scenarios": 200}
    study["backtest"] = {"strategies": ["optimised"], "start": start}
    study["plants"] = [{"name": name, "production": column(name), "point_forecast": column("point")}
                       for name in names]
    return study


def replay(gustbid, study, *arguments, **options):
    return gustbid.run(study, *arguments, command="backtest", **options)


@pytest.mark.parametrize("kind", ["point", "quantile"])
def test_the_history_tells_how_errors_go_together(gustbid, data, kind):
    def pool_mw(other, *arguments):
        study = season_of("a", other)
        if kind == "quantile":
            columns = [f"p{level}" for level in (1, 10, 30, 70, 90, 99)]
            study["plants"][1]["quantile_forecast"] = {**column(columns), "unit": "MW"}
        out = gustbid.run(study, "--day", DAY, *arguments, command="bid")
        return plant_rows(out, "pool").mean_reserve_mw[0]
    assert pool_mw("b") == pytest.approx(20, abs=0.4)
    assert pool_mw("c") == pytest.approx(norm.ppf(0.1, 20, 2 * 2 ** 0.5), abs=0.6)
    alike_mw = pool_mw("b", "--set", "forecast.plant_correlation=1")
    assert alike_mw == pytest.approx(norm.ppf(0.1, 20, 4), abs=0.8)


@pytest.mark.release_only
def test_the_sums_past_errors_are_scaled_to_the_spread_of_the_days_quantiles(gustbid, data):
    """The plants' errors are alike, and their size varies by the day, as the quantiles say."""
    random = np.random.default_rng(5)
    std = np.repeat(random.choice([0.2, 0.6], len(data) // 24), 24)
    std[-48:] = np.repeat([0.2, 0.6], 24)
    made = pd.DataFrame({f"p{level}": 10 + std * norm.ppf(level / 100) for level in (5, 25, 75, 95)},
                        data.index)
    made.assign(a=10 + std * random.normal(size=len(data))).to_csv(gustbid.folder / "history.csv")
    study = season_of("a", "b")
    study["wind"] = {"turbulence": 0}
    for plant in study["plants"]:
        plant.update(production=column("a"), point_forecast=None,
                     quantile_forecast={**column(list(made)), "unit": "MW"})
    for day, day_std in [("2021-06-19", 0.2), (DAY, 0.6)]:
        pool = plant_rows(gustbid.run(study, "--day", day, command="bid"), "pool")
        assert norm.cdf(pool.mean_reserve_mw[0], 20, 2 * day_std) == pytest.approx(0.1, abs=0.05)


@pytest.mark.parametrize("keys", [{"certify": 0.5, "calibration_signals": 1024}, {"use_battery": True}])
def test_certificates_and_battery_days_follow_the_law_of_the_sum(gustbid, data, keys):
    """Each plant's quantiles are too narrow by half, which the sum's errors show and its ranks do not."""
    narrow = {f"p{level}": data.point + norm.ppf(level / 100) for level in (1, 10, 50, 90, 99)}
    errors = (data.a - data.point).clip(-2, 2) - 0.3
    data.assign(a=data.point + errors, **narrow).to_csv(gustbid.folder / "history.csv")
    study = {**season_of("a", "b"), "wind": {"turbulence": 0}, "battery": {"capacity_kwh": 1e-3}}
    for plant in study["plants"]:
        plant.update(production=column("a"), point_forecast=None,
                     quantile_forecast={**column(list(narrow)), "unit": "MW"})
    study["bidding"].update(keys, risk_limits=[0.3])
    pool = plant_rows(gustbid.run(study, "--day", DAY, command="bid"), "pool")
    failed = np.mean(2 * errors < pool.mean_reserve_mw[0] - 20)
    assert failed == pytest.approx(0.3, abs=0.06)
    assert pool.unavailability[0] == pytest.approx(failed, abs=0.06)


@pytest.mark.release_only
def test_the_quantile_strategies_bid_on_the_law_of_the_sum(gustbid, data):
    """A surplus costs a fifth of what both imbalances do, so the best bid is the 0.2 quantile."""
    data["2021-05-10":].to_csv(gustbid.folder / "history.csv")
    study = season_of("a", "b")
    study["market"].update(surplus_price=35, deficit_price=60)
    study["backtest"]["strategies"] = ["median", "moving_quantile", "optimised"]
    study["cases"] = {"learnt": {}, "alike": {"forecast.plant_correlation": 1}}
    bids = read_csv(replay(gustbid, study) / "backtest_bids.csv").groupby(["case_name", "strategy"])
    bids_mw = bids.energy_bid_mw.mean()
    np.testing.assert_allclose(bids_mw["learnt"][["median", "moving_quantile"]], 20, atol=0.01)
    assert bids_mw["alike"]["median"] == pytest.approx(20, abs=1)
    assert bids_mw["alike"]["moving_quantile"] == pytest.approx(norm.ppf(0.2, 20, 4), abs=1)


@pytest.mark.release_only
def test_a_pools_quantiles_rest_on_nothing_after_the_gate(gustbid, data):
    study = {**season_of("a", "c"), "forecast": None, "bidding": None,
             "market": {key: MARKET[key] for key in ("energy_price", "surplus_price", "deficit_price")},
             "backtest": {"strategies": ["median"], "start": DAY}}

    def bids_if_calm_from(time):
        recent = data["2021-06-08":].assign(point=10.0)
        recent.assign(a=recent.a.where(recent.index < time, 0)).to_csv(gustbid.folder / "history.csv")
        return read_csv(replay(gustbid, study) / "backtest_bids.csv").energy_bid_mw.tolist()
    assert bids_if_calm_from("2021-06-21") == bids_if_calm_from("2021-06-19 12:00")
    assert bids_if_calm_from("2021-06-21") != bids_if_calm_from("2021-06-14")


def test_in_a_replay_a_plant_below_its_floor_takes_no_room_and_a_warning_comes_once(gustbid, data):
    data.assign(idle=0.0).to_csv(gustbid.folder / "history.csv")
    study = season_of("a", "idle")
    study["turbine"]["min_power_mw"] = 3
    study["bidding"] = {"model": "fixed", "bids": [{"energy_mw": 10, "reserve_mw": 6}]}
    printed = gustbid("backtest", gustbid.write_study(study), "-o", "out").stderr
    bids = read_csv(gustbid.folder / "out" / "backtest_bids.csv")
    np.testing.assert_allclose(bids.unavailability, data.a["2021-06-15":] - 3 < 6)
    np.testing.assert_allclose(bids.production_mw, data.a["2021-06-15":])
    assert printed.count("each is held") == 1 and "(plants a, idle)" in printed


def test_a_replay_settles_the_sum_and_each_plant_as_it_would_be_alone(gustbid, data):
    swings = np.tile([-1, 1], 2 * len(data))[:-3]
    data.c.resample("15min").ffill().add(swings).to_csv(gustbid.folder / "c.csv")
    study = season_of("a", "c")
    study["backtest"].update(strategies=["point_forecast", "optimised"], end="2021-06-19")
    study["plants"][1]["production"] = {"file": "c.csv", "unit": "MW"}
    out = replay(gustbid, study)
    bids = read_csv(out / "backtest_bids.csv")
    assert (bids[bids.strategy == "point_forecast"].energy_bid_mw == 20).all()
    bids = bids[bids.strategy == "optimised"]
    total = (data.a + data.c)["2021-06-15":"2021-06-19"].to_numpy()
    np.testing.assert_allclose(bids.production_mw, total)
    failed = np.mean([total + swing < bids.reserve_bid_mw for swing in (-1, 1)], axis=0)
    np.testing.assert_allclose(bids.unavailability, failed)
    for plant in study.pop("plants"):
        name = plant.pop("name")
        alone = {**study, "backtest": {**study["backtest"], **plant}}
        lone = read_csv(replay(gustbid, alone) / "backtest.csv")
        for key in ("unavailability", "reserve_gain", "revenue"):
            assert plant_rows(out, name)[key][0] == pytest.approx(lone[key][1], rel=1e-9)


def test_a_replayed_pool_of_one_is_that_plant(gustbid, data):
    study = {**season_of("a"), "wind": {"generator": "site", "turbulence": 0.1, "signals": 16}}
    out = replay(gustbid, study)
    study["backtest"].update(production=column("a"), point_forecast=column("point"))
    del study["plants"]
    same_tables(replay(gustbid, study), out)


def test_a_replay_gives_the_same_on_ranks_and_after_a_restart(gustbid, data):
    study = {**season_of("a", "b", "c", start="2021-06-05"), "battery": {"capacity_kwh": 900, "hours": 1}}
    study["plants"][2]["wind"] = {"generator": "site", "turbulence": 0.1}
    same_tables(replay(gustbid, study), stop_and_resume(gustbid, "backtest", study))


@pytest.mark.parametrize("key, name, strategy", [
    ("production", "c", "optimised"), ("point_forecast", "gappy", "optimised"),
    ("point_forecast", "gappy", "median")])
def test_a_gap_costs_one_day_and_names_its_plant(gustbid, data, key, name, strategy):
    data["gappy"] = data.point
    data.loc["2021-06-17 05:00", name] = np.nan
    data.to_csv(gustbid.folder / "history.csv")
    study = season_of("a", "c")
    study["plants"][1]["point_forecast"] = column("gappy")
    study["backtest"]["strategies"] = [strategy]
    if strategy != "optimised":
        study.update(forecast=None, bidding=None,
                     market={key: MARKET[key] for key in ("energy_price", "surplus_price", "deficit_price")})
    warning = f"plants[1].{key} (plant c): 1 day is left out for missing values, first 2021-06-17"
    assert warning in gustbid("check", gustbid.write_study(study)).stderr
    days = read_csv(replay(gustbid, study) / "backtest_days.csv").date.str[-2:]
    assert days.tolist() == ["15", "16", "18", "19", "20"]


def test_histories_that_cannot_be_joined_are_refused_by_name(gustbid, data):
    data[:"2021-05-01"].a.to_csv(gustbid.folder / "early.csv")
    data["2021-06-17":].c.to_csv(gustbid.folder / "late.csv")
    early, late = ({"file": f"{name}.csv", "unit": "MW"} for name in ("early", "late"))
    study = changed(season_of("a", "c"), ("plants", 1, "production"), late)
    assert "plants[1].point_forecast: " in gustbid.refuse(study, "--day", DAY, command="bid")
    message = gustbid.refuse(changed(study, ("plants", 0, "production"), early), command="backtest")
    assert "the plants share no time: c begins at 2021-06-17T00:00:00Z, and a ends at 2021-05-02" in message
    message = gustbid.refuse(changed(study, ("plants", 0, "production"), late), command="backtest")
    assert "would read the column 'c', as plants[0].production does" in message


@pytest.mark.parametrize("wind", [None, {"generator": "site", "turbulence": 0.02, "slow_std": 0.01}])
def test_in_the_outlook_each_plant_takes_its_ranks_of_the_same_days(gustbid, data, wind):
    """Errors that cancel leave the pool a day's revenue that hardly varies, whichever plant has a model."""
    study = changed(season_of("a", "b"), ("plants", 1, "wind"), wind)
    study["market"].update(surplus_price=40, deficit_price=40, reserve_price=0, shortfall_penalty=0)
    study["frequency"] = {"realisations": 1}

    def spread(study):
        out = gustbid.run(study, "--day", DAY, ranks=2)
        total = read_csv(out / "risk_deviation.csv").iloc[-1]
        assert total.actual_total == pytest.approx(24 * 20 * 40, rel=0.02)
        return total.total_p95 - total.total_p05
    assert spread(study) < 0.15 * spread(changed(study, ("plants", 0, "production"), column("b")))


def test_a_season_borrows_gusts_from_a_recording(gustbid, data):
    """Every hour has one lull of 3 m/s, which keeps the mean. `b` has no gusts, and its errors cancel a's."""
    lulls = np.random.default_rng(2).permuted(np.tile([11, 11, 11, 7], (24 * 20, 1)), axis=1)
    study = season_of("a", "b", start=DAY)
    study["turbine"] = {"curve": {"speed": [0, 20, 100], "power_mw": [0, 20, 20]}}
    study["plants"][0]["wind"] = {**record(gustbid, "mast.csv", lulls.ravel()), "gusts": "unscaled",
                                  "deviations_about": "forecast", "split": "blocks"}
    study["plants"][1]["wind"] = {"turbulence": 0}
    study["bidding"].update(model="multi_resolution", in_sample_signals=64)
    study.update(wind={"signals": 16}, frequency={"realisations": 1})
    replayed = plant_rows(replay(gustbid, study), "pool")
    ahead = plant_rows(gustbid.run(study, "--day", DAY), "pool")
    assert ahead.mean_reserve_mw[0] == pytest.approx(replayed.mean_reserve_mw[0])
    assert ahead.mean_reserve_mw[0] == pytest.approx(17, abs=0.5)


def test_python_takes_a_series_for_each_plant(gustbid, data, monkeypatch):
    monkeypatch.chdir(gustbid.folder)
    monkeypatch.setenv("GUSTBID", str(PROGRAM))
    study = season_of("a", "c")
    by_hand = read_csv(gustbid.run(study, "--day", DAY, command="bid") / "plants.csv")
    for plant in study["plants"]:
        plant["production"] = {"file": data[plant["name"]], "unit": "MW"}
    plants = package.bid(study, day=DAY, strict=True).plants
    assert plants.mean_reserve_mw.tolist() == by_hand.mean_reserve_mw.tolist()
