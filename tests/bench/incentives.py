#!/usr/bin/python3
"""Measures `search` against fine sweeps and `sensitivity` against NumPy, for docs/methods/incentives.md.

    tests/bench/incentives.py [PART...]      parts: search sensitivity coverage (default: all)

Times are the user CPU time of the whole process, on one core, and rivals take turns.
"""
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli" / "support"))
from harness import PROGRAM, Gustbid, base_study, read_csv  # noqa: E402
from incentive_studies import PENALTY, SIX_PRICES, as_fine_sweep, fixed_bid, linear_indices  # noqa: E402

REPEATS = 3


def cost(*command) -> tuple[float, float, str]:
    """User seconds, peak MB and standard output. GNU time, since a child of Python inherits its peak."""
    done = subprocess.run(["/usr/bin/time", "-f", "%U %M", *map(str, command)], capture_output=True,
                          text=True, check=True, env={**os.environ, "OPENBLAS_NUM_THREADS": "1"})
    seconds, kilobytes = done.stderr.split()[-2:]
    return float(seconds), int(kilobytes) / 1000, done.stdout


def run(gustbid: Gustbid, study: dict, name: str) -> tuple[float, float, str]:
    return cost(PROGRAM, "run", gustbid.write_study(study), "-o", gustbid.folder / name, "--force", "--quiet")


def search(gustbid: Gustbid) -> None:
    print("| Step | Cases of the sweep | Sweep, s | Search, s | Share | Equal thresholds |")
    for step in (1, 0.1):
        study = base_study(bidding={"risk_limits": [1]}, search={**PENALTY, "step": step})
        times = [(run(gustbid, as_fine_sweep(study, step), "sweep")[0], run(gustbid, study, "search")[0])
                 for _ in range(REPEATS)]
        sweep_s, search_s = map(statistics.median, zip(*times))
        swept = read_csv(gustbid.folder / "sweep" / "sensitivity.csv")
        least = swept[swept.free_unavailability <= 0.05].groupby("wind_set")[PENALTY["key"]].min()
        found = read_csv(gustbid.folder / "search" / "thresholds.csv").set_index("wind_set")
        found = found.threshold.dropna()
        print(f"| {step} | {swept.case.nunique():,} | {sweep_s:.2f} | {search_s:.2f} "
              f"| {search_s / sweep_s:.3f} | {found.to_dict() == least.to_dict()}: {found.to_dict()} |")


def sensitivity(gustbid: Gustbid) -> None:
    print("| Samples | Trials | Seconds | NumPy, s | Times as long | Peak MB |")
    for samples in (1024, 2048):
        study = base_study(sensitivity={"samples": samples, "keys": SIX_PRICES})
        ours, numpy = [], []
        for _ in range(REPEATS if samples == 1024 else 1):
            ours.append(run(gustbid, study, "sensitivity"))
            numpy.append(cost(sys.executable, Path(__file__).with_name("baseline.py"))[0])
        seconds, numpy_s = statistics.median(each[0] for each in ours), statistics.median(numpy)
        print(f"| {samples:,} | {8 * samples:,} | {seconds:.1f} | {numpy_s:.2f} | {seconds / numpy_s:.1f} "
              f"| {max(each[1] for each in ours):.0f} |")


def coverage(gustbid: Gustbid) -> None:
    """Sixteen keys reach the last dimensions of the sequence: they are the prices of sixteen hours."""
    hours = {f"market.energy_price[{hour}]": [30, 31 + hour] for hour in range(16)}
    print("| Keys | Indices | Within their interval | Largest error |")
    for keys, market in ((SIX_PRICES, {}), (hours, {"energy_price": [33] * 16, "reserve_step_s": 300})):
        errors, within = [], []
        for seed in range(1, 21):
            study = fixed_bid(seed=seed, market=market, wind={"signals": 16, "turbulence": 0.3},
                              sensitivity={"keys": keys, "results": "actual_total"})
            if keys is hours:  # a price is paid on 1 MWh
                squares = {key: (high - low) ** 2 for key, (low, high) in keys.items()}
                exact = {("TI 30%", key): square / sum(squares.values()) for key, square in squares.items()}
            else:
                exact = linear_indices(gustbid, study)
            for row in read_csv(gustbid.run(study) / "sobol.csv").itertuples():
                for index, ci95 in ((row.first_order, row.first_order_ci95),
                                    (row.total_order, row.total_order_ci95)):
                    errors.append(abs(index - exact[row.wind_set, row.key]))
                    within.append(errors[-1] <= ci95)
        print(f"| {len(keys)} | {len(within)} | {sum(within) / len(within):.1%} | {max(errors):.4f} |")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (search, sensitivity, coverage)}
    with tempfile.TemporaryDirectory(prefix="gustbid-incentives-") as folder:
        for name in sys.argv[1:] or parts:
            parts[name](Gustbid(folder))
