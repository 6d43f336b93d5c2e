#!/usr/bin/python3
"""How often do certified bids break their limit, and what does the guarantee cost?

Solves configs/certified.yaml for 200 seeds of plain sampling, with and without the certificate, and looks up
each bid's true risk in one very large run. Takes a few minutes.
"""
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli" / "support"))
from harness import CONFIGS, Gustbid, read_csv  # noqa: E402

STUDY = yaml.safe_load((CONFIGS / "certified.yaml").read_text()) | {"sampling": "plain"}
LIMIT, CONFIDENCE = STUDY["bidding"]["risk_limits"][0], STUDY["bidding"]["certify"]


def true_risk(gustbid, wind, reserve_mw, column):
    """Settles a few of the bids; the others lie so close to these that interpolation will do."""
    grid = np.unique(reserve_mw.quantile(np.linspace(0, 1, 13), interpolation="nearest"))
    bidding = {"model": "fixed", "bids": [{"energy_mw": 0, "reserve_mw": float(mw)} for mw in grid]}
    study = {**STUDY, "seed": 0, "wind": wind, "frequency": {"realisations": 1}, "bidding": bidding}
    table = read_csv(gustbid.run(study, timeout=3600) / "risk_deviation.csv")
    return np.interp(reserve_mw, table.reserve_bid_mw, table[column])


def coverage(gustbid, seeds, true_signals, turbulence, **bidding):
    """One row for the certified bids, and one for those that only keep the limit in sample."""
    wind = {"signals": true_signals, "turbulence": turbulence}
    sweep = {"seed": list(range(1, seeds + 1)), "bidding.certify": [CONFIDENCE, "none"]}
    study = {**STUDY, "wind": wind, "bidding": {**STUDY["bidding"], **bidding}, "sweep": sweep}
    bids = read_csv(gustbid.run(study, command="bid", timeout=3600) / "bids.csv")
    column = "any_shortfall" if bidding.get("risk_measure") == "periods" else "unavailability"
    risks = true_risk(gustbid, wind, bids.reserve_bid_mw, column).reshape(seeds, 2)
    totals = bids.expected_total.to_numpy().reshape(seeds, 2)
    return pd.DataFrame({"reserve_mw": bids.reserve_bid_mw.to_numpy().reshape(seeds, 2).mean(axis=0),
                         "true_risk": risks.mean(axis=0), "broken": (risks > LIMIT).sum(axis=0),
                         "mean_earnings": (totals / totals[:, 1:]).mean(axis=0),
                         "least_earnings": (totals / totals[:, 1:]).min(axis=0)},
                        index=["certified", "uncertified"])


def main():
    seeds = 200
    with tempfile.TemporaryDirectory() as folder:
        gustbid = Gustbid(folder)
        table = pd.concat({(measure, level): coverage(gustbid, seeds, 2_000_000, level, risk_measure=measure)
                           for measure, level in [("steps", 0.1), ("steps", 0.3), ("steps", 0.5),
                                                  ("periods", 0.1)]})
    print(table.round(4).to_string())
    certified = table.xs("certified", level=2)
    kept = (certified.broken <= round((1 - CONFIDENCE) * seeds)).all()
    return 0 if kept and (certified.least_earnings >= 0.99).all() else 1


if __name__ == "__main__":
    sys.exit(main())
