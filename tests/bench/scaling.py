#!/usr/bin/python3
"""Measures the speed-up of whole jobs on a cluster that SimGrid's SMPI simulates. Start it by scaling.sh.

All ranks run the real program, in turns within one process. SMPI charges each with the processor time that it
takes, and simulates the network. Times include planning and writing, but not MPI's own start-up.
"""
import argparse
import datetime
import hashlib
import os
import re
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli" / "support"))
from harness import CONFIGS, PROGRAM, ROOT, base_study  # noqa: E402

NODE_CORES = 32
PLATFORM = f"""<?xml version='1.0'?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1">
  <cluster id="c" prefix="n" suffix="" radical="0-31" speed="1Gf" core="{NODE_CORES}" bw="12.5GBps" lat="1us"
           loopback_bw="10GBps" loopback_lat="0.3us"/>
</platform>
"""
# A simulated core is as fast as this one, and the links are as the platform states them.
SMPI_SETTINGS = ["host-speed:1Gf", "coll-selector:mpich", "iprobe:5e-7", "grow-injected-times:no",
                 "bw-factor:0:1", "lat-factor:0:1", "display-timing:yes"]
# These call MPI, read the clock or are not built for a shared library, which is what SMPI loads.
SIMULATED_SOURCES = ["run/team.c", "base/clock.c", "cli/main.c", "cli/terminal.c"]


def bundled(name):
    return yaml.safe_load((CONFIGS / f"{name}.yaml").read_text().replace("data/", f"{CONFIGS}/data/"))


def spread(low, high, count):
    return [round(low + (high - low) * i / max(count - 1, 1), 6) for i in range(count)]


def one_case(size):
    signals = round(4000000 * size)
    return f"One case, {signals:,} signals", base_study(wind={"signals": signals})


def day(_):
    study = base_study(market={"period_min": 15, "periods": 96}, bidding={"model": "multi_resolution"},
                       wind=None, frequency=None)
    return "A day of 96 quarter-hours", study | {"forecast": {"speed": {"mean": 9, "std": 1.5}}}


def wind(size):
    cases = round(1000 * size)
    return f"{cases:,} wind cases", base_study(sweep={"wind.mean_power_mw": spread(1.8, 2.8, cases)})


def prices(size):
    count = round(100 * size)
    sweep = {"market.reserve_price": spread(33, 42, count), "market.shortfall_penalty": spread(32, 68, 100)}
    return f"{100 * count:,} price cases", bundled("penalty_grid") | {"sweep": sweep}


def sobol(size):
    study = bundled("price_sensitivity")
    study["sensitivity"]["samples"] = samples = 1 << (round(12000 * size).bit_length() - 1)
    return f"A Sobol study, {8 * samples:,} trials", study


def search(size):
    cases = round(1000 * size)
    sweep = {"market.reserve_price": spread(33, 42, cases)}
    return f"{cases:,} searches", bundled("penalty_search") | {"sweep": sweep}


def season_of(size, **backtest):
    days = max(round(106 * min(size, 1)), 2)
    study = bundled("season")
    study["backtest"] |= {"end": study["backtest"]["start"] + datetime.timedelta(days - 1), **backtest}
    return days, study


def season(size):
    days, study = season_of(size)
    return f"A season of {days} days", study


def recalibrated(size):
    days, study = season_of(size, recalibrate=True)
    return f"A recalibrated season of {days} days", study


def recalibrated_sweep(size):
    days, study = season_of(size, recalibrate=True)
    study["bidding"]["risk_limits"] = [0.1]
    sweep = {"wind.turbulence": spread(0.08, 0.15, 8)}
    return f"8 recalibrated seasons of {days} days", study | {"sweep": sweep}


def battery_sweep(size):
    days, study = season_of(size)
    study["bidding"]["risk_limits"] = [0.1]
    return f"8 seasons of {days} days with a battery", study | {
        "battery": {"capacity_kwh": 0, "hours": 1}, "sweep": {"battery.capacity_kwh": spread(500, 4000, 8)}}


JOBS = {job.__name__: job for job in (one_case, day, wind, prices, sobol, search, season, recalibrated,
                                      recalibrated_sweep, battery_sweep)}


