"""The source's layout, as docs/code-map.md describes it."""
import graphlib
import re
import subprocess

import pytest

from harness import PROGRAM, ROOT

SOURCE = ROOT / "src"
NUMERICAL = ("base", "signal", "forecast", "market", "bid", "settle")


def includes(path):
    return re.findall(r'^#include ["<]([^">]+)[">]', path.read_text(), re.MULTILINE)


def files_by_folder():
    return [(path.relative_to(SOURCE).parts[0], path) for path in SOURCE.rglob("*.[ch]")]


def test_a_folder_includes_only_from_those_before_it_in_the_map():
    first_table = (ROOT / "docs" / "code-map.md").read_text().split("\n## ")[0]
    order = re.findall(r"^\| `(\w+)/` \|", first_table, re.MULTILINE)
    assert set(order) == {path.name for path in SOURCE.iterdir()}
    for folder, path in files_by_folder():
        allowed = order[:order.index(folder) + 1]
        if folder in NUMERICAL:
            allowed = [name for name in allowed if name in NUMERICAL]
        used = {name.split("/")[0] for name in includes(path)} & set(order)
        assert used <= set(allowed), path


def test_headers_have_no_cycles():
    headers = {str(path.relative_to(SOURCE)): set(includes(path)) for path in SOURCE.rglob("*.h")}
    while leaves := [name for name, needs in headers.items() if not needs & headers.keys()]:
        for name in leaves:
            del headers[name]
    assert not headers


def test_no_files_call_each_other_in_a_circle():
    objects = {path: SOURCE / str(path).split(".dir/src/")[1].removesuffix(".o")
               for path in PROGRAM.parent.glob("CMakeFiles/*.dir/src/**/*.c.o")}
    if not objects:
        pytest.skip("the program is not in its build folder")
    home, needs = {}, {}
    listing = subprocess.run(["nm", "-gAP", *(path for path in objects if objects[path].exists())],
                             capture_output=True, text=True, check=True).stdout
    for file, symbol, kind in re.findall(r"\.dir/src/(\S+)\.o: (gb_\w+) (\w)", listing):
        if kind == "U":
            needs.setdefault(file, set()).add(symbol)
        else:
            home[symbol] = file
    assert needs
    graphlib.TopologicalSorter({file: {home[symbol] for symbol in symbols & home.keys()} - {file}
                                for file, symbols in needs.items()}).prepare()


def test_each_outside_library_stays_in_its_folder():
    homes = {"mpi.h": "run", "yaml.h": "input", "hdf5.h": "store", "hdf5_hl.h": "store"}
    for folder, path in files_by_folder():
        for name in homes.keys() & set(includes(path)):
            assert folder == homes[name], path
