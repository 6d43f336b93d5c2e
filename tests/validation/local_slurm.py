"""A real one-node Slurm on loopback. Needs root, and Debian's slurmctld, slurmd, slurm-client and munge."""
import contextlib
import os
import shutil
import signal
import socket
import subprocess
import time
from pathlib import Path

SETTINGS = """ClusterName=local
SlurmUser=root
SlurmctldPort=16817
SlurmdPort=16818
AuthType=auth/munge
# A requeued job waits until its credential has expired.
AuthInfo=socket={folder}/munge.sock,cred_expire=10
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool-%n
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd-%n.pid
SlurmctldLogFile={folder}/slurmctld.log
SlurmdLogFile={folder}/slurmd-%n.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
SelectType=select/cons_tres
SelectTypeParameters={allocates}
SchedulerParameters=sched_interval=2,batch_sched_delay=0
MinJobAge=3600
ReturnToService=2
{nodes}
PartitionName=main Nodes=ALL Default=YES State=UP
"""
ONE_NODE = """SlurmctldHost={host}(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 State=UNKNOWN"""


def missing_for_slurm():
    """The reason to skip, if there is one."""
    if os.geteuid() or not all(map(shutil.which, ("slurmctld", "slurmd", "sbatch", "munged"))):
        return "needs root, and the packages slurmctld, slurmd, slurm-client and munge"
    return None


def wait_until(condition, what, timeout_s):
    deadline = time.monotonic() + timeout_s
    while not condition():
        assert time.monotonic() < deadline, f"waited {timeout_s} s for {what}"
        time.sleep(0.3)


def stop_daemon(pid_file):
    with contextlib.suppress(FileNotFoundError, ProcessLookupError):
        os.kill(int(pid_file.read_text()), signal.SIGTERM)
        # A daemon removes its pid file as it ends.
        wait_until(lambda: not pid_file.exists(), f"the end of {pid_file.stem}", 30)


class Slurm:
    def __init__(self, folder):
        self.env = {**os.environ, "SLURM_CONF": f"{folder}/slurm.conf"}

    def __call__(self, *command, env=None, check=True, **options):
        return subprocess.run(list(map(str, command)), env={**self.env, **(env or {})}, check=check,
                              capture_output=True, text=True, timeout=120, **options)

    def job(self, job):
        """What scontrol shows of a job, by name."""
        words = self("scontrol", "show", "job", job).stdout.split()
        return dict(word.split("=", 1) for word in words if "=" in word)

    def wait_for_nodes(self):
        wait_until(lambda: self("sinfo", "--noheader", "--format=%t", check=False).stdout.split() == ["idle"],
                   "idle nodes", 60)

    def wait_until_idle(self, timeout_s=1200):
        wait_until(lambda: not self("squeue", "--noheader").stdout, "an empty queue", timeout_s)


def start_controller(slurm, folder, nodes, allocates="CR_CPU"):
    key = folder / "munge.key"
    key.touch(mode=0o600)
    key.write_bytes(os.urandom(1024))
    (folder / "slurm.conf").write_text(SETTINGS.format(nodes=nodes, folder=folder, allocates=allocates))
    slurm("munged", "--force", f"--socket={folder}/munge.sock", f"--key-file={key}",
          f"--pid-file={folder}/munged.pid", f"--log-file={folder}/munged.log",
          f"--seed-file={folder}/munged.seed")
    slurm("slurmctld")


@contextlib.contextmanager
def local_slurm(folder: Path):
    host = socket.gethostname().split(".")[0]
    (folder / f"spool-{host}").mkdir()
    slurm = Slurm(folder)
    with contextlib.ExitStack() as stack:
        for daemon in ("munged", "slurmctld", f"slurmd-{host}"):
            stack.callback(stop_daemon, folder / f"{daemon}.pid")
        start_controller(slurm, folder, ONE_NODE.format(host=host))
        slurm("slurmd")
        slurm.wait_for_nodes()
        stack.callback(slurm.wait_until_idle, 60)
        stack.callback(slurm, "scancel", "--partition=main")
        yield slurm
