"""How often the 95% intervals of small runs cover the value of a much larger run."""
import copy

import pandas as pd

from harness import base_study, read_csv

INTERVALS = {"unavailability": "unavailability_ci95", "actual_total": "total_ci95",
             "total_p05": "total_p05_ci95", "total_cvar05": "total_cvar05_ci95"}


def small_base_study(signals, realisations, **sections):
    study = base_study(bidding={"risk_limits": [0.1, 0.3, 0.6]}, **sections)
    study["wind"].update(signals=signals, turbulence=[0.3, 0.5])
    study["frequency"].update(realisations=realisations)
    return study


def over_seeds(gustbid, study, seeds):
    """The rows of every seed from 1 on, numbered within each as `row`. Of a day, only its total."""
    study = {**study, "sweep": {**study.get("sweep", {}), "seed": list(range(1, seeds + 1))}}
    return last_period(read_csv(gustbid.run(study, "--quiet", timeout=1200) / "risk_deviation.csv"))


def last_period(table):
    if "period" in table:
        table = table[table.period == table.period.iloc[-1]]
    return table.assign(row=table.groupby("seed").cumcount() if "seed" in table else range(len(table)))


def truth_of(gustbid, study, larger):
    """With `larger` times the signals and realisations. It is stratified, so a bias in that would show as
    plain intervals that miss it."""
    study = {**copy.deepcopy(study), "seed": 0, "sampling": "stratified"}
    study["wind"]["signals"] *= larger
    study["frequency"]["realisations"] *= larger
    return last_period(read_csv(gustbid.run(study, "--quiet", timeout=1200) / "risk_deviation.csv"))


def coverage(gustbid, study, seeds, truth):
    """The share of seeds that cover, by row and quantity. The bids must not depend on the seed."""
    both = over_seeds(gustbid, study, seeds).merge(truth, on="row", suffixes=("", "_true"))
    covered = {name: (both[name] - both[f"{name}_true"]).abs() <= both[interval]
               for name, interval in INTERVALS.items()}
    return pd.DataFrame(covered).groupby(both.row).mean()
