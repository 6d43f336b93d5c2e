"""Fixtures of the end-to-end tests. They run the program that $GUSTBID names, or build/gustbid."""
from functools import partial

import pytest

pytest.register_assert_rewrite("harness", "comparison", "installation")

from harness import SHARED_DATA, Gustbid  # noqa: E402
from synthetic_downloads import synthetic_folder  # noqa: E402


@pytest.fixture
def gustbid(tmp_path):
    return Gustbid(tmp_path)


@pytest.fixture(scope="module")
def module_gustbid(tmp_path_factory):
    """For a run that several tests of one file read."""
    return Gustbid(tmp_path_factory.mktemp("module"))


@pytest.fixture(scope="session")
def shared_data():
    """Real measurements and prices, which may not be redistributed."""
    if not SHARED_DATA.is_dir():
        pytest.skip("../shared/data is absent")
    return SHARED_DATA


@pytest.fixture(scope="session", params=["synthetic", "real"])
def downloads(request, tmp_path_factory):
    """Gives a folder of ../shared/data by its name. The test also runs on synthetic twins of the files."""
    if request.param == "real":
        return request.getfixturevalue("shared_data").joinpath
    return partial(synthetic_folder, tmp_path_factory.mktemp("synthetic"))
