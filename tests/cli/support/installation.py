"""What a user does first with an installed gustbid."""
import io
import os
import subprocess
import sys

import pytest

from harness import REFERENCE, finish, read_csv


def shell(script, folder, prefix, **env):
    """Runs a script with the settings of docs/guides/installation.md for a prefix; gives its output."""
    lib = next(prefix.glob("lib*/**/libgustbid.so")).parent
    env = {**os.environ, "PATH": f"{prefix}/bin:{os.environ['PATH']}", "PREFIX": str(prefix), "LIB": str(lib),
           "PKG_CONFIG_PATH": f"{lib}/pkgconfig", "LD_LIBRARY_PATH": str(lib),
           "EXAMPLES": f"{prefix}/share/doc/gustbid/docs/examples", **env}
    return finish(subprocess.Popen(["bash", "-euc", script], cwd=folder, env=env, stdout=subprocess.PIPE,
                                   stderr=subprocess.PIPE, text=True)).stdout


def assert_first_study_runs(folder, prefix):
    shell("gustbid example > s.yaml && gustbid run s.yaml", folder, prefix)
    assert list(read_csv(folder / "results/s/bids.csv").expected_total) == pytest.approx(
        list(read_csv(REFERENCE / "base_bids.csv").expected_total), abs=1e-6)


def assert_python_runs_a_study(folder, prefix, packages=None):
    """From the folder `packages`, or else from the prefix, whose program is then found without the PATH."""
    script = ("import gustbid; print(gustbid.__file__, gustbid.__version__, "
              "gustbid.bid(gustbid.example()).bids.reserve_bid_mw[2])")
    path = {} if packages else {"PATH": "/usr/bin:/bin"}
    packages = packages or prefix / "lib/python3/dist-packages"
    file, version, reserve_mw = shell(f'{sys.executable} -B -c "{script}"', folder, prefix, GUSTBID="",
                                      PYTHONPATH=str(packages), **path).split()
    assert file == f"{packages}/gustbid/__init__.py" and (packages / "gustbid" / "py.typed").exists()
    assert shell("gustbid --version", folder, prefix).split()[1] == version and reserve_mw == "0.747"


def pip_install(source, packages):
    subprocess.run([
        sys.executable, "-m", "pip", "install", "--quiet", "--no-index", "--no-deps", "--no-build-isolation",
        "--no-cache-dir", "--disable-pip-version-check", "--target", packages, source], check=True)
    return packages


def assert_example_builds(folder, prefix):
    by_pkg_config = shell('cc -Wall -Wextra -Werror "$EXAMPLES/bid_and_settle.c" '
                          "$(pkg-config --cflags --libs gustbid) -lm && ./a.out", folder, prefix)
    by_cmake = shell('cmake -S "$EXAMPLES" -B build -DCMAKE_PREFIX_PATH="$PREFIX" >&2; '
                     "cmake --build build >&2; build/bid_and_settle", folder, prefix, LD_LIBRARY_PATH="")
    assert by_pkg_config == by_cmake
    table = read_csv(io.StringIO(by_cmake))
    assert list(table.reserve_bid_mw) == [1.2, 2] and list(table.risk) == [0, 0.333]
    assert (table.unavailability > table.risk).all()
