"""report.html, and the tables for papers."""
import math
import re
from xml.etree import ElementTree

import h5py
import pytest
from scipy import stats

from browser import check_page
from harness import CONFIGS, base_study, read_csv
from reports import answer, findings, money, plain, tables

SMALL = {"wind": {"signals": 32}, "frequency": {"realisations": 16}}
MARKUP = "=1+1 <script>alert(1)</script> & \"x\" $_% \\input{y} *|"
STUDIES = {
    "base": base_study(**SMALL),
    "sweep": base_study(**SMALL, bidding={"risk_limits": [0.1, 1]},
                        sweep={"market.reserve_price": {"from": 33, "to": 42, "step": 1},
                               "market.shortfall_penalty": {"from": 30, "to": 120, "step": 10}}),
    "day": base_study(**SMALL, bidding={"risk_limits": [0, 0.1, 0.3], "solver": "breakpoint"},
                      market={"period_min": 15,
                              "energy_price": [34 + 3 * math.sin(i / 8) for i in range(96)]}),
    "fixed": base_study(**SMALL, forecast=None, bidding={"model": "fixed", "risk_limits": None,
                                                         "bids": [{"energy_mw": 1, "reserve_mw": 1.5}]}),
    "models": base_study(**SMALL, name=MARKUP, bidding={"risk_limits": [0.1, 0.3], "in_sample_signals": 16},
                         sweep={"bidding.model": ["chance_constrained", "conservative", "multi_resolution"]}),
}


@pytest.fixture(scope="module")
def runs(module_gustbid):
    return {name: module_gustbid.run(study) for name, study in STUDIES.items()}


def mark_of(risk, margin, limit):
    return "" if risk <= limit else "*" if limit == 0 or risk - margin > limit else "?"


@pytest.mark.release_only
def test_reports_are_whole_in_a_browser(runs):
    figures = dict(zip(runs, map(set, check_page(*(folder / "report.html" for folder in runs.values())))))
    always = {"outcomes", "revenue-by-market", "revenue-distribution", "activation", "sample-wind",
              "sample-frequency"}
    assert figures["fixed"] == always
    assert figures["base"] == always | {"promised-vs-realised", "bids"}
    assert figures["day"] == figures["base"] | {"schedule"}
    sweeps = {"sweep-bids", "sweep-free-risk", "sweep-risk", "sweep-revenue"}
    assert figures["sweep"] == figures["base"] | sweeps
    assert "comparison" in figures["models"]


def test_each_figure_is_also_a_file_of_its_own(runs):
    for folder in runs.values():
        page = (folder / "report.html").read_text()
        files = sorted((folder / "figures").iterdir())
        assert {file.stem for file in files} == set(re.findall(r'<figure id="(.*?)">', page))
        for file in files:
            assert file.read_text() in page
            assert ElementTree.parse(file).getroot().tag == "{http://www.w3.org/2000/svg}svg"


def test_tables_show_the_numbers_of_the_csv_file(runs):
    results = read_csv(runs["base"] / "risk_deviation.csv")
    distinct = results.drop_duplicates(["wind_set", "energy_bid_mw", "reserve_bid_mw"])
    _, risks, revenues, _ = tables(runs["base"])
    markdown = (runs["base"] / "risk_deviation.md").read_text().splitlines()[4:]
    latex = (runs["base"] / "risk_deviation.tex").read_text().split(r"\hline")[2::3]
    assert len(risks) == len(revenues) == 10
    for row, (_, sets) in enumerate(distinct.groupby("risk_limit")):
        bid = sets.iloc[0]
        expected_risks = [f"{bid.energy_bid_mw:.3f}", f"{bid.reserve_bid_mw:.3f}", f"{bid.risk:.4f}"]
        expected_revenues = [*expected_risks[:2], f"{bid.expected_total:.2f}"]
        for found, tabular in zip(sets.itertuples(), latex, strict=True):
            mark = mark_of(found.unavailability, found.unavailability_ci95, found.risk_limit)
            expected_risks += [f"{found.unavailability:.4f}{mark} ± {found.unavailability_ci95:.4f}",
                               f"{found.risk_deviation:z.4f}"]
            expected_revenues += [f"{found.actual_total:.2f} ± {found.total_ci95:.2f}",
                                  f"{found.deviation_total_pct:z.2f}",
                                  f"{found.total_cvar05:.2f} ± {found.total_cvar05_ci95:.2f}"]
            assert f"{found.unavailability:.4f}" in markdown[row]
            assert f"{found.unavailability:.4f}" in tabular.strip().splitlines()[row]
        assert risks[row][1:] == expected_risks
        assert revenues[row][1:] == expected_revenues


