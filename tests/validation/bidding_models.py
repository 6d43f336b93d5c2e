#!/usr/bin/python3
"""Do the bidding models keep their promises? Prints the tables of docs/methods/bidding.md.

Runs configs/models.yaml for 20 seeds, then both models on the Chilbolton year if ../shared/data is there.
Takes a few minutes.
"""
import sys
import tempfile
from pathlib import Path

import yaml

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli" / "support"))
from harness import CONFIGS, SHARED_DATA, Gustbid, read_csv  # noqa: E402

STUDY = yaml.safe_load((CONFIGS / "models.yaml").read_text())
MODELS = {"bidding.model": ["chance_constrained", "multi_resolution"]}
DEVIATIONS = ["risk_deviation", "deviation_total_pct"]


def worst_by_seed(gustbid, signals):
    """The largest deviations over all limits and turbulence levels."""
    study = {**STUDY, "wind": {**STUDY["wind"], "signals": signals},
             "sweep": {"seed": list(range(1, 21)), **MODELS}}
    table = read_csv(gustbid.run(study, timeout=3600) / "risk_deviation.csv")
    table[DEVIATIONS] = table[DEVIATIONS].abs()
    return table.groupby(["bidding.model", "seed"])[DEVIATIONS].max()


def chilbolton(gustbid, **wind):
    """Deviations of odd months in sample, of even months out of sample, both about the forecast."""
    def months(first):
        return {"file": [str(SHARED_DATA / "wind" / f"chilbolton_10s_2017-{month:02}.csv.gz")
                         for month in range(first, 13, 2)]}

    wind = {**months(2), "deviations_about": "forecast", "in_sample": months(1), **wind}
    table = read_csv(gustbid.run({**STUDY, "wind": wind, "sweep": MODELS}) / "risk_deviation.csv")
    return table[["bidding.model", "wind_set", "risk_limit", "reserve_bid_mw", "risk", "unavailability",
                  "unavailability_ci95", *DEVIATIONS]]


def main():
    with tempfile.TemporaryDirectory() as folder:
        gustbid = Gustbid(folder)
        for signals in (4096, STUDY["wind"]["signals"]):
            worst = worst_by_seed(gustbid, signals)
            print(f"{signals} signals:\n{worst.groupby('bidding.model').agg(['median', 'max']).round(4)}\n")
        if SHARED_DATA.is_dir():
            print(chilbolton(gustbid).round(4).to_string(index=False))
            print(chilbolton(gustbid, classes=True).round(4).to_string(index=False))
    return 0 if (worst.loc["multi_resolution"].max() <= [0.004, 0.5]).all() else 1


if __name__ == "__main__":
    sys.exit(main())
