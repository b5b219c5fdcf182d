"""Times: always UTC, whatever the machine's zone."""

import re
from datetime import UTC, date, datetime, timedelta
from typing import TypeAlias

import numpy as np

from routekit.errors import InputError

TimeLike: TypeAlias = str | datetime | date | np.datetime64

_YEAR_FIRST = re.compile(r"^(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[T ]+(\d\d?)(?=\D|$))?")


def as_utc(time: TimeLike) -> datetime:
    """Read a time; one without a zone is UTC."""
    moment = time.astype("datetime64[us]").item() if isinstance(time, np.datetime64) else time
    if isinstance(moment, str):
        moment = _parse(moment)
    # pandas' missing time passes for a datetime, but does not equal itself.
    if not isinstance(moment, date) or moment != moment:
        raise InputError(f"{time!r} is not a time; write it like 2020-01-20T09:00Z.")
    if not isinstance(moment, datetime):
        moment = datetime(moment.year, moment.month, moment.day, tzinfo=UTC)
    moment = moment.replace(tzinfo=UTC) if moment.tzinfo is None else moment.astimezone(UTC)
    if not 1700 <= moment.year <= 2200:
        raise InputError(f"The time {time} is outside the years 1700 to 2200; check the year.")
    return datetime.combine(moment.date(), moment.timetz())


def _parse(text: str) -> datetime:
    tidy = re.sub(r"\s*(UTC|GMT|Z)$", "", text.strip().upper())
    tidy = re.sub(r"\s*(UTC|GMT)?\s*(?=[+-]\d\d(:?\d\d)?$)", "", tidy)
    try:
        return datetime.fromisoformat(_YEAR_FIRST.sub(_zero_padded, tidy))
    except ValueError:
        raise InputError(
            f"Cannot read the time {text!r}. Write the year first, like 2020-01-20T09:00Z or "
            "2020-01-20 10:00+01:00; day-first and month-first dates cannot be told apart."
        ) from None


def _zero_padded(match: re.Match[str]) -> str:
    year, month, day, hour = match.groups()
    return f"{year}-{month:0>2}-{day:0>2}" + (f"T{hour:0>2}" if hour else "")


def as_datetime64(time: TimeLike) -> np.datetime64:
    return np.datetime64(as_utc(time).replace(tzinfo=None), "ns")


def iso(time: TimeLike) -> str:
    """Write a time to the nearest second, like 2020-01-20T09:00:00Z."""
    return (as_utc(time) + timedelta(milliseconds=500)).strftime("%Y-%m-%dT%H:%M:%SZ")


def hours_between(earlier: TimeLike, later: TimeLike) -> float:
    return (as_utc(later) - as_utc(earlier)) / timedelta(hours=1)
