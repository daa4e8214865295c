// A map that needs no tiles: places, the transports between them, and GPS fixes.

import { groupBy, h } from "../core/dom.js";
import { joined, number, t } from "../core/words.js";
import { groupOf, SHAPES } from "../parts/category.js";
import { choice, panel } from "../parts/controls.js";
import { shownNumber, stageOfKind } from "../parts/row.js";
import {
  diagramMarkers,
  HEIGHT,
  isLocated,
  LINE,
  mapMarkers,
  projection,
  scaleBar,
  WIDTH,
  withLabels,
} from "./layout.js";
import { takesRoom } from "./picture.js";

const RADIUS = 15;
const LEGEND = 20;
// More arrows would cover each other. The hospitals' panel has the same figures.
const COUNTED_ROUTES = 12;
const FIXES = 300;
const LABEL_LENGTHS = [22, 14];

export function mapPanel(picture, rows, { view, choose, show }) {
  const located = picture.places.filter(isLocated);
  const onSite = located.filter((place) =>
    ["scene", "treatment"].includes(stageOfKind(place.kind)),
  );
  const fixes = rows.filter((row) => hasOwnFix(row, located)).slice(0, FIXES);
  const views = [
    located.length + fixes.length > 1 && "region",
    onSite.length > 0 && onSite.length < located.length && "site",
    "diagram",
  ].filter(Boolean);
  const shown = views.includes(view) ? view : views[0];
  const tools =
    choose &&
    views.length > 1 &&
    choice(
      t("map.view"),
      views.map((each) => [each, t(`map.${each}`)]),
      shown,
      choose,
    );
  if (!picture.places.length && shown === "diagram")
    return panel("map", t("map.title"), null, h("p.empty", t("map.none")));

  const content =
    shown === "diagram"
      ? network(diagramMarkers(picture.places), rows, show)
      : geography(
          shown === "site" ? onSite : located,
          shown === "site" ? [] : fixes,
          fixes,
          rows,
          show,
        );
  const missing = shown === "diagram" ? 0 : picture.places.length - located.length;
  const key = [
    t("map.key"),
    shown !== "diagram" && fixes.length > 0 && t("map.fixes"),
    missing > 0 && t("map.missing", { n: missing }),
  ];
  return panel(
    "map",
    t("map.title"),
    tools,
    h(
      "svg",
      { viewBox: `0 0 ${WIDTH} ${HEIGHT + LEGEND}`, role: "img", "aria-label": t("map.described") },
      content,
    ),
    h("p.small.quiet", joined(key, " ")),
  );
}

function hasOwnFix(row, places) {
  if (!isLocated(row) || row.status === "released") return false;
  return !places.some(
    (place) => place.name === row.place && place.lat === row.lat && place.lon === row.lon,
  );
}

function geography(places, alsoFitted, fixes, rows, show) {
  const { project, scale } = projection([...places, ...alsoFitted]);
  const { metres, width } = scaleBar(scale);
  const dot = (row) => {
    const { x, y } = project(row);
    const group = groupOf(row);
    const transform = `translate(${x - 5} ${y - 5}) scale(0.65)`;
    return h(
      "g.shape",
      { key: row.patient, class: group, transform },
      h("path", { d: SHAPES[group] }),
      h("title", shownNumber(row.patient)),
    );
  };
  return [
    h("g", fixes.map(dot).reverse()),
    network(mapMarkers(places, project), rows, show),
    h("path.ruler", { d: `M12 ${HEIGHT + 4}v5h${width}v-5` }),
    h(
      "text.note",
      { x: 18 + width, y: HEIGHT + 10 },
      metres < 1000 ? `${number(metres)} m` : `${number(metres / 1000)} km`,
    ),
    h("text.note", { x: WIDTH - 32, y: HEIGHT + 10 }, "↑ N"),
  ];
}

function network(placed, rows, show) {
  const names = placed.map((marker) => marker.places[0].name);
  const markers = withLabels(placed, (marker) => wordings(marker, names));
  const markerOf = new Map(
    markers.flatMap((marker) => marker.places.map((place) => [place.name, marker])),
  );
  const present = groupBy(
    rows.filter((row) => takesRoom(row)),
    (row) => markerOf.get(row.place),
  );
  const moving = groupBy(
    rows.filter((row) => row.status === "in_transit" && !row.deceased),
    (row) => markerOf.get(row.last_place),
  );
  const routes = [...moving].flatMap(([from, some]) =>
    [...groupBy(some, (row) => markerOf.get(row.destination))]
      .filter(([to]) => from && to && from !== to)
      .map(([to, { length }]) => [from, to, length]),
  );
  const drawn = routes.map(([from, to, count]) =>
    route(from, to, routes.length <= COUNTED_ROUTES && count),
  );
  return [
    h("g", drawn),
    h(
      "g",
      markers.map((marker) => markerView(marker, present.get(marker) ?? [], show)),
    ),
  ];
}

function route(from, to, count) {
  const angle = (Math.atan2(to.y - from.y, to.x - from.x) * 180) / Math.PI;
  const [x, y] = [from.x + (to.x - from.x) * 0.55, from.y + (to.y - from.y) * 0.55];
  return h(
    "g.route",
    h("line", { x1: from.x, y1: from.y, x2: to.x, y2: to.y }),
    count && [
      h("path", { d: "M-9-9H5L15 0 5 9H-9Z", transform: `translate(${x} ${y}) rotate(${angle})` }),
      h("text", { x, y: y + 4 }, count),
    ],
  );
}

/** A shared marker counts all its places, so it never bears one name alone. */
function wordings({ places }, names) {
  const named = (length) => shortened(places[0].name, length, names);
  if (places.length === 1) return LABEL_LENGTHS.map((length) => [named(length)]);
  return [
    ...LABEL_LENGTHS.map((length) => [named(length), t("map.nearby", { n: places.length - 1 })]),
    [t("map.places", { n: places.length })],
  ];
}

/** At most `length` letters, among them the word in which `name` differs from others like it. */
export function shortened(name, length, names) {
  const cut = (text, room) => (text.length > room ? `${text.slice(0, room - 1)}…` : text);
  const start = name.slice(0, length - 1);
  const alike = names.filter((other) => other !== name && other.startsWith(start));
  if (name.length <= length || !alike.length) return cut(name, length);
  let shared = start.length;
  while (shared < name.length && alike.some((other) => other[shared] === name[shared])) shared++;
  const room = Math.ceil(length / 2);
  const word = name.lastIndexOf(" ", shared) + 1;
  const end = cut(name.slice(Math.max(word, shared - room + 2)), room);
  return `${name.slice(0, length - end.length - 1)}…${end}`;
}

function markerView({ x, y, places, label }, rows, show) {
  const [first] = places;
  const half = Math.max(RADIUS, 5 * String(rows.length).length + 2);
  return h(
    "g.marker",
    {
      key: first.name,
      class: stageOfKind(first.kind),
      transform: `translate(${x} ${y})`,
      onclick: show && places.length === 1 ? () => show({ place: first.name }) : null,
    },
    h("title", places.map((place) => place.name).join(", ")),
    h("rect", {
      x: -half,
      y: -RADIUS,
      width: 2 * half,
      height: 2 * RADIUS,
      rx: first.kind === "hospital" ? 4 : RADIUS,
    }),
    h("text.figure", { y: 5 }, rows.length),
    label?.lines.map((line, index) =>
      h(
        "text.label",
        { x: label.x - x, y: label.y - y - label.height / 2 + (index + 0.75) * LINE },
        line,
      ),
    ),
  );
}
