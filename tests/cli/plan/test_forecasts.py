"""Forecasts from the study, from files and from a history."""
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from harness import CONFIGS, ROOT, read_csv
from own_data import FIXED, bids_of, check, cubic_mw, small_study, wind_of, write, write_series

PROBES_MW = [0.5, 1.5, 2.5, 3.5]
DAY = {"day": "2024-03-02", "timezone": "UTC"}


def risks(gustbid, forecast, probes_mw=PROBES_MW, **sections):
    """[period][probe]: the forecast's probability of less power than each probe."""
    bidding = {**FIXED, "bids": [{"energy_mw": 0, "reserve_mw": float(mw)} for mw in probes_mw]}
    bids = bids_of(gustbid, small_study(forecast=forecast, bidding=bidding, **sections))
    return bids[bids.period.astype(str) != "total"].risk.to_numpy().reshape(-1, len(probes_mw))


def from_file(gustbid, text, **keys):
    return {"file": write(gustbid, "forecast.csv", text), **keys}


@pytest.mark.parametrize("text", [
    "power_mw,probability\n1,0.25\n2,0.5\n3,0.25\n",
    "Scenario;Probability [%];Power [kW]\n1;25;3000\n2;25;1000\n3;50;2000\n",
    "scenario,power_mw\na,1\nb,2\nc,2\nd,3\n",
    "1\n2\n2\n3\n",
    "Scenario,PowerMW,ScenarioProbability\n1,1,.25\n2,2,.5\n3,3,.25\n",
    "s1 [km/h],s2,s3,s4\n25.2,30.6,30.6,36\n",
    "speed,weight\n7,0.25\n8.5,0.5\n10,0.25\n",
    "time,s1 [m/s],s2 [m/s],s3 [m/s],s4 [m/s]\n2024-03-02 10:00,7,8.5,8.5,10\n",
    "from_mw,to_mw,probability\n1,1,0.25\n1.9,2.1,0.5\n2.8,3.2,0.25\n",
])
def test_layouts_of_the_same_scenarios(gustbid, text):
    assert risks(gustbid, from_file(gustbid, text))[0] == pytest.approx([0, 0.25, 0.75, 1])


@pytest.mark.parametrize("text", [
    "q25,q50,q75\n1,2,3\n",
    "point,Q0.75 [kW],Q0.25 [kW]\n7,3000,1000\n",
    "time,power,power\n,25th percentile,75th percentile\n2024-03-02 10:00,1,3\n",
    "P50,P75,P90\n2,1,0.4\n",
    "power 10%,power 90%\n0.4,3.6\n",
    "quantile,power_mw\n0.75,3\n0.25,1\n",
])
def test_layouts_of_the_same_quantiles(gustbid, text):
    forecast = from_file(gustbid, text, scenarios=1000)
    assert risks(gustbid, forecast)[0] == pytest.approx([0.125, 0.375, 0.625, 0.875], abs=0.001)


def test_a_normal_speed_is_reduced_but_settled_unreduced(gustbid):
    forecast = {"speed": {"mean": 9, "std": 1.5}}
    exact = stats.norm.cdf(12 * np.cbrt(np.array(PROBES_MW) / 5.3), 9, 1.5)
    assert risks(gustbid, {**forecast, "scenarios": 1000})[0] == pytest.approx(exact, abs=0.001)
    assert risks(gustbid, forecast)[0] == pytest.approx(exact, abs=0.05)
    wind = wind_of(gustbid, small_study(wind={"signals": 500, "turbulence": 0}))
    means = wind.groupby("signal").speed.first()
    assert means.nunique() == 500
    assert stats.kstest(means, "norm", (9, 1.5)).pvalue > 0.01


def day_rows(form, hours=range(24)):
    return "".join(form.format(time=f"2024-03-02 {hour:02}:00", hour=hour, mw=1 if hour < 5 else 3,
                               speed=7 if hour < 5 else 10) for hour in hours)


