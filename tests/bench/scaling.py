#!/usr/bin/python3
"""Measures the speed-up of whole jobs on a cluster that SimGrid's SMPI simulates. Start it by scaling.sh.

All ranks run the real program, in turns within one process. SMPI charges each with the processor time that it
takes, and simulates the network. They share one address space, so only real ranks reveal a pointer that was
sent in place of its data. Times include planning and writing, but not MPI's own start-up.
"""
import argparse
import datetime
import hashlib
import math
import os
import re
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import yaml

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli" / "support"))
from harness import CONFIGS, MPI_SETTINGS, PROGRAM, ROOT, base_study  # noqa: E402

PAGE = ROOT / "docs" / "methods" / "parallel.md"
FIGURE = ROOT / "docs" / "figures" / "speed-up.svg"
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


def bundled(name, sampling="plain"):
    text = (CONFIGS / f"{name}.yaml").read_text().replace("data/", f"{CONFIGS}/data/")
    return yaml.safe_load(text) | {"sampling": sampling}


def spread(low, high, count):
    return [round(low + (high - low) * i / max(count - 1, 1), 6) for i in range(count)]


def one_case(size):
    signals = round(2000000 * size)
    return f"One case, {signals:,} signals", base_study(wind={"signals": signals})


def day(_):
    study = base_study(market={"period_min": 15, "periods": 96}, bidding={"model": "multi_resolution"},
                       wind=None, frequency=None)
    return "A day of 96 quarter-hours", study | {"forecast": {"speed": {"mean": 9, "std": 1.5}}}


def wind(size):
    cases = round(1000 * size)
    sweep = {"wind.mean_speed": spread(7, 11, cases)}
    return f"{cases:,} wind cases", base_study(wind={"mean_power_mw": None}, sweep=sweep)


def prices(size):
    count = round(100 * size)
    sweep = {"market.reserve_price": spread(33, 42, count), "market.shortfall_penalty": spread(32, 68, 100)}
    return f"{100 * count:,} price cases", bundled("penalty_grid") | {"sweep": sweep}


def sobol(size):
    study = bundled("price_sensitivity")
    study["sensitivity"]["samples"] = samples = 1 << (round(8000 * size).bit_length() - 1)
    return f"A Sobol study, {8 * samples:,} trials", study


def search(size):
    cases = round(1000 * size)
    sweep = {"market.reserve_price": spread(33, 42, cases)}
    return f"{cases:,} searches", bundled("penalty_search") | {"sweep": sweep}


def season_of(size, **backtest):
    days = max(round(106 * min(size, 1) ** 0.5), 2)
    study = bundled("season", "stratified")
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
# The manual's jobs, with the most ranks for each. The simulator itself takes a minute or more for 1,024.
USUAL_JOBS = {"one_case": 1024, "wind": 1024, "prices": 1024, "sobol": 256, "day": 256, "season": 64,
              "recalibrated": 64}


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


def real_seconds(ranks, arguments):
    """The best of three, less what starting and ending the ranks takes."""
    pinned = {"OMPI_MCA_mpi_yield_when_idle": "0", "OMPI_MCA_hwloc_base_binding_policy": "core"}

    def seconds(words):
        started_s = time.perf_counter()
        subprocess.run(["mpirun", "-n", str(ranks), PROGRAM, *words], env=os.environ | MPI_SETTINGS | pinned,
                       capture_output=True, check=True)
        return time.perf_counter() - started_s
    return min(seconds(arguments) for _ in range(3)) - min(seconds(["run", "--help"]) for _ in range(3))


def digest_of_tables(output):
    return [hashlib.sha256(path.read_bytes()).digest() for path in sorted(output.glob("*.csv"))]


def measure(program, title, study_path, options):
    """Seconds on each number of ranks. The tables must be the same on all."""
    output = program.parent / "out"
    seconds, tables = {}, None
    most_ranks = math.inf if options.jobs else USUAL_JOBS[study_path.stem]
    for ranks in (count for count in options.ranks if count <= most_ranks):
        seconds[ranks] = simulated_seconds(program, ranks, arguments_for(study_path, output), options.verbose)
        tables = tables or digest_of_tables(output)
        if tables != digest_of_tables(output):
            sys.exit(f"{title}: the tables differ on {ranks} ranks")
        print(f"{title}, {ranks} ranks: {seconds[ranks]:.3f} s, "
              f"{seconds[options.ranks[0]] / seconds[ranks]:.1f} times", file=sys.stderr, flush=True)
    return seconds


def show_table(heading, rows, writes):
    """Prints it. On the page, it replaces the table whose heading starts with the same cell, if any."""
    table = "".join(f"| {' | '.join(cells)} |\n" for cells in (heading, ["---"] * len(heading), *rows))
    print(table)
    if writes:
        page, replaced = re.subn(rf"\| {heading[0]} \|.*\n(\|.*\n)*", table, PAGE.read_text())
        PAGE.write_text(page if replaced else page.replace("## What limits", f"{table}\n## What limits"))


