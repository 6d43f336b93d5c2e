"""A pandas object as a CSV file, for the program's one reader."""
from __future__ import annotations

import pandas as pd

from .errors import InputError


def with_index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    index = frame.index
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if isinstance(index, pd.TimedeltaIndex):
        index = index.total_seconds().rename("time_s")
    if index.nlevels == 1 and index.name is None:
        if pd.api.types.is_integer_dtype(index):  # mere numbers of rows
            return frame
        if isinstance(index, pd.DatetimeIndex):
            index = index.rename("time")
    # `set_index(drop=False)` leaves the same values in a column.
    repeated = [
        name for name in index.names if name in frame.columns and (
            frame[name].to_numpy() == index.get_level_values(name).to_numpy()).all()]
    return frame.drop(columns=repeated).set_axis(index, axis=0).reset_index(allow_duplicates=True)


def csv_of(table: pd.Series | pd.DataFrame, key: str) -> bytes:
    """Stamps with a zone are written with their offsets, and numbers to their last bit."""
    if table.empty:
        raise InputError(f"{key}: the {type(table).__name__} is empty")
    frame = table.to_frame("value" if table.name is None else table.name) if isinstance(table,
                                                                                        pd.Series) else table
    if pd.api.types.is_integer_dtype(frame.columns) and list(frame.columns) == list(range(frame.shape[1])):
        frame = frame.add_prefix("column_")  # a header of 0, 1, 2 would pass for a row of values
    names = [
        " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name) for name in frame.columns]
    text: str = with_index_as_columns(frame.set_axis(names, axis=1)).to_csv(index=False, na_rep="NaN")
    return text.encode()
