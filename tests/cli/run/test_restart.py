"""Stopping, dying and resuming. tests/validation/test_kills.py kills at many more moments."""
import os
import resource
import shutil
import signal
from types import SimpleNamespace

import pytest

from comparison import assert_same_bits
from harness import base_study, finish
from interruption import kill_run, rank_pids, start_run, study_lasting, wait_for_checkpoint

CURVE = "speed,power_mw\n3,0\n8,1.5\n12,5.3\n25,5.3\n"


@pytest.fixture(scope="module")
def case(module_gustbid):
    """A study that reads a file, its unbroken results, and a folder where it stopped early."""
    gustbid = module_gustbid
    (gustbid.folder / "curve.csv").write_text(CURVE)
    turbine = dict(cut_in=None, rated_speed=None, cut_out=None, curve={"file": "curve.csv"})
    study = gustbid.write_study(study_lasting(gustbid, 1, turbine=turbine))
    stopped = gustbid.folder / "stopped"
    process = start_run(gustbid, study, stopped)
    assert wait_for_checkpoint(process, stopped)
    process.send_signal(signal.SIGUSR1)
    finish(process, status=75)
    return SimpleNamespace(study=study, unbroken=gustbid.run(study), stopped=stopped)


@pytest.fixture
def output(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def stopped(case, output):
    return shutil.copytree(case.stopped, output)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*") if path.is_file()}


def assert_resumes(gustbid, case, output, ranks=None):
    gustbid("run", case.study, "-o", output, "--resume", ranks=ranks)
    assert_same_bits(output, case.unbroken)
    assert not (output / "checkpoint.bin").exists()


@pytest.mark.parametrize("name, ranks, then",
                         [("SIGTERM", None, 3), ("SIGINT", None, None), ("SIGUSR1", 3, 2)])
def test_a_signal_stops_with_75(gustbid, case, output, name, ranks, then):
    process = start_run(gustbid, case.study, output, ranks=ranks)
    assert wait_for_checkpoint(process, output)
    process.send_signal(getattr(signal, name))
    assert finish(process, status=75).stderr.count("--resume") == 1
    assert not (output / "results.h5").exists()
    assert_resumes(gustbid, case, output, then)


def test_a_signal_to_one_worker_stops_all(gustbid, case, output):
    process = start_run(gustbid, case.study, output, ranks=2)
    assert wait_for_checkpoint(process, output)
    os.kill(rank_pids(process)[1], signal.SIGTERM)
    finish(process, status=75)
    assert_resumes(gustbid, case, output)


def test_runs_under_a_time_limit_add_up(gustbid, case, output):
    """Each gets a fraction of the time needed, so this ends only if resuming keeps the work done."""
    statuses = []
    while 0 not in statuses:
        assert len(statuses) < 60 and set(statuses) <= {75}
        statuses.append(gustbid("run", case.study, "-o", output, "--resume", "--force", "--time-limit", 0.4,
                                status=None).returncode)
    assert statuses[0] == 75
    assert_same_bits(output, case.unbroken)


def test_restarts_do_not_move_a_precision_stop(gustbid, output):
    study = gustbid.write_study(base_study(
        bidding={"risk_limits": [0.3]}, wind={"signals": None}, frequency={"realisations": 20},
        precision={"unavailability_ci95": 0.0015}, sweep={"market.symmetric": [False, True]}))
    # So short a limit stops each run after its first piece of work.
    for _ in range(6):
        gustbid("run", study, "-o", output, "--resume", "--time-limit", 0.001, status=75)
    gustbid("run", study, "-o", output, "--resume", ranks=2)
    assert_same_bits(output, gustbid.run(study))


def test_a_kill(gustbid, case, output):
    process = start_run(gustbid, case.study, output)
    assert wait_for_checkpoint(process, output)
    assert kill_run(process) == -signal.SIGKILL
    assert_resumes(gustbid, case, output, ranks=2)


def test_a_dead_worker_ends_the_job_and_spares_earlier_results(gustbid, case, output):
    gustbid("run", gustbid.write_study(base_study(wind={"signals": 20})), "-o", output)
    earlier = contents(output)
    process = start_run(gustbid, case.study, output, "--force", ranks=3)
    assert wait_for_checkpoint(process, output)
    os.kill(rank_pids(process)[2], signal.SIGKILL)
    assert finish(process, status=None).returncode not in (0, 75)
    assert earlier.items() <= contents(output).items()
    gustbid("run", case.study, "-o", output, "--resume", "--force")
    assert_same_bits(output, case.unbroken)


def writes_fail_beyond(size_bytes):
    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (size_bytes, size_bytes))
    return limit