def draw(speed_ups):
    """Both axes are logarithmic, so that a perfect speed-up is the diagonal."""
    colours = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#333333"]

    def x(ranks):
        return round(60 + 40 * math.log2(ranks), 1)

    def y(speed_up):
        return round(350 - 31 * math.log2(speed_up), 1)

    def text(left, top, words, anchor="middle", more=""):
        return f'<text x="{left}" y="{top}" text-anchor="{anchor}"{more}>{words}</text>'

    def line(points, colour, more=""):
        return f'<path d="M{" ".join(f"{a},{b}" for a, b in points)}" fill="none" stroke="{colour}"{more}/>'

    parts = ['<rect width="100%" height="100%" fill="white"/>',
             text(60, 22, "Speed-up on a simulated cluster", "start", ' font-weight="bold"'),
             text(x(32), 392, "Ranks"),
             text(-y(32), 16, "Times as fast as one rank", more=' transform="rotate(-90)"'),
             line([(x(1), y(1)), (x(1024), y(1024))], "#999"), text(x(300), y(512), "perfect", "end")]
    for tick in (1, 4, 16, 64, 256, 1024):
        parts += [line([(x(1), y(tick)), (x(1024), y(tick))], "#e3e3e3"), text(x(tick), 370, f"{tick:,}"),
                  text(54, y(tick) + 4, f"{tick:,}", "end")]
    in_legend_order = sorted(speed_ups.items(), key=lambda job: -[*job[1].values()][-1])
    for place, (title, by_ranks) in enumerate(in_legend_order):
        colour, top = colours[place % len(colours)], 50 + 24 * place
        style = ' stroke-width="2"' + ' stroke-dasharray="6 3"' * (place >= len(colours))
        points = [(x(ranks), y(speed_up)) for ranks, speed_up in by_ranks.items()]
        parts += [line(points, colour, style), line([(485, top), (515, top)], colour, style),
                  *(f'<circle cx="{a}" cy="{b}" r="3" fill="{colour}"/>' for a, b in points),
                  text(522, top + 4, title, "start")]
    FIGURE.write_text('<svg xmlns="http://www.w3.org/2000/svg" width="780" height="404" font-size="13" '
                      'font-family="sans-serif">\n' + "\n".join(parts) + "\n</svg>\n")


def show_speed_ups(seconds, options):
    first = options.ranks[0]
    speed_ups = {title: {ranks: each[first] / s for ranks, s in each.items()}
                 for title, each in seconds.items()}
    show_table(["Simulated job", f"Seconds on {first}", *(f"On {ranks:,}" for ranks in options.ranks[1:])],
               [[title, f"{seconds[title][first]:.1f}",
                 *(f"{each[ranks]:.{int(each[ranks] < 10)}f}" if ranks in each else ""
                   for ranks in options.ranks[1:])]
                for title, each in speed_ups.items()], options.write)
    if options.write:
        draw(speed_ups)


def simulate(program, jobs, options):
    show_speed_ups({title: measure(program, title, path, options) for title, path in jobs}, options)


def check_against_real(program, jobs, options):
    options.ranks = [1, 2]
    rows = []
    for title, path in jobs:
        simulated = measure(program, title, path, options)
        real = {ranks: real_seconds(ranks, arguments_for(path, program.parent / "out")) for ranks in (1, 2)}
        rows.append([title, *(f"{each[1] / each[2]:.2f}" for each in (real, simulated))])
    show_table(["Speed-up on two ranks", "Real", "Simulated"], rows, options.write)


def studies(options, folder):
    for name in options.jobs or USUAL_JOBS:
        if name in JOBS:
            title, study = JOBS[name](options.size)
            (folder / f"{name}.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
            yield title, folder / f"{name}.yaml"
        else:
            yield Path(name).stem, Path(name).resolve(strict=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", help=f"study files, or any of {', '.join(JOBS)}")
    parser.add_argument("--ranks", type=lambda text: [int(word) for word in text.split(",")],
                        default=[1, 16, 64, 256, 1024], help="such as 1,64; at most 1024")
    parser.add_argument("--size", type=float, default=0.1,
                        help="1 is about a minute of one core for each job (default: %(default)s)")
    parser.add_argument("--real", action="store_true", help="compare two real ranks; needs an idle machine")
    parser.add_argument("--write", action="store_true", help="put the table and the figure into the manual")
    parser.add_argument("--keep", type=Path, help="a folder for the studies and the last results")
    parser.add_argument("--verbose", action="store_true", help="show what the program and SMPI print")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="gustbid-scaling-") as scratch:
        folder = (options.keep or Path(scratch)).resolve()
        folder.mkdir(exist_ok=True)
        run = check_against_real if options.real else simulate
        run(link_for_smpi(folder), studies(options, folder), options)
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(f"This took {used.ru_utime + used.ru_stime:.0f} s of processor time.", file=sys.stderr)


if __name__ == "__main__":
    main()
