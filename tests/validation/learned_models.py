#!/usr/bin/python3
"""Trains the learned models on the Chilbolton year. Prints the tables of docs/methods/learned-models.md.

Needs ../shared/data, and about five minutes of one core. Name parts to run only those:
generator, forecaster, errors.
"""
import resource
import sys
import tempfile
from pathlib import Path
from typing import Any

import yaml

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli" / "support"))
from harness import CONFIGS, SHARED_DATA, Gustbid  # noqa: E402

LOSSES = ["wasserstein", "cross_entropy", "forward_kl", "reverse_kl", "jensen_shannon", "weibull"]
PARTS: dict[str, list[dict[str, Any]]] = {
    "generator": [{"model": "generator", "variants": ["acwgan", "cwgan", "cgan"]}],
    "forecaster": [{"model": "forecaster", "losses": LOSSES, "speed_error": 1}],
    "errors": [{"model": "forecaster", "losses": LOSSES[:2], "speed_error": std} for std in (0, 0.5, 1.5)],
}


def chilbolton_study(train: dict[str, Any]) -> dict[str, Any]:
    """The bundled turbine and prices; all that `train` does not name is at its default."""
    bundled = yaml.safe_load((CONFIGS / "train-generator.yaml").read_text())
    return {"turbine": {**bundled["turbine"], "hub_height_m": 100}, "market": bundled["market"],
            "wind": {"file": str(SHARED_DATA / "wind" / "chilbolton_10s_2017-*.csv.gz"), "height_m": 10},
            "train": train}


def main() -> None:
    if not SHARED_DATA.is_dir():
        sys.exit("../shared/data is absent")
    gustbid = Gustbid(tempfile.mkdtemp(prefix="gustbid-learned-"))
    for part in sys.argv[1:] or PARTS:
        for train in PARTS[part]:
            output = gustbid.folder / gustbid.new_name(part)
            before_s = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
            done = gustbid("train", gustbid.write_study(chilbolton_study(train)), "-o", output, timeout=None)
            used_s = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before_s
            print(f"{train}: {used_s:.0f} s of processor time, in {output}\n{done.stdout}", flush=True)


if __name__ == "__main__":
    main()
