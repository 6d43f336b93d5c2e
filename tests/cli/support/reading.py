"""Runs the file reader on its own, through tests/bench/read_file.c."""
import io
import subprocess

import pandas as pd

from harness import PROGRAM, finish


def start(shape, quantities, path, keys, rated_mw):
    command = [PROGRAM.parent / "tests" / "read_file", shape, quantities, str(rated_mw),
               f"data: {{file: '{path}', {keys}}}", "--values"]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True,
                            errors="replace")


def read(shape, quantities, path, keys="", rated_mw=0):
    """What the reader took, a row of numbers for each row or period, and what it said."""
    done = finish(start(shape, quantities, path, keys, rated_mw))
    rows = pd.read_csv(io.StringIO(done.stdout), header=None, float_precision="round_trip")
    return rows.to_numpy(), done.stderr


def refusal(shape, quantities, path, keys="", rated_mw=0):
    return finish(start(shape, quantities, path, keys, rated_mw), status=2).stderr


def seconds(times):
    return pd.DatetimeIndex(times).asi8 / 1e9
