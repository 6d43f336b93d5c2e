"""The Spack recipe says what the CMake files say. Spack itself is not run, so the recipe is read as text."""
import ast
import re

from harness import ROOT

RECIPE = ast.parse((ROOT / "src" / "packaging" / "spack" / "package.py").read_text())
CMAKE = "\n".join(path.read_text() for path in [ROOT / "CMakeLists.txt", *(ROOT / "src").rglob("*.cmake")])
SPACK_NAMES = {"zlib": "zlib-api", "archive": "libarchive", "netcdf": "netcdf-c"}


def calls(function):
    """The arguments and the keywords of each call of a directive or method."""
    return [([ast.literal_eval(value) for value in call.args],
             {word.arg: ast.literal_eval(word.value) for word in call.keywords})
            for call in ast.walk(RECIPE)
            if isinstance(call, ast.Call) and ast.unparse(call.func).split(".")[-1] == function]


def dependencies():
    """{package: the variant that brings it, or ""}"""
    return {re.match(r"[\w-]+", spec)[0]: keywords.get("when", "").lstrip("+")
            for (spec,), keywords in calls("depends_on")}


def spack_names(pattern):
    return {SPACK_NAMES.get(name.lower(), name.lower()) for name in re.findall(pattern, CMAKE, re.MULTILINE)}


def test_the_versions_are_those_of_the_build():
    assert calls("version") == [([re.search(r"project\(gustbid VERSION (\S+)", CMAKE)[1]], {})]
    least = re.search(r"cmake_minimum_required\(VERSION ([\d.]+)", CMAKE)[1]
    assert ([f"cmake@{least}:"], {"type": "build"}) in calls("depends_on")


def test_it_depends_on_every_library_that_the_build_looks_for():
    always = {name for name, variant in dependencies().items() if not variant}
    assert always == spack_names(r'^gustbid_need\("?(\w+)') | {"c", "cmake"}
    optional = spack_names(r"^ +(?:gustbid_open_on_demand|find_package)\((\w+)")
    assert dependencies().keys() - always == optional | {"openblas"}


def test_its_variants_set_the_options_of_the_optional_libraries():
    variants = {name for (name,), _ in calls("variant")}
    assert set(dependencies().values()) == variants | {""}
    options = dict(arguments for arguments, _ in calls("define_from_variant"))
    of_folders = "\n".join(path.read_text() for path in ROOT.glob("src/*/build.cmake"))
    assert options.keys() == set(re.findall(r"^option\((\w+)", of_folders, re.MULTILINE))
    assert set(options.values()) <= variants
