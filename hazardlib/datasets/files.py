"""Where the shipped data are: inside an installed package, or beside it in a checkout."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]


def data_path(name: str) -> Path:
    """The path of a file or folder under data/, whether or not it exists yet.

    >>> data_path("printed/gamiz2016-table2.csv").is_file()
    True
    """
    installed = PACKAGE / "data"
    return (installed if installed.is_dir() else PACKAGE.parent / "data") / name
