"""The guides, done as a reader does them: each file is saved, each command run, and each quotation found."""
import html
import os
import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest
import yaml

from harness import CONFIGS, MPI_SETTINGS, PROGRAM, ROOT, base_study, finish
from synthetic_downloads import synthetic_folder
from synthetic_plant import hub_readings

pytestmark = pytest.mark.release_only
GUIDES = sorted(path.stem for path in (ROOT / "docs" / "guides").glob("*.md"))
BLOCKS = re.compile(r"^```(\w+)\n(.*?)^```|((?:^> [^\n]*\n)+)", re.DOTALL | re.MULTILINE)
RUNNERS = {"sh": ["bash", "-euc"], "python": [sys.executable, "-W", "error::UserWarning", "-c"]}
# The cluster's jobs, at a size that a test can afford.
SMALLER = {r"^mpirun -n 64": "mpirun -n 3", r"^mpirun -n 16": "mpirun -n 2", r"03:50:00": "0.001",
           r" --set wind.signals=\d{8,}": "", r"^sbatch .*": r"\g<0> --set wind.signals=32"}
# Runs each task of a job at once, on two ranks.
SBATCH = """tasks=1
while [[ $1 == --* ]]; do
    [[ $1 != --array=1-* ]] || tasks=${1#--array=1-}
    shift
done
for task in $(seq "$tasks"); do
    SCRIPT=$PWD/$1 SLURM_JOB_ID=7 SLURM_ARRAY_JOB_ID=7 SLURM_ARRAY_TASK_ID=$task SLURM_NTASKS=2 "$@"
done"""

# Stands before the compiler, and takes the libraries' objects from the build under test, which has just made
# them of the same sources. The program's own files, which know the prefix, are compiled anew.
REUSING = """object=${*: -3:1}
[[ $object == CMakeFiles/gustbid_*.o && -f $BUILT/$object ]] || exec "$@"
exec cp "$BUILT/$object" "$object"
"""


def a_checkout(folder, env):
    for name in ("CMakeLists.txt", "README.md", "configs", "docs", "include", "jobs", "src"):
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, folder / name)
    (folder / "reusing").write_text(REUSING)
    env.update(HOME=str(folder), PATH=f"{folder}/.local/bin:{os.environ['PATH']}", BUILT=str(PROGRAM.parent),
               CMAKE_C_COMPILER_LAUNCHER=f"bash;{folder}/reusing")


def a_cluster(folder, env):
    (folder / "jobs").symlink_to(ROOT / "jobs")
    (folder / "configs").symlink_to(CONFIGS)
    (folder / "big.yaml").write_text(yaml.safe_dump(base_study(wind={"signals": 2000})))
    for name, body in {"sbatch": SBATCH, "scontrol": 'echo "   Command=$SCRIPT"'}.items():
        (folder / name).write_text(f"#!/bin/bash -e\n{body}\n")
        (folder / name).chmod(0o755)
    # Open MPI must not take the stand-ins for a real allocation.
    env.update(MPI_SETTINGS, PATH=f"{folder}:{env['PATH']}", GUSTBID=str(PROGRAM), GUSTBID_LAUNCHER="mpirun",
               OMPI_MCA_ras="^slurm", OMPI_MCA_plm="isolated")


def measurements(folder, _):
    (folder / "data").mkdir()
    for name in ("curves", "wind", "frequency"):
        synthetic_folder(folder / "data", name)


def a_mast(folder, _):
    """Calm and stormy days take turns, so that every class of gusts is filled."""
    speed = hub_readings().speed[:"2017-03-01"]
    at_10_m = speed * (0.3 + 0.3 * (speed.index.day.to_numpy() % 5))
    at_10_m.round(2).to_csv(folder / "mast-1.csv.gz", compression={"method": "gzip", "compresslevel": 1})


def plant_records(folder, _):
    records = pd.read_csv(CONFIGS / "data" / "synthetic_scada.csv.gz")
    records.columns = ["time", "WindSpeedMean", "WindSpeedSD", "ActivePowerMean"]
    records.assign(ActivePowerMean=records.ActivePowerMean * 1.9 / 4.2, TurbineName="T01").to_csv(
        folder / "scada.csv", index=False)
    shutil.copy(CONFIGS / "data" / "synthetic_layout.csv", folder / "coordinates.csv")
    times = pd.date_range("2024-01-01", periods=4 * 360, freq="10s", name="time")
    pd.Series(10 + times.minute / 6, times, name="power [MW]").to_csv(folder / "available_power.csv")


# What a guide takes its reader to have already. All data is synthetic.
THE_READER_HAS = {"installation": a_checkout, "cluster": a_cluster, "own-data": measurements,
                  "learned-models": a_mast, "plant": plant_records}


def as_a_test_runs_it(commands):
    for pattern, smaller in SMALLER.items():
        commands = re.sub(pattern, smaller, commands, flags=re.MULTILINE)
    return re.sub(r"^(.*)# exit status (\d+)$", r"status=0; \1 || status=$?; test $status = \2", commands,
                  flags=re.MULTILINE)


def try_excerpt(gustbid, text):
    """YAML that names no file is part of a study, and gets the sections that it needs besides."""
    study = yaml.safe_load(text)
    study = {**{name: base_study()[name] for name in ("turbine", "market")}, **study}
    if "train" in study:  # which would take minutes
        gustbid("check", gustbid.write_study(study))
    else:
        of_power = "power" in study.get("wind", {})
        forecast = {"power_mw": [10, 20]} if of_power else base_study()["forecast"]
        gustbid.run({"forecast": forecast, "frequency": {"realisations": 4}, **study})


@pytest.mark.parametrize("guide", GUIDES)
def test_a_guide_gives_what_it_shows(gustbid, tmp_path, guide):
    page = (ROOT / "docs" / "guides" / f"{guide}.md").read_text()
    assert not re.search(r"^    gustbid ", page, re.MULTILINE), "a command is run only from a fenced block"
    env = {**os.environ, "PATH": f"{PROGRAM.parent}:{os.environ['PATH']}",
           "PYTHONPATH": str(ROOT / "src" / "python")}
    if guide in THE_READER_HAS:
        THE_READER_HAS[guide](tmp_path, env)
    printed = None
    for kind, block, quotation in BLOCKS.findall(page):
        if kind == "yaml" and (named := re.match(r"# (\S+)\n", block)):
            (tmp_path / named[1]).write_text(block)
        elif kind == "yaml":
            try_excerpt(gustbid, block)
        elif kind in RUNNERS:
            process = subprocess.Popen([*RUNNERS[kind], as_a_test_runs_it(block)], cwd=tmp_path, env=env,
                                       text=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
            printed = finish(process, timeout=900).stdout
        elif kind == "text":
            lines = iter(printed.splitlines())
            assert all(line == "..." or line in lines for line in block.splitlines()), printed
        else:
            newest = max(tmp_path.rglob("report.html"), key=lambda path: path.stat().st_mtime_ns)
            answer = html.unescape(re.search(r'class="answer">(.*?)</p>', newest.read_text())[1])
            assert " ".join(quotation.replace("> ", "").split()) in answer, answer
    assert printed
