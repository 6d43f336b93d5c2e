"""The same study gives the same bits on any number of ranks and on every vector path."""
import pytest

from comparison import assert_same_bits, run_fact
from harness import base_study, read_csv

SMALL = dict(wind={"signals": 333}, frequency={"realisations": 77})
# Sweep, day, battery and drawn mean speeds at once: each has sums of its own.
MIXED = base_study(
    market={"energy_price": [33, 20, 45], "surplus_price": [30, -5, 30], "deficit_price": 50,
            "curtail": True},
    bidding={"risk_limits": [0, 0.2, 0.5]},
    wind={"signals": 150, "mean_speed": "forecast", "mean_power_mw": None}, frequency={"realisations": 35},
    battery={"capacity_kwh": 0},
    sweep={"battery.capacity_kwh": [0, 30], "market.reserve_price": [36, 39]})
STUDIES = {
    "plain": base_study(**SMALL),
    "mixed": MIXED,
    "two signals": base_study(wind={"signals": 2}, frequency={"realisations": 3}),
    "precision": base_study(wind={"signals": None}, frequency={"realisations": 20},
                            precision={"unavailability_ci95": 0.001, "max_signals": 100000}),
}


@pytest.fixture(scope="module")
def alone(module_gustbid):
    folders = {}

    def folder_of(name):
        if name not in folders:
            folders[name] = module_gustbid.run(STUDIES[name])
        return folders[name]
    return folder_of


@pytest.mark.parametrize("name, ranks", [
    ("plain", 1), ("plain", 2), ("plain", 3), ("plain", 7), ("mixed", 3), ("two signals", 7),
    ("precision", 2), ("precision", 3), pytest.param("plain", 32, marks=pytest.mark.release_only)])
def test_ranks(gustbid, alone, name, ranks):
    out = gustbid.run(STUDIES[name], ranks=ranks)
    assert run_fact(out, "ranks") == ranks
    assert_same_bits(out, alone(name))


@pytest.mark.parametrize("name", ["plain", "mixed"])
@pytest.mark.parametrize("path, flag", [("portable", ""), ("avx2", "avx2"), ("avx512", "avx512bw")])
def test_vector_paths(gustbid, alone, name, path, flag):
    with open("/proc/cpuinfo") as processor:
        if flag not in processor.read():
            assert path in gustbid.refuse(STUDIES[name], "--vector", path)
            pytest.skip(f"this processor has no {path}")
    out = gustbid.run(STUDIES[name], "--vector", path)
    assert run_fact(out, "vector_path") == path
    assert_same_bits(out, alone(name))


def test_the_math_library_s_own_paths(gustbid, alone):
    """glibc picks its sine, logarithm and power by processor too, and they round differently."""
    older = {"GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA,-FMA4,-AVX512F"}
    for name in ("plain", "mixed"):
        assert_same_bits(gustbid.run(STUDIES[name], "--vector", "portable", env=older), alone(name))


def test_another_seed_gives_other_results(gustbid, alone):
    with pytest.raises(AssertionError, match="risk_deviation.csv"):
        assert_same_bits(gustbid.run(STUDIES["plain"], "--set", "seed=2"), alone("plain"))


def test_precision_is_reached_without_much_excess(alone):
    widest = read_csv(alone("precision") / "risk_deviation.csv").unavailability_ci95.max()
    assert 0.0005 < widest <= 0.001


def test_precision_stops_at_its_cap(gustbid):
    study = base_study(wind={"signals": None}, frequency=SMALL["frequency"],
                       precision={"total_ci95": 1e-6, "max_signals": 333})
    stderr = gustbid("run", gustbid.write_study(study), "-o", "capped").stderr
    assert "reached the cap" in stderr
    capped, counted = (read_csv(out / "risk_deviation.csv")
                       for out in (gustbid.folder / "capped", gustbid.run(base_study(**SMALL))))
    assert capped.equals(counted)
