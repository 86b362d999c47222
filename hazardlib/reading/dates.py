"""Dates as days since 1970. The order of day and month is never guessed."""

import re
from collections.abc import Iterable
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from hazardlib.checks import Array
from hazardlib.errors import InputError
from hazardlib.reading.sheet import code, show

_CELLS_EXAMINED = 200
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"({'|'.join(_MONTHS)})[a-z]*\.?"
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[ T](.+))?")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)(?:,? (.+))?")
_COMPACT = re.compile(r"((?:18|19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)(?:\.0)?()")
_YEAR_AND_CLOCK = r"(\d{4}|\d\d)(?:[:, ]+(\d\d?:.+))?"
_DAY_AND_NAME = re.compile(rf"(\d\d?)[-/. ]*{_MONTH}[-/, ]*{_YEAR_AND_CLOCK}", re.IGNORECASE)
_NAME_AND_DAY = re.compile(rf"{_MONTH} (\d\d?),? {_YEAR_AND_CLOCK}", re.IGNORECASE)
_FORMS = (_YEAR_FIRST, _YEAR_LAST, _COMPACT, _DAY_AND_NAME, _NAME_AND_DAY)


def is_date(cell: Any) -> bool:
    if isinstance(cell, date | np.datetime64):
        return True
    text = str(cell).strip()
    return any(form.fullmatch(text) for form in _FORMS)


def holds_dates(cells: pd.Series) -> bool:
    """Whether most cells are dates. Numbers such as 20200304 count only if all look so."""
    if cells.dtype.kind in "mM":
        return cells.dtype.kind == "M"
    spread = cells.iloc[:: max(1, len(cells) // _CELLS_EXAMINED)]
    sample = [cell for cell in spread if code(cell)]
    sample = sample or [cell for cell in cells.drop_duplicates() if code(cell)][:_CELLS_EXAMINED]
    dated = [cell for cell in sample if is_date(cell)]
    if all(_COMPACT.fullmatch(str(cell).strip()) for cell in dated):
        return 0 < len(dated) == len(sample)
    return 2 * len(dated) >= len(sample)


def day_comes_first(columns: Iterable[Iterable[Any]]) -> bool:
    """The order that dates such as 31/01/2020 prove for the whole file."""
    matches = (_YEAR_LAST.fullmatch(str(cell).strip()) for cells in columns for cell in cells)
    proof: dict[bool, str] = {}
    doubtful = None
    for match in filter(None, matches):
        first, second = int(match[1]), int(match[2])
        if (first > 12) != (second > 12):
            proof.setdefault(first > 12, match[0])
        elif first != second and first <= 12:
            doubtful = doubtful or match[0]
    if len(proof) == 2:
        raise InputError(
            f"The dates mix two orders: {show(proof[True])} has the day first and "
            f"{show(proof[False])} the month. Rewrite them as year-month-day."
        )
    if doubtful and not proof:
        raise InputError(
            f"The date {show(doubtful)} is ambiguous, and no other shows the order. Give "
            "dayfirst=True if the day comes first, or dayfirst=False if the month does."
        )
    return next(iter(proof), True)


def to_days(cells: pd.Series, dayfirst: bool) -> Array:
    """Days since 1970, with NaN where a cell holds no date. Times with no zone count as UTC."""
    if cells.dtype.kind == "M":
        return _since_1970(pd.to_datetime(cells, utc=True))
    positions, distinct = pd.factorize(cells.to_numpy(object))
    texts = pd.Series([_year_first(cell, dayfirst) for cell in distinct], dtype=object)
    days = _since_1970(pd.to_datetime(texts, format="ISO8601", errors="coerce", utc=True))
    rest = np.isnan(days) & texts.notna().to_numpy()
    days[rest] = _since_1970(pd.to_datetime(texts[rest], format="mixed", errors="coerce", utc=True))
    return np.r_[days, np.nan][positions]


def _since_1970(moments: pd.Series) -> Array:
    elapsed = moments - pd.Timestamp(0, unit="s", tz="UTC")
    return np.array(elapsed / pd.Timedelta(days=1), float)


def _year_first(cell: Any, dayfirst: bool) -> str | None:
    text = str(cell).strip()
    if match := _YEAR_FIRST.fullmatch(text) or _COMPACT.fullmatch(text):
        year, month, day, clock = match.groups()
    elif match := _YEAR_LAST.fullmatch(text):
        month, day, year, clock = match.groups()
        if dayfirst:
            day, month = month, day
    elif match := _DAY_AND_NAME.fullmatch(text):
        day, month, year, clock = match.groups()
    elif match := _NAME_AND_DAY.fullmatch(text):
        month, day, year, clock = match.groups()
    else:
        return None
    if month.isalpha():
        month = str(_MONTHS.index(month.lower()) + 1)
    if int(month) > 12:  # a lenient parser would swap it with the day
        return None
    return f"{_full_year(year)}-{month:0>2}-{day:0>2} {clock or '00:00'}"


def _full_year(year: str) -> str:
    """Two digits mean 1969 to 2068, as in POSIX."""
    return year if len(year) == 4 else ("19" if year >= "69" else "20") + year
