#!/usr/bin/python3
"""Fits every ARMA order up to (3, 2) to a year of Chilbolton hourly means, with gustbid and statsmodels."""
import re
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from statsmodels.tsa.arima.model import ARIMA

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli" / "support"))
from harness import CONFIGS, SHARED_DATA, Gustbid  # noqa: E402


def hourly_means():
    paths = sorted((SHARED_DATA / "wind").glob("chilbolton_10s_2017-*.csv.gz"))
    speed = pd.concat(pd.read_csv(path, index_col=0).iloc[:, 0] for path in paths)
    means = speed.where(speed >= 0).groupby(speed.index.str[:13]).mean()
    means.index = pd.to_datetime(means.index, format="%Y-%m-%dT%H").rename("time")
    return means.asfreq("60min")


def our_fit(history, order):
    """The model's name; and its AR and MA terms, mean, noise and log likelihood."""
    setting = f"forecast.arma={{file: {history}, transform: none{order}}}"
    shown = Gustbid(history.parent)("check", CONFIGS / "base.yaml", "--set", setting).stdout
    name, figures = re.findall(r"(ARMA\S+) fitted .* missing: (.*)", shown)[0]
    return name, [float(number) for number in re.findall(r"-?\d+\.\d+", figures)]


def main():
    warnings.simplefilter("ignore")
    means = hourly_means()
    bic = {}
    worst = 0.0
    with tempfile.TemporaryDirectory() as folder:
        history = Path(folder) / "history.csv"
        means.to_csv(history)
        print("model      log likelihood  less statsmodels'  largest difference of a term")
        for p, q in [(p, q) for p in range(4) for q in range(3) if p + q]:
            name, ours = our_fit(history, f", order: [{p}, {q}]")
            theirs = ARIMA(means.to_numpy(), order=(p, 0, q)).fit(cov_type="none")
            bic[name] = theirs.bic
            worst = min(worst, ours[-1] - theirs.llf)
            apart = np.abs(ours[:p + q] - theirs.params[1:-1]).max()
            print(f"{name} {ours[-1]:15.2f} {ours[-1] - theirs.llf:18.2f} {apart:29.4f}", flush=True)
        chosen = our_fit(history, "")[0]
    their_choice = min(bic, key=lambda name: bic[name])
    print(f"By BIC, gustbid chooses {chosen} and statsmodels {their_choice}.")
    return 0 if worst > -0.05 else 1


if __name__ == "__main__":
    sys.exit(main())
