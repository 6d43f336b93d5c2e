"""`cases`: each named case gives what it would give alone, in every command, and the reports rank them."""
import io
import json
import re

import numpy as np
import pandas as pd
import pytest
import yaml

from comparison import assert_same_bits
from gate_studies import column, history, plain_season
from harness import base_study, read_csv
from interruption import kill_run, start_run, wait_for_checkpoint

SMALL = base_study(bidding={"risk_limits": [0.1, 0.3]}, frequency={"realisations": 16},
                   wind={"signals": 40, "turbulence": 0.2})
CASES = {
    "as written": {},
    "dear": {"market.reserve_price": 45, "market.shortfall_penalty": 90},
    "down": {"market.product": "capacity_down", "market.reserve_price": 8, "market.activation_price": None},
    "gusty": {"wind.turbulence": 0.45, "wind.mean_power_mw": None, "frequency.std_mhz": 40},
    "battery": {"battery.capacity_kwh": 60},
}
DAY = "2021-06-20"
PRODUCTS = {
    "up": {"market.product": "capacity_up", "market.reserve_price": column("reserve")},
    "down": {"market.reserve_price": column("penalty"), "bidding.known_prices": True},
    "flat": {"market.reserve_price": 3},
}


def settings_of(keys):
    return [f"--set={key}={json.dumps(value)}" for key, value in keys.items()]


def assert_same_rows(rows, alone):
    columns = [name for name in alone if not name.startswith(("case", "change_"))]
    pd.testing.assert_frame_equal(rows[columns].reset_index(drop=True), alone[columns], check_exact=True,
                                  check_dtype=False)


def ranking_in(output):
    """The cells of each row of the report's first table."""
    table = re.search(r"Which case earn.*?<tbody>(.*?)</tbody>", (output / "report.html").read_text(), re.S)
    return [[re.sub("<.*?>", "", cell) for cell in re.findall(r"<td.*?>(.*?)</td>", row)]
            for row in re.findall(r"<tr>(.*?)</tr>", table[1], re.S)]


def numbers_in(cell):
    return [float(number) for number in re.findall(r"-?[\d.]+", cell.replace(",", "").replace("−", "-"))]


@pytest.fixture
def season(gustbid):
    history(np.random.default_rng(1), DAY, "UTC").to_csv(gustbid.folder / "history.csv")
    return plain_season(start="2021-06-12", bootstrap={"block_days": 2})


def test_cases_cross_with_a_sweep_and_equal_single_runs(gustbid):
    prices = [33, 37]
    output = gustbid.run({**SMALL, "sweep": {"market.energy_price": prices}, "cases": CASES}, ranks=2)
    table = read_csv(output / "risk_deviation.csv")
    assert list(table.columns[:3]) == ["case", "case_name", "market.energy_price"]
    expected = [(name, price) for name in CASES for price in prices]
    for (_, rows), (name, price) in zip(table.groupby("case"), expected, strict=True):
        assert set(zip(rows.case_name, rows["market.energy_price"])) == {(name, price)}
        alone = gustbid.run(SMALL, *settings_of({**CASES[name], "market.energy_price": price}))
        assert_same_rows(rows, read_csv(alone / "risk_deviation.csv"))


def test_the_report_ranks_a_run_and_is_made_again_from_its_file(gustbid):
    output = gustbid.run({**SMALL, "cases": CASES})
    rows = read_csv(output / "risk_deviation.csv").query("risk_limit == 0.1")
    rows = rows.sort_values("actual_total", ascending=False, kind="stable")
    assert list(rows.case_name) != list(CASES)
    for rank, (shown, row) in enumerate(zip(ranking_in(output), rows.itertuples(), strict=True), 1):
        assert shown[:2] == [str(rank), row.case_name]
        assert numbers_in(shown[-1]) == pytest.approx([row.change_total, row.change_total_ci95], abs=0.0051)
    gustbid("report", output / "results.h5", "-o", "again")
    for name in ("report.html", "risk_deviation.csv", "schedule.csv"):
        assert (gustbid.folder / "again" / name).read_bytes() == (output / name).read_bytes()