def test_the_opening_names_the_best_bid_that_really_keeps_each_limit(runs):
    results = read_csv(runs["base"] / "risk_deviation.csv")
    assert len(findings(runs["base"])) == 3
    for finding, (name, rows) in zip(findings(runs["base"]), results.groupby("wind_set")):
        opening, *advice = finding.splitlines()
        widest = rows.loc[rows.risk_deviation.abs().idxmax()]
        assert opening.startswith(name)
        assert f"{widest.risk:.1%} of the time, and fails {widest.unavailability:.1%}" in opening
        for limit in (0.05, 0.1, 0.2):
            [line] = [line for line in advice if re.search(rf" {limit:.0%}(,| or|\.$)", line)]
            keeping = rows[rows.unavailability + rows.unavailability_ci95 <= limit]
            if keeping.empty:
                assert "None of these bids" in line
            else:
                best = keeping.loc[keeping.actual_total.idxmax()]
                assert f"{best.reserve_bid_mw:.3f} MW of reserve" in line
                assert f"earns {money(best.actual_total, best.total_ci95)}" in line


def test_a_days_limit_is_broken_if_any_period_breaks_it(runs):
    results = read_csv(runs["day"] / "risk_deviation.csv")
    periods = results[results.period != "total"]
    margins = periods.unavailability_ci95 * stats.norm.isf(0.025 / 96) / stats.norm.isf(0.025)
    marks = periods.assign(mark=list(map(mark_of, periods.unavailability, margins, periods.risk_limit)))
    worst = marks.groupby(["risk_limit", "wind_set"]).mark.agg(lambda all_: max(all_, key="_?*".find))
    marked = [re.sub(r"[^*?]", "", cell) for row in tables(runs["day"])[2] for cell in row[5::3]]
    assert marked == worst.tolist()


@pytest.mark.parametrize("measure", ["steps", "periods"])
def test_a_limit_that_chance_may_have_broken_is_told_from_a_broken_one(gustbid, measure):
    limits = [round(0.05 + 0.02 * i, 2) for i in range(20)]
    folder = gustbid.run(base_study(
        frequency={"realisations": 4}, forecast={"power_mw": None, "probability": None,
                                                 "speed": {"mean": 9, "std": 1.5}},
        wind={"signals": 64, "mean_speed": "forecast", "mean_power_mw": None, "turbulence": [0.02, 0.5]},
        market={"reserve_price": 45, "shortfall_penalty": 36},
        bidding={"risk_limits": limits, "risk_measure": measure, "solver": "breakpoint"}))
    rows = read_csv(folder / "risk_deviation.csv")
    rows = rows.drop_duplicates(["wind_set", "energy_bid_mw", "reserve_bid_mw"])
    rows = rows.sort_values(["risk_limit", "wind_set"])
    risks, margins, first = rows.unavailability, rows.unavailability_ci95, 4
    if measure == "periods":
        risks, first = rows.any_shortfall, 6
        margins = stats.t.ppf(0.975, 63) * (risks * (1 - risks) / 63) ** 0.5
    marked = [re.sub(r"[^*?]", "", cell) for row in tables(folder)[1] for cell in row[first::3]]
    assert marked == list(map(mark_of, risks, margins, rows.risk_limit))
    assert {"?", "*"} <= set(marked)
    assert findings(folder)[0].splitlines()[0].endswith("than expected, which is within the sampling error.")


def test_a_single_signal_claims_no_sampling_error(gustbid):
    folder = gustbid.run(base_study(wind={"signals": 1, "turbulence": 0.5}, frequency={"realisations": 1},
                                    bidding={"risk_limits": [0.1]}))
    [finding] = findings(folder)
    assert answer(folder).endswith("so it breaks the limit.") and "sampling error" not in finding


def test_a_sweep_says_from_which_battery_the_limit_is_kept(gustbid):
    folder = gustbid.run(base_study(**SMALL, bidding={"risk_limits": [0.1]}, battery={"capacity_kwh": 0},
                                    sweep={"battery.capacity_kwh": [50, 0, 2, 10]}))
    rows = read_csv(folder / "risk_deviation.csv")
    least = rows[rows.unavailability + rows.unavailability_ci95 <= 0.1].groupby("wind_set")
    [lines] = [found.splitlines()[1:] for found in findings(folder) if found.startswith("Risk.")]
    for line, kwh in zip(lines, least["battery.capacity_kwh"].min(), strict=True):
        assert line.endswith(f"from battery.capacity_kwh = {kwh} up." if kwh else "in every case.")


