"""The sbatch scripts with stand-ins for scontrol and squeue. tests/validation/test_slurm.py has real ones."""
import os
import shutil
import signal
import subprocess

import pytest

from backtest_studies import season_study
from comparison import run_fact
from harness import MPI_SETTINGS, PROGRAM, ROOT, base_study, finish, read_csv
from interruption import wait_for_checkpoint

pytestmark = pytest.mark.release_only
SHORT = base_study(bidding={"risk_limits": [0.1]}, wind={"signals": 20}, frequency={"realisations": 10})
ENDLESS = base_study(wind={"signals": 10 ** 8})
SCONTROL = """echo "$*" >>calls
echo "   Command={script} a/b c\n   Partition=main Features=fast Account=(null) MinMemoryNode=0"
[[ $* != *NumNodes=2 || -z $ONLY_ONE_NODE ]]"""
# Three nodes with 32 CPUs have the job's feature.
SBATCH = """[[ $* =~ --nodes=([0-9]+) ]] && nodes=${BASH_REMATCH[1]} || nodes=3
[[ $* =~ --test-only.*--partition=main\\ --constraint=fast\\ --ntasks=([0-9]+) ]] &&
((BASH_REMATCH[1] <= 32 * nodes))"""


def start_job(folder, script, *arguments, state="RUNNING", **env):
    script = ROOT / "jobs" / f"{script}.sbatch" if isinstance(script, str) else script
    stand_ins = {"scontrol": SCONTROL.format(script=script), "sbatch": SBATCH, "squeue": f"echo {state}"}
    for name, body in stand_ins.items():
        (folder / name).write_text(f"#!/bin/bash\n{body}\n")
        (folder / name).chmod(0o755)
    env = {**os.environ, **MPI_SETTINGS, "PATH": f"{folder}:{os.environ['PATH']}", "GUSTBID": str(PROGRAM),
           "GUSTBID_LAUNCHER": "mpirun", "SLURM_JOB_ID": "7", "SLURM_NTASKS": "2", **env}
    # Open MPI must not take the stand-ins for a real allocation.
    env.update(OMPI_MCA_ras="^slurm", OMPI_MCA_plm="isolated")
    return subprocess.Popen([script, *map(str, arguments)], cwd=folder, env=env, text=True,
                            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE)


@pytest.mark.parametrize("state, requeued", [("RUNNING", True), ("COMPLETING", False)])
def test_a_warned_task_requeues_itself_unless_cancelled(gustbid, tmp_path, state, requeued):
    studies = "other.yaml", gustbid.write_study(ENDLESS, "my study.yaml")
    job = start_job(tmp_path, "array", *studies, "--checkpoint-interval", 0.05, "--time-limit", 60,
                    state=state, SLURM_ARRAY_JOB_ID="7", SLURM_ARRAY_TASK_ID="2")
    assert wait_for_checkpoint(job, tmp_path / "results" / "my study")
    job.send_signal(signal.SIGUSR1)
    finish(job, status=75, timeout=45)
    assert ("requeue 7_2" in (tmp_path / "calls").read_text()) == requeued


def test_a_sweep_from_arguments(gustbid, tmp_path):
    finish(start_job(tmp_path, "sweep", gustbid.write_study(SHORT), "market.reserve_price=[36, 39]",
                     "seed={from: 1, to: 3, step: 1}", "-o", "out"))
    assert len(read_csv(tmp_path / "out" / "bids.csv").groupby(["market.reserve_price", "seed"])) == 6
    assert "requeue" not in (tmp_path / "calls").read_text()


def test_a_replay_requeues_and_resumes(gustbid, tmp_path):
    study = gustbid.write_study(season_study(end="2021-02-06"))
    finish(start_job(tmp_path, "study", study, "-o", "out", "--time-limit", 0.001), status=75)
    assert "requeue 7" in (tmp_path / "calls").read_text()
    finish(start_job(tmp_path, "study", study, "-o", "out"))
    unbroken = gustbid.run(study, command="backtest")
    assert (tmp_path / "out" / "backtest.csv").read_text() == (unbroken / "backtest.csv").read_text()


