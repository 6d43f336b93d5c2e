"""The program's commands as functions."""
from __future__ import annotations

import atexit
import datetime
import os
import re
import shutil
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional, Union

import yaml

from . import program
from .errors import InputError
from .results import Results
from .study import Study, StudyWriter

Folder = Union[str, "os.PathLike[str]", None]
Day = Union[str, datetime.date, None]
Settings = Optional[Mapping[str, Any]]


def temporary_folder() -> Path:
    folder, owner = tempfile.mkdtemp(prefix="gustbid-"), os.getpid()

    @atexit.register
    def remove() -> None:
        if os.getpid() == owner:  # and not a child that was forked from it
            shutil.rmtree(folder, ignore_errors=True)

    return Path(folder)


def in_python_words(line: str) -> str:
    line = re.sub(r"(?<= )--(force|resume|strict)\b", r"\1=True", line).replace(" --day: ", " day: ")
    return line.replace("another folder with -o", "another output")


def day_option(day: Day) -> list[str]:
    if day is None:
        return []
    if isinstance(day, datetime.datetime):
        day = day.date()
    if not isinstance(day, (str, datetime.date)):
        raise InputError(f"day is {day!r}: it must be a date, or text such as '2025-11-12' or 'tomorrow'")
    return [f"--day={day}"]


def job(command: str, study: Study, ranks: int, output: Folder, settings: Settings, progress: bool,
        day: Day = None, **flags: bool) -> Results:
    if output is None and flags.get("resume"):
        raise InputError("resume=True needs the output that holds the checkpoint")
    folder = temporary_folder() if output is None else Path(output).expanduser().absolute()
    options = [f"--{name}" for name, given in flags.items() if given] + day_option(day)
    with tempfile.TemporaryDirectory(prefix="gustbid-") as scratch:
        writer = StudyWriter(Path(scratch), folder / "inputs")
        try:
            arguments = [command, "-o", str(folder), *options, *writer.arguments(study, settings or {})]
            printed = program.call(arguments, ranks, progress,
                                   wants_checkpoint=output is not None and "resume" in flags,
                                   reword=lambda line: in_python_words(writer.reword(line)))
        except InputError:
            writer.remove_new_files()
            raise
    return Results(folder, printed)


def run(study: Study, ranks: int = 1, output: Folder = None, *, settings: Settings = None,
        force: bool = False, resume: bool = False, progress: bool = True, day: Day = None,
        strict: bool = False) -> Results:
    """Solves a study's bids and settles them.

    study: the path of a YAML file, or a dict of the same keys. Any `file` may be a Series or a DataFrame.
    ranks: how many MPI processes share the work.
    output: the folder to write. Without one, the files last until Python ends.
    settings: keys to change, by their paths, as in {"market.reserve_price": 39}. None takes a key away.
    force: replaces the results that `output` holds.
    resume: goes on from the checkpoint that an interrupted job left in `output`.
    progress: shows how far a long job has come, on standard error.
    day: the delivery day, decided at its gate: a date, its text, "today" or "tomorrow". Of a datetime, the
        date that it shows counts.
    strict: raises InputError at any warning, and writes nothing.
    """
    return job("run", study, ranks, output, settings, progress, day, force=force, resume=resume,
               strict=strict)


def bid(study: Study, ranks: int = 1, output: Folder = None, *, settings: Settings = None,
        force: bool = False, resume: bool = False, progress: bool = True, day: Day = None,
        strict: bool = False) -> Results:
    """Solves the bids, into `results.schedule`, and settles nothing. The arguments are those of `run`."""
    return job("bid", study, ranks, output, settings, progress, day, force=force, resume=resume,
               strict=strict)


def backtest(study: Study, ranks: int = 1, output: Folder = None, *, settings: Settings = None,
             force: bool = False, resume: bool = False, progress: bool = True,
             strict: bool = False) -> Results:
    """Replays strategies over history. The arguments are those of `run`."""
    return job("backtest", study, ranks, output, settings, progress, force=force, resume=resume,
               strict=strict)


def train(study: Study, ranks: int = 1, output: Folder = None, *, settings: Settings = None,
          force: bool = False, resume: bool = False, progress: bool = True, strict: bool = False) -> Results:
    """Fits a learned model, into `results.folder / "model.h5"`. The arguments are those of `run`."""
    return job("train", study, ranks, output, settings, progress, force=force, resume=resume, strict=strict)


@dataclass(frozen=True, repr=False)
class CheckedStudy:
    """A valid study with its defaults filled in, and how its files were read."""
    text: str

    @property
    def study(self) -> dict[str, Any]:
        return dict(yaml.safe_load(self.text))

    def __repr__(self) -> str:
        return self.text


def check(study: Study, *, settings: Settings = None) -> CheckedStudy:
    """Reads every file and checks every case of any kind of study, but solves nothing."""
    folder = temporary_folder()  # it stays, since the checked study names the tables in it
    writer = StudyWriter(folder, folder)
    arguments = ["check", *writer.arguments(study, settings or {})]
    return CheckedStudy(program.call(arguments, reword=writer.reword))


def example(name: str = "base") -> dict[str, Any]:
    """A bundled study to start from. The message for an unknown name lists them all."""
    printed = program.call(["example", "--", name])
    if not printed.startswith("#"):
        raise InputError(f"{name!r} is no study. For it, 'gustbid example' prints:\n{printed}")
    return {"name": name, **yaml.safe_load(printed)}
