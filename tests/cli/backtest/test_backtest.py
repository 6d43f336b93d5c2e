"""`gustbid backtest`: its strategies against pandas and SciPy, and what they may know."""
import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.optimize import linprog

from backtest_studies import (CURVE_STRATEGIES, FORECAST_STRATEGIES, PAPER_BATTERY, SYNTHETIC, backtest,
                              bids_of, gefcom, saved, study_of, synthetic_history, west_denmark)
from harness import CONFIGS, read_csv

HISTORY = synthetic_history()
HOUR = pd.Timedelta(hours=1)
SMALL_CURVES = {"betas": [0, 0.3, 3], "draws": 60, "scenarios": 3, "fresh_draws": 200, "history_days": 10,
                "order": [1, 0, 0]}
CURVE_PRICES = ("imbalance_price", "reserve_price", "shortfall_penalty")


def known_at_gate(day):
    return HISTORY[:day - 13 * HOUR]


def quantile_bids(today, past, single):
    """Mazzi and Pinson 10.23, or 10.4.2 under a single price."""
    if single:
        dearer = (past.imbalance_price - past.energy_price).groupby(past.index.hour).mean()
        return np.where(dearer > 0, 0, 20)
    up = (past.deficit_price - past.energy_price).groupby(past.index.hour).mean()
    down = (past.energy_price - past.surplus_price).groupby(past.index.hour).mean()
    q = today[["q5", "q25", "q50", "q75", "q95"]].to_numpy()
    knots = np.c_[q[:, 0] - (q[:, 1] - q[:, 0]) / 4, q, q[:, 4] + (q[:, 4] - q[:, 3]) / 4].clip(0, 20)
    levels = [0, 0.05, 0.25, 0.5, 0.75, 0.95, 1]
    return [np.interp(level, levels, row) for level, row in zip(down / (up + down), knots)]


@pytest.mark.parametrize("single", [False, True])
def test_forecast_strategies_match_pandas(gustbid, single):
    prices = ["imbalance_price"] if single else ["surplus_price", "deficit_price"]
    out = backtest(gustbid,
                   study_of(SYNTHETIC, FORECAST_STRATEGIES, prices, start="2021-02-01", end="2021-03-12"))
    days = pd.date_range("2021-02-01", "2021-03-12", tz="UTC")
    judged = HISTORY["2021-02-01":"2021-03-12"]
    expected = {name: [] for name in FORECAST_STRATEGIES}
    for day in days:
        today, past = HISTORY[day:day + 23 * HOUR], known_at_gate(day)
        expected["capacity_factor"] += [known_at_gate(days[0]).production_mw.mean()] * 24
        expected["persistence"] += [past.production_mw.iloc[-1]] * 24
        expected["point_forecast"] += list(today.point_forecast_mw)
        expected["median"] += list(today.q50)
        expected["seasonal_quantile"] += list(quantile_bids(today, known_at_gate(day.replace(day=1)), single))
        expected["moving_quantile"] += list(quantile_bids(today, past[-30 * 24:], single))
    bids, table = bids_of(out), read_csv(out / "backtest.csv").set_index("strategy")
    perfect = (judged.energy_price * judged.production_mw).sum()
    for name, bid_mw in expected.items():
        np.testing.assert_allclose(bids[bids.strategy == name].energy_bid_mw, bid_mw, atol=1e-9, err_msg=name)
        gap = judged.production_mw - bid_mw
        gap_price = np.where(gap > 0, judged[prices[0]], judged[prices[-1]])
        revenue = judged.energy_price * bid_mw + gap * gap_price
        row = table.loc[name]
        assert [row.revenue, row.perfect_revenue, row.imbalance_cost, row.performance_ratio] == pytest.approx(
            [revenue.sum(), perfect, perfect - revenue.sum(), revenue.sum() / perfect])
        assert row.daily_cvar05 == pytest.approx(revenue.resample("D").sum().nsmallest(2).mean())
        assert row.gain == pytest.approx(revenue.sum() - table.revenue.iloc[0], abs=1e-5)
        assert name == "capacity_factor" or row.gain_low < row.gain < row.gain_high


@pytest.mark.parametrize("given, rule, same_as", [
    (["imbalance_price"], "two_price", ["surplus_price", "deficit_price"]),
    (["surplus_price", "deficit_price"], "single", ["imbalance_price"])])
