"""A whole run against the plain settlement of its signals, and random studies to try that on."""
import copy
import random

import numpy as np

import plain_settlement as plain
from harness import read_csv


def assert_derived_columns(table):
    expected = {"risk_deviation": table.unavailability - table.risk,
                "expected_total": table.expected_energy + table.expected_reserve}
    for part in ("energy", "reserve", "total"):
        gap = table[f"actual_{part}"] - table[f"expected_{part}"]
        expected[f"deviation_{part}_pct"] = 100 * gap / table.expected_total
    for column, values in expected.items():
        np.testing.assert_allclose(table[column], values, rtol=1e-6, atol=1e-6, err_msg=column)


def settle_schedule(study, market, power_mw, deviation_hz, energies_mw, reserves_mw):
    battery = "battery" in study and plain.Battery(study["battery"], market, reserves_mw)
    return [plain.settle(market, period, power_mw[:, period], deviation_hz[:, period], *bid, battery)
            for period, bid in enumerate(zip(energies_mw, reserves_mw))]


def settled_rows(gustbid, study, table, market=None):
    """Each row of one case's table, with its plain settlement."""
    std_hz = study["frequency"]["std_mhz"] / 1000 if study.get("sampling") == "stratified" else None
    market = market or plain.Market(study["market"], study["market"]["periods"],
                                    study["turbine"].get("min_power_mw", 0), std_hz=std_hz)
    periods = market.periods
    power_mw, deviation_hz = plain.read_signals(gustbid.run(study, command="signals"), periods)
    bid = table.groupby(["period", "wind_set"], dropna=False).cumcount()
    for (wind_set, _), rows in table.groupby([table.wind_set, bid]):
        energies_mw, reserves_mw = rows[["energy_bid_mw", "reserve_bid_mw"]].to_numpy(float)[:periods].T
        rows = rows.to_dict("records")
        signals = study, market, power_mw[wind_set], deviation_hz
        settled = settle_schedule(*signals, energies_mw, reserves_mw)
        if study["bidding"].get("model") == "fixed":
            alone = settle_schedule(*signals, energies_mw + market.withheld * reserves_mw, 0 * reserves_mw)
            settled = list(map(plain.add_gain, settled, alone))
        if periods > 1:
            settled.append(plain.whole_day(settled))
        yield from zip(rows, settled, strict=True)


def assert_change(row, pairs, first_pairs):
    scale = max(np.abs(pairs["actual_total"]).max(), np.abs(first_pairs["actual_total"]).max())
    for name, column, unit in (("unavailability", "unavailability", 1), ("actual_total", "total", scale)):
        change = pairs[name] - first_pairs[name]
        np.testing.assert_allclose(row[f"change_{column}"], change.mean(), rtol=0, atol=1e-7 * unit)
        # gustbid leaves the interaction of two cases out, which widens the interval a little.
        np.testing.assert_allclose(row[f"change_{column}_ci95"], plain.half_width(change, False), rtol=1e-3,
                                   atol=1e-7 * unit, err_msg=f"{column}: {row}")


def assert_run_agrees(gustbid, study):
    table = read_csv(gustbid.run(study) / "risk_deviation.csv")
    assert_derived_columns(table)
    first_case = None
    for _, rows in table.groupby("case"):
        case = copy.deepcopy(study)
        for path in case.pop("sweep", {}):
            section, key = path.split(".")
            case[section][key] = rows[path].iloc[0].item()
        settled = list(settled_rows(gustbid, case, rows))
        first_case = first_case or settled
        for (row, pairs), (_, first_pairs) in zip(settled, first_case, strict=True):
            plain.assert_columns(row, pairs)
            if settled is not first_case:
                assert_change(row, pairs, first_pairs)


def random_study(seed):
    draws = random.Random(seed)
    pick = draws.choice
    periods, intervals = pick([1, 1, 2, 5]), pick([1, 2, 4])

    def prices(low, high, count=periods):
        return [round(draws.uniform(low, high), 2) for _ in range(count)]

    surplus = prices(-30, 60, periods * intervals)
    market = {
        "periods": periods, "period_min": 15 * intervals, "reserve_step_s": pick([10, 36, 60, 300, 900]),
        "energy_price": prices(-20, 80), "reserve_price": prices(0, 80), "shortfall_penalty": prices(0, 120),
        "surplus_price": surplus, "deficit_price": [price + pick([0, 5, 40]) for price in surplus],
        "activation_price": prices(0, pick([0, 100, 5000])), "activation_penalty": prices(0, pick([0, 5000])),
        "capacity_rule": pick(["proportional", "all_or_nothing", "worst_step"]),
        "direction": pick(["up", "down", "symmetric"]), "curtail": draws.random() < 0.5}
    points = {"deviation_hz": [0.005, 0.02, 0.03, 0.15], "share": [0, 0.3, 0.3, 0.9]}
    disturbance = "nordic_fcr_d_down" if market["direction"] == "down" else "nordic_fcr_d_up"
    market["activation_curve"] = pick(["continental_fcr", "nordic_fcr_n", disturbance, points])
    if market["direction"] == "down" and draws.random() < 0.5:
        market["activation_price"] = prices(-200, 50)
    if market["direction"] == "symmetric" and draws.random() < 0.7:
        market["down_activation_price"] = prices(-pick([0, 100, 5000]), 100)
    if draws.random() < 0.3:
        market.update(premium_price=prices(0, 40), premium_at_negative_prices=draws.random() < 0.5)
    if draws.random() < 0.2:
        market.update(surplus_price={"spread": prices(-30, 0)}, deficit_price={"spread": pick([0, 7])})
    reserves_mw = [pick([0, 2.5, 5, round(draws.uniform(0, 5), 3)]) for _ in range(pick([1, 3, 7]))]
    study = {
        "seed": seed, "turbine": {"rated_mw": 5, "cut_in": 3, "rated_speed": 12, "cut_out": 25},
        "market": market,
        "bidding": {"model": "fixed", "bids": [{"energy_mw": pick([0, 0.4, 1]) * (5 - mw), "reserve_mw": mw}
                                               for mw in reserves_mw]},
        "wind": {"signals": pick([2, 15, 17, 100, 700]), "mean_speed": pick([2, 6, 9, 14, 24]),
                 "turbulence": draws.sample([0.02, 0.2, 0.6], pick([1, 2]))},
        "frequency": {"realisations": pick([2, 5, 33, 130]), "std_mhz": pick([3, 25, 120])}}
    if draws.random() < 0.4:
        study["turbine"]["min_power_mw"] = pick([0.3, 1.7])
    if draws.random() < 0.3:
        study["battery"] = {"capacity_kwh": pick([3, 40, 900]), "power_kw": pick([200, 9000])}
    study["sampling"] = pick(["plain", "plain", "stratified"])
    return study
