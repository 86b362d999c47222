"""Cells under their headings, with the place in the file that each row came from."""

from collections.abc import Collection, Iterable, Mapping
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd

from hazardlib.checks import ROWS_SHOWN, Mask
from hazardlib.errors import DataWarning, InputError, warn
from hazardlib.reading import names

_MISSING = frozenset(
    "|.|..|...|:|-|--|–|—|?|na|n/a|n.a.|nan|nat|<na>|null|none|missing|#n/a".split("|")  # noqa: SIM905
)
_LONGEST_SHOWN = 60


def show(value: object) -> str:
    """A cell as a message quotes it: short, and on one line."""
    text = str(value).strip()
    return repr(text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "...")


def listing(values: Iterable[object], most: int = 12) -> str:
    items = list(values)
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(show, items[:most])) + more


def code(value: object) -> str:
    """A label for comparison: 1, "1.0" and True agree, as do "Dead" and "dead ". Missing is ""."""
    text = names.fold(value)
    if text in _MISSING:
        return ""
    try:
        number = float({"true": "1", "false": "0"}.get(text, text))
    except ValueError:
        return text
    return str(int(number)) if number.is_integer() and abs(number) < 2**53 else text


def several(value: Any) -> list[Any]:
    """The items of a list-like value, or the value alone."""
    return list(value) if pd.api.types.is_list_like(value) else [value]


class Sheet:
    """The rows still in use. Columns are known by position, since headings may repeat."""

    def __init__(
        self,
        cells: pd.DataFrame,
        headings: Iterable[object],
        *,
        row_word: str = "row",
        separator: str | None = None,
    ) -> None:
        self.headings = [str(heading).strip() for heading in headings]
        self.keys = [names.key(heading) for heading in self.headings]
        self.cells = cells.set_axis(range(len(self.headings)), axis="columns")
        self.unfiltered = self.cells  # rows filtered out still show how numbers are written
        self.row_word = row_word
        self.separator = separator
        self.short: list[int] = []  # the lines with fewer cells than there are headings
        self.long: list[int] = []

    def __len__(self) -> int:
        return len(self.cells)

    def name(self, column: int) -> str:
        return show(self.headings[column])

    def names(self, columns: Iterable[int] | None = None) -> str:
        chosen = range(len(self.headings)) if columns is None else columns
        return listing((self.headings[column] for column in chosen), most=30)

    def matching(self, usual: Collection[str]) -> list[int]:
        return [column for column, key in enumerate(self.keys) if key in usual]

    def locate(self, heading: object, option: str) -> int:
        """The column that the caller names, spelt exactly if possible and loosely otherwise."""
        for form in (lambda text: str(text).strip(), names.fold, names.squash):
            found = [i for i, own in enumerate(self.headings) if form(own) == form(heading)]
            if found:
                return self.only(found, option)
        close = get_close_matches(str(heading), self.headings, n=1)
        hint = f" Did you mean {show(close[0])}?" if close else ""
        raise InputError(
            f"There is no column {show(heading)} for {option}.{hint} "
            f"The columns are {self.names()}."
        )

    def only(self, columns: list[int], option: str) -> int:
        """The one column for a role. Copies of it do no harm."""
        first, *others = columns
        rivals = [other for other in others if not self.cells[other].equals(self.cells[first])]
        if not rivals:
            return first
        if any(self.headings[rival] == self.headings[first] for rival in rivals):
            raise InputError(
                f"The heading {self.name(first)} is repeated over different values. "
                "Rename or remove all but one of those columns."
            )
        raise InputError(
            f"It is ambiguous which column holds {option}: {self.names([first, *rivals])}. "
            f"Name it, as in {option}={self.name(first)}."
        )

    def codes(self, column: int) -> np.ndarray:
        """Every cell of a column as `code` gives it."""
        try:
            positions, distinct = pd.factorize(self.cells[column])
        except TypeError:  # a DataFrame may hold lists
            positions, distinct = pd.factorize(self.cells[column].map(str))
        return np.array([*map(code, distinct), ""], object)[positions]

    def distinct(self, column: int) -> list[Any]:
        """The values of a column, each once, as they are first written."""
        first = ~pd.Series(self.codes(column)).duplicated().to_numpy()
        return [value for value in self.cells[column][first] if code(value)]

    def place(self, rows: Mask) -> str:
        """Where some rows are, as in "lines 3, 8"."""
        labels = self.cells.index[rows]
        more = f" and {len(labels) - ROWS_SHOWN:,} more" if len(labels) > ROWS_SHOWN else ""
        listed = ", ".join(map(str, labels[:ROWS_SHOWN]))
        return f"{self.row_word}{'s' * (len(labels) > 1)} {listed}{more}"

    def first(self, column: int, rows: Mask) -> str:
        return show(self.cells[column][rows].iloc[0])

    def keep(self, rows: Mask) -> None:
        if not rows.any():
            raise InputError("No row of data is left to read. Check the columns and the filters.")
        if not rows.all():
            self.cells = self.cells[rows]

    def leave_out(self, rows: Mask, reason: str) -> None:
        if rows.any():
            place = self.place(rows)
            self.keep(~rows)
            warn(f"Left out {place}: {reason}.", DataWarning)

    def select(self, where: Mapping[Any, Any]) -> None:
        """Keep the rows that hold a wanted value in each named column."""
        for heading, wanted in where.items():
            column = self.locate(heading, "where")
            codes = self.codes(column)
            if "" not in map(code, several(wanted)):
                unlabelled = codes == ""
                if not unlabelled.all():
                    self.leave_out(unlabelled, f"{self.name(column)}, a filter, is empty there")
                    codes = codes[~unlabelled]
            present = set(codes)
            for value in several(wanted):
                if code(value) not in present:
                    raise InputError(
                        f"No row has {show(value)} in column {self.name(column)}, as where asks. "
                        f"Its values are {listing(self.distinct(column))}."
                    )
            self.keep(pd.Series(codes).isin([code(v) for v in several(wanted)]).to_numpy())


class Faults:
    """Rows that cannot be used: refused at once, or gathered to be left out with a warning."""

    def __init__(self, sheet: Sheet, drop: bool) -> None:
        self.sheet, self.drop = sheet, drop
        self.rows = np.zeros(len(sheet), bool)
        self.problems: list[str] = []

    def add(self, rows: Mask, problem: str, mend: str = "Correct the data") -> None:
        rows = rows & ~self.rows
        if not rows.any():
            return
        found = f"{problem} in {self.sheet.place(rows)}"
        if not self.drop:
            raise InputError(f"{found}. {mend}, or leave such rows out with drop_invalid=True.")
        self.rows |= rows
        self.problems.append(found)

    def unreadable(self, column: int, rows: Mask, expected: str, mend: str = "Correct it") -> None:
        """Report cells that gave no value, telling the empty from the misspelt."""
        if rows.any():
            name = f"Column {self.sheet.name(column)}"
            empty = self.sheet.codes(column) == ""
            if (wrong := rows & ~empty).any():
                example = self.sheet.first(column, wrong)
                self.add(wrong, f"{name} holds {example}, which is not {expected},", mend)
            self.add(rows & empty, f"{name} has a missing value", "Fill it in")

    def settle(self) -> Mask:
        """Leave the faulty rows out of the sheet, and return which rows stay."""
        if self.rows.all():
            raise InputError(f"No row can be used. {'. '.join(self.problems)}.")
        if self.problems:
            count = f"{self.rows.sum():,} of {len(self.rows):,} rows"
            warn(f"Left out {count}. {'. '.join(self.problems)}.", DataWarning)
            self.sheet.keep(~self.rows)
        return ~self.rows
