"""Put entry and exit on one clock, from numbers, durations or dates."""

import re
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hazardlib.checks import Array, Mask
from hazardlib.errors import InputError
from hazardlib.reading import dates, names
from hazardlib.reading.columns import Roles
from hazardlib.reading.numbers import read_numbers, to_number
from hazardlib.reading.options import DAYS_IN, Options
from hazardlib.reading.sheet import Faults, Sheet, show

_SERIAL_DAYS = (29_221, 55_153)  # 1980 to 2050, as a spreadsheet counts them


class Spells(NamedTuple):
    entry: Array | None
    exit: Array
    still_open: Mask  # where `censor_at` stands in for a missing exit


class _Times(NamedTuple):
    values: Array
    kind: str  # "number"; or "date" or "span", both in days


class Clock:
    def __init__(self, sheet: Sheet, roles: Roles, options: Options, faults: Faults) -> None:
        self.sheet, self.options, self.faults = sheet, options, faults
        self.start = roles.get("entry")
        self.end = roles["exit"] if "exit" in roles else roles["duration"]
        self.origin = None
        if isinstance(options.origin, str) and not _is_moment(options.origin):
            self.origin = sheet.locate(options.origin, "origin")
        used = [column for column in (self.start, self.end, self.origin) if column is not None]
        self.dated = [column for column in used if dates.holds_dates(sheet.unfiltered[column])]
        self.day = DAYS_IN[options.unit or "days"]

    def spells(self) -> Spells:
        end, still_open = self._read_end()
        only_length = end.kind != "date" and self.start in self.dated
        if self.start is None or (only_length and self.options.origin is None):
            return Spells(None, self._without_entry(end), still_open)
        start = self._read(self.start)
        if only_length or self._is_length(start, end, self.sheet.keys[self.start]):
            end = self._after(start, end)
        elif start.kind != end.kind:
            raise InputError(
                f"Column {self.sheet.name(self.end)} holds {end.kind}s but column "
                f"{self.sheet.name(self.start)} holds {start.kind}s. Write both in the same way."
            )
        self.faults.add(
            end.values < start.values,
            f"The exit, {self.sheet.name(self.end)}, is before the entry, "
            f"{self.sheet.name(self.start)},",
            "Correct the data"
            if end.kind == "date"
            else f"If it is counted from entry, give duration={self.sheet.name(self.end)}. "
            "Otherwise correct the data",
        )
        zero = self._zero(start)
        entry, exit = (self._scaled(_Times(t.values - zero, t.kind)) for t in (start, end))
        if self.options.origin is not None:
            self.faults.add(entry < 0, "The entry is before the origin")
        return Spells(entry, exit, still_open)

    def _read(self, column: int, excused: Mask | bool = False) -> _Times:
        cells = self.sheet.cells[column]
        if column in self.dated:
            times = _Times(dates.to_days(cells, self._dayfirst()), "date")
        elif cells.dtype.kind == "m" or isinstance(cells.iloc[0], timedelta):
            spans = pd.to_timedelta(cells, errors="coerce") / pd.Timedelta(days=1)
            times = _Times(np.array(spans, float), "span")
        else:
            values = read_numbers(self.sheet, column, self.options.decimal, is_time=True)
            times = _Times(values, "number")
        expected = "a date" if times.kind == "date" else "a number"
        self.faults.unreadable(column, np.isnan(times.values) & ~np.asarray(excused), expected)
        return times

    def _read_end(self) -> tuple[_Times, Mask]:
        if self.options.censor_at is None:
            if self.end in self.dated:
                self.faults.add(
                    self.sheet.codes(self.end) == "",
                    f"Column {self.sheet.name(self.end)} has a missing date",
                    "If those spells were still running, give censor_at=DATE, the last day of "
                    "observation. Otherwise fill it in",
                )
            return self._read(self.end), np.zeros(len(self.sheet), bool)
        still_open = self.sheet.codes(self.end) == ""
        end = self._read(self.end, excused=still_open)
        last = self._moment(self.options.censor_at, "censor_at", end.kind)
        return _Times(np.where(still_open, last, end.values), end.kind), still_open

    def _dayfirst(self) -> bool:
        if self.options.dayfirst is not None:
            return self.options.dayfirst
        columns = (self.sheet.unfiltered[column] for column in self.dated)
        return dates.day_comes_first(c.unique() for c in columns if c.dtype.kind != "M")

    def _moment(self, value: Any, option: str, kind: str) -> float:
        """A time that the caller gives, on the scale of the column that it goes with."""
        if kind == "date":
            dayfirst = self.options.dayfirst
            order = dates.day_comes_first([[value]]) if dayfirst is None else dayfirst
            moment = dates.to_days(pd.Series([value], dtype=object), order)[0]
        else:
            moment = to_number(value, ".") * (self.day if kind == "span" else 1)
        if not np.isfinite(moment):
            expected = "a date, such as '2020-12-31'" if kind == "date" else "a number"
            raise InputError(f"{option} must be {expected}, like the times, not {show(value)}.")
        return float(moment)

    def _without_entry(self, end: _Times) -> Array:
        if self.options.origin is None and (end.kind == "date" or self._named_date(self.end)):
            raise InputError(
                f"Column {self.sheet.name(self.end)} holds dates, but nothing says when each spell "
                "began. Name that column with entry=NAME, or give one date with origin=DATE."
            )
        exit = self._scaled(_Times(end.values - self._zero(end, is_entry=False), end.kind))
        self.faults.add(exit < 0, f"The time in column {self.sheet.name(self.end)} is negative")
        return exit

    def _is_length(self, start: _Times, end: _Times, start_key: str) -> bool:
        """Whether the end column is counted from entry, and not from time zero."""
        if self.options.duration is not None:
            return True
        if self.options.exit is not None or end.kind == "date" or not start.values.any():
            return False
        # An age at entry is in years, whatever the unit of the follow-up beside it.
        end_key, is_age = self.sheet.keys[self.end], "age" in start_key
        if end_key not in names.DURATION and not (is_age and end_key in ("time", "t")):
            return False
        if end_key == "duration" and not is_age and np.mean(end.values < start.values) > 0.5:
            return True
        name = self.sheet.name(self.end)
        raise InputError(
            f"Column {name} is ambiguous beside an entry column. Give duration={name} if it is "
            f"counted from entry, in the same unit; exit={name} if it is on the same clock as "
            "entry; or entry=False to study the time since entry."
        )

    def _after(self, start: _Times, length: _Times) -> _Times:
        name = self.sheet.name(self.end)
        if length.kind == "date":
            raise InputError(f"Column {name} holds dates, not durations. Give exit={name}.")
        self.faults.add(length.values < 0, f"The duration in column {name} is negative")
        if (start.kind == "number") == (length.kind == "number"):
            return _Times(start.values + length.values, start.kind)
        if self.options.unit is None:
            raise InputError(
                f"The entry and column {name} cannot be added without the unit of the one that "
                "holds plain numbers. Give it, as in unit='years'."
            )
        days_per_step = self.day if length.kind == "number" else 1 / self.day
        return _Times(start.values + length.values * days_per_step, start.kind)

    def _zero(self, times: _Times, is_entry: bool = True) -> Array | float:
        """Time zero, for each record, on the scale of `times`."""
        if self.origin is not None:
            origin = self._read(self.origin)
            if origin.kind != times.kind:
                raise InputError(
                    f"The origin, {self.sheet.name(self.origin)}, holds {origin.kind}s but the "
                    f"times are {times.kind}s. Write them in the same way."
                )
            return origin.values
        if self.options.origin is not None:
            return self._moment(self.options.origin, "origin", times.kind)
        if self.start is None or not is_entry:
            return 0.0
        if times.kind == "date":
            return times.values
        low, high = _SERIAL_DAYS
        if self._named_date(self.start) or not ((times.values < low) | (times.values > high)).any():
            name = self.sheet.name(self.start)
            raise InputError(
                f"Column {name} is ambiguous: its numbers may be dates, as a spreadsheet stores "
                f"them. Give origin={name} to count time from each entry, or origin=0 to use "
                "the numbers as they are."
            )
        return 0.0

    def _named_date(self, column: int) -> bool:
        return bool(re.search("^date|date$", self.sheet.keys[column]))

    def _scaled(self, times: _Times) -> Array:
        if times.kind != "number":
            return times.values / self.day
        if self.options.unit is not None and self.sheet.cells[self.end].dtype.kind != "m":
            raise InputError(
                f"The unit option converts dates, but column {self.sheet.name(self.end)} holds "
                "plain numbers, which keep their own unit. Leave the option out."
            )
        return times.values


def _is_moment(text: str) -> bool:
    return dates.is_date(text) or bool(np.isfinite(to_number(text, ".")))
