"""The job scripts under a real Slurm. Takes about four minutes.

LONG_SIGNALS sizes the study that is interrupted: on two ranks it must outlast Slurm's 30 s between checks."""
import os
import tempfile
from pathlib import Path

import pytest

from comparison import assert_same_bits, run_fact
from harness import MPI_SETTINGS, PROGRAM, ROOT, Gustbid, base_study, read_csv
from local_slurm import local_slurm, missing_for_slurm, wait_until

SHORT = base_study(wind={"signals": 2000}, frequency={"realisations": 300})
LONG = base_study(wind={"signals": int(os.environ.get("LONG_SIGNALS", 12000000))})
LAUNCHERS = ["srun --mpi=pmix", "mpirun"]
# Slurm's two tasks need no oversubscribing.
SETTINGS = {name: value for name, value in MPI_SETTINGS.items() if "rmaps" not in name}


@pytest.fixture(scope="module")
def slurm():
    if reason := missing_for_slurm():
        pytest.skip(reason)
    # A socket's path must be short.
    with tempfile.TemporaryDirectory() as folder, local_slurm(Path(folder)) as running:
        yield running


@pytest.fixture
def submit(slurm, tmp_path):
    def submit_job(script, *arguments, launcher=LAUNCHERS[0], options=(), **env):
        script = [ROOT / "jobs" / script] if script else []
        return slurm("sbatch", "--parsable", "--ntasks=2", "--output=log", *options, *script, *arguments,
                     env={**SETTINGS, "GUSTBID": str(PROGRAM), "GUSTBID_LAUNCHER": launcher, **env},
                     cwd=tmp_path).stdout.strip()
    return submit_job


@pytest.fixture
def ending(slurm, tmp_path):
    """Waits for a job, checks its exit status, and gives Slurm's record of it and its log."""
    def wait(job, status=0):
        slurm.wait_until_idle()
        record, log = slurm.job(job), (tmp_path / "log").read_text()
        assert status is None or record["ExitCode"] == f"{status}:0", log
        return record, log
    return wait


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    return Gustbid(tmp_path_factory.mktemp("unbroken")).run(LONG, ranks=2, timeout=1200)


def wait_for_checkpoint(folder):
    wait_until((folder / "checkpoint.bin").exists, "a checkpoint", 300)


@pytest.mark.parametrize("launcher", LAUNCHERS)
def test_a_job_completes(gustbid, submit, ending, launcher):
    ending(submit("study.sbatch", gustbid.write_study(SHORT, "my study.yaml"), launcher=launcher))
    output = gustbid.folder / "results" / "my study"
    assert run_fact(output, "ranks") == 2
    assert_same_bits(output, gustbid.run(SHORT))


@pytest.mark.parametrize("launcher", LAUNCHERS)
def test_a_job_warned_of_its_limit_is_requeued_and_finishes(gustbid, submit, ending, unbroken, launcher):
    # With two minutes, the warning is due at Slurm's next check.
    job = submit("study.sbatch", gustbid.write_study(LONG), "-o", "out", launcher=launcher,
                 options=["--time=2"])
    record, log = ending(job)
    print(f"\n{launcher}: requeued {record['Restarts']} times")
    assert int(record["Restarts"]) >= 1 and "requeueing" in log, log
    assert "--resume" in log, "no run said that it left a checkpoint"
    assert_same_bits(gustbid.folder / "out", unbroken)


@pytest.mark.parametrize("launcher", LAUNCHERS)
def test_a_cancelled_job_stays_cancelled(gustbid, slurm, submit, ending, launcher):
    job = submit("study.sbatch", gustbid.write_study(LONG), "-o", "out", "--checkpoint-interval", 1,
                 launcher=launcher)
    wait_for_checkpoint(gustbid.folder / "out")
    slurm("scancel", job)
    record, log = ending(job, status=None)
    assert (record["JobState"], record["Restarts"]) == ("CANCELLED", "0"), log
    assert (gustbid.folder / "out" / "checkpoint.bin").exists()


def test_requeueing_has_an_end(gustbid, submit, ending):
    job = submit("study.sbatch", gustbid.write_study(LONG), "--time-limit", 1, GUSTBID_MAX_REQUEUES="1")
    record, log = ending(job, status=75)
    assert record["Restarts"] == "1" and "giving up" in log


@pytest.mark.parametrize("launcher", LAUNCHERS)
def test_bad_input_fails_the_job_with_one_message(gustbid, submit, ending, launcher):
    job = submit("study.sbatch", gustbid.write_study(SHORT), "--set", "wind.signls=5", launcher=launcher)
    record, log = ending(job, status=2)
    assert record["Restarts"] == "0" and log.count("signls") == 1, log


@pytest.mark.parametrize("launcher", ["srun", "srun --mpi=none", "srun --mpi=pmi2"])
def test_unconnected_copies_name_the_fix(gustbid, submit, ending, launcher):
    _, log = ending(submit("study.sbatch", gustbid.write_study(SHORT), launcher=launcher), status=2)
    assert log.count("srun --mpi=pmix") == 1, log
    assert not (gustbid.folder / "results").exists()


@pytest.mark.parametrize("launcher", ["", "srun -n 1"])
def test_one_rank_needs_no_mpi_launcher(gustbid, submit, ending, launcher):
    ending(submit(None, f"--wrap={launcher} {PROGRAM} run {gustbid.write_study(SHORT)} -o out"))
    assert run_fact(gustbid.folder / "out", "ranks") == 1


def test_a_sweep_from_arguments(gustbid, submit, ending):
    ending(submit("sweep.sbatch", gustbid.write_study(SHORT), "market.reserve_price=[36, 39]",
                  "market.shortfall_penalty={from: 36, to: 40, step: 2}", "-o", "out"))
    table = read_csv(gustbid.folder / "out" / "bids.csv")
    assert len(table.groupby(["market.reserve_price", "market.shortfall_penalty"])) == 6


def test_an_array_requeues_only_the_warned_task(gustbid, slurm, submit, ending, unbroken):
    studies = gustbid.write_study(SHORT, "short.yaml"), gustbid.write_study(LONG, "long.yaml")
    job = submit("array.sbatch", *studies, "--checkpoint-interval", 1, options=["--array=1-2"])
    results = gustbid.folder / "results"
    wait_for_checkpoint(results / "long")
    slurm("scancel", "--batch", "--signal=USR1", f"{job}_2")
    assert [ending(f"{job}_{task}")[0]["Restarts"] for task in (1, 2)] == ["0", "1"]
    assert_same_bits(results / "short", gustbid.run(SHORT))
    assert_same_bits(results / "long", unbroken)


def test_the_scaling_table(gustbid, submit, ending):
    job = submit("scaling.sbatch", gustbid.write_study(SHORT))
    ending(job)
    folder = gustbid.folder / "results" / f"scaling-{job}"
    table = read_csv(folder / "scaling.csv")
    assert list(table.ranks) == [1, 2] and list(table.same_bits) == ["yes", "yes"]
    assert table.seconds[1] == pytest.approx(run_fact(folder / "ranks-2", "compute_seconds"), abs=1e-3)
