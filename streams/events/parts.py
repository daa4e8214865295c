"""The records nested inside events."""

from typing import Annotated

from pydantic import Field

from streams.events.fields import (
    ANY_CASE,
    MANY,
    ONE_OR_MANY,
    Identifier,
    Instant,
    Latitude,
    Longitude,
    Minutes,
    Name,
    Names,
    PlaceField,
    PlaceKind,
    Record,
    Text,
    TextMap,
)


class Medication(Record):
    """A drug that was given. Bare text is taken as its name."""

    text_field = "name"

    name: Name
    """The drug."""
    dose: Name | None = None
    """The amount, with its unit."""
    route: Name | None = None
    """How it was given."""
    code: Name | None = None
    """Its code, as SYSTEM|CODE."""


class Contact(Record):
    """Someone to call. Bare text is taken as the name."""

    text_field = "name"

    name: Name | None = None
    """The person's name."""
    relation: Name | None = None
    """Who they are to the patient; `self` for the patient's own details."""
    phone: Name | None = None
    """A telephone number."""
    email: Name | None = None
    """An e-mail address."""
    address: Name | None = None
    """A postal address on one line."""


class Attachment(Record):
    """A photograph or document, whose bytes the journal stores apart."""

    digest: Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")]
    """SHA-256 of the bytes, in hexadecimal."""
    media_type: Name | None = None
    """The media type that the sender gave."""
    name: Name | None = None
    """What it shows."""


class Reassign(Record):
    """One source used a tag for somebody else."""

    source: Name
    """The source whose events move, past and future."""
    to: Identifier
    """The tag that they move to."""


class Place(Record):
    """A place that the incident knows. Bare text is taken as its name."""

    text_field = "name"

    name: Name
    """The name to show."""
    kind: Annotated[PlaceKind, ANY_CASE] | None = None
    """What sort of place it is."""
    aliases: Names = ()
    """Other names and codes under which agencies report it."""
    lat: Latitude | None = None
    """Latitude, WGS 84."""
    lon: Longitude | None = None
    """Longitude, WGS 84."""
    capacity: Annotated[int, Field(ge=0, le=1_000_000)] | None = None
    """How many patients it can take."""
    extra: TextMap | None = None
    """What export formats ask of a place, such as `gln`, `city` or `postal_code`."""


class PlaceChange(Record):
    """A change to a place, declared or only reported. Changes apply in the order of their times."""

    place: Name
    """The place, by any name that it has at that time."""
    rename: Name | None = None
    """Its new name. Reports under its earlier names still mean it."""
    merge_into: Name | None = None
    """The place that it turns out to be."""
    remove: bool = False
    """True to take it out of the settings. What was reported there stays."""
    clear: Annotated[tuple[PlaceField, ...], MANY, ONE_OR_MANY] = ()
    """The values that it no longer has."""
    drop_aliases: Names = ()
    """The names that no longer mean it."""


class Milestone(Record):
    """A moment on the incident's timeline."""

    name: Name
    """What happened, such as `major incident declared`."""
    at: Instant
    """When it happened."""
    note: Text | None = None
    """Free text."""


class Thresholds(Record):
    """When alerts are raised."""

    overdue_minutes: Minutes | None = None
    """Minutes past the ETA until a patient is overdue; 30 unless set."""
    transit_minutes: Minutes | None = None
    """Minutes in transit with no ETA until a patient is overdue; 60 unless set."""
    waiting_minutes: Minutes | None = None
    """Minutes that a red patient may stay on the site; 30 unless set."""
