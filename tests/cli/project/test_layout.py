"""The source's layout, as docs/code-map.md describes it."""
import graphlib
import re

from c_source import definitions, uses
from harness import ROOT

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
    """A source and its header count as one file. Naming a function or a table counts as calling it."""
    home = {name: path.with_suffix("") for path, defined in DEFINED.items()
            for name, kind in defined.items() if kind in ("function", "variable")}
    calls = {}
    for path, text in TEXTS.items():
        file = path.with_suffix("")
        calls.setdefault(file, set()).update({home[name] for name in uses(text) & home.keys()} - {file})
    assert sum(map(len, calls.values())) > len(calls)
    graphlib.TopologicalSorter(calls).prepare()


def test_every_header_opens_with_what_it_is_for():
    headers = {str(path): text for path, text in TEXTS.items() if path.suffix == ".h"}
    openings = {name: re.match(r"/\* (.*?)\*/\n#ifndef", text, re.DOTALL) for name, text in headers.items()}
    assert [name for name, opening in openings.items() if not opening or len(opening[1].split()) < 3] == []


def test_each_outside_library_stays_in_its_folder():
    homes = {"mpi.h": "run", "yaml.h": "input", "hdf5.h": "store", "hdf5_hl.h": "store"}
    for folder, path in files_by_folder():
        for name in homes.keys() & set(includes(path)):
            assert folder == homes[name], path