@pytest.mark.parametrize("failing, interval_s", [("checkpoint.bin", 0.02), ("results.h5", 1000)])
def test_a_full_disk_spares_the_checkpoint(gustbid, case, stopped, failing, interval_s):
    size_bytes = ((case.unbroken if failing == "results.h5" else stopped) / failing).stat().st_size
    stderr = gustbid("run", case.study, "-o", stopped, "--resume", "--checkpoint-interval", interval_s,
                     status=1, preexec_fn=writes_fail_beyond(size_bytes // 2)).stderr
    assert "File too large" in stderr
    assert list(contents(stopped)) == ["checkpoint.bin"]
    assert_resumes(gustbid, case, stopped)


def test_a_full_disk_spares_earlier_results(gustbid, output):
    study = gustbid.write_study(base_study(wind={"signals": 20}))
    gustbid("run", study, "-o", output)
    earlier = contents(output)
    gustbid("run", study, "-o", output, "--force", "--set", "seed=2", status=1,
            preexec_fn=writes_fail_beyond(len(earlier["results.h5"]) // 2))
    assert earlier.items() <= contents(output).items()


def test_a_second_job_in_the_same_folder_is_refused(gustbid, case, output):
    first = start_run(gustbid, case.study, output)
    assert wait_for_checkpoint(first, output)
    first.send_signal(signal.SIGSTOP)
    try:
        for option in ("--resume", "--force"):
            assert "another" in gustbid("run", case.study, "-o", output, option, status=2).stderr
    finally:
        first.send_signal(signal.SIGCONT)
    finish(first)
    assert_same_bits(output, case.unbroken)


@pytest.mark.parametrize("setting, ranks", [("seed=2", None), ("market.reserve_price=37", 3),
                                            ("frequency.std_mhz=24", None), ("wind.signals=999999", None)])
def test_a_changed_study_is_refused_by_name(gustbid, case, stopped, setting, ranks):
    before = contents(stopped)
    done = gustbid("run", case.study, "-o", stopped, "--resume", "--set", setting, ranks=ranks, status=2)
    assert setting.split("=")[0] in done.stderr
    assert contents(stopped) == before


def test_a_changed_input_is_refused_by_name(gustbid, case, stopped):
    curve = case.study.parent / "curve.csv"
    curve.write_text(CURVE.replace("1.5", "1.6"))
    try:
        assert "curve.csv" in gustbid("run", case.study, "-o", stopped, "--resume", status=2).stderr
    finally:
        curve.write_text(CURVE)


@pytest.mark.parametrize("damage", ["cut", "flipped", "empty"])
def test_a_damaged_checkpoint_is_refused(gustbid, case, stopped, damage):
    checkpoint = stopped / "checkpoint.bin"
    whole = checkpoint.read_bytes()
    # In the checksum, since a flip among the compressed zeros may unpack to the same bytes.
    flipped = whole[:-1] + bytes([whole[-1] ^ 1])
    checkpoint.write_bytes({"cut": whole[:-9], "flipped": flipped, "empty": b""}[damage])
    assert "checkpoint.bin" in gustbid("run", case.study, "-o", stopped, "--resume", status=2).stderr


def test_a_checkpoint_is_not_overwritten_unasked(gustbid, case, stopped):
    assert "--resume" in gustbid("run", case.study, "-o", stopped, status=2).stderr
    assert contents(stopped) == contents(case.stopped)
