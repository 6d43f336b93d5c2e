"""`search` against fine sweeps, and `sensitivity` against closed forms."""
import shutil

import h5py
import numpy as np
import pytest
import xarray
import yaml

from browser import check_page
from comparison import assert_same_bits
from harness import CONFIGS, ROOT, base_study, read_csv
from incentive_studies import PENALTY, SIX_PRICES, SMALL, as_fine_sweep, fixed_bid, linear_indices

FREE = {"risk_limits": [1], "solver": "breakpoint"}
STUDIES = {
    "boundary": base_study(**SMALL, bidding={"risk_limits": [0.1], "solver": "breakpoint"},
                           sweep={"market.reserve_price": [33, 36, 40]},
                           search={**PENALTY, "to": 400, "step": 2}),
    "storm": fixed_bid(wind={"signals": 64, "mean_power_mw": None, "turbulence": 0.1},
                       search={"key": "wind.mean_speed", "from": 4, "to": 30, "step": 0.05,
                               "until": {"unavailability": 0.1}}),
    "two keys": base_study(**SMALL, bidding=FREE, search={**PENALTY, "scan": 8, "step": 10},
                           market={"currency": "<b>kr&"},
                           sweep={"market.reserve_price": [33, 34, 35, 36, 37],
                                  "market.energy_price": [30, 31, 32, 33, 34]}),
    "ranking": base_study(**SMALL, bidding={"risk_limits": [0.1, 0.3], "solver": "breakpoint"},
                          sensitivity={"samples": 32,
                                       "keys": {**SIX_PRICES, "wind.turbulence[1]": [0.2, 0.4]}}),
}


@pytest.fixture(scope="module")
def runs(module_gustbid):
    return {name: module_gustbid.run(study) for name, study in STUDIES.items()}


def page(folder):
    return (folder / "report.html").read_text()


def assert_agrees_with_sweep(gustbid, study, folder=None, column=None, interval=None, **changes):
    """Gives the thresholds. `column` is the sweep's name for the target's result."""
    search = study["search"]
    key, [(name, target)] = search["key"], search["until"].items()
    found = read_csv((folder or gustbid.run(study)) / "thresholds.csv")
    swept = read_csv(gustbid.run({**as_fine_sweep(study, search["step"]), **changes}) / "risk_deviation.csv")
    swept = swept[swept.period == swept.period.iloc[-1]]
    groups = swept.groupby([*study["sweep"], "wind_set"] if "sweep" in study else "wind_set", sort=False)
    for row, (_, cases) in zip(found.itertuples(), groups, strict=True):
        result = cases[column or name]
        meeting = cases[result <= target]
        if meeting.empty:
            assert row.status == "unreachable"
            assert np.isnan([row.threshold, row.threshold_low, row.threshold_high, row.actual_total]).all()
            continue
        first = meeting.iloc[0]
        assert (row.threshold, row.reserve_bid_mw, row.actual_total, row.result_value) == \
            (first[key], first.reserve_bid_mw, first.actual_total, first[column or name])
        if interval:
            lowest = cases[result - cases[interval] <= target][key].min()
            highest = cases[result + cases[interval] <= target][key].min()
            assert [row.threshold_low, row.threshold_high] == \
                pytest.approx([max(lowest - search["step"], search["from"]), highest], nan_ok=True)
    return found


def test_the_boundary_is_that_of_a_fine_sweep_of_the_free_bid(runs, gustbid):
    found = assert_agrees_with_sweep(gustbid, STUDIES["boundary"], runs["boundary"], "unavailability",
                                     "unavailability_ci95", bidding=FREE)
    assert list(found)[:6] == ["case", "market.reserve_price", "wind_set", "threshold", "threshold_low",
                               "threshold_high"]
    assert set(found.status) == {"found", "met_from_start", "unreachable"} and found.monotone.all()
    reached = found[found.wind_set == "TI 30%"].threshold
    assert f"{reached.min():g} to {reached.max():g} for TI 30%" in page(runs["boundary"])
    assert "No value from 36 to 400 will do for TI 50%" in page(runs["boundary"])


