"""The labels of origin and calendar periods, and the dates that fall in them."""

from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from hazardlib import checks, limits
from hazardlib.errors import DataWarning, InputError, warn

FREQUENCIES = {"day": "D", "week": "W", "month": "M", "quarter": "Q", "year": "Y"}
MAX_PERIODS = 4_000


def frequency(period: str) -> str:
    return FREQUENCIES[checks.option(period, "period", FREQUENCIES)]


def enforce_size(periods: int) -> None:
    mend = "Use longer periods, and look for a mistyped date."
    limits.enforce(periods, MAX_PERIODS, "periods", mend)


def as_labels(labels: Any) -> pd.Index:
    """Labels as an index; dates a month, quarter or year apart become such periods."""
    index = pd.Index(labels)
    if not isinstance(index, pd.DatetimeIndex) or index.hasnans or index.nunique() < 2:
        return index
    local = index.tz_localize(None)
    days = np.diff(np.unique(local.to_numpy())).min() / np.timedelta64(1, "D")
    months = round(days / 30.44)
    if days < 28:
        return local.to_period("D" if days % 7 else "W")
    return local.to_period("M" if months % 3 else "Q" if months % 12 else "Y")


def ordinals(labels: pd.PeriodIndex) -> np.ndarray:
    """Periods as consecutive whole numbers."""
    return labels.astype("int64").to_numpy()


def positions(labels: pd.Index) -> checks.Array | None:
    """Where numbers or periods lie on their own scale. Other labels have no scale."""
    if isinstance(labels, pd.PeriodIndex):
        return ordinals(labels).astype(float)
    return labels.to_numpy(float) if is_numeric_dtype(labels) else None


def check_spacing(labels: pd.Index, name: str) -> None:
    """Refuse labels that repeat, run backwards or skip a period."""
    if labels.hasnans or labels.has_duplicates:
        raise InputError(f"The {name} labels repeat or are missing. Give each period one label.")
    places = positions(labels)
    if places is None or len(labels) < 2:
        return
    steps = np.diff(places)
    uneven = (steps <= 0) | ~np.isclose(steps, np.abs(steps).min(), rtol=0.02)
    if uneven.any():
        first = int(uneven.argmax())
        raise InputError(
            f"The {name} labels must rise in equal steps, but {labels[first + 1]} follows "
            f"{labels[first]}. Sort them, and fill any hole: a period without claims holds zeros."
        )


def following(origins: pd.Index, count: int) -> pd.Index:
    """The calendar periods after the last origin, or 1, 2, ... if the labels have no scale."""
    ahead = np.arange(1, count + 1)
    places = positions(origins)
    if places is None or len(origins) < 2:
        return pd.Index(ahead, name="periods ahead")
    if isinstance(origins, pd.PeriodIndex):
        later = origins[-1:].repeat(count) + ahead * int(places[1] - places[0])
        return pd.Index(later, name="calendar")
    return pd.Index(origins[-1] + ahead * (origins[1] - origins[0]), name="calendar")


def dates(values: Any, name: str) -> pd.DatetimeIndex:
    """A column of dates on their local clock. Text must be ISO, as 03/04 is ambiguous."""
    if np.ndim(values) != 1 or not len(values):
        raise InputError(f"{name} must be a column of dates, with one row for each claim.")
    index = pd.Index(values)
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if is_numeric_dtype(index):
        raise InputError(
            f"{name} holds numbers, not dates. Convert them with pd.to_datetime, "
            "or count the claims by origin and delay and use Triangle.from_long."
        )
    parsed = pd.to_datetime(index, format="ISO8601", errors="coerce")
    if not isinstance(parsed, pd.DatetimeIndex):
        raise InputError(f"{name} mixes time zones. Convert it with pd.to_datetime(..., utc=True).")
    checks.refuse_rows(
        np.asarray(parsed.isna()),
        f"{name} is missing or not a date",
        "Write dates as 2012-03-31, or convert them with pd.to_datetime and their format.",
    )
    return parsed.tz_localize(None)


def closing_period(valuation: Any, reported: pd.DatetimeIndex, period: str) -> pd.Period:
    """The last period observed. A partly observed one would pass for a fall in reports."""
    if valuation is None:
        last = reported.max().to_period(frequency(period))
        _warn_if_unfinished(reported, last, period)
        return last
    try:
        text = str(valuation) if isinstance(valuation, int | np.integer) else valuation
        span = pd.Period(text) if isinstance(text, str | pd.Period) else pd.Period(text, "D")
        day = span.asfreq("D", "end")
    except (AttributeError, TypeError, ValueError):
        raise InputError(
            f"valuation={valuation!r} is not a date. Give one such as '2012-03-31'."
        ) from None
    last = day.asfreq(frequency(period))
    if day != last.asfreq("D", "end"):
        raise InputError(
            f"valuation={valuation!r} is not the end of a {period}, so the last diagonal would be "
            f"incomplete. Use '{(last - 1).asfreq('D', 'end')}' or a shorter period."
        )
    return last


def _warn_if_unfinished(reported: pd.DatetimeIndex, last: pd.Period, period: str) -> None:
    days = reported.normalize().unique().sort_values()[-50:]
    usual_gap = (days[-1] - days[0]) / max(len(days) - 1, 1)
    if len(days) >= 10 and last.end_time - days[-1] > 10 * usual_gap:
        warn(
            f"The reports stop on {days[-1]:%Y-%m-%d}, well before the end of that {period}. If it "
            f"is unfinished the forecast will be too low: give valuation="
            f"'{(last - 1).asfreq('D', 'end')}'. If it is finished, give valuation="
            f"'{last.asfreq('D', 'end')}'.",
            DataWarning,
        )


def grouped(labels: pd.Index, period: str | None) -> tuple[np.ndarray, pd.Index]:
    """The number of the longer period that each label falls in, and the labels of those."""
    if period is None:
        return np.arange(len(labels)), labels
    code = frequency(period)
    if not isinstance(labels, pd.PeriodIndex):
        raise InputError(
            f"period={period!r} needs origins that are dates. Label the rows with "
            "pd.period_range, or use Triangle.from_claims."
        )
    longer = labels.asfreq(code, "E")
    if (longer != labels.asfreq(code, "S")).any():
        raise InputError(
            f"The triangle's periods do not each lie within one {period}. Leave period out."
        )
    group, distinct = longer.factorize()
    return group, pd.Index(distinct, name=labels.name)
