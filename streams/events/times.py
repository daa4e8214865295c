"""Instants: UTC, to the millisecond, and never guessed."""

import re
from datetime import UTC, datetime, timedelta, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from streams.errors import UnreadableInput

MINUTE = 60_000
# What ClickHouse's DateTime64 can hold.
FIRST_YEAR, LAST_YEAR = 1900, 2299

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MILLISECOND = timedelta(milliseconds=1)
_HAS_TIME_OF_DAY = re.compile(r"\d{4}-?\d\d-?\d\d[Tt ]\d\d:?\d\d").match


def to_millis(moment: datetime) -> int:
    return (moment - _EPOCH) // _MILLISECOND


def from_millis(millis: int) -> datetime:
    return _EPOCH + _MILLISECOND * millis


def moment_or_none(millis: int | None) -> datetime | None:
    return None if millis is None else from_millis(millis)


def millis_or_none(moment: datetime | None) -> int | None:
    return None if moment is None else to_millis(moment)


@lru_cache(maxsize=64)
def zone_named(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name.strip())
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise UnreadableInput(
            f"{name!r} is not a time zone; use a name such as Europe/Berlin or UTC"
        ) from None


def zone_or_utc(name: str | None) -> tzinfo:
    return zone_named(name) if name else UTC


def localize(local: datetime, zone: tzinfo | None) -> datetime:
    """Place a wall-clock time in `zone`, unless daylight saving skips or repeats it."""
    if zone is None:
        raise UnreadableInput(
            f"{local.isoformat()} has no UTC offset; add one, give --tz, "
            "or set the incident's timezone"
        )
    first, second = local.replace(tzinfo=zone, fold=0), local.replace(tzinfo=zone, fold=1)
    if first.utcoffset() == second.utcoffset():
        return first
    if first.astimezone(UTC) > second.astimezone(UTC):
        raise UnreadableInput(
            f"{local.isoformat()} does not exist in {zone}: daylight saving skips that hour"
        )
    raise UnreadableInput(
        f"{local.isoformat()} occurs twice in {zone} as daylight saving ends; "
        f"write {first.isoformat()} or {second.isoformat()}"
    )


def parse_time(value: object, zone: tzinfo | None = None) -> datetime:
    """Read ISO 8601 text or a datetime as a UTC instant. `zone` serves one with no offset."""
    if isinstance(value, datetime):
        moment = value
    elif isinstance(value, str) and _HAS_TIME_OF_DAY(text := value.strip()):
        try:
            moment = datetime.fromisoformat(text.upper())
        except ValueError as error:
            cause = "" if "isoformat" in str(error) else f" ({error})"
            raise UnreadableInput(f"{text[:60]!r} is not a possible time{cause}") from None
    else:
        raise UnreadableInput(
            f"{str(value)[:60]!r} is not a date with a time, such as 2026-05-02T10:31:00+02:00"
        )
    # The bounds are in UTC, so that what was accepted is accepted again in any zone.
    if FIRST_YEAR - 1 <= moment.year <= LAST_YEAR + 1:
        moment = (moment if moment.tzinfo else localize(moment, zone)).astimezone(UTC)
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise UnreadableInput(f"the year {moment.year} is outside {FIRST_YEAR} to {LAST_YEAR}")
    if excess := moment.microsecond % 1000:
        return moment.replace(microsecond=moment.microsecond - excess)
    return moment
