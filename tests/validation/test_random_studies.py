"""Three hundred random mixes of rules, prices and sizes against the plain NumPy settlement."""
import pytest

from plain_run import assert_run_agrees, random_study


@pytest.mark.parametrize("seed", range(100, 400))
def test_random_study(gustbid, seed):
    assert_run_agrees(gustbid, random_study(seed))
