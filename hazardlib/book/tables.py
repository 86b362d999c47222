"""Tables with a stated number of digits, the same on every platform."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class _Table:
    text: pd.DataFrame
    index: bool

    def __repr__(self) -> str:
        return self.text.to_string(index=self.index)

    def _repr_html_(self) -> str:
        with pd.option_context("display.max_colwidth", None):
            return self.text.to_html(index=self.index, border=0)


def show(
    frame: pd.DataFrame | pd.Series, formats: str | Mapping[Any, str] = ".3g", index: bool = True
) -> object:
    """Format a table for the page, with one format for all its numbers or one for each column.

    >>> show(pd.DataFrame({"deaths": [1200], "rate": [0.01234]}), {"rate": ".1%"}, index=False)
    deaths rate
     1,200 1.2%
    """
    frame = pd.DataFrame(frame)
    text = frame.astype(object)
    for position, name in enumerate(frame.columns):
        spec = formats if isinstance(formats, str) else formats.get(name, ".3g")
        text.iloc[:, position] = [_cell(value, spec) for value in frame.iloc[:, position]]
    return _Table(text, index)


def _cell(value: Any, spec: str) -> str:
    if pd.isna(value):
        return "–"
    if isinstance(value, bool) or not isinstance(value, Real):
        return str(value)
    if isinstance(value, Integral):
        return f"{value:,}"
    text = format(float(f"{value:.10g}"), spec)  # rounding twice settles ties
    return re.sub(r"^-(?=[0.]*%?$)", "", text)
