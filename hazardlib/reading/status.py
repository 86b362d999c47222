"""Which records end with the event."""

import re
from typing import Any

import pandas as pd

from hazardlib.checks import Mask
from hazardlib.errors import InputError
from hazardlib.reading import names
from hazardlib.reading.sheet import Sheet, code, listing, several, show

_CELLS_EXAMINED = 1000
_YES, _NO = {"1", "yes", "y", "t", "wahr", "vrai"}, {"0", "no", "n", "f", "falsch", "faux"}
_EVENT = {"event", "dead", "death", "died", "deceased", "failed", "failure", "churned", "observed"}
_CENSORED = {"censored", "censor", "alive", "living", "survived", "suspended", "no event", "active"}


def _plain(label: str) -> str:
    return re.sub(r"^(\d+),0+$", r"\1", label)


def looks_like_status(sheet: Sheet, column: int) -> bool:
    """Whether a column holds only a status, allowing for a total in its last row."""
    top = sheet.cells[column].iloc[: min(max(1, len(sheet) - 1), _CELLS_EXAMINED)]
    found = set(map(code, top)) - {""}
    known = _YES | _NO | _EVENT | _CENSORED
    return bool(found) and (found <= known or found == {"1", "2"})


def read_status(sheet: Sheet, column: int, event_value: Any, *, named: bool) -> Mask:
    """`named` says that the caller chose this column as the event."""
    codes = pd.Series(sheet.codes(column), dtype=object)
    labels = {label: _plain(label) for label in codes.unique() if label}
    if event_value is None:
        events = _usual_events(sheet, column, set(labels.values()), named)
    else:
        events = {code(value) for value in several(event_value)}
        in_file = {_plain(code(cell)) for cell in sheet.unfiltered[column].unique()} - {""}
        if not events or events - in_file:
            raise InputError(
                f"event_value names {listing(sorted(events - in_file)) or 'nothing'}, but column "
                f"{sheet.name(column)} holds {listing(sheet.distinct(column))}. Choose from those."
            )
    return codes.isin([label for label, plain in labels.items() if plain in events]).to_numpy()


def _usual_events(sheet: Sheet, column: int, found: set[str], named: bool) -> set[str]:
    key, name = sheet.keys[column], sheet.name(column)
    if found <= _EVENT | _CENSORED:
        return _EVENT
    if found <= _YES | _NO | _EVENT | _CENSORED:
        if key in (names.CENSORED if named else names.CENSORING):
            values = sorted(sheet.distinct(column), key=code)
            raise InputError(
                f"Column {name} is ambiguous: under such a heading {show(values[-1])} marks the "
                "event in some data and censoring in others. Say which value is the event: "
                + " or ".join(f"event_value={show(value)}" for value in values[:2])
                + "."
            )
        # Status 1 alone may be the censored half of a file coded 1 and 2.
        if found != {"1"} or "2" not in map(code, sheet.unfiltered[column].unique()):
            return _EVENT | (_NO if key in names.CENSORED else _YES)
        found = {"1", "2"}
    values = sorted(sheet.distinct(column), key=code)
    hint = " R's survival package takes 2 as the event and 1 as censored." * (found == {"1", "2"})
    example = "2" if "2" in found else show(values[-1])
    raise InputError(
        f"The status in column {name} is ambiguous: it holds {listing(values)}, not 0 and 1.{hint} "
        f"Say which value is the event, as in event_value={example}; the others then count as "
        "censored."
    )
