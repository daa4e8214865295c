import { h } from "../core/dom.js";
import { link } from "../core/url.js";
import { joined, number, t } from "../core/words.js";
import { tally } from "../parts/category.js";
import { panel, scrolling } from "../parts/controls.js";
import { occupants, receives, room } from "./picture.js";

export function hospitalsPanel(picture, { linked }) {
  const hospitals = picture.places.filter(receives);
  const scale = Math.max(1, ...hospitals.map(extent));
  const entry = (place) =>
    h(
      "li",
      { key: place.name },
      h(
        "div.heading",
        h(
          "strong",
          linked
            ? h("a", { href: link("hospital", { place: place.name }) }, place.name)
            : place.name,
        ),
        h("span.small", tally([...occupants(place), ...place.inbound])),
      ),
      h("div.gauge", loadBar(place, scale), loadInFigures(place), roomLeft(place)),
      theDead(place),
    );
  return panel(
    "hospitals",
    t("hospitals.title"),
    h(
      "span.key.small.quiet",
      { "aria-hidden": true },
      h("i.arrived"),
      t("hospitals.arrivedKey"),
      " +",
      h("i.inbound"),
      t("hospitals.inboundKey"),
    ),
    hospitals.length
      ? scrolling(t("hospitals.load"), h("ul", hospitals.map(entry)))
      : h("p.empty", t("hospitals.none")),
  );
}

export function roomLeft(place) {
  const left = room(place);
  if (left === null) return h("span.quiet.small", t("hospitals.noCapacity"));
  if (left > 0) return h("span.nowrap", t("hospitals.free", { n: left, capacity: place.capacity }));
  return h("span.alarm.nowrap", left ? t("hospitals.over", { n: -left }) : t("hospitals.full"));
}

function theDead(place) {
  const [here, onTheWay] = [place.present.length - occupants(place).length, place.diedOnTheWay];
  const said = joined([
    here > 0 && t("hospitals.dead", { n: here }),
    onTheWay.length > 0 && t("hospitals.deadOnTheWay", { n: onTheWay.length }),
  ]);
  return said && h("div.small.quiet", said);
}

function loadInFigures(place) {
  const figures = `${number(occupants(place).length)} + ${number(place.inbound.length)}`;
  return h(
    "span",
    h("span.quiet", { "aria-hidden": true }, figures),
    h("span.unseen", loadInWords(place)),
  );
}

export function loadInWords(place) {
  return h(
    "span.quiet",
    t("hospitals.loadInWords", { arrived: occupants(place).length, inbound: place.inbound.length }),
  );
}

/** The outline is the capacity, so that what sticks out of it is too many. */
export function loadBar(place, scale = extent(place) || 1) {
  const vars = {
    arrived: occupants(place).length / scale,
    inbound: place.inbound.length / scale,
    capacity: (place.capacity ?? 0) / scale,
  };
  return h(
    "div.load",
    { vars, class: room(place) < 0 && "over" },
    h("i.arrived"),
    h("i.inbound"),
    place.capacity > 0 && h("i.capacity"),
  );
}

function extent(place) {
  return Math.max(place.capacity ?? 0, occupants(place).length + place.inbound.length);
}
