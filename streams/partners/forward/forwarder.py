"""Following the journal for one partner."""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from threading import Event, Thread

from streams.errors import NotFound, TagtrailError, Unavailable
from streams.events.names import fold_case
from streams.events.times import to_millis
from streams.formats.tep.render import as_bytes
from streams.formats.tep.wrapping import wrap
from streams.formats.tep.writer import Writer
from streams.hub import Hub
from streams.journal import Batch, Head, Reject
from streams.partners.forward.delivery import Refused, deliver
from streams.partners.forward.news import News
from streams.partners.forward.partner import Partner
from streams.partners.forward.progress import Progress, Sent
from streams.tracking import Patient, Tracker

POLL_SECONDS = 0.2
LONGEST_PAUSE_SECONDS = 15
RETRY_REFUSED_SECONDS = 60

log = logging.getLogger(__name__)


@dataclass
class _Update:
    """What goes out for one patient."""

    name: str
    cancel: bytes | None
    cancelled: list[str]
    """The identifiers whose earlier envelopes the update takes back."""
    message: bytes
    references: list[str]
    """The patient's standing envelopes, once this one is acknowledged."""


class Forwarder:
    """For one thread. Delivery is at least once: progress is stored after the partner answers."""

    def __init__(self, hub: Hub, partner: Partner, sender: str) -> None:
        self._hub, self._partner, self._sender = hub, partner, sender
        self._client = partner.client()
        self._progress: dict[str, Progress] = {}
        self._retry_at: dict[str, float] = {}
        self.stop = Event()

    def run(self) -> None:
        """Until `stop` is set."""
        pause, trouble = POLL_SECONDS, None
        while not self.stop.is_set():
            try:
                self.catch_up()
            except Exception as error:
                # The text of an error that we did not word might name a patient.
                cause = str(error) if isinstance(error, Unavailable) else type(error).__name__
                if cause != trouble and not self.stop.is_set():
                    log.warning("forwarding to %s waits: %s", self._partner.name, cause)
                pause, trouble = min(2 * pause, LONGEST_PAUSE_SECONDS), cause
            else:
                if trouble:
                    log.warning("forwarding to %s has caught up", self._partner.name)
                pause, trouble = POLL_SECONDS, None
            self.stop.wait(pause)

    def catch_up(self) -> int:
        """Send all that is due, and return how many patients that was. Raises `Unavailable`."""
        count, failure = 0, None
        heads = self._hub.journal.heads()
        for incident in self._progress.keys() - heads.keys():
            del self._progress[incident]
        for incident in self._wanted(heads):
            try:
                count += self._forward(incident, heads[incident])
            except Unavailable as error:
                failure = error  # a partner may be open to one incident and closed to another
        if failure:
            raise failure
        return count

    def close(self) -> None:
        self._client.close()

    def _wanted(self, heads: dict[str, Head]) -> list[str]:
        if not (names := self._partner.wanted()):
            return list(heads)
        directory = self._hub.directory()
        meant = {incident for name in names for incident in (name, *directory.claimants(name))}
        return [incident for incident in heads if incident in meant]

    def _forward(self, incident: str, head: Head) -> int:
        progress = self._progress.get(incident)
        if progress is None or progress.epoch != head.epoch:
            progress = Progress(self._hub.journal, self._partner.name, incident, head.epoch)
            self._progress[incident] = progress
        retry = bool(progress.owed) and time.monotonic() >= self._retry_at.get(incident, 0)
        if head.position <= progress.position and not retry:
            return 0
        position, due = self._due(incident, progress)
        for name, corrects in progress.owed.items():
            if retry or name in due:
                due[name] = corrects or due.get(name, False)
        owed = {name: corrects for name, corrects in progress.owed.items() if name not in due}
        count = 0
        for name, corrects in sorted(due.items()):
            if self.stop.is_set():
                return count
            if name not in progress.owed and progress.sent(name).position >= position:
                continue  # it went out before this round was cut short
            if self._send(incident, progress, name, corrects, position):
                count += 1
            else:
                owed[name] = corrects
                self._retry_at[incident] = time.monotonic() + RETRY_REFUSED_SECONDS
        progress.advance(position, owed)
        return count

    def _due(self, incident: str, progress: Progress) -> tuple[int, dict[str, bool]]:
        live = self._hub.follow(incident)
        with live.tracker() as tracker:
            if live.epoch != progress.epoch:
                raise Unavailable("the incident was purged meanwhile")
            touched = live.touched_since(progress.position)
            names = tracker.patients if touched is None else touched
            blob = self._hub.writing(incident, tracker).blob
            news = News(tracker, self._partner.name, progress.position, blob)
            return live.position, news.among(filter(None, map(tracker.patients.get, names)))

    def _send(
        self, incident: str, progress: Progress, name: str, corrects: bool, position: int
    ) -> bool:
        """False if the partner refuses the update."""
        with self._hub.follow(incident).tracker() as tracker:
            try:
                patient = tracker.patients.get(name) or tracker.find(name)
            except NotFound:
                return True
            update = self._compose(incident, tracker, patient, progress, corrects)
        url = self._partner.address(incident)
        if update.cancel:
            with suppress(Refused):  # the snapshot that follows is right without it
                deliver(self._client, url, update.cancel)
        try:
            deliver(self._client, url, update.message)
        except Refused as refusal:
            if name not in progress.owed:
                self._report(incident, update, refusal)
            return False
        for identifier in update.cancelled:
            if identifier != update.name:
                progress.note(identifier, Sent())
        progress.note(update.name, Sent(position, update.references))
        return True

    def _compose(
        self, incident: str, tracker: Tracker, patient: Patient, progress: Progress, corrects: bool
    ) -> _Update:
        partner, before = self._partner, progress.sent(patient.name)
        choices = {"envelope": partner.envelope, "spelling": partner.spelling}
        writing = self._hub.writing(incident, tracker)
        writer = Writer(
            replace(writing, choices=choices | {"sender": self._sender}), with_loads=True
        )
        message = writer.message(patient)
        heading = writer.heading(message, self._hub.follow(incident).position)
        earlier = {name: progress.sent(name).references for name in patient.identifiers}
        wrong = {name: sent for name, sent in earlier.items() if sent and corrects}
        references = [reference for sent in wrong.values() for reference in sent]
        cancel = replace(
            heading, number=f"{heading.number}-c", kind="Cancel", references=references
        )
        if not patient.listed:
            return _Update(patient.name, None, list(wrong), as_bytes(wrap(cancel, message)), [])
        if corrects:
            before = Sent()
        elif before.references:
            heading = replace(heading, kind="Update", references=before.references[-1:])
        return _Update(
            patient.name,
            as_bytes(wrap(cancel, None)) if references else None,
            list(wrong),
            as_bytes(wrap(heading, message, writer.files(patient, before.position))),
            [*before.references, heading.reference],
        )

    def _report(self, incident: str, update: _Update, refusal: Refused) -> None:
        """The answer may name a patient, so it goes to the rejects and not to the log."""
        name = self._partner.name
        reason = f"the partner refused this update, and it will be sent again: {refusal}"
        now = to_millis(self._hub.now())
        reject = Reject(f"to {name}", update.name, None, reason, update.message, incident, now)
        self._hub.journal.append(Batch(rejects=[reject]))
        log.warning("%s refused an update; `tagtrail rejects` has its answer", name)


@contextmanager
def forwarding(hub: Hub, partners: Sequence[Partner], sender: str) -> Iterator[None]:
    """A thread for each partner, so that one that is down holds back no other."""
    names = [fold_case(name) for name in (sender, *(partner.name for partner in partners))]
    if twice := [name for name in names if names.count(name) > 1]:
        raise TagtrailError(f"{twice[0]!r} names two partners, or a partner and this --sender")
    forwarders = [Forwarder(hub, partner, sender) for partner in partners]
    threads = [Thread(target=each.run, name="forward", daemon=True) for each in forwarders]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        for forwarder in forwarders:
            forwarder.stop.set()
        deadline = time.monotonic() + 5
        for forwarder, thread in zip(forwarders, threads, strict=True):
            thread.join(max(deadline - time.monotonic(), 0))
            forwarder.close()
