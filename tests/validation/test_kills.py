"""Twenty runs, each killed at random moments and resumed on other rank counts, end as the unbroken run."""
import random
import time

from comparison import assert_same_bits
from harness import finish
from interruption import checkpoint_stamp, kill_run, start_run, study_lasting

RUNS = 20


def test_twenty_killed_runs(gustbid):
    # The sweep has two sets of signals, so kills also fall between cases.
    sweep = {"frequency.std_mhz": [20, 25], "market.reserve_price": [36, 39]}
    study = gustbid.write_study(study_lasting(gustbid, 1.5, sweep=sweep))
    started = time.monotonic()
    unbroken = gustbid.run(study)
    whole_s = time.monotonic() - started
    draws, kills, with_checkpoint = random.Random(1), 0, 0
    for run in range(RUNS):
        output, killed = gustbid.folder / f"run{run}", 0
        for ranks in draws.sample([None, 2, 3, 5], 4):
            process = start_run(gustbid, study, output, "--force", ranks=ranks)
            if killed == 3:
                finish(process)
                break
            # The first kill is sure to come in time; later ones may fall while results are written.
            time.sleep(draws.uniform(0, 0.7 if killed else 0.45) * whole_s)
            if kill_run(process) == 0:
                break
            killed += 1
            with_checkpoint += checkpoint_stamp(output) is not None
        assert killed
        kills += killed
        assert_same_bits(output, unbroken)
    print(f"\n{RUNS} runs ended bit-identical after {kills} kills; {with_checkpoint} left a checkpoint")
    assert with_checkpoint >= RUNS
