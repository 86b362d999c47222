"""The command: `hazardlib FILE [-o curve.csv] [--plot curve.png]`."""

import io
import os
import secrets
import shutil
import sys
import warnings
from collections.abc import Callable
from contextlib import ExitStack
from inspect import signature
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hazardlib import arguments, checks
from hazardlib.api import hazard
from hazardlib.binning import Data
from hazardlib.errors import HazardlibWarning, InputError
from hazardlib.fit import Fit
from hazardlib.reading import read, read_hmd
from hazardlib.table import LifeTable

__all__ = ["main"]

_STREAM = "-"
_PICTURES = ("png", "pdf", "svg", "jpg", "jpeg", "eps", "tif", "tiff")
_ROWS_PREVIEWED = 7


def main(argv: list[str] | None = None) -> int:
    """Run the command on `argv`, by default the program's arguments, and return its exit status.

    Examples
    --------
    >>> main(["no-such-file.csv"])
    1
    """
    given = arguments.parse(argv)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", HazardlibWarning)
        try:
            _run(given)
        except BrokenPipeError:  # the reader has seen enough; keep Python from flushing again
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except OSError as error:
            _tell("error", f"{error.filename}: {error.strerror}." if error.filename else error)
        except ValueError as error:
            _tell("error", error)
        except MemoryError:
            _tell("error", "There is not enough memory. Use fewer rows or columns.")
        except KeyboardInterrupt:
            return 130
        else:
            for message in dict.fromkeys(str(warning.message) for warning in caught):
                _tell("warning", message)
            return 0
    return 1


def _tell(kind: str, message: object) -> None:
    keywords = [*_keywords(read), *_keywords(read_hmd), *_keywords(hazard)]
    line = " ".join(arguments.in_flags(str(message), keywords).splitlines())
    print(f"hazardlib: {kind}: {line}", file=sys.stderr)


def _keywords(function: Callable[..., Any]) -> list[str]:
    parameters = signature(function).parameters.values()
    return [p.name for p in parameters if p.kind is p.KEYWORD_ONLY]


def _options(function: Callable[..., Any], given: dict[str, Any]) -> dict[str, Any]:
    return {name: given[name] for name in _keywords(function) if name in given}


def _run(given: dict[str, Any]) -> None:
    output, plot = given.get("output"), given.get("plot")
    level = checks.probability(given.get("level", 0.95), "--level")
    _check_targets(given["files"], output, plot)
    data = _read(given)
    fit = hazard(data, **_options(hazard, given))
    curve = fit.to_frame(given.get("at"), level=level)
    contents = {}
    if output not in (None, _STREAM):
        contents[output] = _table_bytes(curve, _suffix(output))
    if plot is not None:
        contents[plot] = _plot_bytes(fit, _suffix(plot), level, given.get("log", False))
    saved = [f"{'Replaced' if os.path.isfile(n) else 'Wrote'} {_printable(n)}" for n in contents]
    _write_all(contents)
    if output == _STREAM:
        curve.to_csv(sys.stdout, index=False, lineterminator="\n")
    preview = [_preview(curve, whole="at" in given)] if output is None else []
    print(data, fit, *preview, *saved, sep="\n", file=sys.stderr if output == _STREAM else None)
    sys.stdout.flush()


def _printable(name: str) -> str:
    """A file's name in the characters that the terminal has."""
    encoding = sys.stdout.encoding or "utf-8"
    return name.encode(encoding, "backslashreplace").decode(encoding)


def _read(given: dict[str, Any]) -> Data:
    sources = [sys.stdin.buffer if name == _STREAM else name for name in given["files"]]
    reader: Callable[..., Data] = read if len(sources) == 1 else read_hmd
    for name in (*_keywords(read), *_keywords(read_hmd)):
        if name in given and name not in _keywords(reader):
            raise InputError(
                f"{arguments.flag_for(name)} is not for a pair of HMD files. Leave it out."
                if reader is read_hmd
                else f"--{name} is for a pair of HMD files. For one file use --where COLUMN=VALUE."
            )
    data = reader(*sources, **_options(reader, given))
    if "between" not in given:
        return data
    if not isinstance(data, LifeTable):
        raise InputError("--between cuts a table, but the file holds records. Leave it out.")
    return data.between(*given["between"])