@pytest.mark.parametrize("period_min", [60, 15])
@pytest.mark.parametrize("text", [
    "time,power_mw\n2024-03-01 23:00,5\n" + day_rows("{time},{mw}\n"),
    "time,q10 [MW],q90 [MW]\n" + day_rows("{time},{mw},{mw}.1\n", range(23, -1, -1)),
    "time,mean speed,std\n" + day_rows("{time},{speed},0.1\n"),
    "period,power_mw,probability\n" + day_rows("{hour},{mw},0.5\n") + day_rows("{hour},{mw}.1,0.5\n"),
    "member 1,member 2\n" + day_rows("{mw},{mw}.1\n"),
], ids=["point", "quantiles", "normal", "numbered", "bare"])
def test_each_period_of_a_day_has_its_own_forecast(gustbid, text, period_min):
    found = risks(gustbid, from_file(gustbid, text), [2], market={**DAY, "period_min": period_min})
    assert list(found[:, 0]) == list(np.repeat([1] * 5 + [0] * 19, 60 // period_min))


@pytest.mark.parametrize("text, market, words", [
    ("power_mw,probability\n1,0.5\n2,0.4\n", {}, "sum to 0.9"),
    ("power_mw,probability\n1,0.5\n2,\n", {}, "forecast.csv:3"),
    ("power_mw\n1\n5.6\n", {}, "5.6"),
    ("q1,q2,q3\n1,2,3\n", {}, "about the median"),
    ("q25,q50,q75\n1,,3\n", {}, "'q50' has no values"),
    ("s1,s2,s3\n1,2x,3\n", {}, "'2x' in 's2'"),
    ("mean,std\n2,0.5\n", {}, "forecast.quantity"),
    ("q10,q50,q90\n6,9,12\n", {}, "if they are speeds"),
    ("time,power_mw\n" + day_rows("{time},{mw}\n"), {}, "market.day"),
    ("time,power_mw\n" + day_rows("{time},{mw}\n", range(20)), DAY, "2024-03-02T20:00"),
    ("time,scenario,power_mw\n" + day_rows("{time},1,1\n{time},2,2\n"), DAY, "several rows for each"),
    ("period,power_mw,probability\n1,1,1\n2,1,1\n", DAY, "has 2 periods"),
    ("from_mw,to_mw,probability\n0,2,0.5\n1,3,0.5\n", {}, "must rise"),
])
def test_unclear_forecast_files_are_refused(gustbid, text, market, words):
    study = small_study(forecast=from_file(gustbid, text), market=market)
    assert words in gustbid.refuse(study, command="check")


def test_stamps_are_no_period_numbers(gustbid):
    text = "HourUTC,scenario,power_mw\n" + day_rows("{time},1,1\n{time},2,{mw}\n")
    assert risks(gustbid, from_file(gustbid, text, where={"HourUTC": "2024-03-02 10:00"}), [2])[0] == [0.5]


def test_probabilities_under_an_unknown_name_are_not_dropped_silently(gustbid):
    forecast = from_file(gustbid, "Leistung [MW];Anteil\n1;0,25\n2;0,75\n")
    assert "forecast.probability_column" in check(gustbid, small_study(forecast=forecast))
    assert risks(gustbid, {**forecast, "probability_column": "anteil"}, [1.5])[0] == pytest.approx([0.25])


def test_a_histogram_serves_the_distribution_model_alone(gustbid):
    forecast = {"power_mw": [4], "histogram": {"edges_mw": [1, 1, 3, 3], "probability": [0.2, 0, 0.8]}}
    study = small_study(forecast=forecast, market={"reserve_price": 60},
                        sweep={"bidding.model": ["distribution", "chance_constrained"]})
    assert list(bids_of(gustbid, study).reserve_bid_mw) == pytest.approx([1, 3, 4, 4])


def test_downloaded_quantiles_in_kilowatts(gustbid, downloads):
    path = downloads("forecast") / "dtu_WindForecast_DA_12.csv"
    row = pd.read_csv(path, index_col="dato").loc[201706051300]
    found = risks(gustbid, {"file": str(path), "scenarios": 1000}, row[["q10", "q50", "q85"]] / 1000,
                  turbine={"rated_mw": 160}, market={"day": "2017-06-05", "timezone": "UTC"})
    assert found[13] == pytest.approx([0.1, 0.5, 0.85], abs=0.001)


def autoregression(count, kept=0.9):
    values = np.random.default_rng(1).standard_normal(count)
    for t in range(1, count):
        values[t] = kept * values[t - 1] + np.sqrt(1 - kept**2) * values[t]
    return values


def fitted(description):
    line = next(line for line in description.splitlines() if " fitted to " in line)
    figures = line.split("missing: ")[1].split("; ")
    parts = (re.fullmatch(r"([A-Za-z ]+) ([-0-9. ]+)", figure) for figure in figures)
    return {part[1]: [float(number) for number in part[2].split()] for part in parts}


def test_each_period_is_forecast_at_its_own_lead_time(gustbid):
    speeds = np.append(9 + autoregression(2000), 11)
    arma = {"file": write_series(gustbid, "history.csv", speeds, step_s=3600), "order": [1, 0],
            "transform": "none", "lead_h": 2}
    model = fitted(check(gustbid, small_study(forecast={"arma": arma})))
    (kept,), (mean,), (noise,) = model["AR"], model["mean"], model["noise"]
    decay = kept ** np.arange(3, 9)
    expected = stats.norm.cdf(10, mean + decay * (11 - mean), noise * np.sqrt((1 - decay**2) / (1 - kept**2)))
    found = risks(gustbid, {"arma": arma, "scenarios": 1000}, [cubic_mw(10)], market={"periods": 6})
    assert found[:, 0] == pytest.approx(expected, abs=0.002)


def test_skewed_speeds_keep_their_distribution_far_ahead(gustbid):
    speeds = stats.weibull_min.ppf(stats.norm.cdf(autoregression(3000)), 1.5, scale=8)
    arma = {"file": write_series(gustbid, "history.csv", speeds, step_s=3600), "lead_h": 500}
    probes = np.array([4, 7, 11])
    found = risks(gustbid, {"arma": arma, "scenarios": 1000}, cubic_mw(probes))
    expected = [np.mean((speeds < probe) | (speeds > 25)) for probe in probes]
    assert found[0] == pytest.approx(expected, abs=0.01)


def test_a_dated_day_sees_no_history_after_gate_closure(gustbid):
    speeds = 9 + autoregression(70 * 24)
    gate = 60 * 24 + 12

    def forecast_with_change_from(hour):
        changed = np.concatenate([speeds[:hour], speeds[hour:] + 3])
        arma = {"file": write_series(gustbid, "history.csv", changed, step_s=3600), "order": [1, 0]}
        return risks(gustbid, {"arma": arma, "scenarios": 1000}, market=DAY).tolist()

    assert forecast_with_change_from(len(speeds)) == forecast_with_change_from(gate)
    assert forecast_with_change_from(gate) != forecast_with_change_from(gate - 1)


@pytest.mark.release_only
def test_arma_agrees_with_statsmodels_on_a_masts_hourly_means(gustbid, downloads):
    arima = pytest.importorskip("statsmodels.tsa.arima.model")
    paths = sorted(downloads("wind").glob("chilbolton_10s_2017-0[12].csv.gz"))
    speed = pd.concat(pd.read_csv(path, index_col=0).iloc[:, 0] for path in paths)
    hours = speed.where(speed >= 0).groupby(speed.index.str[:13]).agg(["mean", "count"])
    hours.index = pd.to_datetime(hours.index, format="%Y-%m-%dT%H")
    means = hours["mean"].where(hours["count"] == 360).dropna().asfreq("60min")
    arma = {"file": [str(path) for path in paths], "order": [2, 1], "transform": "none", "max_gap_s": 0}
    ours = fitted(check(gustbid, small_study(forecast={"arma": arma})))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        theirs = arima.ARIMA(means.to_numpy(), order=(2, 0, 1)).fit()
    assert ours["log likelihood"][0] == pytest.approx(theirs.llf, abs=0.02)
    found = [*ours["mean"], *ours["AR"], *ours["MA"], ours["noise"][0] ** 2]
    assert np.all(np.abs(found - theirs.params) < 0.1 * theirs.bse)


def test_the_bundled_study_goes_from_files_to_the_table(gustbid):
    table = read_csv(gustbid.run(CONFIGS / "own-data.yaml") / "risk_deviation.csv")
    assert list(table.wind_set.unique()) == ["C0", "C1"]
    assert (table.risk <= table.risk_limit + 1e-9).all()
    assert table.reserve_bid_mw.max() > 0.5
    assert table[["unavailability", "actual_total", "total_ci95"]].notna().all().all()


@pytest.mark.release_only
def test_the_documented_study_on_real_data_gives_the_documented_table(gustbid, shared_data):
    page = (ROOT / "docs/guides/own-data.md").read_text()
    (gustbid.folder / "data").symlink_to(shared_data)
    table = read_csv(gustbid.run(re.search(r"```yaml\n(.*?)```", page, re.S)[1]) / "risk_deviation.csv")
    rows = re.findall(r"^\| (chance_constrained|multi_resolution) \| (.*) \|$", page, re.M)
    assert len(rows) == 6
    for model, cells in rows:
        limit, *figures, total = (float(cell) for cell in cells.split("|"))
        row = table.set_index(["bidding.model", "risk_limit"]).loc[model, limit]
        assert [row.reserve_bid_mw, row.risk, row.unavailability] == pytest.approx(figures, abs=0.001)
        assert row.actual_total == pytest.approx(total, abs=0.01)
