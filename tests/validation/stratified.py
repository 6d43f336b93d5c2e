#!/usr/bin/python3
"""Prints the table of docs/methods/statistics.md: by how many times stratified sampling lessens the variance
of results over seeds, and what a signal then costs. It takes about five minutes."""
import resource
import sys
import tempfile
from pathlib import Path

import pandas as pd
import yaml

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli" / "support"))
from coverage_study import over_seeds  # noqa: E402
from harness import CONFIGS, Gustbid  # noqa: E402

SEEDS = 100
COLUMNS = ["actual_total", "unavailability", "total_p05"]


def bundled(name: str, **bidding: object) -> dict:
    study = yaml.safe_load((CONFIGS / f"{name}.yaml").read_text().replace("data/", f"{CONFIGS}/data/"))
    study.pop("sweep", None)
    study["bidding"].update(bidding)
    return study


def variances(gustbid: Gustbid, study: dict) -> tuple[pd.DataFrame, float]:
    before_s = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    table = over_seeds(gustbid, study, SEEDS)
    taken_s = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before_s
    return table.groupby("row")[COLUMNS].var(), taken_s


def main() -> None:
    tomorrow = bundled("tomorrow")
    del tomorrow["market"]["price_history_days"]
    tomorrow["market"].update(energy_price=60, imbalance_price=55, reserve_price=8)
    studies = {"`plant`, bids from the forecast alone": bundled("plant", model="chance_constrained"),
               "`plant`, bids that learn from four times as many signals":
               bundled("plant", model="multi_resolution"),
               "`tomorrow`, at known prices": tomorrow}
    print("| Study | Mean revenue | Unavailability | 5% quantile | Time |\n" + "| --- " * 5 + "|")
    with tempfile.TemporaryDirectory() as folder:
        gustbid = Gustbid(folder)
        for name, study in studies.items():
            (plain, plain_s), (stratified, stratified_s) = (
                variances(gustbid, {**study, "sampling": sampling})
                for sampling in ("plain", "stratified"))
            ratios = plain / stratified
            cells = [" to ".join(dict.fromkeys(f"{x:.0f}" for x in ratios[column].agg(["min", "max"])))
                     for column in COLUMNS]
            print(f"| {name} | {' | '.join(cells)} | {stratified_s / plain_s - 1:+.0%} |", flush=True)


if __name__ == "__main__":
    main()