def test_a_season_replays_bids_and_ranks_each_case(gustbid, season):
    study = {**season, "cases": PRODUCTS}
    output = gustbid.run(study, command="backtest")
    summary = read_csv(output / "backtest.csv")
    schedule = read_csv(gustbid.run(study, "--day", DAY, command="bid") / "schedule.csv")
    for name, keys in PRODUCTS.items():
        alone = gustbid.run(season, *settings_of(keys), command="backtest")
        assert_same_rows(summary[summary.case_name == name], read_csv(alone / "backtest.csv"))
        alone = gustbid.run(season, "--day", DAY, *settings_of(keys), command="bid")
        assert_same_rows(schedule[schedule.case_name == name], read_csv(alone / "schedule.csv"))
    rows = summary.sort_values("revenue", ascending=False)
    assert rows.case_name.iloc[0] == "down"
    for shown, row in zip(ranking_in(output), rows.itertuples(), strict=True):
        assert shown[0] == row.case_name
        gains = [0] if row.case == 0 else [row.case_gain, row.case_gain_low, row.case_gain_high]
        assert numbers_in(" ".join(shown[-3:])) == pytest.approx(gains, abs=0.51)


@pytest.mark.parametrize("command, table, revenue", [("run", "risk_deviation", "actual_total"),
                                                     ("backtest", "backtest", "revenue")])
def test_a_dear_battery_ranks_below_a_case_that_earns_less(gustbid, season, command, table, revenue):
    study = season if command == "backtest" else {**SMALL, "bidding": {"risk_limits": 0.1}}
    cases = {"dear": {"market.reserve_price": 45, "battery.capacity_kwh": 60,
                      "battery.cost_per_kwh_year": 1e5},
             "bare": {"market.reserve_price": 40}}
    output = gustbid.run({**study, "cases": cases}, command=command)
    rows = read_csv(output / f"{table}.csv")
    assert rows[revenue][0] > rows[revenue][1] and rows.net_revenue[0] < rows.net_revenue[1]
    best, second = ranking_in(output)
    assert "bare" in best and "dear" in second
    assert any(numbers_in(cell)[:1] == pytest.approx([rows.net_revenue[0]], abs=0.51) for cell in second)
    assert re.search("most with (case_name = )?.?bare", (output / "report.html").read_text())


@pytest.mark.parametrize("first", ["knows", "unsaid"])
def test_day_hides_prices_only_in_the_cases_that_do_not_say(gustbid, season, first):
    study = base_study(market={"energy_price": column("spot"), "reserve_price": column("reserve"),
                               "surplus_price": column("down"), "deficit_price": column("up"),
                               "reserve_step_s": 900}, bidding={"risk_limits": 0.3})
    cases = {"knows": {"bidding.known_prices": True}, "unsaid": {}}
    cases = {first: cases[first], **cases}
    table = read_csv(gustbid.run({**study, "cases": cases}, "--day", DAY, command="bid") / "bids.csv")
    assert table.groupby("case_name").expected_total.last().nunique() == 2
    for name, keys in cases.items():
        alone = gustbid.run(study, "--day", DAY, *settings_of(keys), command="bid")
        assert_same_rows(table[table.case_name == name], read_csv(alone / "bids.csv"))


def test_a_search_finds_each_case_its_own_threshold(gustbid):
    search = {"key": "market.shortfall_penalty", "from": 36, "to": 400, "step": 4,
              "until": {"free_risk": 0.2}}
    cases = {"cheap": {"market.reserve_price": 34}, "calm": {"wind.turbulence": 0.1}}
    table = read_csv(gustbid.run({**SMALL, "cases": cases, "search": search}) / "thresholds.csv")
    assert table.threshold.nunique() == 2
    for name, keys in cases.items():
        alone = read_csv(gustbid.run({**SMALL, "search": search}, *settings_of(keys)) / "thresholds.csv")
        assert table[table.case_name == name].threshold.item() == alone.threshold.item()


