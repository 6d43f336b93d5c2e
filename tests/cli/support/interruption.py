"""Starting runs that last long enough to be interrupted, and interrupting them."""
import contextlib
import os
import resource
import signal
import time
from pathlib import Path

from harness import base_study, finish


def children_cpu_s():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def study_lasting(gustbid, cpu_s, **sections):
    """A study sized to take about that long with this build on this machine."""
    def study(signals):
        return base_study(bidding={"risk_limits": [0.1, 0.3]}, frequency={"realisations": 200},
                          wind={"signals": signals}, **sections)

    def cost_s(signals):
        before_s = children_cpu_s()
        gustbid.run(study(signals))
        return children_cpu_s() - before_s

    overhead_s, signals = cost_s(16), 4000
    while (work_s := cost_s(signals) - overhead_s) < 0.15:
        signals *= 3
    return study(round(signals * cpu_s / work_s))


def start_run(gustbid, study, output, *arguments, **options):
    return gustbid.start("run", study, "-o", output, "--resume", "--checkpoint-interval", 0.02, *arguments,
                         **options)


def checkpoint_stamp(output):
    with contextlib.suppress(FileNotFoundError):
        facts = (output / "checkpoint.bin").stat()
        return facts.st_ino, facts.st_mtime_ns


def wait_for_checkpoint(process, output, older=None):
    """Returns once a checkpoint other than `older` is there. False if the run ended first."""
    deadline = time.monotonic() + 120
    while checkpoint_stamp(output) in (None, older):
        if process.poll() is not None:
            return False
        assert time.monotonic() < deadline, "no checkpoint was written"
        time.sleep(0.002)
    return True


def rank_pids(process):
    """The ranks that a started mpirun has now, in order; or the program itself."""
    if process.args[0] != "mpirun":
        return [process.pid]
    pids = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):
            if int(stat.read_text().rsplit(")", 1)[1].split()[1]) == process.pid:
                pids.append(int(stat.parent.name))
    return sorted(pids)


def kill_run(process):
    """As a power cut would. mpirun is spared, so that it removes its shared memory."""
    deadline = time.monotonic() + 10
    while process.poll() is None:
        # Open MPI's mpirun can hang once its ranks are all dead.
        if time.monotonic() > deadline:
            process.kill()
        for pid in rank_pids(process):
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        time.sleep(0.01)
    return finish(process, status=None).returncode
