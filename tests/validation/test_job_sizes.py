"""The size that a job gets from a real Slurm if it names no tasks. Takes about three minutes.

Slurm is told of three nodes of 16 cores with two threads each, and hands out whole cores. One node is down.
A stand-in for gustbid counts the ranks that srun starts."""
import tempfile
from pathlib import Path

import pytest

from harness import ROOT
from local_slurm import missing_for_slurm
from slurm_nodes import missing_for_nodes, slurm_nodes


@pytest.fixture(scope="module")
def cluster():
    if reason := missing_for_slurm() or missing_for_nodes():
        pytest.skip(reason)
    with tempfile.TemporaryDirectory() as folder, slurm_nodes(
            Path(folder), "Sockets=1 CoresPerSocket=16 ThreadsPerCore=2", "CR_Core") as running:
        running.hosts["node3"].die()
        running("scontrol", "update", "NodeName=node3", "State=DOWN", "Reason=test")
        yield running


@pytest.mark.parametrize("script, options, ranks, nodes", [
    ("study", "", 16, 1), ("sweep", "-N1", 32, 1), ("sweep", "", 64, 2), ("study", "-N2", 16, 2),
    ("sweep", "--exclude=node1", 32, 1), ("sweep", "--cpus-per-task=4", 16, 2),
    ("sweep", "--hint=nomultithread", 32, 2), ("study", "--exclusive", 32, 1), ("study", "--ntasks=3", 3, 1)])
def test_a_job_starts_with_the_most_that_it_may_have(cluster, tmp_path, script, options, ranks, nodes):
    program = tmp_path / "program"
    program.write_text("#!/bin/sh\nhostname >>ranks\n")
    program.chmod(0o755)
    cluster("sbatch", "--output=log", *options.split(), ROOT / "jobs" / f"{script}.sbatch", "study.yaml",
            cwd=tmp_path, env={"GUSTBID": str(program), "GUSTBID_LAUNCHER": "srun --mpi=none"})
    try:
        cluster.wait_until_idle(90)
    finally:
        print(cluster("squeue", "--format=%T %C %r").stdout, (tmp_path / "log").read_text())
        cluster("scancel", "--partition=main")
    started = (tmp_path / "ranks").read_text().split()
    assert (len(started), len(set(started))) == (ranks, nodes)