def test_either_pricing_follows_from_the_other(gustbid, given, rule, same_as):
    derived = backtest(gustbid, study_of(SYNTHETIC, ["median"], given), "--set",
                       f"market.imbalance_pricing={rule}")
    direct = backtest(gustbid, study_of(SYNTHETIC, ["median"], same_as))
    np.testing.assert_allclose(bids_of(derived).revenue, bids_of(direct).revenue, atol=1e-9)


@pytest.mark.parametrize("low, high, loss", [(0, 1, 2.5), (0.25, 0.75, 1.25)])
def test_mazzis_example(gustbid, low, high, loss):
    file = str(saved(gustbid, pd.DataFrame({"power_mw": 0.4, "low": low, "high": high}, HISTORY.index[:48])))
    out = backtest(gustbid, {
        "turbine": {"rated_mw": 1}, "market": {"energy_price": 30, "surplus_price": 20, "deficit_price": 40},
        "backtest": {"strategies": "moving_quantile", "start": "2021-01-02",
                     "production": {"file": file, "column": "power_mw"},
                     "quantile_forecast": {"file": file, "column": ["low", "high"], "levels": [0, 1],
                                           "unit": "MW"}}})
    assert set(bids_of(out).energy_bid_mw) == {0.5}
    assert read_csv(out / "backtest.csv").expected_imbalance_cost[0] == 24 * loss


def test_data_after_gate_closure_never_changes_a_bid(gustbid):
    day = pd.Timestamp("2021-03-01", tz="UTC")
    strategies = [*FORECAST_STRATEGIES, "empirical", "weather_classes", *CURVE_STRATEGIES]
    forecasts = [name for name in HISTORY if "forecast" in name or name.startswith("q")]
    outcomes = HISTORY.columns.difference(forecasts)

    def offers(outcomes_from, forecasts_from):
        history = HISTORY["2021-02-10":"2021-03-03"].copy()
        for columns, start in ((outcomes, outcomes_from), (forecasts, forecasts_from)):
            history.loc[start:, columns] = 20 - history.loc[start:, columns].clip(0, 19) * 0.9
        study = study_of(saved(gustbid, history), strategies, CURVE_PRICES, start="2021-02-28",
                         end="2021-03-01", refit_days=1, curves=SMALL_CURVES)
        tables = {}
        # Curves need a single price, under which the other strategies bid all or nothing.
        for rule, names, file in (("two_price", strategies[:-2], "backtest_bids.csv"),
                                  ("single", CURVE_STRATEGIES, "offer_curves.csv")):
            study["market"]["imbalance_pricing"], study["backtest"]["strategies"] = rule, names
            table = read_csv(backtest(gustbid, {**study, "battery": {"capacity_kwh": 4000}}) / file)
            for name, rows in table[table.time >= "2021-03-01"].groupby("strategy"):
                tables[name] = rows.filter(regex="bid_mw|from_price|offer_mw").to_csv(index=False)
        return tables

    never = day + 100 * HOUR
    original = offers(never, never)
    assert sorted(original) == sorted(strategies)
    assert offers(day - 12 * HOUR, day + 24 * HOUR) == original
    earlier = offers(day - 60 * HOUR, day)
    assert [name for name in strategies if earlier[name] == original[name]] == []


def storage_study(surplus_price, capacities_kwh):
    study = study_of(SYNTHETIC, ["empirical", "weather_classes"], start="2021-02-20", end="2021-03-20")
    return {**study, "market": {"energy_price": 72, "surplus_price": surplus_price, "deficit_price": 88},
            "battery": PAPER_BATTERY, "sweep": {"battery.capacity_kwh": capacities_kwh}}


def classify(features, labels, points):
    """Bennett and Mangasarian's primal program."""
    rows = [(i, rival) for i in range(len(labels)) for rival in range(4) if rival != labels[i]]
    margins = np.zeros((len(rows), 4, 3))
    for row, (i, rival) in enumerate(rows):
        margins[row, labels[i]] = [*features[i], 1]
        margins[row, rival] = -margins[row, labels[i]]
    costs = [1 / np.sum(labels == labels[i]) for i, _ in rows]
    solution = linprog(np.r_[np.zeros(12), costs], -np.c_[margins.reshape(-1, 12), np.eye(len(rows))],
                       -np.ones(len(rows)), bounds=[(None, None)] * 12 + [(0, None)] * len(rows))
    return (np.c_[points, np.ones(len(points))] @ solution.x[:12].reshape(4, 3).T).argmax(axis=1)


