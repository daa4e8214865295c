"""An incident's alerts on either clock, and the step that acknowledges one."""

from collections.abc import Iterable
from datetime import datetime

from streams import limits
from streams.errors import NotFound
from streams.events.entry import Entry
from streams.events.names import identifier_key
from streams.events.times import to_millis
from streams.hub.action import Action, Refused, once
from streams.hub.live import LiveIncident
from streams.tracking import Alert, Row, Tracker, fold
from streams.tracking.acknowledgements import SEEN
from streams.tracking.alerts import KINDS, Raised, needing_history, raised
from streams.tracking.replay import as_reported
from streams.tracking.trail import is_fix


def alerts_of(
    live: LiveIncident,
    now: datetime,
    at: datetime | None = None,
    known_at: datetime | None = None,
    *,
    acknowledged: bool = False,
) -> list[Alert]:
    """Now; as it was at `at`; or as it was known at `known_at`. `acknowledged` adds those too."""
    found = _raised(live, now, at, known_at)
    return [alert for alert, _ in found if acknowledged or alert.acknowledgement is None]


class Acknowledging(Action):
    @once
    def acknowledge(
        self,
        alert: str,
        patient: str | None = None,
        place: str | None = None,
        *,
        cause: str | None = None,
        at: datetime | None = None,
    ) -> str:
        """`cause` is that of the alert that the user saw. `at` is when, if it was not just now."""
        alert = alert.strip().lower().replace("-", "_")
        if alert not in KINDS:
            raise NotFound(f"there is no alert {alert!r}; choose one of {', '.join(KINDS)}")
        if alert == "over_capacity" and (patient or not place):
            raise Refused("over_capacity is about a place: name that, and no patient")
        if alert != "over_capacity" and not patient:
            raise Refused(f"{alert} is about a patient: name one")
        if at and at > self.hub.now():
            raise Refused("an alert cannot be acknowledged ahead of time")
        found, grounds = self._find(alert, patient, place, at)
        about = f"{alert} for {found.patient or found.place}"
        if cause is not None and cause != found.cause:
            raise Refused(f"{about} has changed since you saw it. It is now: {found.detail}")
        if found.acknowledgement:
            why = f": {found.reason}" if found.reason else ""
            raise Refused(f"{found.acknowledged_by or 'someone'} has acknowledged {about}{why}")
        seen = grounds.as_seen()
        extra = {SEEN: seen} if len(seen) <= limits.TEXT_LENGTH else {}
        if at:  # or it would be the same fact as one that was undone, and be hidden with that
            extra["entered_at"] = self.hub.now().isoformat()
        return self._record(
            self._event(
                "acknowledgement",
                alert=alert,
                cause=found.cause,
                extra=extra or None,
                **({"patient": found.patient} if found.patient else {"place": found.place}),
                **({"at": at} if at else {}),
            )
        )

    def _find(
        self, alert: str, patient: str | None, place: str | None, at: datetime | None
    ) -> Raised:
        live, now = self.hub.follow(self.incident), self.hub.now()
        with live.tracker() as tracker:
            settings, name = tracker.settings, tracker.find(patient).name if patient else None
        if settings.closed(at or now):
            raise Refused("the incident is closed, so it has no alerts")
        theirs = [each for each in _raised(live, now, at, None) if each.alert.patient == name]
        if place and not name:
            key = settings.place_key(place)
            theirs = [each for each in theirs if settings.place_key(each.alert.place or "") == key]
        for each in theirs:
            if each.alert.alert == alert:
                return each
        others = ", ".join(each.alert.alert for each in theirs)
        raise Refused(f"{name or place} has no {alert} alert" + (others and f", only {others}"))


def _raised(
    live: LiveIncident, now: datetime, at: datetime | None, known_at: datetime | None
) -> list[Raised]:
    with live.tracker() as tracker:
        rows, settings = live.rows(at, known_at), live.settings(known_at)
        if known_at:
            tracker = _as_known(tracker, needing_history(rows, settings), to_millis(known_at))
        return raised(rows, settings, at or known_at or now, tracker, at)


def _as_known(tracker: Tracker, rows: Iterable[Row], time: int) -> Tracker:
    """What was known by `time` of these patients. To fold all would be too slow for a replay."""
    issuers = tracker.settings.issuer_keys()
    keys = {identifier_key(each, issuers) for row in rows for each in row.identifiers}
    if not keys and not tracker.ledger.of_kind("acknowledgement"):
        return Tracker()
    # A reassignment or a placeholder files an event under another name than its own.
    dossiers = (patient.dossier for patient in tracker.patients.values())
    ids = {e.id for d in dossiers if not keys.isdisjoint(d.identifiers) for e in d.entries}
    stated: set[tuple[str | None, str]] = set()

    def bears_on_them(entry: Entry) -> bool:
        body = entry.body
        if "patient" not in body or entry.kind == "acknowledgement" or "reassign" in body:
            return True
        if "place_kind" in body and (kind := (body.get("place"), body["place_kind"])) not in stated:
            stated.add(kind)  # one patient's report gives a place its kind for all
            return True
        if is_fix(entry) and entry.time == entry.at:
            return False
        return entry.id in ids or identifier_key(body["patient"], issuers) in keys

    return fold(e for known, e in as_reported(tracker.ledger) if known <= time and bears_on_them(e))
