"""Turn a source of any kind into a sheet. A file is known by its content, not by its name."""

import io
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from functools import partial
from itertools import islice
from typing import Any

import pandas as pd

from hazardlib.errors import HazardlibWarning, InputError
from hazardlib.reading import delimited, files
from hazardlib.reading.header import ROWS_SEARCHED, Row, find_header, gather
from hazardlib.reading.names import fold
from hazardlib.reading.options import DAYS_IN, Options
from hazardlib.reading.sheet import Sheet, listing, show

_XLS = b"\xd0\xcf\x11\xe0"
_STATA = re.compile(rb"<stata_dta>|[\x71-\x73][\x01\x02]\x01\x00")
_SAS = b"\0" * 12 + b"\xc2\xea\x81\x60"
_SAS_TRANSPORT = b"HEADER RECORD*******"
_R = re.compile(rb"RD[AX][23]\n|X\n\0\0\0")
_OTHERS = {
    b"$FL": "an SPSS file",
    b"PAR1": "a Parquet file",
    b"ARROW1": "an Arrow file",
    b"SQLite format": "an SQLite database",
    b"%PDF": "a PDF",
}


def open_sheet(source: files.File | pd.DataFrame, options: Options) -> Sheet:
    if isinstance(source, pd.DataFrame):
        return _from_frame(source)
    content = files.load(source)
    if content.startswith((files.ZIP, _XLS)):
        with _parsing("an Excel workbook"):
            return _from_workbook(content, options)
    if _R.match(content):
        with _parsing("R data"):
            frames = _r_frames(content)
        return _from_numbered(frames[_choose(list(frames), list(frames), options.sheet)])
    if options.sheet is not None:
        raise InputError("Only workbooks and R data have sheets. Leave the sheet option out.")
    if _STATA.match(content):
        with _parsing("Stata data"):
            return _from_numbered(pd.read_stata(io.BytesIO(content), convert_categoricals=False))
    if content.startswith((_SAS, _SAS_TRANSPORT)):
        with _parsing("SAS data"):
            return _from_numbered(_sas_frame(content, options.encoding or "latin-1"))
    for mark, kind in _OTHERS.items():
        if content.startswith(mark):
            raise InputError(f"The file is {kind}. Save its data as CSV, or pass a DataFrame.")
    return delimited.split(files.decode(content, options.encoding, options.words), options)


@contextmanager
def _parsing(kind: str) -> Iterator[None]:
    """The libraries raise errors of many types on a damaged file, and warn about its styling."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl|rdata")
        try:
            yield
        except (InputError, HazardlibWarning, MemoryError):
            raise
        except Exception as error:
            raise InputError(
                f"The file looks like {kind} but cannot be read ({error}). "
                "If it is damaged or has a password, save it again, or as CSV."
            ) from error


def _from_frame(frame: pd.DataFrame) -> Sheet:
    if frame.empty:
        raise InputError("There are no rows of data.")
    levels = [name for name in frame.index.names if name is not None and name not in frame]
    cells = frame.reset_index(levels).set_axis(frame.index) if levels else frame
    headings = [" ".join(map(str, h)) if isinstance(h, tuple) else h for h in cells.columns]
    return Sheet(cells, headings)


def _from_numbered(frame: pd.DataFrame) -> Sheet:
    return _from_frame(frame.set_axis(range(1, len(frame) + 1)))


def _sas_frame(content: bytes, encoding: str) -> pd.DataFrame:
    if content.startswith(_SAS):
        return pd.read_sas(io.BytesIO(content), format="sas7bdat", encoding=encoding)
    frame = pd.read_sas(io.BytesIO(content), format="xport", encoding=encoding)
    return frame.replace(16.0**-65, 0.0)  # what pandas makes of this format's zero


def _r_frames(content: bytes) -> dict[str, pd.DataFrame]:
    import rdata

    def dates(values: Any, attributes: Any, unit: Any) -> Any:
        return pd.to_datetime(pd.Series(values, dtype=float), unit=unit).to_numpy()

    def spans(values: Any, attributes: Any) -> Any:
        step = next(days for unit, days in DAYS_IN.items() if unit[0] == attributes["units"][0][0])
        return pd.to_timedelta(pd.Series(values, dtype=float) * step, unit="D").array

    constructors: Any = {
        **rdata.conversion.DEFAULT_CLASS_MAP,
        "Date": partial(dates, unit="D"),
        "POSIXct": partial(dates, unit="s"),
        "difftime": spans,
    }
    extension = ".rda" if content.startswith(b"RD") else ".rds"
    parsed = rdata.parser.parse_data(content, extension=extension)
    found = rdata.conversion.convert(parsed, constructors)
    objects = found if isinstance(found, Mapping) else {"data": found}
    return {str(name): item for name, item in objects.items() if isinstance(item, pd.DataFrame)}


def _from_workbook(content: bytes, options: Options) -> Sheet:
    if content.startswith(_XLS):
        frames = pd.read_excel(
            io.BytesIO(content), sheet_name=None, header=None, dtype=object, na_filter=False
        )
        return _from_tabs({str(n): partial(_xls_rows, f) for n, f in frames.items()}, options)
    import openpyxl

    with closing(openpyxl.load_workbook(io.BytesIO(content), True, data_only=True)) as book:
        return _from_tabs({tab.title: partial(_xlsx_rows, tab) for tab in book.worksheets}, options)


def _xls_rows(frame: pd.DataFrame) -> Iterator[Row]:
    return enumerate(frame.to_numpy().tolist(), 1)


def _xlsx_rows(tab: Any) -> Iterator[Row]:
    tab.reset_dimensions()  # some programs record the wrong size, which would cut rows off
    for number, cells in enumerate(tab.iter_rows(values_only=True), 1):
        yield number, ["" if cell is None else cell for cell in cells]


def _from_tabs(tabs: dict[str, Callable[[], Iterator[Row]]], options: Options) -> Sheet:
    headers = {
        name: header
        for name, rows in tabs.items()
        if (header := find_header(islice(rows(), ROWS_SEARCHED), options.headings))
    }
    enough = min(2, max((header.rank.usual_names for header in headers.values()), default=0))
    likely = [name for name, header in headers.items() if header.rank.usual_names >= enough]
    name = _choose(list(tabs), likely, options.sheet)
    if name not in headers:
        raise InputError(f"The sheet {show(name)} is empty. The sheets are {listing(tabs)}.")
    return gather(headers[name], islice(tabs[name](), headers[name].number, None))


def _choose(sheets: list[str], likely: list[str], wanted: str | int | None) -> str:
    if not likely:
        raise InputError("The file holds no table of data.")
    if wanted is None:
        if len(likely) > 1:
            raise InputError(
                f"Several sheets hold data: {listing(likely)}. "
                f"Choose one, as in sheet={show(likely[0])}."
            )
        return likely[0]
    if isinstance(wanted, int) and 0 <= wanted < len(sheets):
        return sheets[wanted]
    for name in sheets:
        if fold(name) == fold(wanted):
            return name
    raise InputError(f"There is no sheet {show(wanted)}. The sheets are {listing(sheets)}.")
