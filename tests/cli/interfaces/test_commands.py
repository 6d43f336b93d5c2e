"""The command line, and the commands check, example, keys and signals."""
import os
import pty
import re
import shutil

import pytest
import yaml
from harness import CONFIGS, ROOT, base_study, finish, read_csv

COMMANDS = ["run", "bid", "check", "signals", "report", "example", "backtest", "train", "keys"]
SMALL = {"wind": {"signals": 20, "mean_power_mw": None}, "frequency": {"realisations": 3},
         "bidding": {"risk_limits": [0.1, 0.3]}}


@pytest.mark.release_only
def test_help_and_version(gustbid):
    overview = gustbid("--help").stdout
    for command in COMMANDS:
        assert f"\n  {command} " in overview
        assert gustbid(command, "--help").stdout.startswith(f"Usage: gustbid {command} ")
    assert "--resume" in gustbid("help", "run").stdout
    assert gustbid("--version", ranks=2).stdout.count("gustbid ") == 1


@pytest.mark.parametrize("arguments, words", [
    ([], "a command is missing"),
    (["rn"], "unknown command 'rn'"),
    (["s.yaml"], "gustbid run s.yaml"),
    (["run"], "usage: gustbid run STUDY.yaml"),
    (["run", "s.yaml", "--frce"], "unknown option '--frce'"),
    (["run", "s.yaml", "-o"], "--output needs a value"),
    (["run", "s.yaml", "-o", "-q"], "--output needs a value"),
    (["run", "s.yaml", "seed=2"], "put --set before"),
    (["run", "s.yaml", "--time-limit", "1:2:3:4"], "[D-]HH:MM:SS"),
    (["run", "s.yaml", "--time-limit=-5"], "[D-]HH:MM:SS"),
    (["run", "s.yaml", "--time-limit", "1-02:03:04", "--checkpoint-interval=5m"], "cannot open"),
    (["run", "s.yaml", "--vector", "mmx"], "mmx"),
    (["check", "s.yaml", "--resume"], "does not take --resume"),
    (["check", "."], "cannot read the study"),
    (["backtest", CONFIGS / "base.yaml"], "'backtest' is missing: use 'gustbid run'"),
    (["run", CONFIGS / "train-generator.yaml"], "a study for 'gustbid train'"),
    (["check", CONFIGS / "base.yaml", "--set", "signals=9"], "did you mean 'wind.signals'?\n"),
    (["report", "s.yaml"], "takes no study"),
    (["report", "."], "name the results.h5 in it"),
    (["example", "nothing"], "base, "),
])
def test_bad_usage(gustbid, arguments, words):
    done = gustbid(*arguments, status=2)
    assert words in done.stderr and not done.stdout


def test_a_lost_result_is_a_failure(gustbid):
    with open("/dev/full", "w") as full:
        assert "cannot write to standard output" in gustbid("example", stdout=full, status=1).stderr


def test_a_closed_pipe_does_not_end_a_run(gustbid):
    reader, writer = os.pipe()
    os.close(reader)
    out = gustbid.run(base_study(**SMALL), stdout=writer, stderr=writer)
    os.close(writer)
    assert (out / "results.h5").exists() and not list(out.glob(".gustbid*"))


def test_the_key_reference_is_current(gustbid):
    assert gustbid("keys").stdout == (ROOT / "docs/reference/study-keys.md").read_text(), \
        "write it again: gustbid keys > docs/reference/study-keys.md"


@pytest.mark.release_only
@pytest.mark.parametrize("name", sorted(path.stem for path in CONFIGS.glob("*.yaml")))
def test_every_example_is_valid_wherever_it_is_saved(gustbid, name):
    assert f"\n{name} " in "\n" + gustbid("example", "list").stdout
    study = gustbid.write_study(gustbid("example", name.replace("_", "-")).stdout)
    assert "no effect" not in gustbid("check", study).stderr


def test_the_resolved_study_gives_the_same_results_from_another_folder(gustbid):
    folder = gustbid.folder / "odd [name] #1"
    shutil.copytree(CONFIGS / "data", folder / "data")
    shutil.copy(CONFIGS / "day.yaml", folder)
    settings = ["--set", "wind.signals=8", "--set", "frequency={realisations: 3}", "--set",
                "market.block_hours=null", "--set", "forecast.draws=20",
                "--set", "bidding.solver=breakpoint",
                "--set", "sweep={bidding.risk_limits: [0.1, 0.2]}"]
    resolved = gustbid("check", "odd [name] #1/day.yaml", *settings).stdout
    assert yaml.safe_load(resolved)["market"]["period_min"] == 60
    assert "2 cases on 1 set of signals" in resolved and "25 periods" in resolved
    (gustbid.folder / "elsewhere").mkdir()
    first = gustbid.run(folder / "day.yaml", *settings)
    again = gustbid.run(gustbid.write_study(resolved, "elsewhere/other.yaml"))
    assert (first / "risk_deviation.csv").read_text() == (again / "risk_deviation.csv").read_text()


