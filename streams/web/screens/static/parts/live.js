import { batched, h, render } from "../core/dom.js";
import { Feed } from "../core/feed.js";
import { link, param } from "../core/url.js";
import { t } from "../core/words.js";
import { showConnection, showIncident } from "./frame.js";

let pageFeed = null;

/** A patient's row as this page's feed has it by now, under any of their numbers. */
export const latestRow = (identifier) =>
  [...(pageFeed?.rows.values() ?? [])].find((row) => row.identifiers.includes(identifier));

/** Draw `view(feed)` into `main` now and on every change. `heard` sees each update first. */
export function livePage(main, view, heard = () => {}) {
  const redraw = batched(() => render(main, content()));
  const feed = new Feed((message) => {
    if (message?.settings) showIncident(message.settings);
    showConnection(feed);
    heard(message, feed);
    redraw();
  });
  pageFeed = feed;
  const content = () => {
    if (feed.signedOut) return notice("error.signedOut", link("sign-in"), "screen.sign-in");
    if (!feed.settings) return h("p.empty", t("common.loading"));
    return feed.position === 0
      ? notice("live.notBegun", "/incidents", "screen.incidents")
      : view(feed);
  };
  redraw();
  return { feed, redraw };
}

function notice(text, href, label) {
  return h(
    "div.narrow.stack",
    h("h1", t(text, { name: param("incident") })),
    h("p", h("a.button", { href }, t(label))),
  );
}
