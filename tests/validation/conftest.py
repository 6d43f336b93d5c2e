"""Checks too long for CI. Run one with `/usr/bin/python3 -m pytest -s FILE`; each prints its figures."""
import pytest

pytest.register_assert_rewrite("harness", "comparison", "installation")

from harness import Gustbid  # noqa: E402


@pytest.fixture
def gustbid(tmp_path):
    return Gustbid(tmp_path)
