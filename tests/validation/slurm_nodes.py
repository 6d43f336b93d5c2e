"""A real Slurm whose controller and three nodes each have namespaces of their own, joined by a bridge.

Their network has no link to the machine's. Files are shared, as on a cluster."""
import contextlib
import shutil
import subprocess

from local_slurm import Slurm, start_controller

NODES = ["node1", "node2", "node3"]
ADDRESSES = {name: f"10.77.0.{number}" for number, name in enumerate(["head", *NODES], 1)}
LAYOUT = """SlurmctldHost=head
SlurmdParameters=config_overrides
SlurmdTimeout=20
KillWait=5
TmpFS={folder}/tmp-%n
NodeName=node[1-3] {hardware} State=UNKNOWN"""
UNSHARE = ["unshare", "--net", "--uts", "--ipc", "--mount", "--pid", "--fork", "--kill-child", "--mount-proc"]
# The first process of a host ends with its standard input, so that none outlives the test.
BOOT = """hostname "$1" && mount --bind "$2" /etc/hosts && mount -t tmpfs shm /dev/shm &&
ip link set lo up && echo up && read -r _"""


def missing_for_nodes():
    """The reason to skip, if there is one."""
    if not all(map(shutil.which, ("ip", "unshare", "nsenter"))):
        return "needs the packages iproute2 and util-linux"
    trial = subprocess.run([*UNSHARE, "sh", "-c", "ip link add hub type bridge && ip link add type veth"],
                           capture_output=True, text=True)
    return f"this machine refuses namespaces or their links: {trial.stderr}" if trial.returncode else None


class Host:
    def __init__(self, name, hosts_file):
        self.process = subprocess.Popen([*UNSHARE, "bash", "-c", BOOT, "boot", name, hosts_file], text=True,
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self.process.stdout.readline() == "up\n", f"{name} did not start"

    def enter(self, folder="/"):
        """What to put before a command to run it on this host."""
        pid = self.process.pid
        return ["nsenter", f"--target={pid}", "--net", "--uts", "--ipc", "--mount",
                f"--pid=/proc/{pid}/ns/pid_for_children", "env", f"--chdir={folder}"]

    def ip(self, *commands):
        subprocess.run(["nsenter", f"--target={self.process.pid}", "--net", "ip", "-batch", "-"],
                       input="\n".join(commands), text=True, check=True)

    def die(self):
        """The kernel kills every process of a namespace with its first."""
        if self.process.returncode is None:
            self.process.communicate()


class Cluster(Slurm):
    """Runs commands on the head, or `on` a node."""

    def __init__(self, folder):
        super().__init__(folder)
        self.folder = folder
        self.hosts, self.hosts_file, self.links = {}, folder / "hosts", 0
        known = {"localhost": "127.0.0.1", **ADDRESSES}
        self.hosts_file.write_text("".join(f"{address} {name}\n" for name, address in known.items()))

    def __call__(self, *command, on="head", cwd="/", **options):
        return super().__call__(*self.hosts[on].enter(cwd), *command, **options)

    def boot_head(self):
        head = self.hosts["head"] = Host("head", self.hosts_file)
        head.ip("link add eth0 address 02:00:00:00:00:01 type bridge",
                f"address add {ADDRESSES['head']}/24 dev eth0", "link set eth0 up")

    def boot_node(self, name):
        for own in (self.folder / f"spool-{name}", self.folder / f"tmp-{name}"):
            shutil.rmtree(own, ignore_errors=True)
            own.mkdir()
        node = self.hosts[name] = Host(name, self.hosts_file)
        self.links += 1
        # A node that boots again keeps its hardware address, which the others have cached.
        self.hosts["head"].ip(f"link add link{self.links} type veth peer name eth0 "
                              f"address 02:00:00:00:01:0{name[-1]} netns {node.process.pid}",
                              f"link set link{self.links} master eth0 up")
        node.ip(f"address add {ADDRESSES[name]}/24 dev eth0", "link set eth0 up")
        self("slurmd", on=name)

    def kill_ranks(self, name):
        """Kills gustbid's processes on one node, and gives their number."""
        ranks = self("pgrep", "--exact", "gustbid", on=name).stdout.split()
        self("bash", "-c", 'kill -KILL "$@"', "kill", *ranks, on=name)
        return len(ranks)


@contextlib.contextmanager
def slurm_nodes(folder, hardware="CPUs=2", allocates="CR_CPU"):
    """Slurm believes in the `hardware` that it is told of."""
    cluster = Cluster(folder)
    try:
        cluster.boot_head()
        start_controller(cluster, folder, LAYOUT.format(folder=folder, hardware=hardware), allocates)
        for name in NODES:
            cluster.boot_node(name)
        cluster.wait_for_nodes()
        yield cluster
    finally:
        for host in cluster.hosts.values():
            host.die()
