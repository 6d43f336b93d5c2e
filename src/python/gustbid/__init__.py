"""Runs gustbid's studies from Python. The program does all of the work.

    results = gustbid.run("study.yaml")
    results.risk_deviation
"""
from .commands import CheckedStudy, backtest, bid, check, example, run, train
from .errors import Error, InputError, ProgramNotFoundError, StoppedError, StudyWarning
from .results import Results, open as open  # noqa: F401

__version__ = "0.3.0"
# `open` is left out, so that `from gustbid import *` does not hide Python's own.
__all__ = ["CheckedStudy", "Error", "InputError", "ProgramNotFoundError", "Results", "StoppedError",
           "StudyWarning", "backtest", "bid", "check", "example", "run", "train"]