def test_a_result_that_falls_and_rises_again_is_reported(runs, gustbid):
    """More wind helps a bid until the turbine cuts out."""
    [row] = assert_agrees_with_sweep(gustbid, STUDIES["storm"], runs["storm"],
                                     interval="unavailability_ci95").itertuples()
    assert row.monotone == 0 and row.threshold < 12 and 20 < row.missed_again_at < 25
    assert "the result is not monotone" in page(runs["storm"])
    assert f"and missed at {row.missed_again_at:g}" in page(runs["storm"])


@pytest.mark.parametrize("sections, key, ends, step, until, interval", [
    ({"battery": {"capacity_kwh": 0}}, "battery.capacity_kwh", (0, 10), 0.1, {"unavailability": 0.1},
     "unavailability_ci95"),
    ({}, "market.shortfall_penalty", (36, 136), 1, {"total_std": 0.7}, None),
    ({"market": {"surplus_price": {"spread": -3}}}, "market.surplus_price.spread", (-8, 0), 0.25,
     {"reserve_gain": 2}, "reserve_gain_ci95"),
    ({"precision": {"unavailability_ci95": 0.004, "max_signals": 2000}, "wind": {"signals": None}},
     "market.shortfall_penalty", (70, 90), 2, {"unavailability": 0.1}, "unavailability_ci95"),
])
def test_any_key_and_result_agree_with_a_sweep(gustbid, sections, key, ends, step, until, interval):
    """total_std dips below its target just before the bid jumps, between two values of the scan."""
    search = {"key": key, "from": ends[0], "to": ends[1], "step": step, "until": until}
    study = base_study(**{**SMALL, **sections}, bidding={"risk_limits": [0.1]}, search=search)
    assert "found" in set(assert_agrees_with_sweep(gustbid, study, interval=interval).status)


@pytest.mark.parametrize("name, changes, key, ends, step, until", [
    ("day", {"wind": {"signals": 16, "turbulence": 0.1}, "frequency": {"realisations": 4}},
     "market.shortfall_penalty", (20, 320), 10, {"unavailability_sold": 0.15}),
    ("own-data", {}, "market.shortfall_penalty", (36, 96), 1, {"unavailability": 0.2}),
    ("own-data", {}, "turbine.hub_height_m", (40, 160), 4, {"deviation_total_pct": 18}),
])
def test_a_day_and_recordings_agree_with_a_sweep(gustbid, name, changes, key, ends, step, until):
    shutil.copytree(CONFIGS / "data", gustbid.folder / "data")
    study = {**yaml.safe_load((CONFIGS / f"{name}.yaml").read_text()), **changes, "bidding": FREE,
             "search": {"key": key, "from": ends[0], "to": ends[1], "step": step, "until": until, "scan": 4}}
    study["forecast"].update(draws=50, scenarios=50)
    assert set(assert_agrees_with_sweep(gustbid, study).status) == {"found"}


def test_a_target_that_only_an_empty_bid_meets_says_so(gustbid):
    study = base_study(**SMALL, market={"min_bid_mw": 1}, search={**PENALTY, "step": 1})
    said = gustbid("run", gustbid.write_study(study), "-o", "out").stdout
    assert read_csv(gustbid.folder / "out" / "thresholds.csv").reserve_bid_mw.iloc[-1] == 0
    assert "offers no reserve at all" in said


def test_a_fixed_bids_indices_are_those_of_a_linear_function(gustbid):
    study = fixed_bid(sensitivity={"samples": 512, "keys": SIX_PRICES})
    exact = linear_indices(gustbid, study)
    found = read_csv(gustbid.run(study) / "sobol.csv")
    assert list(found)[:8] == ["result", "wind_set", "risk_limit", "key", "first_order", "first_order_ci95",
                               "total_order", "total_order_ci95"]
    revenue = found[found.result == "actual_total"]
    assert len(revenue) == 18 and revenue.total_order_ci95.max() < 0.1
    for row in revenue.itertuples():
        assert abs(row.first_order - exact[row.wind_set, row.key]) <= row.first_order_ci95
        assert abs(row.total_order - exact[row.wind_set, row.key]) <= row.total_order_ci95
    unmoved = found[found.result.isin(["unavailability", "reserve_bid_mw"])]
    assert len(unmoved) == 36 and not unmoved[["first_order", "total_order", "std"]].to_numpy().any()
    assert found[found.result == "risk_deviation"].total_order.isna().all()  # nothing was promised


