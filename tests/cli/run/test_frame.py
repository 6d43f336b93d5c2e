"""Backtests and training stop and resume through the same frame as a run."""
import itertools

import pytest

from harness import CONFIGS
from train_studies import train_study

STUDIES = {"backtest": CONFIGS / "backtest-storage.yaml", "train": train_study("forecaster", updates=20)}


def tables(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.csv")}


def stop_at_once(gustbid, command, *arguments, **options):
    return gustbid(command, gustbid.write_study(STUDIES[command], "study.yaml"), "-o", "out", "--resume",
                   "--time-limit", 0.001, *arguments, **options)


@pytest.mark.parametrize("command", STUDIES)
def test_a_job_in_pieces_on_changing_ranks_equals_the_unbroken_one(gustbid, command):
    unbroken = gustbid.run(STUDIES[command], command=command)
    output = gustbid.folder / "out"
    for stops, ranks in enumerate(itertools.cycle([None, 2, 3])):
        stopped = stop_at_once(gustbid, command, ranks=ranks, status=None)
        if stopped.returncode == 0:
            break
        assert stopped.returncode == 75 and stopped.stderr.count("--resume") == 1, stopped.stderr
        assert not tables(output) and stops < 50
    assert stops >= 1
    assert tables(output) == tables(unbroken) != {}
    assert not (output / "checkpoint.bin").exists()


def test_a_changed_backtest_does_not_resume(gustbid):
    stop_at_once(gustbid, "backtest", status=75)
    assert "turbine.rated_mw" in stop_at_once(gustbid, "backtest", "--set", "turbine.rated_mw=30",
                                              status=2).stderr


def test_the_checkpoint_of_another_command_is_refused(gustbid):
    stop_at_once(gustbid, "backtest", status=75)
    assert "--force" in gustbid("run", CONFIGS / "base.yaml", "-o", "out", "--resume", status=2).stderr
