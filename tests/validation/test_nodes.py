"""Jobs on three Slurm nodes, in namespaces of the test's own making. Takes about three minutes.

LONG_SIGNALS sizes the study that is interrupted: it must outlast its first checkpoint by some seconds.
GUSTBID_MPICH names a build with MPICH, for the tests that need one."""
import os
import select
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

from comparison import assert_same_bits, run_fact
from harness import MPI_SETTINGS, PROGRAM, ROOT, Gustbid, base_study, read_csv
from local_slurm import missing_for_slurm, wait_until
from mocks import preloaded
from slurm_nodes import missing_for_nodes, slurm_nodes

SHORT = base_study(wind={"signals": 2000}, frequency={"realisations": 300})
LONG = base_study(wind={"signals": int(os.environ.get("LONG_SIGNALS", 300000))})
LAUNCHERS = ["srun --mpi=pmix", "mpirun"]
SIZE = ["--nodes=3", "--ntasks-per-node=2"]
ONE_EACH = ["--nodes=3", "--ntasks-per-node=1"]
# TCP alone: with Open MPI 4.1's shared memory, a rank on these nodes now and then crashes as the job starts.
SETTINGS = {**MPI_SETTINGS, "GUSTBID": str(PROGRAM), "OMPI_MCA_btl": "self,tcp",
            "OMPI_MCA_oob_tcp_if_include": "eth0", "OMPI_MCA_btl_tcp_if_include": "eth0"}
MPICH = {"GUSTBID": os.environ.get("GUSTBID_MPICH"), "UCX_TLS": "tcp,self"}
needs_mpich = pytest.mark.skipif(not MPICH["GUSTBID"], reason="GUSTBID_MPICH names no build with MPICH")


@pytest.fixture(scope="module")
def running_cluster():
    if reason := missing_for_slurm() or missing_for_nodes():
        pytest.skip(reason)
    # A socket's path must be short.
    with tempfile.TemporaryDirectory() as folder, slurm_nodes(Path(folder)) as running:
        yield running


@pytest.fixture
def cluster(running_cluster):
    yield running_cluster
    running_cluster("scancel", "--partition=main")
    running_cluster.wait_until_idle(60)


@pytest.fixture
def submit(cluster, tmp_path):
    def submit_job(*arguments, script=ROOT / "jobs" / "study.sbatch", launcher=LAUNCHERS[0], size=SIZE,
                   **env):
        return cluster("sbatch", "--parsable", "--output=log", *size, script, *arguments, cwd=tmp_path,
                       env={**SETTINGS, "GUSTBID_LAUNCHER": launcher, **env}).stdout.strip()
    return submit_job


@pytest.fixture
def ending(cluster, tmp_path):
    """Waits for a job, checks how it ended, and gives its log."""
    def wait(job, state="COMPLETED", timeout_s=300):
        cluster.wait_until_idle(timeout_s)
        log = (tmp_path / "log").read_text()
        assert cluster.job(job)["JobState"] == state, log
        return log
    return wait


@pytest.fixture(scope="module")
def unbroken(running_cluster, tmp_path_factory):
    return Gustbid(tmp_path_factory.mktemp("unbroken")).run(LONG)


@pytest.fixture
def start_long(gustbid, cluster, submit, unbroken):
    """Submits the long study, and waits for a checkpoint."""
    def start(**options):
        job = submit(gustbid.write_study(LONG, "long.yaml"), "-o", "out", "--checkpoint-interval", 0.5,
                     **options)
        checkpoint = gustbid.folder / "out" / "checkpoint.bin"
        wait_until(lambda: checkpoint.exists() or not cluster("squeue", "-h").stdout, "a checkpoint", 120)
        assert checkpoint.exists(), (gustbid.folder / "log").read_text()
        return job
    return start


@pytest.mark.parametrize("launcher, size, ranks", [(LAUNCHERS[0], SIZE, 6), (LAUNCHERS[1], SIZE, 6),
                                                   (LAUNCHERS[0], ["--ntasks=5"], 5),
                                                   (LAUNCHERS[0], ["--nodes=2", "--exclusive"], 4),
                                                   (LAUNCHERS[0], [], 6), (LAUNCHERS[1], [], 6),
                                                   (LAUNCHERS[0], ["--no-requeue"], 1),
                                                   (LAUNCHERS[0], ["--ntasks=1"], 1)])
def test_a_renamed_script_uses_every_task(gustbid, submit, ending, launcher, size, ranks):
    jobs = shutil.copytree(ROOT / "jobs", gustbid.folder / "my jobs")
    script = (jobs / "study.sbatch").rename(jobs / "my study.sh")
    ending(submit(gustbid.write_study(SHORT), "-o", "out", script=script, launcher=launcher, size=size))
    assert run_fact(gustbid.folder / "out", "ranks") == ranks
    assert_same_bits(gustbid.folder / "out", gustbid.run(SHORT))


def test_an_array_without_a_size_grows(gustbid, cluster, submit):
    studies = [gustbid.write_study(SHORT, f"{name}.yaml") for name in "ab"]
    submit(*studies, script=ROOT / "jobs" / "array.sbatch", size=["--array=1-2"])
    cluster.wait_until_idle(200)
    assert [run_fact(gustbid.folder / "results" / name, "ranks") for name in "ab"] == [6, 6]


