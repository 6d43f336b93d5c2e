"""What a release offered keeps working. The tests of each stored format compare its contents closely."""
import json
import re
import shutil

import h5py
import numpy as np
import pandas as pd
import pytest

from harness import CONFIGS, ROOT, read_csv

FORMATS = ROOT / "tests" / "formats"
STUDIES = FORMATS / "studies_0.1"
# Each study's files as release 0.1 wrote them, with the header of those that are tables.
OUTPUTS = json.loads((STUDIES / "outputs.json").read_text())
SMALLER = {"run": ["wind.signals=32"], "backtest": [], "train": ["train.rounds=1", "train.updates=20"]}


def structure(path):
    """The type, the number of dimensions and the unit of every dataset, and the type of every attribute."""
    found = {}

    def note(name, item):
        if isinstance(item, h5py.Dataset):
            found[name] = h5py.check_string_dtype(item.dtype) or item.dtype, item.ndim
        for key, value in item.attrs.items():
            form = np.asarray(value).dtype.kind, np.ndim(value)
            found[f"{name}@{key}"] = value if key == "units" else form

    with h5py.File(path) as file:
        note("", file)
        file.visititems(note)
    return found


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
    if command == "train":
        kind = name.removeprefix("train-")
        then, now = structure(FORMATS / f"{kind}_v1.h5"), structure(output / "model.h5")
        assert {name: now.get(name) for name in then} == then


@pytest.mark.parametrize("stored", sorted(FORMATS.glob("*/results.h5")), ids=lambda path: path.parent.name)
def test_stored_results_still_open(gustbid, stored):
    output = gustbid.run(stored, command="report")
    tables = list(stored.parent.glob("*.csv"))
    assert tables
    for table in tables:
        then, now = read_csv(table), read_csv(output / table.name)
        pd.testing.assert_frame_equal(now[list(then)], then)


@pytest.mark.release_only
@pytest.mark.parametrize("stored", sorted(FORMATS.glob("*/results.h5")), ids=lambda path: path.parent.name)
def test_the_study_of_stored_results_still_gives_their_names_types_and_units(gustbid, stored):
    shutil.copytree(CONFIGS / "data", gustbid.folder, dirs_exist_ok=True)
    shutil.copy(FORMATS / "synthetic_days.csv", gustbid.folder)
    with h5py.File(stored) as file:
        study, command = file.attrs["study"], file.attrs["kind"]
    study = re.sub(r"[\w./]*/(?=synthetic_)", "", study).replace("history.csv", "history.csv.gz")
    then, now = structure(stored), structure(gustbid.run(study, command=command) / "results.h5")
    if stored.parent.name == "backtest-2":  # Release 0.2 changed this type by mistake.
        then["run/ranks"] = structure(FORMATS / "backtest-1" / "results.h5")["run/ranks"]
    assert {name: now.get(name) for name in then} == then
