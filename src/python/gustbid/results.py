"""An output folder, as tables, arrays and a page."""
from __future__ import annotations

import html
import io
import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from .errors import InputError

if TYPE_CHECKING:
    import xarray


class Results:
    """Each CSV table is a DataFrame under its file's name, as in `results.risk_deviation`.

    The files are read at once, so a later job that replaces them does not change these results."""

    def __init__(self, folder: Path, printed: str = "") -> None:
        self.folder = folder.absolute()
        self._printed = printed
        self._files = {path.name: path.read_bytes() for pattern in ("*.csv", "results.h5", "report.html")
                       for path in sorted(folder.glob(pattern)) if path.is_file()}

    @property
    def tables(self) -> list[str]:
        """The names of the tables."""
        return [name.removesuffix(".csv") for name in self._files if name.endswith(".csv")]

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self.tables:
            raise AttributeError(
                f"these results have no {name}: their tables are {', '.join(self.tables) or 'none'}")
        table = pd.read_csv(io.BytesIO(self._files[f"{name}.csv"]), float_precision="round_trip",
                            keep_default_na=False, na_values=[""], low_memory=False, dtype={"case_name": str})
        # The program guards text that a spreadsheet would run as a formula.
        self.__dict__[name] = table.replace(r"^'(?=\s*[-+=@])", "", regex=True)
        return self.__dict__[name]

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self.tables})

    @cached_property
    def summary(self) -> xarray.Dataset:
        """Every result as a labelled array. `bid` and `train` write none."""
        return self.group("summary")

    def group(self, name: str) -> xarray.Dataset:
        """Any group of results.h5, such as `histogram`."""
        import xarray  # it takes a while, and many users need only the tables
        if "results.h5" not in self._files:
            raise AttributeError(f"these results have no results.h5, and so no {name}")
        with xarray.open_dataset(io.BytesIO(self._files["results.h5"]), group=name,
                                 engine="h5netcdf") as arrays:
            return arrays.load()

    @property
    def report(self) -> str:
        """The text of report.html. `bid` writes none."""
        if "report.html" not in self._files:
            raise AttributeError("these results have no report")
        return self._files["report.html"].decode(errors="replace")

    def __repr__(self) -> str:
        return f"{self._printed}<gustbid.Results in {self.folder}, with the tables {', '.join(self.tables)}>"

    def _repr_html_(self) -> str | None:
        """A frame keeps the report's styles and the notebook's apart."""
        if "report.html" not in self._files:
            return None
        return (f'<iframe sandbox title="gustbid report" srcdoc="{html.escape(self.report)}" '
                'style="width:100%;height:720px;border:1px solid #d5dbe1"></iframe>')


def open(folder: str | os.PathLike[str]) -> Results:
    """The results that a job left in a folder."""
    path = Path(folder).expanduser()
    path = path.parent if path.name in ("results.h5", "report.html") and path.is_file() else path
    if not path.is_dir():
        raise InputError(f"{path} is no folder: name the one that a job wrote its results to")
    if not any((path / name).exists() for name in ("results.h5", "report.html", "bids.csv")):
        if (path / "checkpoint.bin").exists():
            raise InputError(f"{path} holds an unfinished job: run it again with resume=True")
        raise InputError(f"{path} holds no results of gustbid")
    return Results(path)
