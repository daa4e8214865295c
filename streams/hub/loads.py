"""Taking a load back."""

from streams.errors import Refused
from streams.hub.action import Action, once
from streams.hub.manifest import find_load
from streams.tracking.loads import LoadRow, loads, replacement_of


class Loads(Action):
    def find(self, load: str) -> LoadRow:
        """By its id, the id's first eight digits, or a name that one standing load has."""
        with self.hub.follow(self.incident).tracker() as tracker:
            entry, _ = find_load(load, {self.incident: tracker.ledger})
            return next(row for row in loads(tracker) if row.load == entry.id)

    @once
    def undo(self, load: str) -> str:
        """Hide what this load alone said. Retracting the id that is returned brings it back."""
        with self.hub.follow(self.incident).tracker() as tracker:
            entry, _ = find_load(load, {self.incident: tracker.ledger})
            if later := replacement_of(entry, tracker.ledger):
                raise Refused(f"load {entry.id} was replaced; its latest edition is {later}")
            if tracker.ledger.retracted(entry):
                raise Refused(f"load {entry.id} is undone already")
        return self._record(self._event("retraction", retracts=entry.id))
