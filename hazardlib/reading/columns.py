"""Decide whether a sheet holds records or a table, and which column plays which role."""

import re
from collections.abc import Collection

import numpy as np

from hazardlib.errors import DataWarning, InputError, warn
from hazardlib.reading import names
from hazardlib.reading.numbers import to_numbers
from hazardlib.reading.options import RECORD_OPTIONS, TABLE_OPTIONS, Options
from hazardlib.reading.sheet import Sheet
from hazardlib.reading.status import looks_like_status

Roles = dict[str, int]

_STATA = {"exit": "_t", "entry": "_t0", "event": "_d"}  # what stset adds to a data set
_AGES = (names.AGE, names.VAGUE_AGE)
_OCCURRENCES = (names.OCCURRENCES, names.VAGUE_OCCURRENCES)
_EXPOSURES = (names.EXPOSURE, names.VAGUE_EXPOSURE, names.POPULATION)
_EVENTS = (names.EVENT, names.CENSORED, names.CENSORING, names.VAGUE_EVENT)
_ENDS = names.EXIT | names.TIME | names.DURATION
_BODY_WEIGHTS = (20, 400)  # in kilograms or pounds


class _Casting:
    """Gives each role the column that the caller names, or else the best free one."""

    def __init__(self, sheet: Sheet, options: Options, roles: tuple[str, ...]) -> None:
        self.sheet, self.options = sheet, options
        self.roles: Roles = {}
        for role in roles:
            heading = getattr(options, role)
            if heading is not None and heading is not False:
                column = sheet.locate(heading, role)
                if column in self.roles.values():
                    raise InputError(
                        f"Column {sheet.name(column)} is named twice, the second time as {role}. "
                        "Give each role its own column."
                    )
                self.roles[role] = column

    def free(self, usual: Collection[str]) -> list[int]:
        return [c for c in self.sheet.matching(usual) if c not in self.roles.values()]

    def is_open(self, role: str) -> bool:
        return role not in self.roles and getattr(self.options, role) is not False

    def fill(self, role: str, *tiers: Collection[str]) -> None:
        for usual in tiers:
            if self.is_open(role) and (columns := self.free(usual)):
                self.roles[role] = self.sheet.only(columns, role)

    def spare(self) -> list[int]:
        """The columns with no role, other than those that only number or filter the rows."""
        filters = {names.key(heading) for heading in self.options.where or ()}
        return self.free(set(self.sheet.keys) - names.IDENTIFIER - filters)


def _best(sheet: Sheet, tiers: tuple[frozenset[str], ...]) -> list[int]:
    return next((columns for usual in tiers if (columns := sheet.matching(usual))), [])


def is_table(sheet: Sheet, options: Options) -> bool:
    if options.given(TABLE_OPTIONS) or options.given(RECORD_OPTIONS):
        return bool(options.given(TABLE_OPTIONS))
    ages, counts, exposures = (_best(sheet, tiers) for tiers in (_AGES, _OCCURRENCES, _EXPOSURES))
    statuses = [column for column in _best(sheet, _EVENTS) if looks_like_status(sheet, column)]
    if sheet.matching(_ENDS) and statuses:
        # Age and exposure are then covariates, unless a table happens to count only 0s and 1s.
        return bool(ages and exposures and sheet.matching(names.OCCURRENCES))
    if ages and counts and exposures:
        return True
    if sheet.matching(_ENDS) and sheet.matching(names.EVENT):
        return False
    counted = [c for c in sheet.matching(names.OCCURRENCES) if c not in statuses]
    return bool(counted or (exposures and not sheet.matching(_ENDS)))


def table_roles(sheet: Sheet, options: Options) -> Roles:
    cast = _Casting(sheet, options, ("age", "age_end", "occurrences", "exposure"))
    cast.fill("age", *_AGES)
    cast.fill("age_end", names.AGE_END)
    cast.fill("occurrences", *_OCCURRENCES)
    if "ex" in sheet.headings and sheet.matching(names.MODEL_TABLE) and cast.is_open("exposure"):
        cast.roles["life expectancy"] = sheet.headings.index("ex")
    cast.fill("exposure", *_EXPOSURES)
    if cast.roles.pop("life expectancy", None) is not None and "exposure" not in cast.roles:
        raise InputError(
            "This is a finished life table: 'ex' is life expectancy, and 'dx' counts the deaths "
            "of an imagined cohort. Use observed deaths and person-time, or, for a rough curve "
            "whose bandwidth and interval mean little, give exposure='Lx'."
        )
    for role in ("age", "occurrences", "exposure"):
        if role not in cast.roles:
            note = " It is person-time, not the number at risk at one moment." * (
                role == "exposure"
            )
            raise InputError(
                f"No column was recognised as the table's {role} among {sheet.names()}.{note} "
                f"Name it with {role}=NAME, or, if each row is one record, give exit=NAME."
            )
    exposure = cast.roles["exposure"]
    if options.exposure is None and sheet.keys[exposure] in names.POPULATION:
        warn(
            f"Column {sheet.name(exposure)} is taken as person-time, which is right for a mid-year "
            f"population beside one year's events. Give exposure={sheet.name(exposure)} to agree.",
            DataWarning,
        )
    return cast.roles


