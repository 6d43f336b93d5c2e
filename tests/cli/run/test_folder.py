"""The output folder: earlier results survive whatever happens to a later job."""
import fcntl
import resource
import shutil
import signal

import pytest

from harness import base_study
from mocks import preloaded

STUDY = base_study(wind={"signals": 16}, frequency={"realisations": 4}, bidding={"risk_limits": [0.1, 1]})


def contents(folder):
    return {str(path.relative_to(folder)): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def study(gustbid):
    return gustbid.write_study(STUDY)


def test_results_are_replaced_only_with_force_and_then_wholly(gustbid, study):
    out = gustbid.run(study, "--set", "sweep={market.reserve_price: [36, 39]}")
    (out / "figures" / "mine.svg").write_text("mine")
    before = contents(out)
    for command in ("run", "bid"):
        assert "--force" in gustbid(command, study, "-o", out, status=2).stderr
    assert contents(out) == before
    gustbid("run", study, "-o", out, "--force")
    assert set(contents(out)) == set(contents(gustbid.run(study))) | {"figures/mine.svg"}
    gustbid("bid", study, "-o", out, "--force")
    assert set(contents(out)) == {"bids.csv", "schedule.csv", "figures", "figures/mine.svg"}


def test_report_rebuilds_in_place_but_spares_other_results(gustbid, study):
    out, other = gustbid.run(study), gustbid.run(study, "--set", "seed=2")
    before, others_before = contents(out), contents(other)
    (out / "report.html").unlink()
    gustbid("report", out / "results.h5", "-o", out)
    assert "--force" in gustbid("report", out / "results.h5", "-o", other, status=2).stderr
    assert contents(out) == before and contents(other) == others_before


@pytest.mark.parametrize("most_bytes", [0, 1000, 100_000])
def test_a_full_disk_leaves_earlier_results_whole(gustbid, study, most_bytes):
    def limit_files():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))

    out = gustbid.run(study)
    before = contents(out)
    failed = gustbid("run", study, "-o", out, "--force", "--set", "seed=2", preexec_fn=limit_files,
                     status=1 if most_bytes else 2)
    assert "cannot write" in failed.stderr and contents(out) == before


def test_what_is_in_the_way_is_refused_before_the_work(gustbid, study):
    (gustbid.folder / "file").write_text("")
    (gustbid.folder / "a" / "report.html").mkdir(parents=True)
    (gustbid.folder / "b").mkdir()
    (gustbid.folder / "b" / "figures").write_text("")
    for out, words in (("file", "Not a directory"), ("file/below", "Not a directory"), ("a", "is a folder"),
                       ("b", "not a writable folder")):
        assert words in gustbid("run", study, "-o", out, "--force", status=2).stderr


def test_a_folder_in_use_is_refused_and_a_dead_jobs_leftovers_are_cleared(gustbid, study):
    out = gustbid.folder / "out"
    (out / ".gustbid-staged-abcdef").mkdir(parents=True)
    (out / ".gustbid-staged-abcdef" / "bids.csv").write_text("half")
    with open(out / ".gustbid-lock", "w") as lock:
        print("process 7 on node3", end="", file=lock, flush=True)
        fcntl.flock(lock, fcntl.LOCK_EX)
        refused = gustbid("bid", study, "-o", out, status=2)
        assert "in use by another job (process 7 on node3)" in refused.stderr
        assert (out / ".gustbid-staged-abcdef" / "bids.csv").exists()
    gustbid("bid", study, "-o", out)
    assert set(contents(out)) == {"bids.csv", "schedule.csv"}


def test_a_commit_that_was_cut_short_is_completed(gustbid, study):
    out, later = gustbid.run(study), gustbid.run(study, "--set", "seed=2")
    (out / ".gustbid-committed").mkdir()
    for number, name in enumerate(name for name, content in contents(later).items() if content):
        unmoved = out / ".gustbid-committed" / name.replace("/", "%")
        shutil.copy(later / name, out / name if number < 2 else unmoved)
    gustbid("run", study, "-o", out, status=2)
    assert contents(out) == contents(later)


@pytest.mark.release_only
def test_the_locks_of_an_smb_share(gustbid, study):
    share = preloaded(gustbid.folder, "smb_locks")
    out = gustbid.run(study, env=share)
    assert set(contents(out)) == set(contents(gustbid.run(study)))
    with open(out / ".gustbid-lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        assert "in use by another job" in gustbid("bid", study, "-o", out, env=share, status=2).stderr
