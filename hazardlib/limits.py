"""The largest inputs accepted. Each is far above real use and is checked before any work."""

from hazardlib.errors import InputError

MAX_CELLS = 1_000_000
MAX_SEARCH_CELLS = 100_000
MAX_UNEQUAL_SEARCH_CELLS = 5_000  # their time grows with the square of the number of cells
MAX_EXACT_SEARCH_RECORDS = 2_000  # the time grows with the square of their number
MAX_VISUAL_TEST_CELLS = 2_000  # every simulation smooths them twice
MAX_VISUAL_TEST_SIMULATIONS = 10_000
MAX_CANDIDATES = 10_000
MAX_FILE_BYTES = 500_000_000  # on disk, and again once unpacked
MAX_FILE_CELLS = 50_000_000  # rows times columns; each takes about 70 bytes while it is read
MAX_FILE_COLUMNS = 20_000


def enforce(size: int, limit: int, what: str, mend: str) -> None:
    if size > limit:
        raise InputError(f"{size:,} {what} are more than the limit of {limit:,}. {mend}")
