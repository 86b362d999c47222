"""`read`: from a file or a DataFrame to records or a table."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from hazardlib.lifetimes import Lifetimes
from hazardlib.reading import columns, files, margins
from hazardlib.reading.options import OptionalColumn, Options
from hazardlib.reading.records import read_records
from hazardlib.reading.sources import open_sheet
from hazardlib.reading.tables import read_table
from hazardlib.table import LifeTable


def read(
    source: files.File | pd.DataFrame,
    *,
    exit: str | None = None,
    event: OptionalColumn = None,
    entry: OptionalColumn = None,
    weights: OptionalColumn = None,
    duration: str | None = None,
    event_value: Any = None,
    origin: Any = None,
    censor_at: Any = None,
    unit: str | None = None,
    age: str | None = None,
    age_end: OptionalColumn = None,
    occurrences: str | None = None,
    exposure: str | None = None,
    width: float | str | None = None,
    midpoints: bool | None = None,
    pool: bool = False,
    where: Mapping[str, Any] | None = None,
    drop_invalid: bool = False,
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
) -> Lifetimes | LifeTable:
    """Read records or a life table, whichever the columns hold.

    Usual headings need no option, in any letter case: time and status, start and stop, futime,
    entry and exit, or age, deaths and exposure (also Dx, Ex and person-years). Titles and blank
    rows are skipped. Any other row that is left out, such as a total, is named in a
    `DataWarning`. What is ambiguous is refused, with the option that settles it.

    Parameters
    ----------
    source
        A path, an open file or a DataFrame. A file may be delimited text, Excel (.xlsx, .xls),
        Stata (.dta), SAS (.sas7bdat, .xpt) or R (.rds, .rda), and may be compressed.
    exit, event, entry, weights
        The headings of the columns for `Lifetimes`. False says that there is no such column.
        A status may be 0/1, true/false, yes/no or dead/alive; a column headed "censored" or
        "CNSR" is read the other way round.
    duration
        In place of `exit`, a column that is counted from entry.
    event_value
        The status, or list of them, that marks the event. Any other is censored.
    origin
        Time zero: a column, such as the date of birth, or one date or number. By default dates
        are counted from each record's entry, and numbers are used as they are.
    censor_at
        The date or time at which to censor the records whose exit is empty.
    unit
        What dates are converted to: "days" (the default), "seconds", "minutes", "hours", "weeks",
        "months" or "years". A year has 365.25 days. Two-digit years mean 1969 to 2068.
    age, occurrences, exposure
        The headings of the columns for a `LifeTable`. An age is the start of a cell, or a label
        such as "1-4", "<1", "[5, 10)" or "110+". An open group is as wide as the one before it.
    age_end
        The heading of a column with the end of each cell.
    width
        For ages that are unevenly spaced: the width of each cell, or "next" if each runs up
        to the next age. Ages that no row covers have nobody at risk.
    midpoints
        Whether the ages are the middles of equal cells.
    pool
        Whether to add up the rows that share an age.
    where
        The rows to read, as a value or a list of values for each heading:
        ``{"sex": "female", "year": [2021, 2022]}``.
    drop_invalid
        Whether to leave out, with a warning, the rows with a missing or impossible value.
    sheet
        The name of a sheet, or of a data frame in an R file, or its position from 0. It is
        needed only if several hold data.
    encoding, separator
        Those of a text file, if they are not found rightly. " " means any run of spaces.
    decimal
        "." or ",", for numbers such as 1.250 when nothing else in the file settles it.
    dayfirst
        Whether 03/04/2020 is in April, when no other date settles it.

    Raises
    ------
    InputError
        If the content is ambiguous or unusable, or beyond 500 MB, 50 million cells or 20,000
        columns (see `hazardlib.limits`).
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> from io import StringIO
    >>> read(StringIO("Time;Status\\n2,5;yes\\n4;no\\n"))
    Lifetimes(2 records from 0 to 4, 1 events)
    >>> read(StringIO("age,deaths,exposure\\n0,4,990\\n1-4,1,3950\\n5+,60,4100\\n")).edges
    array([0., 1., 5., 9.])
    """
    options = Options(**{name: value for name, value in locals().items() if name != "source"})
    with files.naming(source):
        rows = open_sheet(source, options)
        is_table = columns.is_table(rows, options)
        roles = (columns.table_roles if is_table else columns.record_roles)(rows, options)
        margins.trim(rows)
        margins.drop_totals(rows, roles)
        rows.select(where or {})
        return (read_table if is_table else read_records)(rows, roles, options)
