#!/usr/bin/python3
"""Prints docs/methods/statistics.md's figures of how far sampled pairs lie from all pairs.

    tests/validation/sampling.py [SEEDS]      200 by default
"""
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli" / "support"))
from harness import Gustbid  # noqa: E402
from sampled_studies import STUDIES, TAILS, errors, sampled_and_whole  # noqa: E402

if __name__ == "__main__":
    seeds = range(1, 1 + (int(sys.argv[1]) if sys.argv[1:] else 200))
    print("| Study | Bids | Largest in `total_std` | In a quantile | In the CVaR | Tails beyond 1% |")
    for name, study in STUDIES.items():
        with tempfile.TemporaryDirectory() as scratch:
            found = errors(*sampled_and_whole(Gustbid(scratch), study, seeds))
        print(f"| {name} | {len(found):,} | {found.total_std.max():.1e} | "
              f"{found[TAILS[:3]].max().max():.2%} | {found.total_cvar05.max():.2%} | "
              f"{(found[TAILS] > 0.01).sum().sum()} |", flush=True)