def test_users_text_stays_text(gustbid):
    names = ["=cmd|' <img src=x> 100%_#.csv", "@b,\"c\".csv"]
    for name in names:
        (gustbid.folder / name).write_text("power_mw\n1\n2\n3\n")
    folder = gustbid.run(base_study(**SMALL, name=MARKUP, forecast={"power_mw": None, "probability": None},
                                    sweep={"forecast.file": names}))
    page = (folder / "report.html").read_text()
    assert "<script" not in page and "<img" not in page
    assert plain(re.search(r"<h1>.*</h1>", page)[0]) == MARKUP and names[0] in plain(page)
    for table in ("bids.csv", "risk_deviation.csv", "sensitivity.csv"):
        assert read_csv(folder / table)["forecast.file"].unique().tolist() == ["'" + name for name in names]
    latex = (folder / "risk_deviation.tex").read_text()
    assert r"\input" not in latex and r"100\%\_\#" in latex and r"TI 10\%" in latex
    markdown = (folder / "risk_deviation.md").read_text()
    assert "<" not in markdown and r"\*\|" in markdown
    for figure in (folder / "figures").iterdir():
        ElementTree.parse(figure)


def test_a_sweep_opens_with_the_free_bid_apart_from_the_bid_under_a_limit(runs):
    rows = read_csv(runs["sweep"] / "risk_deviation.csv")
    leads = {1: "Left to the prices", 0.1: "Made to promise"}
    for finding, (limit, lead) in zip(findings(runs["sweep"]), leads.items()):
        bids = rows[rows.risk_limit == limit]
        kept = (bids.unavailability + bids.unavailability_ci95 <= 0.1).groupby(bids.wind_set).sum()
        assert finding.startswith(lead) and f"{bids.unavailability.max():.1%} of the time" in finding
        for name, count in kept.items():
            words = {0: "no case", 100: "every case"}.get(count, f"{count} of the 100 cases")
            assert f"in {words} for {name}" in finding


def test_a_heat_map_outlines_the_cases_that_keep_the_limit(runs):
    rows = read_csv(runs["sweep"] / "risk_deviation.csv")
    figure = (runs["sweep"] / "figures" / "sweep-free-risk.svg").read_text()
    sets = rows[rows.risk_limit == 1].groupby("wind_set")
    for panel, (_, cases) in zip(figure.split('class="panel"')[1:], sets, strict=True):
        kept = (cases.unavailability <= 0.1).to_numpy().reshape(10, 10)
        outline = "".join(re.findall(r'stroke="#d55e00"[^>]* d="(.*?)"', panel))
        assert outline.count("M") == (kept[1:] != kept[:-1]).sum() + (kept[:, 1:] != kept[:, :-1]).sum()
    assert "Where the risk passes the limit of 0.1" in figure


def test_a_comparison_says_which_model_keeps_its_promise(gustbid):
    folder = gustbid.run(base_study(
        frequency={"realisations": 4}, wind={"signals": 256},
        bidding={"risk_limits": [0.1, 0.3], "in_sample_signals": 256},
        sweep={"bidding.model": ["chance_constrained", "multi_resolution"]}))
    worst = read_csv(folder / "risk_deviation.csv").groupby("bidding.model").risk_deviation.max()
    _, best, other = findings(folder)[0].splitlines()
    opening = answer(folder).split(". ")[0]
    assert "multi_resolution" in opening and "chance_constrained" not in opening
    assert best.startswith("• multi_resolution") and worst["multi_resolution"] < 0.01
    assert f"chance_constrained breaks its promise by up to {100 * worst.max():.1f} percentage" in other


def test_the_answer_sets_a_bid_beside_energy_alone(gustbid):
    folder = gustbid.run(
        base_study(
            description=MARKUP, market={
                "currency": "kr.", "energy_price": 3300, "surplus_price": 3000, "deficit_price": 4000,
                "reserve_price": 3600}, wind={"signals": 64, "turbulence": 0.3},
            frequency={"realisations": 8}))
    row = read_csv(folder / "risk_deviation.csv").set_index("risk_limit").loc[0.1]
    page = (folder / "report.html").read_text()
    assert plain(re.search(r'</h1>\n<p class="question">(.*)</p>\n<p class="answer">', page)[1]) == MARKUP
    assert answer(folder) == (
        f"The bid for a risk limit of 10% earns {money(row.actual_total, row.total_ci95)} kr. an hour, which "
        f"is {money(row.reserve_gain, row.reserve_gain_ci95)} kr. more than energy alone would earn. Its "
        f"reserve of {row.reserve_bid_mw:.3f} MW fails {row.unavailability:.1%} of the time, so it breaks "
        "the limit.")
    assert tables(folder)[0][0][5:] == [f"{row.energy_only_total:,.1f}",
                                        f"{row.reserve_gain:,.1f} ± {row.reserve_gain_ci95:,.1f}"]
    gustbid("report", folder / "results.h5", "-o", "again")
    assert (gustbid.folder / "again" / "report.html").read_text() == page