@pytest.mark.parametrize("save", [
    lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    lambda text: text.encode("utf-16"),
    lambda text: text.encode("utf-16-be"),
    lambda text: ("# 5 \u20ac, Troms\u00f8\n" + text).encode("cp1252"),
    lambda text: text.replace("\n  ", "\n\t").encode(),
    lambda text: text.replace(" ", "\u00a0").encode(),
])
def test_a_study_as_editors_save_it(gustbid, save):
    text = yaml.safe_dump(base_study(**SMALL), default_flow_style=None, width=1000)
    path = gustbid.write_study(text)
    clean = gustbid("check", path).stdout
    path.write_bytes(save(text))
    assert gustbid("check", path).stdout == clean


def test_the_manuals_sweep_is_valid(gustbid):
    blocks = [re.search(r"```yaml\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S)[1]
              for page in ("guides/first-study.md", "reference/commands.md")]
    done = gustbid("check", gustbid.write_study("".join(blocks)), "--quiet")
    assert "20 cases on 2 sets of signals" in done.stdout and not done.stderr


def test_doubtful_keys_get_a_warning(gustbid):
    study = gustbid.write_study(base_study(market={"block_hours": 4}, turbine={"rated_mw": 5300}, **SMALL))
    warnings = gustbid("check", study, "--quiet", "--set", "frequency.std_mhz=0.02").stderr
    assert "market.block_hours: has no effect" in warnings
    assert "rated_mw: 5300 is taken as MW" in warnings and "std_mhz: 0.02 is taken as mHz" in warnings


def test_the_default_folder_stays_within_results(gustbid):
    gustbid("bid", gustbid.write_study(base_study(name="../a/b", **SMALL)))
    assert (gustbid.folder / "results" / "_._a_b" / "bids.csv").exists()


def test_signals_are_those_that_run_settles(gustbid):
    study = base_study(market={"periods": 2}, **SMALL)
    out = gustbid.run(study, command="signals")
    wind, frequency = read_csv(out / "wind.csv"), read_csv(out / "frequency.csv")
    assert list(wind) == ["wind_set", "signal", "time_s", "speed", "power_mw"]
    assert list(frequency) == ["realisation", "time_s", "deviation_hz"]
    assert (len(wind), len(frequency), wind.time_s.max()) == (3 * 20 * 720, 3 * 720, 7190)
    rows = read_csv(gustbid.run(study) / "risk_deviation.csv").astype({"period": str, "wind_set": str})
    for row in rows[rows.period == rows.period.unique()[1]].itertuples():
        power = wind.power_mw[(wind.wind_set.astype(str) == row.wind_set) & (wind.time_s >= 3600)]
        assert (power < row.reserve_bid_mw).mean() == pytest.approx(row.unavailability, abs=1e-9)


def test_progress_is_a_bar_on_a_terminal_and_lines_in_a_log(gustbid):
    study = gustbid.write_study(base_study(**SMALL))
    for ranks, bar in (None, b"#] 100%"), (2, b"%\033[K"):
        screen, device = pty.openpty()
        finish(gustbid.start("run", study, "-o", ranks, ranks=ranks, stderr=device, env={"TERM": "xterm"}))
        shown = os.read(screen, 1 << 16)
        os.close(screen)
        os.close(device)
        assert bar in shown and shown.count(b"\r") > shown.count(b"\n")
    log = gustbid("run", study, "-o", "log").stderr
    assert ": 100% after" in log and "\033" not in log
    assert gustbid("run", study, "-o", "quiet", "--quiet").stderr == ""


def test_keys_looks_up_a_section_or_a_key(gustbid):
    def titles(name):
        return re.findall(r"^\S+", gustbid("keys", name).stdout, re.MULTILINE)
    in_reference = re.findall(r"^\| `(wind\b[\w.]*)`", gustbid("keys", "run").stdout, re.MULTILINE)
    assert set(in_reference) <= set(titles("wind")) and all(
        title.startswith("wind") for title in titles("wind"))
    assert titles("Wind.Turbulence") == ["wind.turbulence"] and "frequency.std_mhz" in titles("std_mhz")
    assert {"file", "column", "timezone"} <= set(titles("file")) and titles("wind.column") == ["wind.column"]
    assert "Default: [0.1, 0.3, 0.5]." in " ".join(gustbid("keys", "wind.turbulence").stdout.split())
    for typed, meant in ("wnd", "wind"), ("wind.turbulance", "wind.turbulence"), ("backtest.strat",
                                                                                  "backtest.strategies"):
        assert f"did you mean '{meant}'" in gustbid("keys", typed, status=2).stderr
