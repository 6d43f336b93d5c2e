"""Stand-ins for what a test machine lacks. Each file of tests/mocks replaces some library functions."""
import subprocess

from harness import ROOT


def preloaded(folder, *names):
    """Builds these mocks, and gives the environment that loads them."""
    library = folder / f"{'-'.join(names)}.so"
    sources = [ROOT / "tests" / "mocks" / f"{name}.c" for name in names]
    subprocess.run(["mpicc", "-shared", "-fPIC", "-D_GNU_SOURCE", "-o", library, *sources, "-ldl"],
                   check=True)
    return {"LD_PRELOAD": str(library)}
