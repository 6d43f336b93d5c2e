"""The figures of docs/methods/pools.md: time and memory for 10 and for 100 synthetic plants."""
import os
import re
import time
from pathlib import Path

import numpy as np
import pytest

from gate_studies import column, history, plain_season
from harness import base_study


def hour(gustbid, count):
    return base_study(forecast={"plant_correlation": 0.4}, wind={"turbulence": 0.1, "signals": 4096},
                      bidding={"model": "multi_resolution", "risk_limits": [0.1]},
                      frequency={"realisations": 16}, plants=[{"name": f"p{i}"} for i in range(count)])


def week(gustbid, count):
    """With three months of history."""
    for i in range(count):
        history(np.random.default_rng(i), "2021-06-20", "UTC", days=90).to_csv(gustbid.folder / f"{i}.csv")
    history(np.random.default_rng(0), "2021-06-20", "UTC", days=90).to_csv(gustbid.folder / "history.csv")
    return {**plain_season(), "backtest": {"strategies": ["optimised"], "start": "2021-06-14"},
            "plants": [{"name": f"p{i}", "production": {**column("production"), "file": f"{i}.csv"},
                        "point_forecast": {**column("point"), "file": f"{i}.csv"}} for i in range(count)]}


def cost_of(process):
    """CPU seconds and peak MB. The peak is watched, since wait4's includes the Python that forked it."""
    peak_kb = 0
    while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
        found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
        peak_kb = int(found[1]) if found else peak_kb
        time.sleep(0.02)
    assert ended[1] == 0, process.stderr.read()
    return np.array([ended[2].ru_utime + ended[2].ru_stime, peak_kb / 1000])


@pytest.mark.parametrize("command, make_study", [("run", hour), ("backtest", week)])
def test_time_and_memory_grow_no_faster_than_the_plants(gustbid, command, make_study):
    costs = []
    for count in 10, 100:
        process = gustbid.start(command, gustbid.write_study(make_study(gustbid, count)), "-o", f"out{count}")
        costs.append(cost_of(process))
        print(f"{command}, {count} plants: {costs[-1][0]:.1f} s of CPU, {costs[-1][1]:.0f} MB")
    assert (costs[1] <= 12 * costs[0]).all()  # a timing's noise is about a fifth
