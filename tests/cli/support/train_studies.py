"""Small studies for `gustbid train`."""
import yaml

from harness import CONFIGS

EDGES = [0.7, 1.3]


def train_study(model, wind=None, **train):
    """A bundled study at the thesis's one-minute steps, made small."""
    study = yaml.safe_load((CONFIGS / f"train-{model}.yaml").read_text())
    study["market"]["reserve_step_s"] = 60
    if model == "generator":
        study["wind"] = {"classes": EDGES}
        study["train"].update(rounds=8, updates=50, batch=16, width=8, evaluation={"signals": 256})
    else:
        study["train"].update(rounds=3, updates=100, batch=32, width=32, synthetic_days=40, speed_error=0.3)
    if wind:
        study["wind"] = {**study.get("wind", {}), **wind}
        del study["train"]["synthetic_days"]
    study["train"] = {key: value for key, value in {**study["train"], **train}.items() if value is not None}
    return study
