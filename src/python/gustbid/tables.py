"""A pandas object as a CSV file, for the program's one reader."""
from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_integer_dtype, is_numeric_dtype

from .errors import InputError

# `resample` labels these by their last day, and a row's stamp marks its start.
LABELLED_AT_THEIR_END = (pd.offsets.MonthEnd, pd.offsets.QuarterEnd, pd.offsets.YearEnd)


def is_numbered(index: pd.Index) -> bool:
    """Whether it holds mere numbers of rows."""
    return index.nlevels == 1 and index.name is None and is_integer_dtype(index)


def column_names(frame: pd.DataFrame) -> list[str]:
    labels = list(frame.columns)
    if all(isinstance(label, float) and 0 < label < 1 for label in labels):
        return [f"q{100 * label:.10g}%" for label in labels]
    # Such a header could pass for a row of values.
    if is_numeric_dtype(frame.columns) and (is_numbered(frame.index) or labels == list(range(len(labels)))):
        return [f"column_{label}" for label in labels]
    return [" ".join(map(str, label)).strip() if isinstance(label, tuple) else str(label) for label in labels]


def with_columns_named(source: Mapping[str, Any], key: str) -> dict[str, Any]:
    """Beside a table, a key such as `column` takes its labels, and never a position in the file."""
    table = source["file"]
    timeless = is_numbered(table.index) and all(map(is_numeric_dtype, pd.DataFrame(table).dtypes))
    if "step_s" in source and timeless and (np.diff(table.index) != 1).any():
        raise InputError(f"{key}.file: its index skips rows, which would be joined as if no time lay between "
                         "them: give it an index of times, or use reset_index(drop=True) if none does")
    names = dict(zip(table.columns, column_names(table))) if isinstance(table, pd.DataFrame) else {}

    def name_of(label: Any, name: str) -> Any:
        if isinstance(label, list):
            return [name_of(each, name) for each in label]
        if isinstance(label, (int, float, np.number)) and label not in names:
            remedy = f"give one of {list(names)}" if names else "leave the key out"
            raise InputError(f"{key}.{name}: the table has no column labelled {label}: {remedy}")
        return names.get(label, label) if isinstance(label, Hashable) else label

    return {name: name_of(value, name) if str(name).endswith("column") else value
            for name, value in source.items()}


def months_labelled_by_last_day(index: pd.DatetimeIndex) -> int:
    """How many months a row lasts if every label is a month's last day, else 0. Filters drop the `freq`."""
    months = np.unique(12 * index.year + index.month)
    if len(months) < 2 or not (index.is_month_end & (index == index.normalize())).all():
        return 0
    step = int(np.gcd.reduce(np.diff(months)))
    # Quarters and years end where the calendar's do. Other steps are months with gaps between them.
    return step if step in (3, 12) and months[0] % step == 0 else 1


def index_to_write(frame: pd.DataFrame, key: str) -> pd.Index:
    index = frame.index
    if isinstance(index, pd.TimedeltaIndex):
        return index.total_seconds().rename("time_s")
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp().rename(index.name or "time")
    if isinstance(index, pd.DatetimeIndex):
        if isinstance(index.freq, pd.offsets.Week):
            raise InputError(f"{key}: pandas labels a week by its first or its last day. Use to_period() if "
                             "these are last days, as from resample, and else set index.freq = None")
        name = index.name or "time"
        if isinstance(index.freq, LABELLED_AT_THEIR_END):
            index = index.tz_localize(None).to_period().to_timestamp().tz_localize(index.tz)
        elif index.freq is None and (months := months_labelled_by_last_day(index)):
            index = (index.tz_localize(None) - pd.offsets.MonthBegin(months)).tz_localize(index.tz)
        return index.rename(name)
    is_curve = key.endswith("curve.file") and frame.shape[1] == 1 and not isinstance(index, pd.RangeIndex)
    return index.rename("speed") if is_curve and list(index.names) == [None] else index


def csv_of(table: pd.Series | pd.DataFrame, key: str) -> bytes:
    """Stamps with a zone are written with their offsets, and numbers to their last bit."""
    if table.empty:
        raise InputError(f"{key}: the {type(table).__name__} is empty")
    if isinstance(table, pd.Series):
        table = table.to_frame("value" if table.name is None else table.name)
    frame = table.set_axis(column_names(table), axis=1).set_axis(index_to_write(table, key), axis=0)
    # `set_index(drop=False)` leaves the same values in a column.
    for name in set(frame.index.names) & set(frame.columns):
        if np.array_equal(frame[name], frame.index.get_level_values(name)):
            frame = frame.drop(columns=name)
    frame = frame.reset_index(drop=is_numbered(frame.index), allow_duplicates=True)
    text: str = frame.to_csv(index=False, na_rep="NaN")
    return text.encode()
