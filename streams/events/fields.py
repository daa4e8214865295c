"""The value types that events are made of."""

import re
from datetime import date, datetime
from typing import Annotated, Any, ClassVar, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    ValidationInfo,
    model_validator,
)

from streams import limits
from streams.events.names import spell_identifier, split_identifier
from streams.events.times import parse_time, zone_named

Movement = Literal["arrived", "departed", "position"]
PlaceKind = Literal["scene", "treatment", "transfer", "hospital", "shelter", "morgue", "other"]
# Most urgent first: the fold breaks ties in this order.
Category = Literal["red", "yellow", "green", "blue", "black", "uninjured", "other"]
Sex = Literal["female", "male", "other", "unknown"]
Mode = Literal["actual", "exercise"]
PersonField = Literal[
    "family_name",
    "given_name",
    "sex",
    "birth_date",
    "age",
    "marks",
    "family_code",
    "needs",
    "allergies",
    "languages",
    "contacts",
]
PlaceField = Literal["kind", "capacity", "coordinates"]
SettingsField = Literal[
    "name", "started_at", "overdue_minutes", "transit_minutes", "waiting_minutes"
]
Disposition = Literal[
    "discharged",
    "transferred",
    "deceased",
    "no_treatment_required",
    "refused_care",
    "treated_and_released",
    "treated_and_transferred_care",
    "treated_and_transported",
    "admitted",
    "treated_and_transported_to_hospital",
    "pending_ongoing",
    "other",
]


class Record(BaseModel):
    """Frozen, strict about field names, and blind to the difference between blank and absent."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        str_strip_whitespace=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
    )
    # The field that takes the value when a sender gives bare text in place of the record.
    text_field: ClassVar[str | None] = None

    @model_validator(mode="before")
    @classmethod
    def _drop_blanks(cls, given: Any) -> Any:
        if isinstance(given, str) and cls.text_field:
            return {cls.text_field: given}
        if not isinstance(given, dict):
            return given
        return {
            name: value
            for name, value in given.items()
            if (value.strip() if type(value) is str else value is not None and value != {})
            or name not in cls.__pydantic_fields__
        }


def _instant(value: object, info: ValidationInfo) -> datetime:
    return parse_time(value, info.context)


def _whole_number_as_text(value: object) -> object:
    return str(value) if type(value) is int else value


def _identifier(text: str) -> str:
    if "|" not in text:
        return text
    issuer, value = split_identifier(text)
    if not value or (issuer is None and "|" in value):
        raise ValueError(f"{text!r} is neither VALUE nor ISSUER|VALUE")
    return spell_identifier(text)


def _birth_date(value: object) -> str:
    text = value.isoformat() if isinstance(value, date) else str(value).strip()
    text = re.sub(r"[T ]00:00(:00(\.0+)?)?(Z|\+00:00)?$", "", text)
    if not re.fullmatch(r"\d{4}(-\d\d){0,2}", text, re.ASCII):
        raise ValueError(f"{text[:40]!r} is not a date such as 1980-03-21, 1980-03 or 1980")
    try:
        date.fromisoformat((text + "-01-01")[:10])
    except ValueError as error:
        raise ValueError(f"{text!r} is not a possible date ({error})") from None
    return text


def _lower(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _listed(value: object) -> object:
    if isinstance(value, list | tuple):
        return [v for v in value if v is not None and not (isinstance(v, str) and not v.strip())]
    return [value]


def _text(longest: int) -> StringConstraints:
    return StringConstraints(min_length=1, max_length=longest)


_NUMBER_AS_TEXT = BeforeValidator(_whole_number_as_text)
ANY_CASE = BeforeValidator(_lower)
ONE_OR_MANY = BeforeValidator(_listed)
MANY = Field(max_length=limits.LIST_ITEMS)

Instant = Annotated[datetime, BeforeValidator(_instant)]
Name = Annotated[str, _text(limits.NAME_LENGTH), _NUMBER_AS_TEXT]
Names = Annotated[tuple[Name, ...], MANY, ONE_OR_MANY]
Text = Annotated[str, _text(limits.TEXT_LENGTH), _NUMBER_AS_TEXT]
TextMap = Annotated[dict[Name, Text], MANY]
IncidentName = Annotated[str, _text(limits.IDENTIFIER_LENGTH), _NUMBER_AS_TEXT]
Identifier = Annotated[
    str, _text(limits.IDENTIFIER_LENGTH), _NUMBER_AS_TEXT, AfterValidator(_identifier)
]
Identifiers = Annotated[
    tuple[Identifier, ...], Field(max_length=limits.IDENTIFIERS_PER_EVENT), ONE_OR_MANY
]
BirthDate = Annotated[str, BeforeValidator(_birth_date)]
ZoneName = Annotated[str, AfterValidator(lambda name: zone_named(name).key)]
Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=180)]
EventId = Annotated[str, Field(pattern=r"^[0-9a-f]{32}$"), ANY_CASE]
EventIds = Annotated[tuple[EventId, ...], MANY, ONE_OR_MANY]
Minutes = Annotated[float, Field(ge=0, le=1_000_000)]