def _suffix(name: str) -> str:
    return Path(name).suffix.lower().lstrip(".")


def _same_file(one: str, other: str) -> bool:
    if os.path.exists(one) and os.path.exists(other):
        return os.path.samefile(one, other)
    return os.path.realpath(one) == os.path.realpath(other)


def _is_input(target: str, source: str) -> bool:
    if source != _STREAM:
        return _same_file(target, os.path.expanduser(source))
    try:
        return os.path.samestat(os.stat(target), os.fstat(sys.stdin.fileno()))
    except OSError:  # no such target yet, or no file behind the input
        return False


def _check_targets(sources: list[str], output: str | None, plot: str | None) -> None:
    """Refuse, before any work, what could not be written or must not be."""
    targets = [name for name in (output, plot) if name not in (None, _STREAM)]
    for target in map(str, targets):
        if any(_is_input(target, source) for source in sources):
            raise InputError(f"{target} is the input, which is never overwritten. Use a new name.")
        if Path(target).is_dir() or target.endswith(("/", os.sep)):
            raise InputError(f"{target!r} is a folder. Name a file in it.")
        if os.path.exists(target) and not os.access(target, os.W_OK):
            raise InputError(f"{target} is write-protected. Use a new name.")
        if not Path(os.path.realpath(target)).parent.is_dir():
            raise InputError(f"The folder of {target} does not exist. Create it first.")
    if output is not None and plot is not None and _same_file(output, plot):
        raise InputError("-o and --plot name the same file. Give each its own.")
    if plot is not None and _suffix(plot) not in _PICTURES:
        raise InputError(f"--plot needs a name that ends in .png, .pdf or .svg, not {plot!r}.")
    if output is not None and _suffix(output) in (*_PICTURES, "xls"):
        raise InputError(f"-o saves CSV, .tsv or .xlsx, not {output!r}. For a picture use --plot.")


def _preview(curve: pd.DataFrame, whole: bool) -> str:
    rows = np.unique(np.linspace(0, len(curve) - 1, _ROWS_PREVIEWED).round().astype(int))
    shown = curve if whole else curve.iloc[rows]
    text = shown.to_string(index=False, float_format=lambda value: f"{value:.5g}")
    return f"{text}\nSave the curve with -o curve.csv, or draw it with --plot curve.png."


def _table_bytes(curve: pd.DataFrame, suffix: str) -> bytes:
    buffer = io.BytesIO()
    if suffix == "xlsx":
        curve.to_excel(buffer, index=False, engine="openpyxl")
    else:
        curve.to_csv(buffer, index=False, sep="\t" if suffix == "tsv" else ",")
    return buffer.getvalue()


def _plot_bytes(fit: Fit, suffix: str, level: float, log: bool) -> bytes:
    from matplotlib.figure import Figure  # without pyplot, so no display is needed

    figure = Figure(figsize=(7, 4.5), layout="constrained")
    fit.plot(figure.add_subplot(), log=log, level=level)
    buffer = io.BytesIO()
    figure.savefig(buffer, format=suffix, dpi=150, bbox_inches="tight")
    return buffer.getvalue()


def _write_all(contents: dict[str, bytes]) -> None:
    """Write each file beside its target, and move them into place only when all are whole."""
    moves = {}
    with ExitStack() as cleanup:
        for name, content in contents.items():
            try:
                if os.path.exists(name) and not os.path.isfile(name):  # a pipe or a device
                    Path(name).write_bytes(content)
                    continue
                target = Path(os.path.realpath(name))
                draft = target.with_name(f".hazardlib-{secrets.token_hex(6)}.tmp")
                with draft.open("xb") as stream:
                    cleanup.callback(draft.unlink, missing_ok=True)
                    stream.write(content)
                    stream.flush()
                    os.fsync(stream.fileno())
                if target.exists():
                    shutil.copymode(target, draft)
                moves[draft] = target
            except OSError as error:
                raise OSError(error.errno, error.strerror, name) from None
        for draft, target in moves.items():
            draft.replace(target)
