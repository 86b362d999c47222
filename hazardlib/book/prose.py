"""Tie the numbers in a chapter's sentences to its computations."""

from collections.abc import Mapping
from decimal import Decimal
from typing import SupportsFloat


def quoted(numbers: Mapping[str, SupportsFloat]) -> None:
    """Raise unless each value rounds to the text that the prose gives for it.

    >>> quoted({"4.65": 4.6512, "37%": 0.3718, "1,558": 1558, "−0.012": -0.01233})
    >>> quoted({"4.70": 4.6512})
    Traceback (most recent call last):
    AssertionError: The prose says 4.70, but the computation gives 4.6512.
    """
    wrong = []
    for text, value in numbers.items():
        printed = Decimal(text.replace(",", "").replace("−", "-").removesuffix("%"))
        computed = float(value) * (100 if text.endswith("%") else 1)
        half_unit = 0.5 * 10.0 ** int(printed.as_tuple().exponent)
        if not abs(computed - float(printed)) <= half_unit * (1 + 1e-9):
            wrong.append(f"The prose says {text}, but the computation gives {computed:.6g}.")
    if wrong:
        raise AssertionError(" ".join(wrong))
