"""The Spack recipe loads against stand-ins for the modules of Spack before and since 1.0."""
import runpy
import sys
from types import SimpleNamespace

import pytest

from harness import ROOT


@pytest.mark.parametrize("home", ["spack.package", "spack_repo.builtin.build_systems.cmake"])
def test_the_recipe_finds_its_base_class(monkeypatch, home):
    directives = dict.fromkeys(("depends_on", "variant", "version"), lambda *_, **__: None)
    modules = {"spack.package": SimpleNamespace(EnvironmentModifications=object, **directives)}
    base = modules.setdefault(home, SimpleNamespace()).CMakePackage = type("CMakePackage", (), {})
    for name, module in modules.items():
        monkeypatch.setitem(sys.modules, name, module)
    assert runpy.run_path(ROOT / "src" / "packaging" / "spack" / "package.py")["Gustbid"].__base__ is base