def test_scaling_over_the_nodes(gustbid, submit, ending):
    job = submit(gustbid.write_study(SHORT), script=ROOT / "jobs" / "scaling.sbatch")
    ending(job)
    table = read_csv(gustbid.folder / "results" / f"scaling-{job}" / "scaling.csv")
    assert list(table.ranks) == [1, 2, 4, 6] and set(table.same_bits) == {"yes"}


def test_a_warned_job_is_requeued(gustbid, cluster, start_long, ending, unbroken):
    job = start_long()
    cluster("scancel", "--batch", "--signal=USR1", job)
    assert "requeueing" in ending(job)
    assert_same_bits(gustbid.folder / "out", unbroken)


@pytest.mark.parametrize("launcher", LAUNCHERS)
def test_the_death_of_a_nodes_ranks_ends_the_job(gustbid, cluster, submit, start_long, ending, unbroken,
                                                 launcher):
    job = start_long(launcher=launcher)
    assert cluster.kill_ranks("node2") == 2
    assert ending(job, "FAILED", timeout_s=60).count("the same command resumes") == 1
    assert "resuming from" in ending(submit("long.yaml", "-o", "out", size=["--ntasks=2"]))
    assert_same_bits(gustbid.folder / "out", unbroken)


def test_a_node_with_too_little_memory_is_named(gustbid, submit, ending):
    small = preloaded(gustbid.folder, "small_node")["LD_PRELOAD"]
    launcher = f"{LAUNCHERS[0]} --export=ALL,LD_PRELOAD={small},SMALL_NODE=node3"
    log = ending(submit(gustbid.write_study(SHORT), launcher=launcher), "FAILED")
    assert log.count("with 2 ranks on node node3 the study needs") == 1, log


@pytest.mark.parametrize("launcher", ["srun --mpi=none", "srun --mpi=pmi2"])
def test_unconnected_copies_are_refused_once(gustbid, cluster, submit, ending, launcher):
    job = submit(gustbid.write_study(SHORT), launcher=launcher)
    assert ending(job, "FAILED").count("6 unconnected copies") == 1
    assert cluster.job(job)["ExitCode"] == "2:0"


@needs_mpich
def test_mpich_is_told_the_launcher_that_works(gustbid, submit, ending):
    study = gustbid.write_study(SHORT)
    assert ending(submit(study, **MPICH), "FAILED").count("use 'srun --mpi=pmi2'") == 1
    ending(submit(study, "-o", "out", launcher="srun --mpi=pmi2", size=ONE_EACH, **MPICH))
    assert run_fact(gustbid.folder / "out", "ranks") == 3
    assert_same_bits(gustbid.folder / "out", gustbid.run(SHORT))


@needs_mpich
@pytest.mark.parametrize("size", [ONE_EACH, SIZE])
def test_mpich_jobs_end(gustbid, submit, ending, size):
    """Left to itself, MPICH 4.0 hangs in MPI_Finalize in most such jobs."""
    study = gustbid.write_study(SHORT)
    for turn in range(10):
        job = submit(study, "-o", f"out{turn}", launcher="srun --mpi=pmi2", size=size, **MPICH)
        ending(job, timeout_s=30)


@pytest.mark.parametrize("mpi", ["none", "pmix"])
def test_an_interactive_shell(gustbid, cluster, mpi):
    study = gustbid.write_study(SHORT)
    typed = (f"$GUSTBID --version >version; $GUSTBID check {study} >log && "
             f"$GUSTBID run {study} -o alone >log; "
             f"srun --overlap --mpi=pmix -n 2 $GUSTBID run {study} -o both >log; exit\n")
    keyboard, terminal = os.openpty()
    with open(keyboard, "w") as keys, open(terminal) as screen:
        command = ["srun", f"--mpi={mpi}", "--nodes=2", "--ntasks=2", "--pty", "bash", "--norc"]
        shell = subprocess.Popen([*cluster.hosts["head"].enter(gustbid.folder), *command], stdin=screen,
                                 stdout=screen, env={**cluster.env, **SETTINGS, "HISTFILE": ""})
        # srun discards what was typed before it set the terminal up.
        assert select.select([keys], [], [], 30)[0], "no prompt"
        print(typed, end="", file=keys, flush=True)
        shell.wait(timeout=60)
    assert (gustbid.folder / "version").read_text().startswith("gustbid ")
    assert [run_fact(gustbid.folder / name, "ranks") for name in ("alone", "both")] == [1, 2]


def test_a_job_outlives_a_nodes_death(gustbid, cluster, submit, start_long, ending, unbroken):
    job = start_long()
    cluster.hosts["node3"].die()

    def given_up():
        record = cluster.job(job)
        return record["JobState"] == "FAILED" or record["Restarts"] != "0"

    # Either srun sees the loss first and the job fails, or the controller does and requeues it.
    wait_until(given_up, "the end of the job", 120)
    cluster.boot_node("node3")
    if cluster.job(job)["Restarts"] == "0":
        job = submit("long.yaml", "-o", "out")
    log = ending(job)
    print(f"\n{log}")
    assert "resuming from" in log
    assert_same_bits(gustbid.folder / "out", unbroken)