def test_keys_that_act_together_have_the_indices_of_a_product(gustbid):
    """In steady wind with a worthless surplus, revenue is price x energy."""
    keys = {"market.energy_price": [-10, 30], "bidding.bids.energy_mw": [0, 2],
            "market.reserve_price": [1, 9]}
    study = fixed_bid(reserve_mw=0, wind={"signals": 2, "turbulence": 0}, market={"surplus_price": 0},
                      sensitivity={"samples": 1024, "keys": keys, "results": "actual_total"})
    found = read_csv(gustbid.run(study) / "sobol.csv")
    of_price, of_energy, together = 1 * 40 ** 2 / 12, 10 ** 2 * 2 ** 2 / 12, 40 ** 2 / 12 * 2 ** 2 / 12
    variance = of_price + of_energy + together
    first = np.array([of_price, of_energy, 0]) / variance
    assert (abs(found.first_order - first) <= found.first_order_ci95).all()
    assert (abs(found.total_order - first - [together / variance] * np.array([1, 1, 0]))
            <= found.total_order_ci95).all()
    assert found["mean"][0] == pytest.approx(10, rel=0.01)
    assert found["std"][0] == pytest.approx(variance ** 0.5, rel=0.01)


def test_the_ranking_names_its_rows_and_opens_with_the_first_key(runs):
    found = read_csv(runs["ranking"] / "sobol.csv")
    assert found.wind_set.unique().tolist() == ["TI 10%", "set 1", "TI 50%"]
    assert found[found.result.str.startswith("free_")].risk_limit.isna().all()
    turbulence = found[(found.key == "wind.turbulence[1]") & (found.result == "unavailability")]
    assert (turbulence.total_order > 0).tolist() == (turbulence.wind_set == "set 1").tolist()
    revenue = found.query("result == 'actual_total' and risk_limit == 0.1").groupby("key").total_order.mean()
    assert (f"risk limit of 10% depends most on {revenue.idxmax().removeprefix('market.')} "
            f"(total index {revenue.max():.2f})") in page(runs["ranking"])


@pytest.mark.parametrize("name", ["boundary", "ranking"])
def test_ranks_and_stops_change_no_bit(runs, gustbid, name):
    """Each run does the least that it may, so there is a stop in every stage."""
    study, output = gustbid.write_study(STUDIES[name]), gustbid.folder / "out"
    assert_same_bits(runs[name], gustbid.run(study, ranks=3))
    for stops in range(200):
        if gustbid("run", study, "-o", output, "--resume", "--time-limit", 0.001, status=None,
                   ranks=2 if stops in (1, 4) else None).returncode == 0:
            break
        assert (output / "checkpoint.bin").exists()
    assert stops > 5
    assert_same_bits(runs[name], output)


def test_another_range_does_not_resume(gustbid):
    study = gustbid.write_study(STUDIES["boundary"])
    gustbid("run", study, "-o", "out", "--time-limit", 0.001, status=75)
    refusal = gustbid("run", study, "-o", "out", "--resume", "--set", "search.to=300", status=2).stderr
    assert "search.to was 400 and is now 300" in refusal


@pytest.mark.parametrize("name, group", [("boundary", "thresholds"), ("ranking", "sobol")])
def test_the_record_holds_the_table_and_redraws_the_report(runs, gustbid, name, group):
    gustbid("report", runs[name] / "results.h5", "-o", "again")
    for file in (f"{group}.csv", "report.html"):
        assert (gustbid.folder / "again" / file).read_bytes() == (runs[name] / file).read_bytes()
    table = read_csv(runs[name] / f"{group}.csv")
    manual = (ROOT / "docs/reference/incentives.md").read_text()
    with xarray.open_dataset(runs[name] / "results.h5", group=group) as stored:
        for column in table:
            assert stored[column].values.tolist() == pytest.approx(table[column].tolist(), nan_ok=True)
            assert "." in column or f"`{column}`" in manual


def test_the_money_is_named_and_stays_text(runs, gustbid):
    shown = page(runs["two keys"]).split("Input files")[0]
    assert "&lt;b&gt;kr&amp;/MW/h" in shown and "<b>kr" not in shown and "currency" not in shown.lower()
    gustbid("report", runs["two keys"] / "results.h5", "-o", "again")
    assert page(gustbid.folder / "again") == page(runs["two keys"])


