"""Certificates that rest on very many signals, which ranks share and checkpoints keep."""
import shutil
import signal
import time

import pytest
from scipy import stats

from comparison import assert_same_bits
from harness import CONFIGS, ROOT, base_study, finish, read_csv

SAMPLES = ROOT / "tests" / "formats"


def steady_study(signals, **bidding):
    """Each minute has one power, of a normal law of 15 ± 2 MW. Reserve pays, so the cap binds."""
    return base_study(
        turbine={"rated_mw": 30, "cut_in": None, "rated_speed": None, "cut_out": None,
                 "curve": {"speed": [0, 30], "power_mw": [0, 30]}},
        market={"period_min": 1, "imbalance_min": 1, "reserve_price": 60, "shortfall_penalty": 60},
        forecast={"power_mw": None, "probability": None, "speed": {"mean": 15, "std": 2}},
        bidding={"model": "multi_resolution", "in_sample_signals": 16, "risk_limits": [1e-4, 1e-3],
                 "certify": 0.95, "calibration_signals": signals, **bidding},
        wind={"signals": 16, "mean_speed": "forecast", "mean_power_mw": None, "turbulence": 0},
        frequency={"realisations": 2})


@pytest.mark.release_only
def test_a_million_signals_certify_four_nines_in_the_memory_of_a_few(gustbid):
    def bid(signals):
        folder = gustbid.run(steady_study(signals, risk_measure="periods"), command="bid",
                             wrapper=["time", "-f", "%M", "-o", "peak"])
        return read_csv(folder / "bids.csv"), int((gustbid.folder / "peak").read_text())

    signals = 10**6
    (bids, peak_kb), (_, small_peak_kb) = bid(signals), bid(40_000)
    assert peak_kb < small_peak_kb + 4000
    for limit, reserve_mw, risk in zip(bids.risk_limit, bids.reserve_bid_mw, bids.risk):
        allowed = stats.binom.ppf(0.05, signals, limit) - 1
        assert round(risk * signals) == allowed
        # The bid is the next lowest power, whose true risk has a beta law.
        least, most = stats.beta.interval(0.999, allowed + 1, signals - allowed)
        assert least < stats.norm.cdf(reserve_mw, 15, 2) < most


def long_study():
    """Just long enough to be shared, with two cases, and two periods in one block."""
    return base_study(market={"periods": 2, "block_hours": 2}, sweep={"bidding.certify": [0.9, 0.99]},
                      bidding={"risk_limits": [0.001, 0.02], "calibration_signals": 11_700},
                      wind={"signals": 32, "turbulence": 0.1, "mean_power_mw": None},
                      frequency={"realisations": 2})


@pytest.mark.release_only
def test_stops_and_ranks_change_no_byte(gustbid):
    study = gustbid.write_study(long_study())
    started_s = time.monotonic()
    unbroken = gustbid.run(study)
    slice_s = (time.monotonic() - started_s) / 6
    assert (read_csv(unbroken / "bids.csv").reserve_bid_mw > 0).all()
    arguments = ["run", study, "-o", "out", "--resume"]
    gustbid(*arguments, "--time-limit", 0.001, ranks=2, status=75)
    for _ in range(200):
        if gustbid(*arguments, "--time-limit", slice_s, status=None).returncode != 75:
            break
    assert_same_bits(gustbid.folder / "out", unbroken)


def test_a_signal_stops_ten_million_signals_and_leaves_a_run_s_checkpoint_alone(gustbid):
    study = gustbid.write_study(base_study(bidding={"certify": 0.95, "calibration_signals": 10**7,
                                                    "risk_limits": [1e-4]}))
    gustbid("run", study, "-o", "out", "--time-limit", 0.001, status=75)
    of_run = (gustbid.folder / "out/checkpoint.bin").read_bytes()
    process = gustbid.start("bid", study, "-o", "out", "--checkpoint-interval", 0.01)
    while process.poll() is None and not (gustbid.folder / "out/bid-checkpoint.bin").exists():
        time.sleep(0.01)
    process.send_signal(signal.SIGTERM)
    assert "--resume" in finish(process, status=75, timeout=20).stderr
    assert (gustbid.folder / "out/checkpoint.bin").read_bytes() == of_run


@pytest.mark.release_only
@pytest.mark.parametrize("command, name", [("backtest", "season"), ("run", "penalty_search")])
def test_a_time_limit_stops_a_count_within_a_day_or_a_trial(gustbid, command, name):
    said = gustbid(command, CONFIGS / f"{name}.yaml", "--set=bidding.certify=0.95", "--time-limit", 0.001,
                   "--set=bidding.calibration_signals=10000000", ranks=2, status=75, timeout=60).stderr
    assert said.count("--resume") == 1, said


def test_calibration_signals_stay_independent_under_stratified_sampling(gustbid):
    study = steady_study(2000, risk_limits=[0.1])
    plain, stratified = (read_csv(gustbid.run({**study, "sampling": way}, command="bid") / "bids.csv")
                         for way in ("plain", "stratified"))
    assert plain.reserve_bid_mw[0] == stratified.reserve_bid_mw[0] > 0


def test_a_stored_count_goes_on_with_three_ranks(gustbid):
    study = SAMPLES / "checkpoint_v3_certificate.yaml"
    shutil.copy(study.with_suffix(".bin"), gustbid.folder / "bid-checkpoint.bin")
    said = gustbid("bid", study, "-o", ".", "--resume", ranks=3).stderr
    assert "resuming from" in said and "begins again" not in said and "afresh" not in said
    assert not (gustbid.folder / "bid-checkpoint.bin").exists()
    # Release 0.2 kept all the signals, and gave these.
    released = read_csv(study.with_suffix(".csv"))
    assert read_csv(gustbid.folder / "bids.csv")[released.columns].equals(released)
