"""A fresh clone of the last commit, built and packaged; the clone is deleted before anything is tried."""
import os
import platform
import shutil
import subprocess
from pathlib import Path

import pytest

from comparison import assert_same_bits
from harness import CONFIGS, ROOT
from installation import (assert_example_builds, assert_first_study_runs, assert_python_runs_a_study,
                          pip_install, shell)
from manual import dead_links


def call(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def build_and_install(source, prefix, *settings):
    call("cmake", "-S", source, "-B", source / "build", f"-DCMAKE_INSTALL_PREFIX={prefix}", *settings)
    call("cmake", "--build", source / "build", "--parallel", str(os.cpu_count()))
    call("cmake", "--install", source / "build")


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("packages")
    clone = folder / "clone"
    call("git", "clone", "--quiet", ROOT, clone)
    (folder / "commit").write_text(call("git", "rev-parse", "HEAD", cwd=clone)[:12])
    build_and_install(clone, folder / "prefix")
    (clone / "stray.txt").touch()
    for config in ("CPackConfig.cmake", "CPackSourceConfig.cmake"):
        call("cpack", "--config", config, "-B", folder, cwd=clone / "build")
    shutil.rmtree(clone)
    return folder


def assert_works(folder, prefix, made):
    assert_first_study_runs(folder, prefix)
    assert_example_builds(folder, prefix)
    assert_python_runs_a_study(folder, prefix)
    assert not dead_links(prefix / "share/doc/gustbid")
    version = shell("gustbid --version", folder, prefix)
    assert (made / "commit").read_text() in version and "modified" not in version


def test_a_prefix(tmp_path, made):
    assert_works(tmp_path, made / "prefix", made)


def test_pip_from_a_git_url(tmp_path, made):
    assert_python_runs_a_study(tmp_path, made / "prefix",
                               pip_install(f"git+{ROOT.as_uri()}", tmp_path / "packages"))


def test_the_deb(tmp_path, made):
    """Installs it into this system, and removes it again."""
    if os.geteuid() or Path("/usr/bin/gustbid").exists():
        pytest.skip("needs root, and no gustbid installed")
    package = next(made.glob("*.deb"))
    print("\n" + call("dpkg-deb", "--field", package))
    try:
        call("dpkg", "--install", package)
        assert_works(tmp_path, Path("/usr"), made)
    finally:
        call("dpkg", "--purge", "gustbid")


def test_the_deb_in_a_minimal_debian(gustbid, tmp_path, made):
    """The system has only Debian's essential packages and what the .deb depends on."""
    if os.geteuid() or not shutil.which("debootstrap"):
        pytest.skip("needs root, and debootstrap")
    system, package = tmp_path / "system", next(made.glob("*.deb"))
    call("debootstrap", "--variant=minbase", platform.freedesktop_os_release()["VERSION_CODENAME"], system)
    shutil.copy(package, system)

    def inside(script):
        return call("chroot", system, "sh", "-euc", script,
                    env={**os.environ, "DEBIAN_FRONTEND": "noninteractive"})

    inside(f"apt-get install --yes --no-install-recommends ./{package.name}")
    inside("gustbid example > s.yaml && gustbid run s.yaml -o alone")
    inside("gustbid bid /usr/share/gustbid/configs/tomorrow.yaml -o day")  # which needs the time zones
    assert_same_bits(system / "alone", gustbid.run(CONFIGS / "base.yaml"))
    print("\n" + inside("dpkg-query --show | wc -l"), "packages are installed")


def test_the_source_archive(gustbid, tmp_path, made):
    """Builds against parallel HDF5 where that is installed (libhdf5-openmpi-dev)."""
    call("tar", "xf", next(made.glob("*.tar.gz")), cwd=tmp_path)
    source, prefix = next(tmp_path.glob("gustbid-*")), tmp_path / "prefix"
    assert not (source / "stray.txt").exists() and not (source / "build").exists()
    build_and_install(source, prefix, "-DHDF5_PREFER_PARALLEL=ON")
    shutil.rmtree(source)
    assert_works(tmp_path, prefix, made)
    linked = call("ldd", prefix / "bin/gustbid")
    assert ("libhdf5_serial" not in linked) or not shutil.which("h5pcc")
    print("\nlinked to", [line.split()[0] for line in linked.splitlines() if "hdf5" in line])
    assert_same_bits(tmp_path / "results/s", gustbid.run(CONFIGS / "base.yaml"))
