"""The files that name the release agree with the program."""
import re

import pytest
import yaml

from harness import ROOT

pytestmark = pytest.mark.release_only


def test_every_file_names_the_programs_version(gustbid):
    version = gustbid("--version").stdout.split()[1]
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == version
    for file, pattern in [("src/python/gustbid/__init__.py", r'__version__ = "(.*)"'),
                          ("src/packaging/spack/package.py", r'version\("(.*)"\)'),
                          ("docs/guides/installation.md", r"gustbid@([\d.]+)")]:
        assert re.findall(pattern, (ROOT / file).read_text()) == [version], file