def test_the_scaling_table(gustbid, tmp_path):
    finish(start_job(tmp_path, "scaling", gustbid.write_study(SHORT), SLURM_NTASKS="3"))
    table = read_csv(tmp_path / "results" / "scaling-7" / "scaling.csv")
    assert list(table.ranks) == [1, 2, 3] and set(table.same_bits) == {"yes"} and (table.speedup > 0).all()


@pytest.mark.parametrize("script, arguments, words", [
    ("study", [], "usage"), ("study", ["absent.yaml"], "absent.yaml"), ("array", ["a", "b"], "--array=1-2")])
def test_mistakes_fail_the_job(tmp_path, script, arguments, words):
    assert words in finish(start_job(tmp_path, script, *arguments), status=2).stderr
    assert "requeue" not in (tmp_path / "calls").read_text()


@pytest.mark.parametrize("name", ["study", "sweep", "array", "scaling"])
def test_a_renamed_copy_finds_the_rest_or_says_how(tmp_path, name):
    jobs = shutil.copytree(ROOT / "jobs", tmp_path / "my jobs")
    script = (jobs / f"{name}.sbatch").rename(jobs / "my copy")
    assert "#SBATCH --ntasks" not in script.read_text(), "it would overrule --nodes and --ntasks-per-node"

    def finds_the_rest(**env):
        said = finish(start_job(tmp_path, script, **env), status=2).stderr
        assert ("usage" in said or "name the studies" in said) != ("set GUSTBID_JOBS" in said), said
        return "GUSTBID_JOBS" not in said

    assert finds_the_rest()
    script = script.rename(tmp_path / "moved")
    assert not finds_the_rest()
    assert finds_the_rest(GUSTBID_JOBS=str(jobs)) and finds_the_rest(SLURM_SUBMIT_DIR=str(ROOT))


def test_tasks_are_counted_over_the_nodes(gustbid, tmp_path):
    finish(start_job(tmp_path, "study", gustbid.write_study(SHORT), "-o", "out", SLURM_NTASKS="",
                     SLURM_TASKS_PER_NODE="2(x2),1", SLURM_RESTART_COUNT="1"))
    assert run_fact(tmp_path / "out", "ranks") == 5


@pytest.mark.parametrize("script, given, tasks", [
    ("study", {}, 16), ("study", {"SLURM_TASKS_PER_NODE": "2"}, 16), ("scaling", {}, 64), ("sweep", {}, 96),
    ("sweep", {"ONLY_ONE_NODE": "yes"}, 32),
    ("sweep", {"SLURM_JOB_NUM_NODES": "2", "SLURM_TASKS_PER_NODE": "1(x2)"}, 64)])
def test_a_job_without_tasks_gets_the_default_or_the_most_that_can_start(tmp_path, script, given, tasks):
    finish(start_job(tmp_path, script, "a.yaml", SLURM_NTASKS="", **given), status=75)
    calls = (tmp_path / "calls").read_text()
    assert "requeue 7" in calls and calls.endswith(f"update JobId=7 NumTasks={tasks} NumCPUs={tasks}\n")


def test_a_job_that_did_not_grow_runs_on_one_task(gustbid, tmp_path):
    job = start_job(tmp_path, "study", gustbid.write_study(SHORT), SLURM_NTASKS="", SLURM_RESTART_COUNT="1")
    assert "this job has 1 of the usual 16 tasks" in finish(job).stderr


def test_a_killed_rank_ends_the_job(tmp_path):
    srun = tmp_path / "srun"
    srun.write_text('#!/bin/sh\n[ "$SLURM_KILL_BAD_EXIT" = 1 ] && exit 137\n')
    srun.chmod(0o755)
    said = finish(start_job(tmp_path, "study", "a.yaml", GUSTBID_LAUNCHER="srun"), status=137).stderr
    assert "the same command resumes" in said and "requeue" not in (tmp_path / "calls").read_text()
