// Each place with its patients, the most urgent first.

import { groupBy, h } from "../core/dom.js";
import { number, t, term } from "../core/words.js";
import { tally } from "../parts/category.js";
import { showMore } from "../parts/controls.js";
import { chip, stageOf, STAGES, stageOfKind } from "../parts/row.js";
import { takesRoom } from "./picture.js";

// With the list a click away, these keep the page small however large the incident is.
const CHIPS = { perCard: 36, leastPerCard: 6, inAll: 360 };
const CARDS = 60;
const DEAD_ON_THE_WAY = Symbol("dead on the way");

/** `list(filters)` shows those whom a card has no room for. Without it, cards have only counts. */
export function placeCards(picture, rows, { list, withEmpty }) {
  const all = cardsOf(picture, rows);
  const cards = all.filter(
    (card) => card.rows.length || (withEmpty && card.place && all.length <= CARDS),
  );
  const shown = list ? cards.slice(0, CARDS) : cards;
  const chips = chipsPerCard(shown);
  return [
    h(
      list ? "ul.lanes" : "ul.cards",
      shown.map((card) => cardView(card, picture, list, chips)),
    ),
    list && showMore(cards.length - CARDS, () => list({})),
  ];
}

function chipsPerCard(cards) {
  const inAll = (each) => cards.reduce((sum, card) => sum + Math.min(card.rows.length, each), 0);
  let each = CHIPS.perCard;
  while (each > CHIPS.leastPerCard && inAll(each) > CHIPS.inAll) each--;
  return each;
}

function cardsOf(picture, rows) {
  const present = groupBy(rows, (row) => row.place);
  const placeless = groupBy(present.get(null) ?? [], (row) =>
    row.deceased && row.status === "in_transit" ? DEAD_ON_THE_WAY : stageOf(row),
  );
  const bodies = placeless.get(DEAD_ON_THE_WAY);
  placeless.delete(DEAD_ON_THE_WAY);
  const cards = [
    ...picture.places.map((place) => ({
      place,
      title: place.name,
      filters: { place: place.name, stage: stageOfKind(place.kind) },
      rows: present.get(place.name) ?? [],
    })),
    ...[...placeless].map(([stage, some]) => ({
      title: term("stage", stage),
      filters: { stage },
      rows: some,
    })),
  ];
  if (bodies) {
    const filters = { stage: "transit", category: "deceased" };
    cards.push({ title: t("board.deadOnTheWay"), filters, rows: bodies });
  }
  return cards.sort((a, b) => STAGES.indexOf(a.filters.stage) - STAGES.indexOf(b.filters.stage));
}

function cardView({ place, title, filters, rows }, picture, list, chips) {
  const about =
    place && place.inbound.length > 0 && t("places.inbound", { n: place.inbound.length });
  const counted = place ? rows.filter((row) => takesRoom(row)).length : rows.length;
  const dead = counted < rows.length && t("places.dead", { n: rows.length - counted });
  return h(
    "li.card",
    { key: `${filters.stage} ${title}`, class: !place && "between", "data-card": title },
    h(
      "div",
      h(
        "div.heading",
        h("h3", title),
        h("span.nowrap", h("span.figure", number(counted)), dead && h("span.small.quiet", " ", dead)),
      ),
      h("div.heading.small", tally(rows), list && h("span.quiet", about)),
    ),
    list &&
      rows.length > 0 &&
      h(
        "div.chips",
        rows.slice(0, chips).map((row) => chip(row, picture.marks(row))),
        showMore(rows.length - chips, () => list(filters)),
      ),
  );
}