def link_for_smpi(folder):
    """The program as SMPI loads it: the build's own objects, but for the few that are compiled anew."""
    build = PROGRAM.parent
    sources = [ROOT / "src" / name for name in SIMULATED_SOURCES]
    objects = [build / "CMakeFiles" / "gustbid.dir" / f"{path.relative_to(ROOT)}.o"
               for path in [*ROOT.glob("src/cli/*.c"), ROOT / "src/base/version.c"] if path not in sources]
    linked = subprocess.check_output(["ldd", PROGRAM], text=True)
    libraries = re.findall(r"\tlib(?!mpi|open-)\S+ => (/\S+)", linked)
    program = folder / "gustbid-smpi"
    subprocess.run(["smpicc", "-O2", "-DSMPI_NO_OVERRIDE_MALLOC", f"-I{ROOT}/src", f"-I{ROOT}/include",
                    *sources, *objects, build / "libgustbid_app.a", build / "libgustbid_core.a",
                    "-Wl,--as-needed", *libraries, "-o", program], check=True)
    (folder / "cluster.xml").write_text(PLATFORM)
    (folder / "hosts").write_text("".join(f"n{rank // NODE_CORES}\n" for rank in range(32 * NODE_CORES)))
    return program


def arguments_for(study_path, output):
    command = "backtest" if "backtest" in yaml.safe_load(study_path.read_text()) else "run"
    return [command, study_path, "-o", output, "--force"]


def simulated_seconds(program, ranks, arguments, verbose):
    done = subprocess.run(["smpirun", "-np", str(ranks), "-platform", "cluster.xml", "-hostfile", "hosts",
                           *(f"--cfg=smpi/{setting}" for setting in SMPI_SETTINGS), program, *arguments],
                          cwd=program.parent, env=os.environ | {"PMI_RANK": "0"}, capture_output=True,
                          text=True)
    seconds = re.search(r"Simulated time: (\S+) seconds", done.stderr)
    if done.returncode or not seconds:
        sys.exit(done.stderr[-4000:])
    if verbose:
        print(*(line for line in done.stderr.splitlines() if not line.startswith("[0.000000]")), sep="\n")
    return float(seconds[1])


def digest_of_tables(output):
    return [hashlib.sha256(path.read_bytes()).digest() for path in sorted(output.glob("*.csv"))]


def measure(program, title, study_path, options):
    """Seconds on each number of ranks. The tables must be the same on all."""
    output = program.parent / "out"
    seconds, tables = {}, None
    for ranks in options.ranks:
        seconds[ranks] = simulated_seconds(program, ranks, arguments_for(study_path, output), options.verbose)
        tables = tables or digest_of_tables(output)
        if tables != digest_of_tables(output):
            sys.exit(f"{title}: the tables differ on {ranks} ranks")
        print(f"{title}, {ranks} ranks: {seconds[ranks]:.3f} s, "
              f"{seconds[options.ranks[0]] / seconds[ranks]:.1f} times", file=sys.stderr, flush=True)
    return seconds


def studies(options, folder):
    for name in options.jobs or JOBS:
        if name in JOBS:
            title, study = JOBS[name](options.size)
            (folder / f"{name}.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
            yield title, folder / f"{name}.yaml"
        else:
            yield Path(name).stem, Path(name).resolve(strict=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", help=f"study files, or any of {', '.join(JOBS)} (default: all)")
    parser.add_argument("--ranks", type=lambda text: [int(word) for word in text.split(",")],
                        default=[1, 16, 64, 256, 1024], help="such as 1,64; at most 1024")
    parser.add_argument("--size", type=float, default=0.1,
                        help="1 is up to a minute of one core for each job (default: %(default)s)")
    parser.add_argument("--keep", type=Path, help="a folder for the studies and the last results")
    parser.add_argument("--verbose", action="store_true", help="show what the program and SMPI print")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="gustbid-scaling-") as scratch:
        folder = (options.keep or Path(scratch)).resolve()
        folder.mkdir(exist_ok=True)
        program = link_for_smpi(folder)
        for title, path in studies(options, folder):
            measure(program, title, path, options)
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(f"This took {used.ru_utime + used.ru_stime:.0f} s of processor time.", file=sys.stderr)


if __name__ == "__main__":
    main()
