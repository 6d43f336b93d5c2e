"""Runs the file reader on its own, through read_file.c."""
import io
import subprocess

import pandas as pd

from harness import PROGRAM, finish


def start(shape, quantities, path, keys, rated_mw):
    command = [PROGRAM.parent / "tests" / "read_file", shape, quantities, str(rated_mw),
               f"data: {{file: '{path}', {keys}}}", "--values"]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True,
                            errors="replace")


def rows_of(printed):
    return pd.read_csv(io.StringIO(printed), header=None, float_precision="round_trip").to_numpy()


def read(shape, quantities, path, keys="", rated_mw=0):
    """What the reader took, a row of numbers for each row or period, and what it said."""
    done = finish(start(shape, quantities, path, keys, rated_mw))
    return rows_of(done.stdout), done.stderr


def attempt(shape, quantities, path, keys="", rated_mw=0):
    """The same, but the rows are None if the file is refused."""
    with start(shape, quantities, path, keys, rated_mw) as process:
        printed, said = process.communicate(timeout=60)
    assert process.returncode in (0, 2), said
    return None if process.returncode else rows_of(printed), said


def refusal(shape, quantities, path, keys="", rated_mw=0):
    return finish(start(shape, quantities, path, keys, rated_mw), status=2).stderr


def seconds(times):
    return pd.DatetimeIndex(times).asi8 / 1e9
