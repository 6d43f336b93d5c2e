"""Studies with `search` or `sensitivity`, and the independent answers that they are held to."""
import numpy as np

from harness import base_study, read_csv

SMALL = {"wind": {"signals": 64}, "frequency": {"realisations": 16}}
PENALTY = {"key": "market.shortfall_penalty", "from": 36, "to": 1000, "until": {"free_unavailability": 0.05}}
SIX_PRICES = {"market.energy_price": [30, 36], "market.deficit_price": [36, 44],
              "market.reserve_price": [30, 42], "market.shortfall_penalty": [42, 80],
              "market.activation_price": [20, 90], "market.activation_penalty": [30, 90]}


def fixed_bid(energy_mw=1, reserve_mw=1.5, **sections):
    bidding = {"model": "fixed", "risk_limits": None,
               "bids": [{"energy_mw": energy_mw, "reserve_mw": reserve_mw}]}
    return base_study(**{**SMALL, "forecast": None, "bidding": bidding, **sections})


def as_fine_sweep(study, step):
    """The same study, with every value of its search as a case."""
    search = study["search"]
    values = {search["key"]: {"from": search["from"], "to": search["to"], "step": step}}
    return {**{name: section for name, section in study.items() if name != "search"},
            "sweep": {**study.get("sweep", {}), **values}}


def linear_indices(gustbid, study):
    """Of a revenue that is linear in the keys, by wind set and key: a key's share is that of its squared
    effect, which two plain cases give."""
    keys = study["sensitivity"]["keys"]
    plain = {name: section for name, section in study.items() if name != "sensitivity"}
    effects = {}
    for key, ends in keys.items():
        rows = read_csv(gustbid.run({**plain, "sweep": {key: ends}}) / "risk_deviation.csv")
        effects[key] = rows.groupby("wind_set").actual_total.agg(lambda totals: np.ptp(totals) ** 2)
    whole = sum(effects.values())
    return {(name, key): effects[key][name] / whole[name] for key in keys for name in whole.index}
