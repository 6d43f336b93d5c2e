"""How often the 95% intervals of small runs cover the value of a much larger run."""
import pandas as pd

from harness import base_study, read_csv

INTERVALS = {"unavailability": "unavailability_ci95", "actual_total": "total_ci95"}
ROW = ["risk_limit", "turbulence"]


def coverage(gustbid, seeds, signals, realisations, larger, **sections):
    """The share of seeds that cover, by row and quantity. `larger` multiplies both sample sizes."""
    def run(factor, **keys):
        study = base_study(bidding={"risk_limits": [0.1, 0.3, 0.6]}, **sections, **keys)
        study["wind"].update(signals=signals * factor, turbulence=[0.3, 0.5])
        study["frequency"].update(realisations=realisations * factor)
        return read_csv(gustbid.run(study, "--quiet", timeout=1200) / "risk_deviation.csv")

    truth = run(larger, seed=0)
    both = run(1, sweep={"seed": list(range(1, seeds + 1))}).merge(truth, on=ROW, suffixes=("", "_true"))
    covered = {name: (both[name] - both[f"{name}_true"]).abs() <= both[interval]
               for name, interval in INTERVALS.items()}
    return pd.concat([both[ROW], pd.DataFrame(covered)], axis=1).groupby(ROW).mean()