def test_the_answer_tells_of_a_loss_and_of_no_reserve(gustbid, runs):
    losing = gustbid.run(
        base_study(**SMALL, market={"shortfall_penalty": 500}, forecast=None,
                   bidding=STUDIES["fixed"]["bidding"] | {"risk_limits": None}))
    gains = read_csv(losing / "risk_deviation.csv").reserve_gain
    assert f"which is {-gains.max():.1f} to {-gains.min():.0f} less than" in answer(losing)
    assert "offers no reserve" in answer(gustbid.run(base_study(**SMALL, market={"reserve_price": 1})))


def test_a_sweeps_answer_names_the_best_case_of_the_middle_wind(runs):
    rows = read_csv(runs["sweep"] / "risk_deviation.csv").query("risk_limit == 0.1 and turbulence == 0.3")
    best = rows.loc[rows.actual_total.idxmax()]
    said = answer(runs["sweep"])
    assert said.startswith("Of the 100 cases at 30% turbulence")
    price, penalty = best[["market.reserve_price", "market.shortfall_penalty"]]
    assert f"= {price}, shortfall_penalty = {penalty}: {money(best.actual_total, best.total_ci95)} an" in said
    assert f"but there its reserve fails {best.unavailability:.1%} of the time" in said


@pytest.mark.parametrize("study, words", [(base_study(description="x" * 2001), "at most 2000 bytes"),
                                          (base_study(sweep={"description": ["a", "b"]}), "description")])
def test_a_description_is_one_short_text(gustbid, study, words):
    assert words in gustbid.refuse(study, command="check")


SHORTER = {
    "pool": ["backtest.end=2021-02-17"],
    "season": ["backtest.end=2021-01-24"], "price_sensitivity": ["sensitivity.samples=16"], "battery":
    ["wind.signals=64"], "train-generator": ["train.rounds=2"], "train-forecaster": ["train.rounds=2"]}


def without_caveats(said, folder):
    """A season's caveats come after its answer."""
    if (folder / "backtest.csv").exists():
        with h5py.File(folder / "results.h5") as results:
            for caveat in results["cases"].get("caveats", []):
                said = said.replace(caveat.decode(), "")
    return said


@pytest.mark.release_only
def test_every_bundled_report_asks_and_answers_on_a_desk_and_a_phone(gustbid):
    folders = []
    for study in sorted(CONFIGS.glob("*.yaml")):
        command = re.search(r"^(backtest|train):|\Z", study.read_text(), re.MULTILINE)[1] or "run"
        folders.append(
            gustbid.run(study, *(f"--set={setting}" for setting in SHORTER.get(study.stem, [])),
                        command=command))
        page, said = (folders[-1] / "report.html").read_text(), answer(folders[-1])
        assert re.search(r'<p class="question">.*\?</p>', page), study
        assert 1 <= len(re.findall(r"\.( |$)", without_caveats(said, folders[-1]))) <= 3, said
        if not re.search("^(train|search|sensitivity):", study.read_text(), re.MULTILINE):
            assert re.search("(EUR|USD).* energy alone",
                             said) and "perfect information" not in page.lower(), said
    check_page(*(folder / "report.html" for folder in folders))


FIXED_BID = {"model": "fixed", "risk_limits": None, "bids": [{"energy_mw": 2, "reserve_mw": 0}]}
SEARCH = {"key": "market.shortfall_penalty", "from": 36, "to": 1000, "until": {"free_unavailability": 0.05}}


@pytest.mark.parametrize("sections, words", [
    ({"sweep": {"wind.turbulence": [[0.1, 0.3], [0.5]]}}, "in the first wind set of each"),
    ({"sweep": {"market.periods": [1, 4]}}, "earns most by the hour"),
    ({"sweep": {"market.reserve_price": [0, 1]}
      }, "In each of the 2 cases.*the same as energy alone. It offers no reserve in any case.$"),
    ({"bidding": FIXED_BID}, "It offers no reserve.$"),
    ({"market": {"periods": 3}, "wind": {"signals": 32, "mean_speed": "forecast", "mean_power_mw": None}},
     "in 3 hours.*; one time in 20"),
    ({"bidding": {"model": "multi_resolution", "risk_measure": "periods", "in_sample_signals": 64}
      }, "at 10% turbulence[^%]*; in the other winds it offers none.$"),
    ({
        "search": SEARCH,  "wind": {
            "signals": 32, "turbulence": [0.1, 0.15, 0.2, 0.5, 0.6]}
    }, r"\d for some of the 5 wind sets \(95% .*\). No value from 36 to 1000 will do for the others")])
def test_the_answer_stays_true_of_odd_studies(gustbid, sections, words):
    assert re.search(words, answer(gustbid.run(base_study(**{**SMALL, **sections}))))
