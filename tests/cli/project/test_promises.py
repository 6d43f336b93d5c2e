"""What a release offered keeps working. The tests of each stored format compare its contents closely."""
import json
import shutil

import pandas as pd
import pytest

from harness import CONFIGS, ROOT, read_csv

FORMATS = ROOT / "tests" / "formats"
STUDIES = FORMATS / "studies_0.1"
# Each study's files as release 0.1 wrote them, with the header of those that are tables.
OUTPUTS = json.loads((STUDIES / "outputs.json").read_text())
SMALLER = {"run": ["wind.signals=32"], "backtest": [], "train": ["train.rounds=1", "train.updates=20"]}


@pytest.mark.parametrize("name", OUTPUTS)
def test_a_released_study_still_gives_its_files_and_columns(gustbid, name):
    shutil.copytree(CONFIGS / "data", gustbid.folder / "data")
    command = name.split("-")[0] if name.startswith(("backtest-", "train-")) else "run"
    smaller = [] if name == "own-data" else [word for key in SMALLER[command] for word in ("--set", key)]
    output = gustbid.run((STUDIES / f"{name}.yaml").read_text(), *smaller, command=command)
    for file, header in OUTPUTS[name].items():
        assert (output / file).exists()
        if header:
            columns = (output / file).read_text().split("\n")[0].split(",")
            assert [column for column in columns if column in header.split(",")] == header.split(",")


@pytest.mark.parametrize("stored", sorted(FORMATS.glob("*/results.h5")), ids=lambda path: path.parent.name)
def test_stored_results_still_open(gustbid, stored):
    output = gustbid.run(stored, command="report")
    tables = list(stored.parent.glob("*.csv"))
    assert tables
    for table in tables:
        then, now = read_csv(table), read_csv(output / table.name)
        pd.testing.assert_frame_equal(now[list(then)], then)
