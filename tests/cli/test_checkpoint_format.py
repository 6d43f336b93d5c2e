"""A checkpoint that a release has stored resumes in every later one."""
import shutil

import pandas as pd
import pytest

from harness import ROOT, read_csv


@pytest.mark.parametrize("version", [1])
def test_a_stored_checkpoint_ends_like_an_unbroken_run(gustbid, version):
    sample = ROOT / "tests" / "formats" / f"checkpoint_v{version}.bin"
    study = sample.with_suffix(".yaml")
    resumed = gustbid.folder / "resumed"
    resumed.mkdir()
    shutil.copy(sample, resumed / "checkpoint.bin")
    assert "resuming from" in gustbid("run", study, "-o", resumed, "--resume").stderr
    pd.testing.assert_frame_equal(read_csv(resumed / "risk_deviation.csv"),
                                  read_csv(gustbid.run(study) / "risk_deviation.csv"), rtol=1e-12, atol=1e-12)
