"""Runs the built program as a user would, for the tests here and the scripts in tests/validation."""
import copy
import os
import signal
import subprocess
from pathlib import Path

import pandas as pd
import yaml

ROOT = Path(__file__).resolve().parents[3]
CONFIGS = ROOT / "configs"
REFERENCE = ROOT / "tests" / "reference"
SHARED_DATA = ROOT.parent / "shared" / "data"
PROGRAM = Path(os.environ.get("GUSTBID", ROOT / "build" / "gustbid")).resolve()
DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
BASE_STUDY = yaml.safe_load((CONFIGS / "base.yaml").read_text())

MPI_SETTINGS = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    # These keep all traffic on this host, and start-up short.
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
    # Open MPI does not free what it allocates at start-up.
    "ASAN_OPTIONS": "detect_leaks=0",
}


def read_csv(path):
    """A result table, every number read to the last bit."""
    return pd.read_csv(path, float_precision="round_trip")


def base_study(**sections):
    """The numbers of configs/base.yaml. A dict updates a section (None removes a key); else it replaces."""
    study = copy.deepcopy(BASE_STUDY)
    del study["description"], study["market"]["currency"], study["sampling"]
    for name, section in sections.items():
        if isinstance(section, dict):
            section = {k: v for k, v in {**study.get(name, {}), **section}.items() if v is not None}
        study[name] = section
    return {name: section for name, section in study.items() if section is not None}


class Gustbid:
    """The program, run in one scratch folder."""

    def __init__(self, folder):
        self.folder = Path(folder)
        self.names_made = 0

    def start(self, *arguments, ranks=None, env=None, wrapper=(), **options):
        """Starts it alone, or under mpirun on `ranks` ranks, each inside `wrapper`; `options` go to Popen."""
        launcher = ["mpirun", "-n", str(ranks)] if ranks else []
        options = {"cwd": self.folder, "stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE,
                   "stderr": subprocess.PIPE, "text": True, "errors": "replace", **options}
        return subprocess.Popen([*launcher, *wrapper, str(PROGRAM), *map(str, arguments)],
                                env={**os.environ, **(MPI_SETTINGS if ranks else {}), **(env or {})},
                                **options)

    def __call__(self, *arguments, status=0, timeout=300, **options):
        """Runs it to the end and checks the exit status, unless that is None."""
        return finish(self.start(*arguments, **options), status, timeout)

    def write_study(self, study, name=None):
        """The path of a study given as a dict, as YAML text or as a path."""
        if isinstance(study, Path):
            return study
        path = self.folder / (name or self.new_name("study") + ".yaml")
        path.write_text(study if isinstance(study, str) else yaml.dump(study, Dumper=DUMPER, sort_keys=False))
        return path

    def run(self, study, *arguments, command="run", **options):
        """Runs a command on a study, into a new folder, and returns that folder."""
        output = self.folder / self.new_name("out")
        self(command, self.write_study(study), "-o", output, *arguments, **options)
        return output

    def refuse(self, study, *arguments, command="run", **options):
        """Expects exit status 2 and returns the message."""
        output = [] if command == "check" else ["-o", self.new_name("out")]
        return self(command, self.write_study(study), *output, *arguments, status=2, **options).stderr

    def new_name(self, stem):
        self.names_made += 1
        return f"{stem}{self.names_made}"


def finish(process, status=0, timeout=300):
    """Waits for a started program; gives its returncode, stdout and stderr."""
    try:
        stdout, stderr = process.communicate(timeout=timeout)
    except subprocess.TimeoutExpired:
        # mpirun ends its ranks on SIGTERM; the program alone would only stop to checkpoint.
        process.send_signal(signal.SIGTERM if process.args[0] == "mpirun" else signal.SIGKILL)
        process.communicate()
        raise
    for report in ("Sanitizer", "runtime error:"):
        assert report not in str(stderr), stderr
    assert status in (None, process.returncode), f"exit status {process.returncode}, not {status}:\n{stderr}"
    return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)
