"""A study from Python as the program's arguments."""
from __future__ import annotations

import datetime
import hashlib
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Union

import numpy as np
import pandas as pd
import yaml

from .errors import InputError
from .tables import csv_of, with_columns_named

Study = Union[str, "os.PathLike[str]", Mapping[str, Any]]

# A path in a dict is relative to the working directory, and not to the file that the dict is written to.
PATH_KEY = re.compile(r"(^|\.)(file|wind\.model|in_sample\.model|forecast\.model)$")
MOST_LEVELS = 16


class StudyWriter:
    """Writes a dict into `scratch`, and the tables in it into `inputs`."""

    def __init__(self, scratch: Path, inputs: Path) -> None:
        self.study_file, self.inputs = scratch / "study.yaml", inputs.absolute()
        self.keys_by_file: dict[Path, str] = {}
        self.new_files: list[Path] = []

    def arguments(self, study: Study, settings: Mapping[str, Any]) -> list[str]:
        words = []
        for key, value in with_settings_named(settings).items():
            words += ["--set", f"{key}={yaml_of(self.plain(value, key), flow=True)}"]
        if isinstance(study, Mapping):
            self.study_file.write_text(yaml_of(self.plain(study, ""), flow=None) + "\n", encoding="utf-8")
            study = self.study_file
        if not isinstance(study, (str, os.PathLike)):
            raise InputError(f"a study is a path or a dict, not a {type(study).__name__}")
        return [*words, "--", os.path.expanduser(study)]

    def plain(self, value: Any, key: str, level: int = 0) -> Any:
        """The value as YAML's own types."""
        if level > MOST_LEVELS:
            raise InputError(f"{key[:80]}: a study may be nested {MOST_LEVELS} levels deep")
        is_path = PATH_KEY.search(key)
        if isinstance(value, (pd.Series, pd.DataFrame)):
            if not re.search(r"(^|\.)file$", key):
                raise InputError(f"{key}: a {type(value).__name__} can only be the value of a `file`: give "
                                 "{'file': it} for a table, or list(it) for its numbers")
            return str(self.write_table(value, key))
        if is_path and isinstance(value, (np.ndarray, int, float)):
            raise InputError(f"{key}: give a path, a Series or a DataFrame, and not bare numbers")
        if isinstance(value, Mapping):
            if isinstance(value.get("file"), (pd.Series, pd.DataFrame)):
                value = with_columns_named(value, key)
            return {str(name): self.plain(item, f"{key}.{name}" if key else str(name), level + 1)
                    for name, item in value.items()}
        if isinstance(value, (np.ndarray, np.generic)):
            # Through its digits, a 32-bit 0.1 stays 0.1.
            value = value.astype(str).astype(float) if value.dtype == np.float32 else value
            return self.plain(
                value.astype(str).tolist() if value.dtype.kind == "M" else value.tolist(), key, level)
        if isinstance(value, (list, tuple, range, pd.Index)):
            return [self.plain(item, key, level + 1) for item in value]
        if isinstance(value, (str, os.PathLike)):
            return os.path.join(os.getcwd(), os.path.expanduser(value)) if is_path else str(value)
        if isinstance(value, datetime.datetime) and value.time() == datetime.time():
            value = value.date()
        if isinstance(value, (datetime.date, datetime.time, datetime.tzinfo)):
            return str(value)
        if value is None or isinstance(value, (bool, int, float)):
            return value
        raise InputError(
            f"{key}: a study cannot hold a {type(value).__name__}: use numbers, texts, lists and dicts")

    def write_table(self, table: pd.Series | pd.DataFrame, key: str) -> Path:
        """Named by its content, so that it replaces no input of earlier results, and a job can be resumed."""
        content = csv_of(table, key)
        name = re.sub(r"[^\w.]", "_", key.removesuffix(".file"))[-80:]
        path = self.inputs / f"{name}-{hashlib.sha256(content).hexdigest()[:12]}.csv"
        self.keys_by_file[path] = key
        if not path.exists():
            unfinished = path.with_suffix(f".{os.getpid()}")
            try:
                self.inputs.mkdir(parents=True, exist_ok=True)
                unfinished.write_bytes(content)
                self.new_files.append(unfinished.rename(path))
            except OSError as fault:
                raise InputError(f"{key}: cannot write into {self.inputs}: {fault.strerror}") from None
            finally:
                if unfinished.exists():
                    unfinished.unlink()
        return path

    def remove_new_files(self) -> None:
        for path in self.new_files:
            path.unlink(missing_ok=True)
        if self.new_files and not any(self.inputs.iterdir()):
            self.inputs.rmdir()

    def reword(self, line: str) -> str:
        """Leaves out the files that the user has never seen."""
        line = re.sub(re.escape(str(self.study_file)) + r"(:\d+)*: ", "", line)
        for path, key in self.keys_by_file.items():
            line = line.replace(str(path), f"the table of {key}")
        # The file's first line is the header.
        return re.sub(r"(the table of [\w.]+):(\d+)",
                      lambda found: found[1] + (f", row {int(found[2]) - 1}" * (found[2] != "1")), line)


def with_settings_named(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Settings such as `wind.column` stand beside the table of `wind.file` just as they would in a dict."""
    named = dict(settings)
    for key, value in settings.items():
        if key.endswith(".file") and isinstance(value, (pd.Series, pd.DataFrame)):
            section = key.removesuffix("file")
            source = {path.removeprefix(section): item for path, item in settings.items()
                      if path.startswith(section) and "." not in path.removeprefix(section)}
            named.update({section + name: item
                          for name, item in with_columns_named(source, section[:-1]).items()})
    return named


def yaml_of(value: Any, flow: bool | None) -> str:
    text: str = yaml.safe_dump(value, default_flow_style=flow, sort_keys=False, allow_unicode=True,
                               width=1 << 30)
    return text.removesuffix("...\n").strip()
