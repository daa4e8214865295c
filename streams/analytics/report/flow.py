"""The flow diagram: places in columns, and bands as wide as the number who moved."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from markupsafe import Markup

from streams.analytics.report.evidence import Evidence
from streams.analytics.report.svg import WIDTH, element, picture
from streams.analytics.report.words import shorten

# A name, and whether it is a place. The rest are beginnings and endings, such as `Released`.
Stop = tuple[str, bool]

MOST_PLACES, MOST_COLUMNS = 24, 6

_OTHERS: Stop = ("Other places", False)
_BAR, _GAP, _LABEL, _BANDS = 9, 8, 17, 210


@dataclass(eq=False)
class _Node:
    stop: Stop | None
    """None where a band only passes through a column."""
    column: int
    size: int = 0
    x: float = 0
    y: float = 0
    sources: list[tuple["_Node", int]] = field(default_factory=list)
    targets: list[tuple["_Node", int]] = field(default_factory=list)


def flow(evidence: Evidence) -> tuple[Markup, int] | None:
    """The diagram, and how many moves it leaves out because they lead back."""
    moves, visitors = _moves(evidence)
    if not moves:
        return None
    columns = _columns(moves)
    forward = {move: n for move, n in moves.items() if columns[move[0]] < columns[move[1]]}
    layers = _layers(forward, columns, visitors)
    unit = min(_BANDS / max(sum(node.size for node in layer) for layer in layers), 26)
    height = _arrange(layers, unit)
    room = int(WIDTH / len(layers) / 6.4) - 4
    parts = [*_bands(layers, unit)]
    for layer in layers:
        for node in layer:
            parts += _bar(node, unit, visitors, room, last=layer is layers[-1])
    chart = picture("Flow of patients between places", WIDTH, height, parts)
    return chart, sum(moves.values()) - sum(forward.values())


def _moves(evidence: Evidence) -> tuple[Counter[tuple[Stop, Stop]], Counter[Stop]]:
    stays, routes = evidence.by_patient("stays"), []
    for journey in evidence.journeys:
        own = stays.get(journey["patient"], [])
        if journey["died_on_the_way"]:
            own = [stay for stay in own if not stay["dead_on_arrival"]]
        route = [(stay["place"], True) for stay in own]
        if journey["self_presented"]:
            route.insert(0, ("First seen at hospital", False))
        if own and journey["died_on_the_way"]:
            route.append(("Died on the way", False))
        elif own and journey["status"] in ("released", "in_transit"):
            ending = evidence.handed_over.get(journey["patient"]) or journey["status"]
            route.append((ending.replace("_", " ").capitalize(), False))
        routes.append(route)
    places = Counter(stop for route in routes for stop in dict.fromkeys(route) if stop[1])
    rare = {stop for stop, _ in places.most_common()[MOST_PLACES:]}
    routes = [[_OTHERS if stop in rare else stop for stop in route] for route in routes]
    moves = Counter(move for route in routes for move in pairwise(route) if move[0] != move[1])
    return moves, Counter(stop for route in routes for stop in dict.fromkeys(route))


def _columns(moves: Counter[tuple[Stop, Stop]]) -> dict[Stop, int]:
    """Each stop right of those that feed it. Where moves form a circle, the rarest gives way."""
    reach: dict[Stop, set[Stop]] = {stop: {stop} for move in moves for stop in move}
    kept = []
    for (origin, target), _ in moves.most_common():
        if origin not in reach[target]:
            kept.append((origin, target))
            for reached in reach.values():
                if origin in reached:
                    reached |= reach[target]
    columns = dict.fromkeys(reach, 0)
    for origin, target in sorted(kept, key=lambda move: -len(reach[move[0]])):
        columns[target] = max(columns[target], min(columns[origin] + 1, MOST_COLUMNS - 1))
    for stop in columns.keys() - {target for _, target in kept}:
        columns[stop] = min(columns[target] for origin, target in kept if origin == stop) - 1
    return columns


def _layers(
    moves: dict[tuple[Stop, Stop], int], columns: dict[Stop, int], visitors: Counter[Stop]
) -> list[list[_Node]]:
    nodes = {stop: _Node(stop, column, visitors[stop]) for stop, column in columns.items()}
    passing = []
    for (origin, target), count in moves.items():
        between = [_Node(None, c, count) for c in range(columns[origin] + 1, columns[target])]
        passing += between
        for one, two in pairwise([nodes[origin], *between, nodes[target]]):
            one.targets.append((two, count))
            two.sources.append((one, count))
    layers: list[list[_Node]] = [[] for _ in range(max(columns.values()) + 1)]
    for node in *nodes.values(), *passing:
        node.size = max(node.size, *(sum(n for _, n in s) for s in (node.sources, node.targets)))
        layers[node.column].append(node)
    return [sorted(layer, key=lambda node: -node.size) for layer in layers if layer]


def _arrange(layers: list[list[_Node]], unit: float) -> float:
    """Stack each column beside its neighbours, so that few bands cross. Return the height."""

    def room(node: _Node) -> float:
        return node.size * unit + _GAP + (_LABEL if node.stop else 0)

    def pull(links: list[tuple[_Node, int]], otherwise: float) -> float:
        total = sum(count for _, count in links)
        return sum((n.y + n.size * unit / 2) * c for n, c in links) / total if total else otherwise

    height = max(sum(map(room, layer)) for layer in layers)
    for index, layer in enumerate(layers):
        layer.sort(key=lambda node: pull(node.sources, height))
        y = (height - sum(map(room, layer))) / 2
        for node in layer:
            node.x = index * (WIDTH - _BAR) / (len(layers) - 1)
            node.y = y + (_LABEL if node.stop else 0)
            y += room(node)
    return height


def _bands(layers: list[list[_Node]], unit: float) -> Iterator[Markup]:
    entered: Counter[_Node] = Counter()
    for node in (node for layer in layers for node in layer):
        y0 = node.y
        for target, count in sorted(node.targets, key=lambda link: link[0].y):
            x0, x1 = node.x + (_BAR if node.stop else 0), target.x
            y1, thick, bend = target.y + entered[target] * unit, count * unit, (x0 + x1) / 2
            outline = (
                f"M{x0:.1f} {y0:.1f}C{bend:.1f} {y0:.1f} {bend:.1f} {y1:.1f} {x1:.1f} {y1:.1f}"
                f"v{thick:.1f}C{bend:.1f} {y1 + thick:.1f} {bend:.1f} {y0 + thick:.1f} "
                f"{x0:.1f} {y0 + thick:.1f}Z"
            )
            yield element("path", "band", element("title", "", f"{count:,}"), d=outline)
            entered[target] += count
            y0 += thick


def _bar(
    node: _Node, unit: float, visitors: Counter[Stop], room: int, *, last: bool
) -> Iterator[Markup]:
    if node.stop is None:
        return
    name, is_place = node.stop
    style, height = "stop" if is_place else "stop outcome", max(node.size * unit, 1.0)
    yield element("rect", style, x=node.x, y=node.y, width=_BAR, height=height)
    yield element(
        "text",
        f"label halo{' end' if last else ''}",
        f"{shorten(name, room)}: ",
        element("tspan", "strong", f"{visitors[node.stop]:,}"),
        x=node.x + (_BAR if last else 0),
        y=node.y - 4,
    )