def test_report_refuses_thresholds_of_other_cases(runs, gustbid):
    shutil.copy(runs["boundary"] / "results.h5", gustbid.folder / "edited.h5")
    with h5py.File(gustbid.folder / "edited.h5", "r+") as file:
        file["thresholds/case"][4] = 99
        file.attrs["note"] = "x" * 4000  # as tools do, this drops the seal
    assert "/thresholds/case" in gustbid("report", "edited.h5", "-o", "out", status=2).stderr


@pytest.mark.release_only
def test_the_pages_are_whole_in_a_browser(runs):
    figures = dict(zip(runs, map(set, check_page(*(folder / "report.html" for folder in runs.values())))))
    for name in ("boundary", "two keys"):
        assert {"search-scan", "search-boundary", "search-map"} <= figures[name]
    assert "search-scan" in figures["storm"] and "sobol" in figures["ranking"]


def searching(**changes):
    return base_study(**SMALL, search={**PENALTY, **changes})


def varying(keys, **changes):
    return base_study(**SMALL, sensitivity={"keys": keys, **changes})


@pytest.mark.parametrize("study, words", [
    (searching(key="market.shortfal_penalty"), "did you mean 'market.shortfall_penalty'"),
    (searching(key="bidding.model"), "bidding.model cannot be varied"),
    (searching(key="search.to"), "search.to cannot be varied"),
    (searching(key="bidding.in_sample_signals"), "has no effect in this study"),
    (searching(key="wind.signals", to=40.5), "each end of the range of wind.signals: must be a whole"),
    (searching(**{"from": -1}), "each end of the range of market.shortfall_penalty"),
    (searching(key="market.surplus_price", **{"from": 0}), "a trial (market.surplus_price = 1000)"),
    (searching(key="market.period_min", **{"from": 15}, to=60), "must be valid"),
    (searching(to=36), "must rise"),
    (searching(step=2000), "search.step"),
    (searching(step=1e-12), "search.step"),
    (searching(until={"availability": 0.9}), "choose from risk,"),
    (searching(until={"change_total": 0}), "no result of a single case"),
    (searching(until={"unavailability": 5}), "write a share as a fraction"),
    (searching(until={"unavailability": "low"}), "not 'low'"),
    (searching(until={"unavailability": 0.1, "risk": 0.1}), "needs one result"),
    (searching(until={"guarantee_cost": 1}), "needs bidding.certify"),
    (fixed_bid(search=PENALTY), "fixed bids have no free bid"),
    ({**searching(), "sweep": {"market.shortfall_penalty": [40, 50]}}, "take that out of the sweep"),
    ({**searching(), "sweep": {"search.to": [400, 500]}}, "search.to cannot be swept"),
    ({**searching(), **varying(SIX_PRICES)}, "cannot be used with search"),
    ({**varying(SIX_PRICES), "sweep": {"seed": [1, 2]}}, "cannot be used with sweep"),
    (varying({}), "has 0 keys"),
    (varying({f"wind.turbulence[{i}]": [0, 1] for i in range(17)}), "has 17 keys"),
    (varying({"market.reserve_price": [30, 36, 42]}), "needs the two ends"),
    (varying({"wind.turbulence": [0.1, 30]}), "each end of the range of wind.turbulence"),
    (varying({"market.surplus_price": [20, 38], "market.deficit_price": [35, 50]}),
     "(market.surplus_price = 38, market.deficit_price = 35)"),
    (varying({"market.surplus_price": [20, 30], "market.imbalance_price": [35, 50]}), "replace each other"),
    (varying(SIX_PRICES, results=["risk", "risk"]), "given twice"),
    (varying(SIX_PRICES, samples=131072), "the limit is 50000000"),
])
def test_check_refuses_by_name_and_line(gustbid, study, words):
    refusal = gustbid.refuse(study, command="check")
    assert words in refusal and "study1.yaml:" in refusal and refusal.count("\n") == 1


def test_a_result_that_the_study_leaves_empty_ends_every_rank(gustbid):
    refusal = gustbid.refuse(fixed_bid(search={**PENALTY, "until": {"risk": 0.1}}), ranks=2)
    assert refusal.count("leaves risk empty throughout the range") == 1
