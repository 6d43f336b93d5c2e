"""Stratified sampling has the means of plain sampling and of closed forms, and scatters far less."""
import h5py
import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from comparison import assert_same_bits
from coverage_study import over_seeds
from harness import base_study, read_csv

PRICES = {"energy_price": 30, "surplus_price": 30, "deficit_price": 30, "reserve_price": 30}


def linear(signals, reserve_mw=28.0, **sections):
    """Steady wind whose power in MW is its speed in m/s, normal about 30 with a deviation of 3. Reserve earns
    what energy would, so an hour's revenue is 30 times the power."""
    study = {"sampling": "stratified", "turbine": {"curve": {"speed": [0, 100], "power_mw": [0, 100]}},
             "market": {**PRICES, "reserve_step_s": 900}, "forecast": {"speed": {"mean": 30, "std": 3}},
             "bidding": {"model": "fixed", "bids": [{"energy_mw": 0, "reserve_mw": float(reserve_mw)}]},
             "wind": {"signals": signals, "turbulence": 0}, "frequency": {"realisations": 1}}
    for name, section in sections.items():
        if isinstance(section, dict):
            section = {k: v for k, v in {**study.get(name, {}), **section}.items() if v is not None}
        study[name] = section
    return study


def covered(table, column, interval, truth):
    return (abs(table[column] - truth) <= table[interval]).mean()


def assert_unbiased(values, truth):
    assert abs(values.mean() - truth) <= 4 * values.sem()


# At 1.02 / 32 nearly every replicate of 512 signals has one failure, so that they seem to agree.
@pytest.mark.parametrize("signals, risk", [(512, 0.25), (512, 1.02 / 32), (333, 0.1), (512, 0.002)])
def test_a_normal_law_is_met_far_more_closely_and_its_intervals_hold(gustbid, signals, risk):
    table = over_seeds(gustbid, linear(signals, stats.norm.ppf(risk, 30, 3)), 100)
    assert_unbiased(table.actual_total, 900)
    assert table.actual_total.var() < 90 ** 2 / signals / (signals / 32), "half a replicate's signals times"
    assert abs(table.unavailability.mean() - risk) < 4 * np.sqrt(16 / 4 / 100) / signals
    # Over 100 seeds a true 95% has a deviation of 2.2 points; this allows three.
    assert covered(table, "actual_total", "total_ci95", 900) >= 0.88
    assert covered(table, "unavailability", "unavailability_ci95", risk) >= 0.88
    assert table.total_ci95.median() < 2.6 * table.actual_total.std()


@pytest.mark.parametrize("sampling", ["plain", "stratified"])
def test_the_tails_of_a_normal_law_lie_in_their_intervals(gustbid, sampling):
    table = over_seeds(gustbid, linear(2048, sampling=sampling), 100)
    score = stats.norm.ppf(0.05)
    for column, truth in ("total_p05", score), ("total_cvar05", -stats.norm.pdf(score) / 0.05):
        assert covered(table, column, f"{column}_ci95", 900 + 90 * truth) >= 0.88
        assert table[f"{column}_ci95"].median() < 3.5 * table[column].std()


def test_the_tails_intervals_count_the_realisations(gustbid):
    """With steady wind all the error is the frequency's, and more signals do not lessen it."""
    study = linear(16, 20, forecast={"speed": [30]}, market={"activation_price": 100, "reserve_step_s": 60},
                   frequency={"realisations": 1024, "std_mhz": 100, "correlation_s": 60})
    few = over_seeds(gustbid, study, 40)
    many = over_seeds(gustbid, {**study, "wind": {"signals": 1024, "turbulence": 0}}, 3)
    for column in "total_p05", "total_cvar05":
        assert 1.4 < few[f"{column}_ci95"].mean() / few[column].std() < 3.5
        assert 0.6 < many[f"{column}_ci95"].mean() / few[f"{column}_ci95"].mean() < 1.6


@pytest.mark.parametrize("periods, correlation", [(2, 0.8), (5, 0.6), (7, 0), (3, 1)])
def test_a_day_s_errors_keep_their_correlation(gustbid, periods, correlation):
    study = linear(16384, market={"periods": periods}, wind={"period_correlation": correlation})
    day = read_csv(gustbid.run(study) / "risk_deviation.csv").iloc[-1]
    matrix = float(correlation) ** abs(np.subtract.outer(range(periods), range(periods)))
    holding = stats.multivariate_normal(cov=matrix, allow_singular=True, seed=1).cdf(np.full(periods, 2 / 3))
    assert day.any_shortfall == pytest.approx(1 - holding, abs=0.008)
    assert day.total_std == pytest.approx(90 * np.sqrt(matrix.sum()), rel=0.005)


def test_mean_activation_is_its_expectation_whatever_the_realisations(gustbid):
    theta = integrate.quad(lambda hz: np.clip((hz - 0.01) / 0.19, 0, 1) * stats.norm.pdf(hz, 0, 0.05),
                           0.01, 1, points=[0.2])[0]
    study = linear(64, market={"activation_price": 40, "activation_penalty": 60},
                   frequency={"realisations": 2, "std_mhz": 50}, sweep={"market.activation_price": [40, 90]})
    table = read_csv(gustbid.run(study) / "risk_deviation.csv")
    rates = np.array([40, 90]) * (1 - table.unavailability) - 60 * table.unavailability
    np.testing.assert_allclose(table.actual_activation, 28 * theta * rates, rtol=1e-6)
    assert table.change_total[1] == pytest.approx(table.actual_total[1] - table.actual_total[0], rel=1e-9)


