#!/usr/bin/python3
"""Measures the main job beside the NumPy baseline, and prints the tables of docs/methods/performance.md.

    tests/bench/speed.py [PART...]      parts: baseline accuracy day shapes sweep
                                        season stages (default: all)

Run it on an idle machine, after tests/run.sh. Times are /run/compute_seconds. Rivals take turns, and each
figure is a median. GUSTBID_RIVAL may name another build of the program, for `day`.
"""
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Callable

import h5py
import numpy as np
import yaml

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli" / "support"))
from backtest_studies import SYNTHETIC, synthetic_history  # noqa: E402
from coverage_study import last_period  # noqa: E402
from harness import CONFIGS, PROGRAM, Gustbid, base_study, read_csv  # noqa: E402

gustbid = Gustbid(tempfile.mkdtemp(prefix="gustbid-speed-"))
BASE_PAIRS = 4096 * 2048 * 3
# The tests' settings would let the ranks wander and yield.
PINNED = {"OMPI_MCA_mpi_yield_when_idle": "0", "OMPI_MCA_hwloc_base_binding_policy": "core"}
STAGES = {
    "pairs: revenue, spread and histogram":
    "gb_pairs_(visit|place|add|probe)|tail_probe|histogram|find_rows|visit_|count_with_ends",
    "pairs: sums over failed steps": "gb_pairs_sum_steps", "the exact variance":
    "gb_covariance|sum_rows|add_products|round_residuals|unit_of|regress_on", "sorting the steps":
    "list_steps|count_nested|gb_failures|count_failures", "settling each wind signal":
    "shortfalls|threshold|gb_revenue_|tally_rows|exact_sum|gb_lanes_|gb_settlement", "wind synthesis":
    "fill_spectrum|set_harmonic|transform|gb_turbulence|gb_gust_scale|gb_cubic|gb_wind_sample|gb_random",
    "frequency synthesis": "gb_normals|gb_frequency|gb_activation_add", "mean power and bids":
    "mean_power|find_shifts|count_speed|glp_|gb_bid|spx_", "statistics":
    "gb_activation_weigh|gb_tail|gb_sampling|gb_bid_summarise|gb_columns|quantile_bin", }


def run(study: dict, *arguments: str, **options) -> Path:
    output = gustbid.folder / "out"
    gustbid("run", gustbid.write_study(study, "study.yaml"), "-o", output, "--force", "--quiet", *arguments,
            timeout=3600, **options)
    return output


def bundled_study(name: str) -> dict:
    return yaml.safe_load((CONFIGS / f"{name}.yaml").read_text().replace("data/", f"{CONFIGS}/data/"))


def compute_seconds(output: Path) -> float:
    with h5py.File(output / "results.h5") as results:
        return float(results["run/compute_seconds"][()])


def seconds(study: dict, *arguments: str, **options) -> float:
    return compute_seconds(run(study, *arguments, **options))


def seconds_and_peak_mb(study: dict) -> tuple[float, float]:
    report = gustbid.folder / "memory.txt"
    taken_s = seconds(study, wrapper=["/usr/bin/time", "-f", "%M", "-o", str(report)])
    return taken_s, int(report.read_text()) / 1024


def in_turns(rivals: dict[str, Callable[[], float]], turns: int) -> dict[str, float]:
    rounds = [{name: measure() for name, measure in rivals.items()} for _ in range(turns)]
    return {name: statistics.median(times[name] for times in rounds) for name in rivals}


def table(header: list[str], rows: list[list[str]]) -> None:
    for cells in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(cells) + " |")
    print(flush=True)


def baseline_seconds(kernel: str, *arguments: str) -> float:
    environment = {name: value for name, value in os.environ.items() if not name.startswith("OPENBLAS")}
    environment |= {"OPENBLAS_NUM_THREADS": "1"} | ({"OPENBLAS_CORETYPE": kernel} if kernel else {})
    done = subprocess.run([sys.executable, str(Path(__file__).with_name("baseline.py")), *arguments],
                          env=environment, capture_output=True, text=True)
    return float(done.stdout.split()[-1]) if done.returncode == 0 else float("inf")


def best_blas_kernel() -> str:
    """OpenBLAS falls back to slow code on a processor newer than itself, so its kernels are tried."""
    kernels = ("", "Haswell", "Zen", "SkylakeX", "Cooperlake")
    times = in_turns({kernel: partial(baseline_seconds, kernel, "--wind", "512") for kernel in kernels}, 3)
    return min(kernels, key=times.__getitem__)


