"""Sweeps whose batches are dealt whole to the ranks end as they do on one rank."""
import os
import signal

import h5py
import pytest

from comparison import assert_same_bits
from harness import base_study, finish
from interruption import rank_pids, start_run, wait_for_checkpoint


def sweep_of(signals=40, **keys):
    return base_study(bidding={"risk_limits": [0.1, 0.3, 1], "solver": "breakpoint"},
                      market={"reserve_step_s": 300}, wind={"signals": signals, "mean_power_mw": None},
                      frequency={"realisations": 9}, sweep=keys)


SPEEDS = {"wind.mean_speed": {"from": 7, "to": 10, "step": 0.25}}
STUDIES = {
    "wind": sweep_of(**SPEEDS),
    "prices": sweep_of(**{"market.reserve_price": {"from": 33, "to": 35, "step": 0.005}}),
    "a long case among short ones": sweep_of(**{"wind.signals": [16, 17, 40000, 18, 19]}),
}


@pytest.mark.parametrize("name, ranks", [("wind", 2), ("prices", 3), ("a long case among short ones", 2),
                                         pytest.param("wind", 9, marks=pytest.mark.release_only)])
def test_every_file_equals_that_of_one_rank(gustbid, name, ranks):
    study = gustbid.write_study(STUDIES[name])
    alone, shared = gustbid.run(study), gustbid.run(study, ranks=ranks)
    assert_same_bits(shared, alone)
    for file in ("sensitivity.csv", "schedule.csv", "risk_deviation.md", "risk_deviation.tex"):
        assert (shared / file).read_bytes() == (alone / file).read_bytes()
    with h5py.File(shared / "results.h5") as results:  # with the prices, the last chunk is not full
        assert results["histogram/share"][()].sum(axis=-1) == pytest.approx(1, abs=1e-5)


@pytest.mark.release_only
def test_a_signal_to_one_worker_stops_them_and_another_team_goes_on(gustbid):
    study = gustbid.write_study(sweep_of(2000, **{"wind.mean_speed": {"from": 7, "to": 10, "step": 0.025}}))
    output = gustbid.folder / "out"
    process = start_run(gustbid, study, output, ranks=2)
    assert wait_for_checkpoint(process, output)
    os.kill(rank_pids(process)[1], signal.SIGTERM)
    finish(process, status=75)
    gustbid("run", study, "-o", output, "--resume", ranks=3)
    assert_same_bits(output, gustbid.run(study))
