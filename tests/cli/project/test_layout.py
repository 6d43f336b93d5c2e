"""The source's layout, as docs/code-map.md describes it."""
import graphlib
import re
import subprocess

import pytest

from c_source import definitions
from harness import PROGRAM, ROOT

SOURCE = ROOT / "src"
NUMERICAL = ("base", "signal", "forecast", "market", "bid", "settle")
TEXTS = {path.relative_to(SOURCE): path.read_text() for path in SOURCE.rglob("*.[ch]")}
DEFINED = {path: definitions(text) for path, text in TEXTS.items()}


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


def test_the_scanner_tells_definitions_from_declarations():
    assert definitions("""
        /* gb_commented(void) {} */
        #define GB_TWICE(x) \\
            gb_in_macro(x) {}
        enum { GB_ONE = GB_ELSEWHERE, GB_TWO };
        typedef struct gb_opaque gb_opaque;
        struct gb_forward;
        typedef struct gb_tag { gb_other gb_member; } gb_record;
        typedef gb_status (*gb_callback)(gb_other *argument);
        extern const gb_other gb_declared[];
        const gb_other gb_table[GB_SIZE] = {{"}"}};
        gb_other gb_prototype(gb_other argument);
        static inline gb_other *gb_function(void) { if (1) { gb_called(); } }
        void GB_ON_PATH(gb_kernel)(void) {}
    """) == {"GB_TWICE": "macro", "GB_ONE": "constant", "GB_TWO": "constant", "gb_tag": "type",
             "gb_record": "type", "gb_callback": "type", "gb_table": "variable", "gb_function": "function",
             "gb_kernel": "function"}


def test_no_name_has_two_meanings():
    homes = {}
    for path, defined in DEFINED.items():
        for name in defined:
            homes.setdefault(name, []).append(str(path))
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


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
