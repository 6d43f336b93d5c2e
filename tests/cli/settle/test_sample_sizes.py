"""What must hold as samples grow: intervals cover, and memory stays. tests/validation has longer versions."""
import pytest

from coverage_study import coverage, small_base_study, truth_of
from harness import CONFIGS

pytestmark = pytest.mark.release_only


def test_intervals_cover_95_percent(gustbid):
    # So high an activation price makes frequency matter as much as wind.
    study = small_base_study(64, 128, market={"activation_price": 1000})
    shares = coverage(gustbid, study, 200, truth_of(gustbid, study, 200))
    # Over 200 seeds a true 95% has a deviation of 1.5 points; this allows three.
    assert ((shares >= 0.905) & (shares <= 0.995)).all(axis=None), shares


def peaks_mb(gustbid, signals, ranks):
    record = gustbid.folder / gustbid.new_name("peaks")
    gustbid.run(CONFIGS / "base.yaml", "--set", f"wind.signals={signals}", ranks=ranks,
                wrapper=["/usr/bin/time", "--format=%M", "--append", f"--output={record}"])
    return [int(kib) * 1024 / 1e6 for kib in record.read_text().split()]


@pytest.mark.parametrize("ranks", [None, 2])
def test_memory_is_small_and_does_not_grow_with_signals(gustbid, ranks):
    base, tenfold = peaks_mb(gustbid, 4096, ranks), peaks_mb(gustbid, 40960, ranks)
    print(f"peak MB of each rank: {base}; with ten times the signals: {tenfold}")
    assert len(base) == (ranks or 1) and max(base) < 100
    # Pages that happen to be touched vary by a megabyte or so.
    assert max(tenfold) < max(base) + 2
