"""Argument checks whose messages name the argument, the rows and the mend."""

from collections.abc import Collection
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from hazardlib.errors import InputError

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

ROWS_SHOWN = 5


def name_rows(bad: Mask) -> str:
    """List the first few true positions, as in "rows 2, 7 (counting from 0)"."""
    rows = np.flatnonzero(bad)
    listed = ", ".join(map(str, rows[:ROWS_SHOWN]))
    more = f" and {len(rows) - ROWS_SHOWN:,} more" if len(rows) > ROWS_SHOWN else ""
    return f"{'row' if len(rows) == 1 else 'rows'} {listed}{more} (counting from 0)"


def refuse_rows(bad: Mask, problem: str, mend: str) -> None:
    """Raise if any row is bad."""
    if bad.any():
        raise InputError(f"{problem} in {name_rows(bad)}. {mend}")


def numbers(values: ArrayLike, name: str) -> Array:
    """A float copy of any shape, with missing values as NaN."""
    try:
        raw = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} has rows of different lengths. Give one number a row.") from None
    if raw.dtype.kind in "mM":
        raise InputError(
            f"{name} holds dates or durations. Convert them to numbers in one unit, "
            "for example (end - start).dt.days."
        )
    floats = raw.astype(float) if raw.dtype.kind in "biuf" else _convert_one_by_one(raw, name)
    if isinstance(values, np.ma.MaskedArray):
        floats[np.ma.getmaskarray(values)] = np.nan
    return floats


def _convert_one_by_one(raw: NDArray[Any], name: str) -> Array:
    floats = np.full(raw.size, np.nan)
    bad = np.zeros(raw.size, bool)
    for row, value in enumerate(raw.ravel().tolist()):
        try:
            floats[row] = float(value)
        except (TypeError, ValueError):
            bad[row] = value is not None and str(value) != "<NA>"
    if bad.any():
        example = raw.ravel()[bad].tolist()[0]
        refuse_rows(bad, f"{name} is not a number", f"Replace values such as {example!r}.")
    return floats.reshape(raw.shape)


def column(values: ArrayLike, name: str) -> Array:
    """A read-only copy as a non-empty row of finite numbers."""
    floats = numbers(values, name)
    if floats.ndim != 1:
        raise InputError(
            f"{name} must be one-dimensional, not of shape {floats.shape}. "
            "Give a list, an array or one column of a DataFrame."
        )
    if not floats.size:
        raise InputError(f"{name} is empty: there is no data. Give at least one value.")
    refuse_rows(
        ~np.isfinite(floats), f"{name} is NaN or infinite", "Fill in those rows or remove them."
    )
    return frozen(floats)


def counts(values: ArrayLike, name: str) -> Array:
    """A column with no negative value."""
    floats = column(values, name)
    refuse_rows(floats < 0, f"{name} is negative", "Correct those rows to zero or more.")
    return floats


def frozen(values: NDArray[Any]) -> NDArray[Any]:
    values.flags.writeable = False
    return values


def same_length(**columns: NDArray[Any]) -> None:
    if len({len(values) for values in columns.values()}) > 1:
        lengths = ", ".join(f"{name} has {len(values)}" for name, values in columns.items())
        raise InputError(f"The lengths differ: {lengths}. Give each one value a row.")


def option(value: Any, name: str, allowed: Collection[Any]) -> Any:
    """Return `value` if it is allowed; otherwise raise, with the nearest spelling."""
    if (value is None or isinstance(value, str)) and value in allowed:
        return value
    words = [choice for choice in allowed if isinstance(choice, str)]
    close = get_close_matches(str(value).lower(), words, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    raise InputError(
        f"{name}={value!r} is not known.{hint} Choose from {', '.join(map(repr, allowed))}."
    )


def positive(value: Any, name: str) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < np.inf:
        raise InputError(f"{name} must be a positive, finite number, not {value!r}.")
    return float(value)


def whole(value: Any, name: str, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def probability(value: Any, name: str) -> float:
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise InputError(f"{name} must lie between 0 and 1, such as 0.95, not {value!r}.")
    return float(value)


def flag(value: Any, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def same_labels(**columns: object) -> None:
    """Rows are matched by position, which would mispair Series that were sorted differently."""
    series = {name: s for name, s in columns.items() if isinstance(s, pd.Series)}
    names = list(series)
    for name in names[1:]:
        ours, theirs = series[names[0]].index, series[name].index
        if len(ours) == len(theirs) and not ours.equals(theirs) and ours.isin(theirs).all():
            raise InputError(
                f"{names[0]} and {name} have the same row labels in a different order. "
                "Take both from one DataFrame, or pass .to_numpy() to match them by position."
            )
