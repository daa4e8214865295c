// Files in any format that Tagtrail reads: shown before they are stored, then listed as loads.

import { get, incidentPath } from "../core/api.js";
import { h, render } from "../core/dom.js";
import { may } from "../core/session.js";
import { link } from "../core/url.js";
import { t } from "../core/words.js";
import { filesIn } from "../files/dropped.js";
import { loadsPanel, rejectsPanel } from "../files/loads.js";
import { isPlain, previewView } from "../files/preview.js";
import { resultView } from "../files/results.js";
import { Uploads } from "../files/uploads.js";
import { button, failure, panel, showMore, suggestions } from "../parts/controls.js";
import { showIncident } from "../parts/frame.js";
import { reporting } from "../parts/toast.js";

const REJECTS = 200;
const PREVIEWS = 10;
const ZONES = suggestions("zones", ["UTC", ...Intl.supportedValuesOf("timeZone")]);

const uploads = new Uploads(draw, refresh);
const page = { uploads, loads: [], rejects: [], draw, refresh, store, cancel, chooseEdition };
const state = { over: false, skipped: [], shown: PREVIEWS, replacing: null, problem: null };

export async function open() {
  page.incident = await get(incidentPath());
  // Anywhere on the page: beside the box, the browser would leave for the file.
  addEventListener("dragover", (event) => hover(event, true));
  addEventListener("dragleave", (event) => hover(event, false));
  addEventListener("drop", reporting(drop));
  addEventListener(
    "beforeunload",
    (event) => uploads.waiting.some(({ sending }) => sending) && event.preventDefault(),
  );
  await refresh();
}

function hover(event, over) {
  event.preventDefault();
  if (state.over === over) return;
  state.over = over;
  draw();
}

async function drop(event) {
  hover(event, false);
  const { files, skipped } = await filesIn(event.dataTransfer);
  state.skipped = skipped;
  add(files);
}

function add(files, options) {
  const first = uploads.waiting.length;
  for (const file of files) uploads.add(file, { ...options });
  draw();
  document.getElementById(uploads.waiting[first]?.key)?.focus();
}

function chooseEdition(load) {
  state.replacing = load;
  document.getElementById("edition-chooser").click();
}

async function store(some, replace) {
  await uploads.store(some, replace);
  if (some.every(({ receipt }) => receipt)) moveFocus();
}

function cancel(upload) {
  uploads.cancel(upload);
  moveFocus();
}

/** The button that was pressed is gone. */
function moveFocus() {
  if (document.activeElement === document.body)
    document.getElementById(uploads.waiting[0]?.key ?? "choose")?.focus();
}

/** A file may have changed the settings, who is known, and which rejects remain. */
async function refresh() {
  try {
    page.incident = await get(incidentPath());
    if (may("operator"))
      [page.loads, page.rejects] = await Promise.all([
        get(incidentPath("loads")),
        get(incidentPath("rejects"), { limit: REJECTS }),
      ]);
    state.problem = null;
  } catch (error) {
    state.problem = `${t("files.stale")} ${error.message}`;
  }
  showIncident(page.incident);
  uploads.previewAll();
}

function draw() {
  const { waiting, stored } = uploads;
  const toBoard = may("viewer") && h("a.button.slim", { href: link("board") }, t("files.toBoard"));
  const showAll = () => {
    state.shown = Infinity;
    draw();
  };
  render(
    document.getElementById("main"),
    h(
      "div.narrow.stack.files",
      h("h1", t("screen.files")),
      dropView(),
      waiting.length > 1 && severalView(waiting),
      waiting.slice(0, state.shown).map((upload) => previewView(upload, page)),
      showMore(waiting.length - state.shown, showAll),
      h(
        "div",
        { key: "uploads", "aria-live": "polite" },
        stored.length > 0 &&
          panel(
            "uploads",
            t("files.results"),
            toBoard,
            h(
              "ul.lines",
              stored.map((each) => resultView(each, page.loads)),
            ),
          ),
      ),
      failure(state.problem),
      loadsPanel(page),
      rejectsPanel(page.rejects, REJECTS),
      ZONES,
    ),
  );
}

function dropView() {
  const chooser = (id, props, options) => {
    const onchange = ({ target }) => {
      add([...target.files], options?.());
      target.value = "";
    };
    return h("input", { id, key: id, type: "file", hidden: true, onchange, ...props });
  };
  return h(
    "div.panel",
    { key: "drop" },
    h(
      "div.drop",
      { class: state.over && "over" },
      h("strong", t("files.drop")),
      h("span.quiet", t("files.formats")),
      button(t("files.choose"), () => document.getElementById("chooser").click(), {
        id: "choose",
        class: "primary",
      }),
      chooser("chooser", { multiple: true }),
      chooser("edition-chooser", {}, () => ({ replace: state.replacing })),
    ),
    state.skipped.length > 0 &&
      h("p.small", t("files.skipped", { names: state.skipped.join(", ") })),
  );
}

function severalView(waiting) {
  const plain = waiting.filter((upload) => isPlain(upload, page.incident));
  const disabled = !plain.length || waiting.some(({ busy }) => busy);
  return h(
    "div.panel.several",
    { key: "several" },
    h(
      "div.row",
      h("p.grow", t("files.waiting", { n: waiting.length, ready: plain.length })),
      button(t("files.addAll", { n: plain.length }), () => store(plain), { disabled }),
      button(t("files.cancelAll"), () => waiting.filter(({ sending }) => !sending).forEach(cancel)),
    ),
  );
}
