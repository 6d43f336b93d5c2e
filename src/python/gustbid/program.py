"""Finds the program, runs it, and turns what it says into Python's terms."""
from __future__ import annotations

import contextlib
import functools
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from .errors import Error, InputError, ProgramNotFoundError, StoppedError, StudyWarning

ERRORS_BY_STATUS = {2: InputError, 75: StoppedError}
PROGRESS = re.compile(r".+: \d+% after [\d.]+ s")
CHECKPOINT_WAIT_S = 10
PACKAGE = Path(__file__).parent
# Open MPI refuses root, as whom many notebooks run, and more ranks than physical cores.
LAUNCHER_SETTINGS = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
                     "OMPI_MCA_rmaps_base_oversubscribe": "1",
                     "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe"}


def find_program() -> str:
    if named := os.environ.get("GUSTBID"):
        if found := shutil.which(named):
            return found
        raise ProgramNotFoundError(f"GUSTBID is {named!r}, which is no program: correct it, or unset it")
    # An installation has this package in PREFIX/lib/python3/dist-packages.
    installed = os.path.normpath(PACKAGE / "../../../../bin/gustbid")
    if found := shutil.which("gustbid") or shutil.which(installed):
        return found
    raise ProgramNotFoundError(
        "the gustbid program is not on the PATH, and this package only drives it. Install its .deb, or run "
        "jobs/local.sh in a checkout of gustbid to build it. Then add its folder to the PATH, or set "
        "os.environ['GUSTBID'] to the program, such as CHECKOUT/build/gustbid")


def launcher_of(ranks: int) -> list[str]:
    if isinstance(ranks, bool) or not hasattr(ranks, "__index__") or ranks < 1:
        raise InputError(f"ranks is {ranks!r}: it must be a whole number of at least 1")
    if ranks == 1:
        return []
    launcher = shlex.split(os.environ.get("GUSTBID_LAUNCHER", "")) or ["mpirun"]
    if not shutil.which(launcher[0]):
        raise ProgramNotFoundError(f"{ranks} ranks need {launcher[0]}, which is not on the PATH: install "
                                   "openmpi-bin, name a launcher in GUSTBID_LAUNCHER, or use ranks=1")
    return [*launcher, "-n", str(ranks)]


@functools.cache
def tie_to_parent(setpriv: str | None) -> list[str]:
    """What makes a job end with a kernel that is killed; nothing where setpriv cannot, as BusyBox's."""
    if not setpriv:
        return []
    prefix = [setpriv, "--pdeathsig", "TERM"]
    with contextlib.suppress(OSError, subprocess.SubprocessError):
        subprocess.run([*prefix, "true"], stdin=subprocess.DEVNULL, capture_output=True, check=True)
        return prefix
    return []


def warn(message: str) -> None:
    """The warning points at the caller's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and Path(frame.f_code.co_filename).parent == PACKAGE:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, StudyWarning, stacklevel=level)


def follow(lines: Iterable[str], progress: bool) -> list[str]:
    """Passes progress and warnings on as they come, and gives the other lines."""
    others: list[str] = []
    shown = ""
    try:
        for line in lines:
            if PROGRESS.match(line):
                if progress and (shown or ": 100% " not in line):  # a quick job stays quiet
                    print(f"\r{line:{len(shown)}}", end="", file=sys.stderr, flush=True)
                    shown = line
            elif line.startswith("warning: "):
                warn(line.removeprefix("warning: "))
            else:
                others.append(line)
    finally:
        if shown:
            print(f"\r{'':{len(shown)}}\r", end="", file=sys.stderr, flush=True)
    return others


def message_of(lines: Sequence[str], status: int) -> str:
    """The program's own message, without the launcher's remarks that follow it."""
    said = "\n".join(lines)
    if own := re.search(r"^gustbid: (.*?)(?=\n-{20}|\n={20}|\nsrun: |\Z)", said, re.DOTALL | re.MULTILINE):
        return own[1].strip()
    ending = f"was ended by signal {-status}" if status < 0 else f"ended with status {status}"
    return f"gustbid {ending}\n{said}".strip()


def kill_session(leader: int) -> bool:
    """Says whether any process was alive. Ranks have process groups of their own, but stay in the session."""
    found = False
    for record in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):
            state, _, _, session = record.read_bytes().rpartition(b")")[2].split()[:4]
            if int(session) == leader and state != b"Z":
                os.kill(int(record.parent.name), signal.SIGKILL)
                found = True
    return found


def stop(process: subprocess.Popen[str], wants_checkpoint: bool) -> None:
    """A second interrupt cuts the wait short."""
    try:
        # A launcher hands SIGUSR1 on to the ranks, and on SIGTERM ends them itself, on other nodes too.
        for request in [signal.SIGUSR1] * wants_checkpoint + [signal.SIGTERM]:
            process.send_signal(request)
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(CHECKPOINT_WAIT_S if request == signal.SIGUSR1 else 2)
    finally:
        while kill_session(process.pid):
            time.sleep(0.01)
        process.wait()


def call(arguments: Sequence[str], ranks: int = 1, progress: bool = True, wants_checkpoint: bool = False,
         reword: Callable[[str], str] = str) -> str:
    """Gives what the program printed. `reword` is applied to each line that it says."""
    command = [*tie_to_parent(shutil.which("setpriv")), *launcher_of(ranks), find_program(), *arguments]
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as printed, subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=printed, stderr=subprocess.PIPE, encoding="utf-8",
            errors="replace", env={**LAUNCHER_SETTINGS, **os.environ}, start_new_session=True) as process:
        try:
            said = follow((reword(line.rstrip("\n")) for line in process.stderr or ()), progress)
            status = process.wait()
        except BaseException:
            stop(process, wants_checkpoint)
            raise
        if status:
            raise ERRORS_BY_STATUS.get(status, Error)(message_of(said, status))
        printed.seek(0)
        return printed.read()
