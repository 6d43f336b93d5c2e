#!/usr/bin/python3
"""What a study costs with the site generator, over its cost with the thesis's, in user CPU time.

Usage: tests/bench/plant_cost.py [REPEATS]. The two run in turn, and the least time of each counts.
"""
import resource
import sys
import tempfile
from pathlib import Path

import yaml

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli" / "support"))

from harness import CONFIGS, Gustbid, base_study  # noqa: E402

FORECAST = {"power_mw": None, "probability": None, "speed": {"mean": 9, "std": 1.5}}
DRAWN = {"mean_speed": "forecast", "mean_power_mw": None}
TABLE = {"cut_in": None, "rated_speed": None, "rated_mw": None,
         "curve": {"file": str(CONFIGS / "data" / "synthetic_curve.csv")}}
STUDIES = {
    "base": base_study(forecast=FORECAST, wind={"mean_power_mw": None, "signals": 16384}),
    "drawn means, one set, a table": base_study(forecast=FORECAST, turbine=TABLE,
                                                wind={**DRAWN, "turbulence": 0.1, "signals": 32768}),
    "multi_resolution": base_study(forecast=FORECAST, bidding={"model": "multi_resolution"}, wind=DRAWN),
    "a day of quarter-hours": base_study(
        forecast=FORECAST, market={"periods": 96, "period_min": 15}, bidding={"risk_limits": [0.05, 0.1]},
        wind={**DRAWN, "signals": 2048, "turbulence": 0.1}, frequency={"realisations": 256}),
    "one bid, 16 realisations, three sets of a fixed mean": base_study(
        forecast=FORECAST, bidding={"risk_limits": [0.1]}, frequency={"realisations": 16},
        wind={"mean_power_mw": None, "signals": 65536}),
    "one bid, 16 realisations": base_study(
        forecast=FORECAST, bidding={"risk_limits": [0.1]}, frequency={"realisations": 16},
        wind={**DRAWN, "signals": 131072, "turbulence": 0.1}),
}


def user_s(gustbid, study, *settings):
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    gustbid.run(yaml.safe_dump(study), *(word for setting in settings for word in ("--set", setting)))
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before


def main(repeats):
    with tempfile.TemporaryDirectory() as folder:
        gustbid = Gustbid(folder)
        for name, study in STUDIES.items():
            for count in (1, 500):
                both = [f"turbine.count={count}"]
                site = [*both, "wind.generator=site", "turbine.rotor_diameter_m=150", "turbine.spacing_m=900"]
                times = [(user_s(gustbid, study, *both), user_s(gustbid, study, *site))
                         for _ in range(repeats)]
                rescaled_s, site_s = map(min, zip(*times))
                print(f"{name}, {count} turbines: {rescaled_s:.3f} s, {site_s:.3f} s, "
                      f"ratio {site_s / rescaled_s:.2f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 3)
