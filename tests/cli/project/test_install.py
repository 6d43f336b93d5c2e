"""`cmake --install` to a prefix that is then moved. tests/validation/test_packages.py tries the packages."""
import re
import shutil
import subprocess

import pytest

from harness import CONFIGS, PROGRAM, ROOT
from installation import (assert_example_builds, assert_first_study_runs, assert_python_runs_a_study,
                          pip_install, shell)
from manual import dead_links

pytestmark = pytest.mark.release_only


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    if not (PROGRAM.parent / "cmake_install.cmake").exists():
        pytest.skip("$GUSTBID is not in a build folder")
    folder = tmp_path_factory.mktemp("installed")
    subprocess.run(["cmake", "--install", PROGRAM.parent, "--prefix", folder / "first"], check=True,
                   stdout=subprocess.DEVNULL)
    return (folder / "first").rename(folder / "moved")


def test_the_first_study_runs(tmp_path, prefix):
    assert_first_study_runs(tmp_path, prefix)


def test_every_bundled_study_finds_its_files(tmp_path, prefix):
    for study in CONFIGS.glob("*.yaml"):
        assert str(CONFIGS) not in shell(f"gustbid example {study.stem} | tee s.yaml", tmp_path, prefix)
        if "file:" in study.read_text():
            shell("gustbid check s.yaml", tmp_path, prefix)


def test_the_python_package_comes_with_the_prefix(tmp_path, prefix):
    assert_python_runs_a_study(tmp_path, prefix)


def test_pip_installs_the_python_package(tmp_path, prefix):
    source = tmp_path / "checkout"
    shutil.copytree(ROOT / "src" / "python", source / "src" / "python")
    shutil.copy(ROOT / "pyproject.toml", source)
    assert_python_runs_a_study(tmp_path, prefix, pip_install(source, tmp_path / "packages"))


def test_no_link_of_the_installed_manual_is_dead(prefix):
    assert not dead_links(prefix / "share/doc/gustbid")


def test_the_example_program_builds(tmp_path, prefix):
    assert_example_builds(tmp_path, prefix)


def test_the_library_exports_its_header_and_no_more(tmp_path, prefix):
    declared = re.findall(r"GUSTBID_API [^;(\n]*\b(gustbid_\w+)\(",
                          (prefix / "include/gustbid/gustbid.h").read_text())
    exported = shell('nm --dynamic --defined-only "$LIB/libgustbid.so"', tmp_path, prefix).split()[2::3]
    assert sorted(exported) == sorted(declared) != []
    needed = shell('ldd "$LIB/libgustbid.so"', tmp_path, prefix)
    assert "libglpk" in needed and not re.search("libmpi|libyaml|libhdf5", needed)


def test_the_man_page_has_every_command_and_option(tmp_path, prefix):
    page = shell('man --warnings -l "$PREFIX/share/man/man1/gustbid.1" 2>warnings', tmp_path, prefix,
                 MANWIDTH="1000")
    assert (tmp_path / "warnings").read_text() == ""
    commands = re.findall(r"^  ([a-z]+) ", shell("gustbid --help", tmp_path, prefix), re.MULTILINE)
    assert "run" in commands
    for command in commands:
        assert re.search(rf"^ +{command}\b", page, re.MULTILINE), command
        for option in re.findall(r"--[a-z-]+", shell(f"gustbid {command} --help", tmp_path, prefix)):
            assert option in page
