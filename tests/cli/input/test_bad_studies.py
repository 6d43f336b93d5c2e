"""Bad input is refused before any work, once, with status 2, and earlier results stay whole."""
import pytest
import yaml
from harness import base_study

# Far more work than a test could wait for, were any of it begun.
HUGE = ["--set", "frequency.realisations=20000"]
GOOD = yaml.safe_dump(base_study(wind={"signals": 10 ** 8}), sort_keys=False, default_flow_style=None)
LONGEST = base_study(market={"periods": 300, "reserve_step_s": 0.25}, wind={"mean_power_mw": None})
FAULTS = {
    "unknown key": (GOOD.replace("energy_price", "enrgy_price"), "did you mean 'market.energy_price'?"),
    "doubled key": (GOOD + "seed: 2\n", "'seed' is given twice, first on line 1"),
    "text for a number": (GOOD.replace("rated_mw: 5.3", "rated_mw: big"), ":2: turbine.rated_mw: must be"),
    "probabilities": (GOOD.replace("0.037", "0.5"), "forecast.probability"),
    "periods": (GOOD.replace("market: {", "market: {imbalance_min: 25, "), "does not divide period_min"),
    "steps": (GOOD.replace("market: {", "market: {reserve_step_s: 7, "), "does not divide imbalance_min"),
    "missing price": (GOOD.replace("reserve_price: 36,", ""), "market.reserve_price: is missing"),
    "missing file": (GOOD + "sweep: {wind.file: [absent.csv]}\n", "absent.csv"),
    "last case": (GOOD + "sweep: {market.surplus_price: [30, 35, 41]}\n", "2 (market.surplus_price = 41)"),
    "first case": (GOOD + "sweep: {market.surplus_price: [41, 30]}\n", "0 (market.surplus_price = 41)"),
    "every case": (GOOD.replace("reserve_price: 36,", "") + "sweep: {market.energy_price: [33, 34]}\n",
                   "reserve_price: is missing"),
    "percent": (GOOD.replace("[0.1, 0.3, 0.5]", "[10, 30]"), "as a fraction"),
    "bare file name": (GOOD.replace("energy_price: 33", "energy_price: spot.csv"), "write {file: spot.csv}"),
    "memory": ({**LONGEST, "sweep": {"battery.capacity_kwh": list(range(500))}}, "GB of memory"),
    "rows": ({**LONGEST, "sweep": {"battery.capacity_kwh": list(range(600))}}, "11377800 rows"),
    "revenue": (base_study(turbine={"count": 10000, "rated_mw": 1e5}, market={"energy_price": 1e9}),
                "a larger unit of money"),
    "precision": (GOOD + "precision: {max_signals: 100}\n", "needs unavailability_ci95"),
}


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def earlier(module_gustbid):
    return module_gustbid.run(base_study(wind={"signals": 4}, frequency={"realisations": 2},
                                         bidding={"risk_limits": [0.1]}))


@pytest.mark.parametrize("fault, ranks", [(fault, None) for fault in FAULTS]
                         + [("unknown key", 3), ("missing file", 2), ("last case", 2), ("memory", 2)])
def test_a_bad_study(gustbid, earlier, fault, ranks):
    text, words = FAULTS[fault]
    before = snapshot(earlier)
    done = gustbid("run", gustbid.write_study(text), *HUGE, "-o", earlier, "--force", ranks=ranks, status=2,
                   timeout=60)
    assert done.stderr.count("gustbid: ") == 1 and words in done.stderr and not done.stdout
    assert ("gustbid: case" in done.stderr) == (fault in ("first case", "last case"))
    assert snapshot(earlier) == before


@pytest.mark.parametrize("command, ranks", [("run", None), ("run", 2), ("bid", 2)])
def test_an_unwritable_output_folder(gustbid, command, ranks):
    # Below a plain file, which stops root too.
    study = gustbid.write_study(GOOD)
    done = gustbid(command, study, *HUGE, "-o", study / "out", ranks=ranks, status=2, timeout=60)
    assert done.stderr.count("gustbid: ") == 1 and f"{study.name}/out" in done.stderr


def test_finished_results_need_force(gustbid, earlier):
    before = snapshot(earlier)
    assert "--force" in gustbid("run", gustbid.write_study(GOOD), "-o", earlier, status=2, timeout=60).stderr
    assert snapshot(earlier) == before
