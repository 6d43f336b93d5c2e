"""Studies whose tails rest on a sample of the pairs, for the tests here and in tests/validation."""
import pandas as pd

from harness import base_study, read_csv

TAILS = ["total_p05", "total_p50", "total_p95", "total_cvar05"]
FORECAST = {"power_mw": None, "probability": None, "speed": {"mean": 9, "std": 1.5}}
DRAWN = {"mean_speed": "forecast", "mean_power_mw": None}
FEW_LIMITS = {"risk_limits": [0.05, 0.2, 0.5]}
STUDIES = {
    "base":
    base_study(), "quarter-hour":
    base_study(market={"period_min": 15}, forecast=FORECAST, wind=DRAWN), "uneven sizes":
    base_study(market={"period_min": 15}, forecast=FORECAST, bidding=FEW_LIMITS,
               wind={**DRAWN, "signals": 3001}, frequency={"realisations": 1999}), "both sides":
    base_study(market={"direction": "symmetric", "down_activation_price": -20, "period_min": 15},
               bidding=FEW_LIMITS), "rare calls":
    base_study(
        market={
            "activation_curve": "nordic_fcr_d_up", "activation_price": 500, "activation_penalty": 5000,
            "period_min": 15}, bidding=FEW_LIMITS, frequency={"std_mhz": 45}), "downward":
    base_study(market={"direction": "down"}, bidding={"risk_limits": [0.05, 0.5, 0.75, 0.8, 1]}),
    "downward, uneven":
    base_study(market={"direction": "down", "period_min":
                       15}, bidding={"risk_limits": [0.05, 0.5, 0.75, 0.8, 1]},
               wind={"signals": 5000, "turbulence": [0.05, 0.1]}, frequency={"realisations":
                                                                             1999}), "six hours":
    base_study(market={"period_min": 15, "periods": 24}, forecast=FORECAST, bidding=FEW_LIMITS,
               wind={**DRAWN, "turbulence": [0.2], "signals": 2048}, frequency={"realisations": 1024})}


def sampled_and_whole(gustbid, study, seeds):
    study = {**study, "sweep": {"seed": list(seeds)}}
    runs = [gustbid.run(study, "--set", f"frequency.pairs={pairs}", timeout=3600)
            for pairs in ("sampled", "all")]
    return [read_csv(out / "risk_deviation.csv") for out in runs]


def errors(sampled, whole):
    """In deviations of the total."""
    columns = ["total_std", *TAILS]
    return pd.DataFrame((sampled[columns] - whole[columns]).abs().div(whole.total_std, axis=0))
