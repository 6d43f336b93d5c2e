"""A checkpoint that a release has stored resumes in every later one."""
import shutil

import pandas as pd
import pytest

from harness import ROOT, read_csv


def resume(gustbid, name, command="run", table="risk_deviation.csv"):
    """What the resumed run said. Its table must be that of an unbroken run."""
    sample = ROOT / "tests" / "formats" / f"{name}.bin"
    study = sample.with_suffix(".yaml")
    resumed = gustbid.folder / "resumed"
    resumed.mkdir()
    shutil.copy(sample, resumed / "checkpoint.bin")
    said = gustbid(command, study, "-o", resumed, "--resume").stderr
    pd.testing.assert_frame_equal(read_csv(resumed / table),
                                  read_csv(gustbid.run(study, command=command) / table), rtol=1e-12,
                                  atol=1e-12)
    return said


@pytest.mark.parametrize("name",
                         ["checkpoint_v1", "checkpoint_v1_rare", "checkpoint_v2", "checkpoint_v2_search"])
def test_a_stored_checkpoint_ends_like_an_unbroken_run(gustbid, name):
    said = resume(gustbid, name)
    assert "resuming from" in said and "afresh" not in said


def test_a_stored_checkpoint_of_a_season_ends_like_an_unbroken_replay(gustbid):
    assert "resuming from" in resume(gustbid, "checkpoint_v2_season", "backtest", "backtest_bids.csv")


@pytest.mark.parametrize("name", ["checkpoint_v1_battery", "checkpoint_v1_bids"])
def test_a_checkpoint_of_corrected_results_starts_afresh(gustbid, name):
    assert "have since been corrected: starting afresh" in resume(gustbid, name)


def test_a_description_or_a_currency_may_be_added_before_resuming(gustbid):
    sample = ROOT / "tests" / "formats" / "checkpoint_v1.bin"
    shutil.copy(sample, gustbid.folder / "checkpoint.bin")
    said = gustbid("run", sample.with_suffix(".yaml"), "-o", ".", "--resume", "--set", "description=Why?",
                   "--set", "market.currency=EUR").stderr
    assert "resuming from" in said and "afresh" not in said