def record_roles(sheet: Sheet, options: Options) -> Roles:
    cast = _Casting(sheet, options, ("exit", "duration", "event", "entry", "weights"))
    if {"_t", "_d"} <= set(sheet.headings) and not {"exit", "duration"} & set(cast.roles):
        for role, heading in _STATA.items():
            if cast.is_open(role) and heading in sheet.headings:
                cast.roles[role] = sheet.headings.index(heading)
    cast.fill("entry", names.ENTRY)
    if "duration" not in cast.roles:
        if "entry" in cast.roles:
            cast.fill("exit", names.EXIT)
        cast.fill("exit", _ENDS - names.UNIT_NAMES, names.UNIT_NAMES)
    ended = bool({"exit", "duration"} & set(cast.roles))
    if ended or len(cast.spare()) <= 2:
        cast.fill("event", *_EVENTS)
    if not ended and "event" in cast.roles and len(cast.spare()) == 1:
        cast.fill("exit", {"age"})
    if not {"exit", "duration"} & set(cast.roles):
        raise InputError(_no_times(sheet))
    if cast.is_open("entry") and cast.options.origin is None:
        _check_no_entry(cast)
    cast.fill("weights", names.WEIGHTS)
    if cast.is_open("weights"):
        _weigh(cast)
    if cast.is_open("event") and options.censor_at is None:
        _check_no_status(cast)
    return cast.roles


def _no_times(sheet: Sheet) -> str:
    if {"year", "age", "female", "male"} <= set(sheet.keys):
        return (
            "This looks like one file of the Human Mortality Database. "
            "Give the deaths file and the exposures file together to read_hmd."
        )
    return (
        f"No column of times was recognised among {sheet.names()}. For records give exit=NAME "
        "and event=NAME; for a table give age=NAME, occurrences=NAME and exposure=NAME."
    )


def _weigh(cast: _Casting) -> None:
    """A column called weight, count or n may count records, or may describe each one."""
    sheet = cast.sheet
    for column in cast.free(names.VAGUE_WEIGHTS):
        values = to_numbers(sheet.cells[column], ".")
        values = values[np.isfinite(values)]
        is_mass = sheet.keys[column] in ("weight", "wt")
        has_unit = re.search(r"\b(k?g|lbs?)\b", names.fold(sheet.headings[column]))
        numbers_rows = not is_mass and np.array_equal(values, np.arange(1, len(sheet) + 1))
        if numbers_rows or (is_mass and (has_unit or sheet.matching(names.BODY_SIZE))):
            continue
        low, high = _BODY_WEIGHTS
        like_bodies = is_mass and values.size and low <= values.min() and values.max() <= high
        like_cases = sheet.keys[column] == "weight" and (values <= 1).any()
        if like_cases or (cast.spare() == [column] and not like_bodies):
            cast.roles["weights"] = column
            return
        warn(
            f"Column {sheet.name(column)} is not used. Give weights={sheet.name(column)} if it "
            "says how many records each row stands for, or weights=False if it does not.",
            DataWarning,
        )


def _check_no_entry(cast: _Casting) -> None:
    for column in cast.spare():
        if re.search("entry|trunc", cast.sheet.keys[column]):
            name = cast.sheet.name(column)
            warn(
                f"Column {name} is not used, so every record is at risk from time 0. Give "
                f"entry={name} if it says when observation began, or entry=False if it does not.",
                DataWarning,
            )


def _check_no_status(cast: _Casting) -> None:
    """Taking censored records for events is the costliest misreading, so it is never silent."""
    sheet, spare = cast.sheet, cast.spare()
    likely = [column for column in spare if looks_like_status(sheet, column)]
    if likely or cast.options.event_value is not None:
        example = sheet.name(likely[0]) if likely else "NAME"
        raise InputError(
            f"No column was recognised as the status among {sheet.names()}. Name it, as in "
            f"event={example}, or give event=False if every record ends with the event."
        )
    if spare:
        warn(
            "No column was recognised as the status, so every record ends with the event. "
            f"Give event=False to agree, or event=NAME to use one of {sheet.names(spare)}.",
            DataWarning,
        )
