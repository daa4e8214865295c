"""One patient's state as it runs through time: path, category and disposition."""

from dataclasses import dataclass, field
from typing import get_args

from streams.events.entry import Entry
from streams.events.fields import Category, Disposition
from streams.tracking.facts import Fact
from streams.tracking.order import is_toss_up, order_moves
from streams.tracking.path import Path

RELEASING = frozenset(
    {"discharged", "treated_and_released", "no_treatment_required", "refused_care"}
)

_URGENCY = {category: -rank for rank, category in enumerate(get_args(Category))}
# Of two dispositions at one instant, the more final stands.
_FINALITY = {"pending_ongoing": -2, "other": -1, "deceased": 2} | dict.fromkeys(RELEASING, 1)
_NEVER = -(2**63)


def only_history(entry: Entry) -> bool:
    """True for care, such as vital signs, that changes nothing in a patient's row."""
    body = entry.body
    return entry.kind == "care" and "disposition" not in body and "contaminated" not in body


@dataclass(slots=True)
class Course:
    path: Path
    triages: list[Fact] = field(default_factory=list)
    """Every assessment in order, model answers and scores without a colour included."""
    triage: Category | None = None
    triage_since: int | None = None
    disposition: Disposition | None = None
    deceased_at: int | None = None
    contaminated: bool | None = None
    last_coordinates: Fact | None = None
    """The latest arrival or departure with coordinates."""
    triage_conflict: bool = False
    """Whether the last instant with a category has another one too."""
    place_conflict: bool = False
    """Whether the present place or destination won its instant by content alone."""
    moved_until: int = _NEVER
    """The time of the last fact that bears on path, disposition or contamination."""

    def take(self, fact: Fact) -> bool:
        """Take one more fact, if it follows all those that it could interact with."""
        entry = fact.entry
        if entry.kind == "triage":
            if self.triages and entry.time <= self.triages[-1].time:
                return False
        elif entry.time <= self.moved_until:
            return False
        self.step([fact])
        return True

    def step(self, instant: list[Fact]) -> None:
        """Take the facts of the next instant, all of which count."""
        moves, triages, cares = [], [], []
        for fact in instant:
            kind = fact.entry.kind
            if kind == "location" and fact.entry.body["movement"] in ("arrived", "departed"):
                moves.append(fact)
            elif kind == "triage":
                triages.append(fact)
            elif kind == "care" and not only_history(fact.entry):
                cares.append(fact)
        if moves or cares:
            self.moved_until = instant[0].entry.time
        if moves:
            self._move(moves)
        if triages:
            self._assess(triages)
        if cares:
            self._care(cares)

    def _move(self, moves: list[Fact]) -> None:
        path = self.path
        toss_up, under_way = False, path.transport
        if len(moves) > 1:
            here = path.stay.spot if path.stay else None
            moves = order_moves(moves, here, path.book)
            toss_up = is_toss_up(moves, here, path.book)
        for move in moves:
            if move.body["movement"] == "arrived":
                path.arrive(move)
            else:
                path.depart(move)
            if "lat" in move.body:
                self.last_coordinates = move
        # A new vehicle or ETA does not say which destination is right.
        same_way = under_way is not None and path.transport is under_way
        if not same_way or any("destination" in move.body for move in moves):
            self.place_conflict = toss_up

    def _assess(self, triages: list[Fact]) -> None:
        if len(triages) > 1:
            triages.sort(key=lambda fact: _URGENCY.get(fact.body.get("category"), -len(_URGENCY)))
        self.triages += triages
        said = [f.body.get("category") for f in triages if "reference" not in f.body]
        if categories := list(filter(None, said)):
            self.triage_conflict = categories[0] != categories[-1]
            if categories[-1] != self.triage:
                self.triage, self.triage_since = categories[-1], triages[0].time

    def _care(self, cares: list[Fact]) -> None:
        if said := [fact.body["contaminated"] for fact in cares if "contaminated" in fact.body]:
            self.contaminated = any(said)
        endings = [fact for fact in reversed(cares) if "disposition" in fact.body]
        if not endings:
            return
        final = max(endings, key=lambda f: (_FINALITY.get(f.body["disposition"], 0), f.exact))
        self.disposition = final.body["disposition"]
        if self.deceased_at is not None:
            return  # only a retraction revives, and the dead keep their place
        if self.disposition == "deceased":
            self.deceased_at = final.time
            self.path.die(final)
        elif self.disposition in RELEASING:
            self.path.release(final)
            self.place_conflict = False