def baseline() -> None:
    kernel = best_blas_kernel()
    rivals = {f"NumPy, OpenBLAS {kernel or 'default'} kernel": partial(baseline_seconds, kernel)}
    small = gustbid.write_study(base_study(wind={"signals": 1}))
    for path in ("avx512", "avx2", "portable"):
        if gustbid("run", small, "-o", "probe", "--force", "--vector", path, status=None).returncode == 0:
            rivals[f"gustbid, `--vector {path}`"] = partial(seconds, base_study(), "--vector", path)
    rivals["gustbid, `frequency.pairs: all`"] = partial(seconds, base_study(frequency={"pairs": "all"}))
    times = in_turns(rivals, 7)
    numpy_s = next(iter(times.values()))
    table(["One core", "Seconds", "ns per pair", "Times as fast"],
          [[name, f"{s:.3f}", f"{1e9 * s / BASE_PAIRS:.1f}", f"{numpy_s / s:.1f}"]
           for name, s in times.items()])


def sized_for(study: dict, sampling: str, signals: int, realisations: int) -> dict:
    return {**study, "sampling": sampling, "wind": {**study["wind"], "signals": signals},
            "frequency": {**study["frequency"], "realisations": realisations}}


def revenue_intervals(study: dict) -> np.ndarray:
    return last_period(read_csv(run(study) / "risk_deviation.csv")).total_ci95.to_numpy()


def plain_sizes(study: dict, realisations: int, wanted: float) -> tuple[int, int]:
    """The fewest pairs whose median interval is the wanted one, given that its square is a / W + b / F."""
    signals = 4096
    few, many = (revenue_intervals(sized_for(study, "plain", signals, factor * realisations)) ** 2
                 for factor in (1, 4))
    of_frequency = np.maximum(few - many, 0) * 4 / 3
    factors = 1.03 ** np.arange(300)
    more_signals, more_realisations = min(
        ((w, f) for w in factors for f in factors
         if np.median((few - of_frequency) / w + of_frequency / f) <= wanted ** 2), key=np.prod)
    return round(signals * more_signals), round(realisations * more_realisations)


def accuracy() -> None:
    """The time to the median interval of mean revenue that stratified sampling gives."""
    tomorrow = bundled_study("tomorrow")
    del tomorrow["market"]["price_history_days"]
    tomorrow["market"].update(energy_price=60, imbalance_price=55, reserve_price=8)
    rows = []
    for name, study, signals, realisations in (("`base`", base_study(), 4096, 2048),
                                               ("`plant`", bundled_study("plant"), 4096, 2048),
                                               ("`tomorrow`, at known prices", tomorrow, 512, 1)):
        studies = {"stratified": sized_for(study, "stratified", signals, realisations)}
        sizes = plain_sizes(study, realisations, float(np.median(revenue_intervals(studies["stratified"]))))
        studies["plain"] = sized_for(study, "plain", *sizes)
        times = in_turns({sampling: partial(seconds, each) for sampling, each in studies.items()}, 3)
        if name == "`base`":
            times["NumPy"] = baseline_seconds(best_blas_kernel(), f"--wind={sizes[0]}",
                                              f"--frequency={sizes[1]}")
        for method, taken_s in times.items():
            each = studies.get(method, studies["plain"])
            rows.append([name, method, f"{each['wind']['signals']:,} x {each['frequency']['realisations']:,}",
                         f"{np.median(revenue_intervals(each)):.3g}", f"{taken_s:.2f}",
                         f"{taken_s / times['stratified']:.1f}"])
    table(["Study", "Method", "Signals x realisations", "Interval", "Seconds", "Times as long"], rows)


def day() -> None:
    study = base_study(market={"period_min": 15, "periods": 96}, bidding={"model": "multi_resolution"})
    del study["wind"], study["frequency"]
    study["forecast"] = {"speed": {"mean": 9, "std": 1.5}}
    programs = {"This build": str(PROGRAM), "Its rival": os.environ.get("GUSTBID_RIVAL")}
    gustbid.write_study(study, "study.yaml")
    table(["A day", "Seconds", "Peak MB"],
          [[name, *day_of(program)] for _ in range(3) for name, program in programs.items() if program])


def day_of(program: str) -> list[str]:
    subprocess.run(
        ["/usr/bin/time", "-f", "%M", "-o", "memory.txt", program, "run", "study.yaml", "-o", "day", "-q"],
        cwd=gustbid.folder, check=True, stdout=subprocess.DEVNULL)
    taken_s = compute_seconds(gustbid.folder / "day")
    shutil.rmtree(gustbid.folder / "day")
    return [f"{taken_s:.1f}", f"{int((gustbid.folder / 'memory.txt').read_text()) / 1024:.0f}"]


def shape_studies(scale: int) -> dict[str, dict]:
    def sized(signals: int, realisations: int, **sections: dict) -> dict:
        return base_study(wind={"signals": signals * scale}, frequency={"realisations": realisations},
                          **sections)

    bids = [{"energy_mw": 0.5, "reserve_mw": round(0.03 * (i + 1), 2)} for i in range(100)]
    return {
        "200,000 signals x 50 realisations": sized(200000, 50),
        "100 distinct bids": sized(4096, 2048, bidding={"model": "fixed", "risk_limits": None, "bids": bids}),
        "1-second steps": sized(4096, 2048, market={"reserve_step_s": 1}),
    }


