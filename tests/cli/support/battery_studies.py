"""Small synthetic studies whose bids count on a battery."""


def hour(**battery):
    """Steady wind of four strengths. Without a battery, 2 MW is the most that keeps the limit."""
    return {"turbine": {"rated_mw": 5},
            "market": {"reserve_step_s": 36, "product": "capacity_down", "bid_step_mw": 1, "energy_price": 50,
                       "surplus_price": 40, "deficit_price": 60, "reserve_price": 20,
                       "shortfall_penalty": 30},
            "forecast": {"power_mw": [1.001, 2.001, 3.001, 4.001], "probability": [0.05, 0.2, 0.2, 0.55]},
            "wind": {"turbulence": 0, "signals": 4096}, "frequency": {"realisations": 1},
            "bidding": {"risk_limits": [0.1], "use_battery": True},
            "battery": {"power_kw": 1100, "initial_share": 1, "discharge_efficiency": 1, **battery}}


def day(**bidding):
    """Reserve is worth nothing in the first two periods."""
    return {"turbine": {"rated_mw": 20},
            "market": {"periods": 8, "reserve_step_s": 300, "product": "capacity_down", "min_bid_mw": 0,
                       "bid_step_mw": 0, "energy_price": 50, "surplus_price": 40, "deficit_price": 60,
                       "reserve_price": [0, 0, 20, 20, 20, 20, 20, 20], "shortfall_penalty": 30},
            "forecast": {"speed": {"mean": [9, 9, 8, 8, 9, 10, 9, 8], "std": 1.2}},
            "wind": {"turbulence": 0.1, "signals": 4096}, "frequency": {"realisations": 1},
            "bidding": {"model": "multi_resolution", "risk_limits": [0.05, 0.15], "use_battery": True,
                        **bidding},
            "battery": {"capacity_kwh": 3000, "hours": 1}}