def test_what_check_prints_is_the_same_study_from_any_folder(gustbid, season):
    path = gustbid.write_study({**season, "cases": {"as written": None, **PRODUCTS}})
    (gustbid.folder / "elsewhere").mkdir()
    printed = gustbid.write_study(gustbid("check", path).stdout, "elsewhere/printed.yaml")
    tables = [gustbid.run(study, command="backtest") / "backtest.csv" for study in (path, printed)]
    assert tables[0].read_bytes() == tables[1].read_bytes()


@pytest.mark.parametrize("settings, expected", [
    ([], {"a": {"market.reserve_price": 30, "seed": 2}, "b.1": {"market.reserve_price": 40}}),
    (["market.reserve_price=35"], {"a": {"seed": 2}, "b.1": {}}),
    (["cases.b.1.seed=3", "cases.a=null"], {"b.1": {"market.reserve_price": 40, "seed": 3}}),
    (["cases.a.market.reserve_price=31", "cases.b.1={}", "cases.c={wind: {signals: 5}}"],
     {"a": {"seed": 2, "market.reserve_price": 31}, "b.1": {}, "c": {"wind.signals": 5}}),
    (["cases=null"], None)])
def test_settings_change_one_case_or_all(gustbid, settings, expected):
    cases = {"a": {"market": {"reserve_price": 30}, "seed": 2}, "b.1": {"market.reserve_price": 40}}
    printed = gustbid("check", gustbid.write_study({**SMALL, "cases": cases}),
                      *[f"--set={setting}" for setting in settings]).stdout
    assert yaml.safe_load(printed).get("cases") == expected


@pytest.mark.parametrize("text, line, words", [
    ("cases:\n  a: {seed: 2}\n  a: {seed: 3}", 3, "'a' is given twice, first on line 2"),
    ("cases:\n  a:\n    market.reserve_prize: 3", 3, "cases.a: unknown key 'market.reserve_prize': did you"),
    ("cases:\n  a:\n    market:\n      prodct: null", 4, "cases.a: unknown key 'market.prodct'"),
    ("cases:\n  a: {}\n  b: {wind.signals: many}", 3, "case 'b': .*wind.signals"),
    ("cases:\n  a: {seed: 2}\nsweep:\n  seed: [1, 2]", 4, "seed would change the seed of the case 'a'"),
    ("cases:\n  a: {wind.signals: 2}\nsweep:\n  wind.file: [x]", 4, "the wind.signals of the case 'a'"),
    ("cases:\n  a: {seed: 2}\nsearch: {key: seed, from: 1, to: 5, until: {risk: 0.1}}", 3, "of the case 'a'"),
    ("cases:\n  a: {}\nsensitivity: {keys: {seed: [1, 5]}}", 3, "cannot be used with cases"),
    ("cases:\n  a: {wind.signals: 2,\n      wind.file: x}", 3, "replace each other"),
    ("cases:\n  a: {wind.signals: 2,\n      wind: {signals: 3}}", 3, "'wind.signals' is given twice"),
    ("cases:\n  a: {market.currency: SEK}", 2, "must be the same in all cases"),
    ("cases:\n  a: {cases: {b: {}}}", 2, "must be the same in all cases"),
    ("cases:\n  a:\n    seed:", 3, "seed has no value"),
    ("cases:\n  market.reserve_price: [30, 40]", 2, "a case must map keys to their values"),
    ("cases: [a, b]", 1, "must map names to their keys"),
    ("cases:\n  " + "n" * 49 + ": {}", 2, "a name of 1 to 48 bytes"),
    ("cases: {a: {}, b: {}}\nsweep: {seed: {from: 1, to: 5001, step: 1}}", 2, "has 10002 cases over all the"),
    ("cases: {" + ", ".join(f"c{i}: {{}}" for i in range(1001)) + "}", 1, "more than 1000 keys"),
], ids=lambda value: str(value)[:30])
def test_mistakes_are_refused_by_name_and_line(gustbid, text, line, words):
    message = gustbid.refuse(text + "\n" + yaml.safe_dump(SMALL), command="check")
    assert f".yaml:{line}: " in message and re.search(words, message), message