def pair_count(study: dict) -> int:
    signals = study["wind"]["signals"] * len(study["wind"]["turbulence"])
    return signals * study["frequency"]["realisations"] * study["market"].get("periods", 1)


def shapes() -> None:
    rows = []
    for (name, study), larger in zip(shape_studies(1).items(), shape_studies(10).values()):
        taken_s, peak_mb = sorted(seconds_and_peak_mb(study) for _ in range(3))[1]
        larger_s, larger_mb = seconds_and_peak_mb(larger)
        rows.append([name, f"{taken_s:.2f}", f"{1e9 * taken_s / pair_count(study):.1f}", f"{peak_mb:.0f}",
                     f"{larger_s / taken_s:.1f}", f"{larger_mb:.0f}"])
    table(["Shape", "Seconds", "ns per pair and period", "Peak MB", "Ten times the signals: times as long",
           "Peak MB"], rows)


def sweep() -> None:
    grid = {"market.reserve_price": {"from": 33, "to": 42, "step": 1},
            "market.shortfall_penalty": {"from": 30, "to": 120, "step": 10}}
    rows = []
    for limits in ({"from": 0, "to": 1, "step": 0.05}, [0.1, 1]):
        bidding = {"risk_limits": limits}
        times = in_turns({"one": partial(seconds, base_study(bidding=bidding)),
                          "grid": partial(seconds, base_study(bidding=bidding, sweep=grid))}, 5)
        limit_count = read_csv(gustbid.folder / "out" / "bids.csv").risk_limit.nunique()
        rows.append([str(limit_count), f"{times['one']:.3f}", f"{times['grid']:.3f}",
                     f"{times['grid'] / times['one']:.1f}"])
    table(["Risk limits", "One case, s", "100 cases, s", "Ratio"], rows)


def season_study(years: int) -> dict:
    """The bundled season in quarter-hours, on its synthetic history repeated."""
    history = synthetic_history()
    hours = np.arange(24 * (365 * years + 14))
    history = history.iloc[hours % len(history)].set_index(history.index[0] + hours * np.timedelta64(1, "h"))
    path = gustbid.folder / f"history{years}.csv"
    history.rename_axis("time").resample("15min").interpolate().round(3).to_csv(path)
    study = yaml.safe_load((CONFIGS / "season.yaml").read_text().replace("data/" + SYNTHETIC.name, str(path)))
    study["market"]["period_min"] = 15
    return study


def replay(years: int, rank_count: int) -> tuple[float, float, float]:
    """Seconds on the clock, and the processor seconds and peak MB of the rank that took most."""
    report = gustbid.folder / "memory.txt"
    report.write_text("")
    gustbid("backtest", gustbid.write_study(season_study(years), "study.yaml"), "-o", "out", "--force",
            ranks=rank_count if rank_count > 1 else None, env=PINNED, timeout=7200,
            wrapper=["/usr/bin/time", "-f", "%e %U %M", "-ao", str(report)])
    clock_s, processor_s, peak_kb = np.loadtxt(report, ndmin=2).max(axis=0)
    return clock_s, processor_s, peak_kb / 1024


def season() -> None:
    numpy_s = baseline_seconds(best_blas_kernel())
    rows = [(count, replay(1, count)) for count in (1, 2)]
    table(["Ranks", "Seconds", "Times the NumPy baseline", "Peak MB of a rank"],
          [[str(count), f"{s:.0f}", f"{s / numpy_s:.1f}", f"{mb:.0f}"] for count, (s, _, mb) in rows])


def stages() -> None:
    """Needs perf."""
    samples: Counter[str] = Counter()
    for _ in range(20):
        run(base_study(), wrapper=["perf", "record", "-q", "-F", "10000", "-o", "perf.data"])
        lines = subprocess.run(["perf", "script", "-i", "perf.data", "-F", "ip,sym"], cwd=gustbid.folder,
                               capture_output=True, text=True, check=True).stdout.splitlines()
        samples.update(next((stage for stage, names in STAGES.items() if re.search(names, line)), "")
                       for line in lines)
    total = sum(samples[stage] for stage in STAGES)
    table(["Stage", "Share"], [[stage, f"{samples[stage] / total:.0%}"] for stage in STAGES])


def main() -> None:
    parts = {part.__name__: part for part in (baseline, accuracy, day, shapes, sweep, season, stages)}
    if not set(sys.argv[1:]) <= set(parts) or not PROGRAM.exists():
        sys.exit(__doc__)
    try:
        for name in sys.argv[1:] or parts:
            parts[name]()
    finally:
        shutil.rmtree(gustbid.folder)


if __name__ == "__main__":
    main()