def test_both_sides_of_a_real_grid_have_the_mean_of_many_realisations(gustbid):
    study = linear(16, 5, forecast={"speed": [30]}, frequency={"grid": "nordic", "realisations": 2},
                   market={"product": "nordic_fcr_n", "activation_price": 40, "down_activation_price": 15})
    exact = read_csv(gustbid.run(study) / "risk_deviation.csv").iloc[0]
    plain = read_csv(gustbid.run(study, "--set", "sampling=plain", "--set", "frequency.realisations=40000")
                     / "risk_deviation.csv").iloc[0]
    assert exact.total_ci95 < 1e-6 < plain.total_ci95 < 0.02 * abs(plain.actual_activation)
    assert abs(exact.actual_total - plain.actual_total) < 2 * plain.total_ci95


FARM = {"count": 3, "availability": 0.9}
QUARTER = {"period_min": 15, "reserve_step_s": 10}
SOURCES = {
    "gusts": linear(256, market=QUARTER, wind={"turbulence": 0.1}),
    "a site's day with outages": linear(256, 70, turbine=FARM, market={**QUARTER, "periods": 5},
                                        wind={"generator": "site", "turbulence": 0.05}),
    "outages alone": linear(1024, 70, turbine=FARM, forecast={"speed": [30]}),
    "a pool": linear(256, 57, forecast={"speed": None, "plant_correlation": 0.5}, plants=[
        {"name": name, "forecast": {"speed": {"mean": 30, "std": 3}}} for name in "ab"]),
}


@pytest.mark.release_only
@pytest.mark.parametrize("name", SOURCES)
def test_every_source_keeps_its_law_and_scatters_less(gustbid, name):
    plain, stratified = (over_seeds(gustbid, {**SOURCES[name], "sampling": sampling}, 24)
                         for sampling in ("plain", "stratified"))
    for column in "actual_total", "unavailability", "total_std":
        assert stats.ttest_ind(plain[column], stratified[column], equal_var=False).pvalue > 1e-4
    assert stratified.actual_total.var() < plain.actual_total.var() / 3


def test_an_interval_from_past_days_still_counts_the_days(gustbid):
    hours = pd.date_range("2025-01-01", periods=41 * 24, freq="h")
    price = np.repeat(np.random.default_rng(1).uniform(10, 50, 41), 24).round(2)
    pd.DataFrame({"time": hours, "price": price}).to_csv(gustbid.folder / "prices.csv", index=False)
    prices = dict.fromkeys(["energy_price", "surplus_price", "deficit_price"], {"file": "prices.csv"})
    study = linear(640, 0, market={**prices, "day": "2025-02-11", "timezone": "UTC",
                                   "price_history_days": 40})
    plain, stratified = (over_seeds(gustbid, {**study, "sampling": sampling}, 12)
                         for sampling in ("plain", "stratified"))
    assert stratified.total_ci95.mean() == pytest.approx(plain.total_ci95.mean(), rel=0.1)
    assert stratified.total_ci95.min() > 24 * 30 * price.std() / np.sqrt(40)
    assert stratified.actual_total.var() < plain.actual_total.var() / 3


def test_a_precision_is_reached_with_fewer_signals(gustbid):
    study = linear(None, precision={"total_ci95": 1, "max_signals": 100000})
    signals = {}
    for sampling in "plain", "stratified":
        out = gustbid.run({**study, "sampling": sampling})
        assert read_csv(out / "risk_deviation.csv").total_ci95[0] <= 1
        with h5py.File(out / "results.h5") as results:
            signals[sampling] = results["wind_sets/signals"][()].max()
    assert signals["stratified"] < signals["plain"] / 10


def test_recordings_are_settled_as_they_are(gustbid):
    random = np.random.default_rng(1)
    np.savetxt(gustbid.folder / "wind.csv", random.uniform(5, 13, 2000), "%.2f", header="speed", comments="")
    np.savetxt(gustbid.folder / "hz.csv", random.normal(50, 0.03, 400), "%.3f", header="hz", comments="")
    study = {**base_study(market={"reserve_step_s": 900}), "wind": {"file": "wind.csv", "step_s": 900},
             "frequency": {"file": "hz.csv", "step_s": 900}}
    plain, stratified = (gustbid.run({**study, "sampling": sampling}) / "risk_deviation.csv"
                         for sampling in ("plain", "stratified"))
    assert plain.read_bytes() == stratified.read_bytes()


def test_the_bits_depend_on_neither_ranks_nor_vector_path(gustbid):
    study = {**SOURCES["a site's day with outages"], "frequency": {"realisations": 150, "grid": "nordic"},
             "sweep": {"wind.generator": ["site", "rescaled"]}}
    study["market"] = {**study["market"], "activation_price": 40}
    older = {"GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA,-FMA4,-AVX512F"}
    assert_same_bits(gustbid.run(study, "--vector", "portable", ranks=3, env=older), gustbid.run(study))