def test_a_setting_that_a_case_would_undo_is_refused(gustbid, season):
    message = gustbid.refuse({**season, "cases": PRODUCTS}, "--set", "market.reserve_price.column=spot",
                             command="check")
    assert "set cases.up.market.reserve_price.column" in message


def test_names_stay_text(gustbid, season):
    names = ["=1+1", '<b>&"a,b"', "007"]
    for study, command, table in ((SMALL, "run", "schedule.csv"), (season, "backtest", "backtest.csv")):
        output = gustbid.run({**study, "cases": dict.fromkeys(names)}, command=command)
        cells = pd.read_csv(io.BytesIO((output / table).read_bytes()), dtype=str).case_name
        assert list(cells.unique()) == ["'=1+1", *names[1:]]
        page = (output / "report.html").read_text()
        assert "<b>&" not in page and "&lt;b&gt;&amp;" in page


def test_a_checkpoint_belongs_to_its_cases(gustbid):
    cases = {"a": {"market.reserve_price": 30}, "b": {"wind.turbulence": 0.4}}
    study = {**SMALL, "wind": {**SMALL["wind"], "signals": 50000}, "cases": cases}
    path, output = gustbid.write_study(study), gustbid.folder / "stopped"
    process = start_run(gustbid, path, output)
    assert wait_for_checkpoint(process, output)
    kill_run(process)
    for other, words in (({**cases, "a": {"market.reserve_price": 31}}, "a.market.reserve_price was 30"),
                         (dict(reversed(cases.items())), 'cases was "a b"')):
        changed = gustbid.write_study({**study, "cases": other})
        assert words in gustbid("run", changed, "-o", output, "--resume", status=2).stderr
    gustbid("run", path, "-o", output, "--resume")
    assert_same_bits(output, gustbid.run(path))


def test_check_names_the_column_of_each_case_and_each_note_once(gustbid):
    history(np.random.default_rng(1), "2021-03-30", "Europe/Oslo").to_csv(gustbid.folder / "history.csv")
    study = {**plain_season("Europe/Oslo", start="2021-03-26"), "cases": PRODUCTS}
    said = gustbid("check", gustbid.write_study(study)).stdout
    block = re.search(r"# market.reserve_price.file\n((#  .*\n)+)", said)[1]
    assert re.findall(r"price: '(\w+)'", block) == re.findall(r"(\w+): mean", block) == ["reserve", "penalty"]
    assert said.count("# market.reserve_price.file") == said.count("market.energy_price: a history") == 1


def test_the_answer_says_whether_the_best_case_passes_and_else_which_does(gustbid, season):
    def answer_with(risk_limit):
        cases = {"poor": {"market.reserve_price": 3, "bidding.risk_limits": 0.01},
                 "rich": {"market.reserve_price": 90, "bidding.risk_limits": risk_limit}}
        study = {**season, "cases": cases, "backtest": {**season["backtest"], "audit_limit": 0.3}}
        said = json.loads(gustbid("backtest", gustbid.write_study(study), "--json", "-o", risk_limit).stdout)
        rows = read_csv(gustbid.folder / str(risk_limit) / "backtest.csv")
        return said["answer"], list(rows.worst_audit_unavailability <= 0.3)
    answer, passes = answer_with(0.02)
    assert passes == [True, True] and "first case, and would have passed every audit" in answer
    answer, passes = answer_with(0.6)
    assert passes == [True, False]
    assert re.search("rich: .*failed an audit; the best that passes is .* with case_name = poor", answer)


@pytest.mark.parametrize("market, warned", [
    ({}, None), ({"curtail": True}, "the plant curtails"), ({"curtail": True, "imbalance_min": 60}, None),
    ({"regulating_price": column("down")}, "reserve is called")])
def test_a_season_warns_where_it_averages_prices_that_the_plant_acts_on(gustbid, market, warned):
    history(np.random.default_rng(1), DAY, "UTC", "15min").to_csv(gustbid.folder / "history.csv")
    study = plain_season(start=DAY)
    study["market"].update(market)
    said = gustbid("check", gustbid.write_study(study)).stderr
    assert re.findall("averaged over 60 min, which changes when (.*):", said) == ([warned] if warned else [])
