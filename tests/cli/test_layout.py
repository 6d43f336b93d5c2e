"""The source's layout, as docs/code-map.md describes it."""
import re

from harness import ROOT

SOURCE = ROOT / "src"
NUMERICAL = ("base", "signal", "forecast", "bid", "settle")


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


def test_each_outside_library_stays_in_its_folder():
    homes = {"mpi.h": "run", "yaml.h": "input", "hdf5.h": "store", "hdf5_hl.h": "store"}
    for folder, path in files_by_folder():
        for name in homes.keys() & set(includes(path)):
            assert folder == homes[name], path
