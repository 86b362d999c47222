"""A sheet with a row for each spell."""

import numpy as np

from hazardlib.lifetimes import Lifetimes
from hazardlib.reading.clock import Clock
from hazardlib.reading.columns import Roles
from hazardlib.reading.numbers import read_counts
from hazardlib.reading.options import Options
from hazardlib.reading.sheet import Faults, Sheet
from hazardlib.reading.status import read_status


def read_records(sheet: Sheet, roles: Roles, options: Options) -> Lifetimes:
    faults = Faults(sheet, options.drop_invalid)
    entry, exit, still_open = Clock(sheet, roles, options, faults).spells()
    event = ~still_open
    if "event" in roles:
        column = roles["event"]
        faults.unreadable(column, (sheet.codes(column) == "") & ~still_open, "a status")
        event = read_status(sheet, column, options.event_value, named=options.event is not None)
        faults.add(event & still_open, "An event has no time", "Fill it in")
    weights = np.ones(len(sheet))
    if "weights" in roles:
        weights = read_counts(sheet, roles["weights"], options.decimal, faults)
    kept = faults.settle()
    return Lifetimes(exit[kept], event[kept], None if entry is None else entry[kept], weights[kept])
