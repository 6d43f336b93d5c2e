""".ci/run and tests/run.sh, with stand-ins for the builds, the test runners and the linters."""
import os
import re
import shutil
import signal
import subprocess
import time

import pytest

from harness import ROOT, finish

pytestmark = pytest.mark.release_only
STAGES = ["pytest-build", "ctest-build", "pytest-build-sanitize", "ctest-build-sanitize", "lint-build-lint"]
# Each waits until all have started, which stages that ran in turn would never see.
STAGE = f"""echo "$1 begins"
: >"$ROOT/started/$1"
[[ -z $ENDLESS ]] || exec sleep 40
for _ in $(seq 600); do
    [[ $(ls "$ROOT/started" | wc -l) == {len(STAGES)} ]] && break
    sleep 0.05
done
echo "$1 met $(ls "$ROOT/started" | wc -l)" >&2
[[ " $FAILING " != *" $1 "* ]]"""
STAND_INS = {
    "jobs/setup.sh": 'root=$ROOT cores=2 build_packages=()\nneed_commands() { :; }\n'
                     'build() { mkdir -p "$1"; }\ninstall_missing() { :; }',
    "bin/stage": STAGE, "bin/cmake": '[[ $FAILING != cmake ]]', "bin/ctest": 'exec stage "ctest-${PWD##*/}"',
    "bin/python": '[[ $1 == -c ]] || exec stage "pytest-$(basename "${GUSTBID%/*}")"',
    ".ci/lint": 'exec stage "lint-${BUILD_DIR##*/}"'}


def start_ci(folder, failing="", endless=""):
    for name in (".ci", "bin", "jobs", "tests", "started"):
        (folder / name).mkdir()
    for name in (".ci/run", "tests/run.sh", "tests/stages.sh"):
        shutil.copy(ROOT / name, folder / name)
    for name, body in STAND_INS.items():
        (folder / name).write_text(f"#!/bin/bash\n{body}\n")
        (folder / name).chmod(0o755)
    env = {"PATH": f"{folder}/bin:{os.environ['PATH']}", "ROOT": str(folder), "TMPDIR": str(folder),
           "PYTHON": "python", "FAILING": failing, "ENDLESS": endless}
    return subprocess.Popen([folder / ".ci" / "run"], env=env, text=True, stdin=subprocess.DEVNULL,
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, start_new_session=True,
                            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))


@pytest.mark.parametrize("failing, named", [
    ("", []), ("ctest-build", ["unit_tests", "tests"]), ("lint-build-lint", ["lint"]),
    ("pytest-build-sanitize lint-build-lint", ["end_to_end_tests", "sanitized_tests", "lint"])])
def test_stages_run_at_once_and_every_failure_is_named(tmp_path, failing, named):
    log = finish(start_ci(tmp_path, failing), status=1 if failing else 0).stdout
    for stage in STAGES:
        assert f"\n{stage} begins\n{stage} met {len(STAGES)}\n" in log
    assert re.findall(r"^FAILED: (.*)", log, re.MULTILINE) == named
    assert ("All stages passed" in log) == (not failing)


def test_a_stage_stops_at_its_first_failed_step(tmp_path):
    process = start_ci(tmp_path, "cmake")
    (tmp_path / "started" / "in place of lint").touch()
    log = finish(process, status=1).stdout
    assert log.endswith("\nFAILED: lint\n") and "lint-build-lint begins" not in log


def test_ctrl_c_ends_every_stage(tmp_path):
    process = start_ci(tmp_path, endless="yes")
    while process.poll() is None and len(list((tmp_path / "started").iterdir())) < len(STAGES):
        time.sleep(0.05)
    os.killpg(process.pid, signal.SIGINT)
    # The pipe closes only when the stage that writes to it has ended.
    assert "All stages passed" not in finish(process, status=-signal.SIGINT, timeout=20).stdout