def test_empirical_and_class_bids_are_quantiles(gustbid):
    bids = bids_of(backtest(gustbid, storage_study(30, [0])))
    power = HISTORY.production_mw.to_numpy().reshape(-1, 24)[:49]
    features = (HISTORY.speed_forecast.to_numpy() ** 3).reshape(-1, 2, 12).mean(axis=2)
    labels = (power.reshape(-1, 2, 12).mean(axis=2) >= 5) @ [2, 1]

    def profile(days):
        return np.quantile(days, 42 / 58, axis=0, method="inverted_cdf")
    classes = classify(features[:49], labels, features[50:79])
    assert len(set(classes)) > 2
    np.testing.assert_allclose(bids[bids.strategy == "empirical"].energy_bid_mw, np.tile(profile(power), 29))
    np.testing.assert_allclose(bids[bids.strategy == "weather_classes"].energy_bid_mw,
                               np.concatenate([profile(power[labels == label]) for label in classes]))


def best_storage_revenue(power, surplus_price, capacity_mwh, bids=None):
    """A linear program over bids, charge, discharge, stored energy, deficit and surplus."""
    n = len(power)
    one, hours = sparse.eye(n), sparse.kron(np.ones((n // 24, 1)), sparse.eye(24))
    balances = sparse.bmat([[hours, one, -one, None, -one, one],
                            [None, -0.85 * one, one / 0.85, one - sparse.eye(n, k=-1), None, None]])
    bounds = [(0, 20)] * 24 if bids is None else list(zip(bids, bids))
    bounds += [(0, capacity_mwh / 4)] * 2 * n + [(0, capacity_mwh)] * n + [(0, None)] * 2 * n
    prices = np.r_[np.full(24, 72 * n / 24), np.zeros(3 * n), np.full(n, -88), np.full(n, surplus_price)]
    return -linprog(-prices, A_eq=balances, b_eq=np.r_[power, np.zeros(n)], bounds=bounds).fun


@pytest.mark.parametrize("surplus_price, capacity_kwh", [(0, 10000), (30, 40000)])
@pytest.mark.release_only
def test_storage_bids_reach_the_linear_programs_optimum(gustbid, surplus_price, capacity_kwh):
    bids = bids_of(backtest(gustbid, storage_study(surplus_price, [0, capacity_kwh])))
    without, with_storage = (bids[bids.case == case].energy_bid_mw[:24] for case in (0, 1))
    sample = HISTORY.production_mw[:49 * 24], surplus_price, capacity_kwh / 1000
    best = best_storage_revenue(*sample)
    assert best - best_storage_revenue(*sample, with_storage) < 1e-4 * best
    assert best - best_storage_revenue(*sample, without) > 1e-3 * best


def test_stored_energy_balances_and_zero_capacity_is_no_storage(gustbid):
    study = storage_study(0, [0, 8000])
    out = backtest(gustbid, study)
    bids, table = bids_of(out), read_csv(out / "backtest.csv")
    for row in table[table.case == 1].itertuples():
        hours = bids[(bids.case == 1) & (bids.strategy == row.strategy)]
        stored, flows = 0, []
        for gap in hours.production_mw - hours.energy_bid_mw:
            flows.append(-min(gap, (8 - stored) / 0.85, 2) if gap > 0 else min(-gap, stored * 0.85, 2))
            stored -= flows[-1] * (0.85 if gap > 0 else 1 / 0.85)
        np.testing.assert_allclose(hours.battery_mw, flows, atol=1e-8)
        short = (hours.energy_bid_mw - hours.production_mw - flows).clip(lower=0)
        assert row.revenue == pytest.approx((72 * hours.energy_bid_mw - 88 * short).sum())
        assert row.discharged_mwh > 10
        left_mwh = 0.85 * row.charged_mwh - row.discharged_mwh / 0.85
        assert left_mwh == pytest.approx(hours.stored_mwh.iloc[-1], abs=1e-8)
        assert row.case_gain == pytest.approx(row.revenue - table.revenue[row.Index - 2])
    del study["battery"], study["sweep"]
    plain = bids_of(backtest(gustbid, study))
    pd.testing.assert_frame_equal(plain, bids[bids.case == 0][plain.columns], check_exact=True,
                                  check_dtype=False)


@pytest.mark.parametrize("real_time", ["price", "spread"])
def test_curves_rise_clear_and_trade_revenue_for_cvar(gustbid, real_time):
    out = backtest(gustbid, study_of(SYNTHETIC, CURVE_STRATEGIES, CURVE_PRICES, start="2021-03-01",
                                     end="2021-03-01", curves={**SMALL_CURVES, "real_time": real_time}))
    bids = bids_of(out).join(HISTORY.drop(columns="production_mw")).set_index(["strategy", "beta", "time"])
    curves = read_csv(out / "offer_curves.csv").fillna({"from_price": -np.inf})
    for (*key, market), curve in curves.groupby(["strategy", "beta", "time", "market"]):
        assert (np.diff(curve.from_price) > 0).all() and (np.diff(curve.offer_mw) > 0).all()
        hour = bids.loc[tuple(key)]
        assert hour[f"{market}_bid_mw"] == curve.offer_mw[curve.from_price <= hour[f"{market}_price"]].max()
    held = np.minimum(bids.production_mw, bids.reserve_bid_mw)
    assert held.max() > 0
    np.testing.assert_allclose(
        bids.revenue, bids.energy_price * bids.energy_bid_mw + bids.reserve_price * bids.reserve_bid_mw
        + bids.imbalance_price * (bids.production_mw - held - bids.energy_bid_mw)
        - bids.shortfall_penalty * (bids.reserve_bid_mw - held), atol=1e-7)
    energy, both = (rows.reset_index() for _, rows in read_csv(out / "frontier.csv").groupby("strategy"))
    for frontier in energy, both:
        assert (np.diff(frontier.in_sample_revenue) < 0).all()
        assert (np.diff(frontier.in_sample_cvar) > 0).all()
        assert (frontier.fresh_cvar < frontier.in_sample_cvar).all()
    gain = both.filter(like="in_sample") - energy.filter(like="in_sample")
    objective_gain = gain.in_sample_revenue + both.beta * gain.in_sample_cvar
    assert objective_gain.min() >= 0 and objective_gain.max() > 0


def test_clock_changes_quarter_hours_and_gaps(gustbid):
    history = HISTORY["2021-03-20":"2021-03-31"].resample("5min").ffill()
    history["production_mw"] *= np.resize([0.7, 1, 0.9, 1], len(history))
    history = history.drop(pd.Timestamp("2021-03-27 10:05", tz="UTC"))
    study = study_of(saved(gustbid, history), ["persistence", "empirical"], start="2021-03-26")
    study["market"].update(timezone="Europe/Copenhagen", period_min=15, imbalance_min=5)
    warnings = gustbid("check", gustbid.write_study(study)).stderr
    assert "1 day is left out for missing values, first 2021-03-27" in warnings
    bids = bids_of(backtest(gustbid, study)).query("strategy == 'persistence'")
    assert list(bids.groupby(bids.time.str[:10]).size()) == [96, 92, 96, 96, 96]
    # Noon is 11:00 UTC in winter and 10:00 in summer.
    for day, last_known in (("2021-03-28", "2021-03-27 10:45"), ("2021-03-29", "2021-03-28 09:45")):
        last_mw = history.production_mw[last_known:][:3].mean()
        assert bids.energy_bid_mw[f"{day} 12:00"] == pytest.approx(last_mw)
    day = history.loc["2021-03-29 06:00":"2021-03-29 06:55"]
    gap = day.production_mw - bids.energy_bid_mw["2021-03-29 06:00"]
    gap_price = np.where(gap > 0, day.surplus_price, day.deficit_price)
    paid = day.energy_price * (day.production_mw - gap) + gap * gap_price
    assert bids.revenue["2021-03-29 06:00":"2021-03-29 06:45"].sum() == pytest.approx(paid.mean())


def test_a_row_that_spans_the_gate_is_not_known(gustbid):
    study = study_of(SYNTHETIC, ["persistence"], start="2021-03-02", gate_closure_hour=11.5)
    bids = bids_of(backtest(gustbid, study, "--set", "market.period_min=15"))
    assert bids.energy_bid_mw.iloc[0] == HISTORY.production_mw["2021-03-01 10:00"]


def test_curtailment_spills_at_negative_prices(gustbid):
    history = HISTORY[:96].assign(energy_price=np.resize([-5, 10], 96), surplus_price=-20, deficit_price=30)
    out = backtest(gustbid, study_of(saved(gustbid, history), ["median"], start="2021-01-01"), "--set",
                   "market.curtail=true")
    row = read_csv(out / "backtest.csv").iloc[0]
    short = (history.q50 - history.production_mw).clip(lower=0)
    assert row.revenue == pytest.approx((history.energy_price * history.q50 - 30 * short).sum())
    assert row.perfect_revenue == pytest.approx(10 * history.production_mw[1::2].sum())


def test_any_number_of_ranks_gives_the_same_bits(gustbid):
    strategies = ["capacity_factor", "moving_quantile", "weather_classes", "energy_reserve_curves"]
    study = study_of(SYNTHETIC, strategies, CURVE_PRICES, start="2021-02-01", end="2021-02-02",
                     curves={**SMALL_CURVES, "betas": [0.5]})
    study.update(battery={"capacity_kwh": 0}, sweep={"battery.capacity_kwh": [0, 3000]})
    alone, shared = backtest(gustbid, study), backtest(gustbid, study, ranks=3)
    assert len(list(alone.glob("*.csv"))) == 6
    for file in alone.glob("*.csv"):
        assert file.read_bytes() == (shared / file.name).read_bytes()
    # Several strategies fail here, and which rank meets which must not decide the message.
    for ranks in (None, 2, 3, 4):
        message = gustbid.refuse(study, "--set", "backtest.start=2021-01-01", command="backtest", ranks=ranks)
        assert message.count("capacity_factor on 2021-01-01: no earlier production") == 1


@pytest.mark.parametrize("settings, words", [
    ("backtest.strategies=[median,median]", "listed twice"),
    ("backtest.strategies=weather_classes", "needs `backtest.speed_forecast`"),
    ("backtest.strategies=energy_curves", "imbalance_pricing"),
    ("backtest.start=2022-01-01", "runs from 2021-01-01 to 2021-04-30"),
    ("backtest.end=2021-01-20", "after the last"),
    ("backtest.quantile_forecast.column=[q5,energy_price]", "`levels`"),
    ("sweep={seed: {from: 1,to: 999,step: 1}}", "more than 2000 MB"),
    ("market.period_min=45", "divide an hour"),
    ("market.surplus_price=50;market.deficit_price=40", "above market.deficit_price"),
    ("market.timezone=Europe/Aarhus", "market.timezone")])
def test_bad_studies_are_refused(gustbid, settings, words):
    arguments = itertools.chain(*(("--set", setting) for setting in settings.split(";")))
    assert words in gustbid.refuse(CONFIGS / "backtest-forecasts.yaml", *arguments, command="backtest")


def test_check_finds_too_little_history(gustbid):
    study = study_of(SYNTHETIC, ["energy_curves"], prices=["imbalance_price"], start="2021-01-02")
    assert "energy_curves on 2021-01-02" in gustbid.refuse(study, command="check")
    broken = saved(gustbid, HISTORY.drop(HISTORY["2021-02-10":"2021-03-20"].index))
    study = study_of(broken, ["energy_curves"], prices=["imbalance_price"])
    assert "energy_curves on 2021-03-21" in gustbid.refuse(study, command="check")


def test_files_that_share_no_time_are_refused(gustbid):
    study = study_of(SYNTHETIC, ["median"])
    study["market"]["energy_price"]["file"] = str(saved(gustbid, HISTORY[:48].shift(200, "D")))
    assert "market.energy_price: the file runs from 2021-07-20" in gustbid.refuse(study, command="backtest")


def test_the_default_start_waits_for_every_file(gustbid):
    study = study_of(SYNTHETIC, ["empirical"])
    study["market"]["energy_price"]["file"] = str(saved(gustbid, HISTORY["2021-03-01":"2021-04-10"]))
    assert "from 2021-03-31 to 2021-04-10: 11 days" in gustbid("check", gustbid.write_study(study)).stdout


def test_production_never_becomes_its_own_forecast_unasked(gustbid):
    study = study_of(SYNTHETIC, ["point_forecast"])
    file = {"file": str(saved(gustbid, HISTORY.production_mw))}
    study["backtest"].update(production=file, point_forecast=dict(file))
    assert "set backtest.point_forecast.column" in gustbid.refuse(study, command="backtest")


@pytest.mark.release_only
def test_west_denmark(gustbid, shared_data):
    table = read_csv(backtest(gustbid, west_denmark()) / "backtest.csv").set_index("strategy")
    ratios = list(table.performance_ratio.drop("seasonal_quantile"))
    assert ratios == pytest.approx([0.930, 0.924, 0.969, 0.969, 0.967], abs=0.003)


@pytest.mark.release_only
def test_weather_classes_gain_on_gefcom(gustbid, shared_data):
    assert read_csv(backtest(gustbid, gefcom()) / "backtest.csv").gain_low[1] > 0
