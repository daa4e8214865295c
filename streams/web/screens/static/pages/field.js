// For a phone at the scene. It never waits for the network: entries go through the outbox.

import { h, render } from "../core/dom.js";
import { reporter, session } from "../core/session.js";
import { recall, remember } from "../core/storage.js";
import { param } from "../core/url.js";
import { joined, t } from "../core/words.js";
import { MODES } from "../field/actions.js";
import { Check, PATIENCE_MS, settle } from "../field/check.js";
import { DESCRIBING, Entered, hasNoTag } from "../field/entered.js";
import { logPanel } from "../field/log.js";
import { Moment } from "../field/moment.js";
import { isPlaceholder, isProvisional, newProvisionalNumber, short } from "../field/numbers.js";
import { keepPageOffline } from "../field/offline.js";
import * as outbox from "../field/outbox.js";
import { outcome } from "../field/outcome.js";
import { knownPlaces, Station } from "../field/places.js";
import * as scanner from "../field/scanner.js";
import { askForTag, untaggedPanel } from "../field/untagged.js";
import { Uplink } from "../field/uplink.js";
import { button, choice, form, input, select } from "../parts/controls.js";
import { reporting } from "../parts/toast.js";

const PAUSE_MS = 350;

const incident = param("incident");
const onScreenKeyboard = matchMedia("(pointer: coarse)").matches;

const state = {
  /** Of the number in the tag field; null while that is empty. */
  check: null,
  /** Why what was read is no tag. */
  refusal: null,
  mode: recall("fieldMode", "triage"),
  last: null,
  /** What has been typed about somebody with no tag, and not yet entered. */
  draft: null,
  /** Drafts about people who were left before anything was entered, by their number. */
  unsaved: new Map(),
};
const uplink = new Uplink(incident, draw);
const moment = new Moment(draw);
const ownStation = new Station(incident);
let pause;

const tagField = () => document.getElementById("tag");
const ofIncident = (entries) =>
  entries
    .filter((entry) => entry.incident === incident)
    .map((entry) => ({ entry, events: outbox.eventsOf(entry) }));
const enteredNow = () => new Entered(ofIncident(outbox.entries()));

export function open() {
  document.documentElement.classList.add("in-field");
  uplink.start();
  draw();
  takeTagFromLink();
  if (!onScreenKeyboard) tagField().focus();
  scanner.steerTypingTo("tag");
  addEventListener("hashchange", takeTagFromLink);
  addEventListener("storage", draw);
  addEventListener("pagehide", leaveDraft);
  addEventListener("beforeunload", (event) => {
    if (outbox.isAtRisk() || state.unsaved.size || wouldBeLost()) event.preventDefault();
  });
  keepPageOffline();
}

function takeTagFromLink() {
  if (!location.hash.startsWith("#tag=")) return;
  take(scanner.tagIn(location.hash));
  history.replaceState(null, "", location.pathname + location.search);
}

/** Put a number into the tag field. A placeholder becomes a provisional number. */
function take(text, exact = true) {
  const number = isPlaceholder(text) ? newProvisionalNumber() : text;
  tagField().value = short(number);
  examine(number, exact);
}

function examine(number, exact) {
  leaveDraft();
  state.draft = state.unsaved.get(number) ?? null;
  state.unsaved.delete(number);
  state.refusal = scanner.isSignIn(number) ? t("field.signInLink") : null;
  if (state.refusal) tagField().value = "";
  const check = (state.check = number && !state.refusal ? new Check(number, { exact }) : null);
  clearTimeout(pause);
  // Half a link is no number, and may hold half a secret.
  if (check && !uplink.isDown && !number.includes("://"))
    pause = setTimeout(() => check.ask().then(draw), exact ? 0 : PAUSE_MS);
  draw();
}

function pick(number) {
  take(number);
  scrollTo(0, 0);
}

function enqueue(events, options) {
  const entry = outbox.enqueue(incident, reporter(), events, options);
  uplink.send();
  return entry;
}

/** `fits(event, verdict)` sifts the events again if they turn out to be about someone else. */
async function enter(events, fits = () => true) {
  const { check } = state;
  const known = enteredNow();
  const verdict = check.verdict(known);
  const patient = verdict.patient ?? newProvisionalNumber();
  const unsure = verdict.known === null && !check.exact && !uplink.isDown && verdict.patient;
  const described = state.draft?.patient === patient ? takeDraft() : [];
  const time = { at: moment.at };
  const holdMs = verdict.doubtful ? outbox.LONGEST_HOLD_MS : unsure && 2 * PATIENCE_MS;
  const named = events.map((event) => (event.kind === "incident" ? event : { ...event, patient }));
  const entry = enqueue([...named, ...described], { time, holdMs });
  const last = (state.last = { ...outbox.eventsOf(entry)[0], earlier: time.at });
  navigator.vibrate?.(40);
  // Both are cleared, so that a missed scan cannot give the next patient's category to this one,
  // nor this one's time to the next.
  moment.at = null;
  take("");
  if (!onScreenKeyboard) tagField().focus();
  if (!entry.heldUntil) return;

  if (!uplink.isDown) await check.ask();
  last.patient = await settle(entry, check.verdict(known), fits);
  uplink.send();
  if (last.patient) return draw();
  if (state.last === last) state.last = null;
  if (state.check) return draw();
  moment.set(time.at);
  take(check.text, false);
}

/** The draft as events, which leaves none. */
function takeDraft() {
  const { patient, words } = state.draft;
  const before = enteredNow().person(patient) ?? {};
  const changed = DESCRIBING.map((name) => [name, words[name]?.trim()]).filter(
    ([name, value]) => value && value !== before[name],
  );
  state.draft = null;
  return changed.length ? [{ kind: "identity", patient, ...Object.fromEntries(changed) }] : [];
}

function saveDraft() {
  const [described] = state.draft ? takeDraft() : [];
  if (!described) return;
  enqueue([described]);
  state.last = described;
}

/** Words about a patient are kept without being saved. Words alone make no patient, so they wait. */
function leaveDraft() {
  if (wouldBeLost()) state.unsaved.set(state.draft.patient, state.draft);
  else saveDraft();
  state.draft = null;
}

function wouldBeLost() {
  const { patient, onServer, words } = state.draft ?? {};
  return Boolean(patient && typedIn(words) && !onServer && !enteredNow().person(patient));
}

const typedIn = (words) => joined(DESCRIBING.map((name) => words[name]?.trim()));

function unsavedNotice({ patient, words }) {
  const discard = () => {
    state.unsaved.delete(patient);
    draw();
  };
  return h(
    "div.notice.stack.unsaved",
    { key: patient, role: "alert" },
    h("p", t("untagged.unsaved", { patient: short(patient), words: typedIn(words) })),
    h(
      "div.pair",
      button(t("untagged.resume"), () => pick(patient)),
      button(t("untagged.discard"), discard),
    ),
  );
}

function attach(patient) {
  askForTag(patient, {
    known: enteredNow,
    offline: () => uplink.isDown,
    attach(tag, isNew) {
      saveDraft();
      state.last = { kind: "identity", patient, also: [tag], new_tag: isNew };
      enqueue([state.last]);
      take("");
    },
  });
}

function chooseMode(mode) {
  state.mode = mode;
  remember("fieldMode", mode);
  draw();
}

function draw() {
  const { mode } = state;
  const entries = outbox.entries();
  const read = ofIncident(entries);
  const entered = new Entered(read);
  const verdict = state.check?.verdict(entered);
  const places = knownPlaces(uplink.settings.places, entered);
  const station = ownStation.nameAmong(places);
  const modes = Object.keys(MODES).map((name) => [name, t(`field.${name}`)]);
  const after = (action) => (entry) => {
    action(entry);
    state.last = null;
    draw();
    uplink.send();
  };
  render(
    document.getElementById("main"),
    h(
      "div.narrow.stack.entry",
      h("h1.unseen", t("screen.field")),
      h("div.uplink", { role: "status" }, uplink.view(entries)),
      h(
        "div.panel",
        h("div.setting", stationField(station, places), moment.view()),
        tagForm(),
        [...state.unsaved.values()].map(unsavedNotice),
        outcome({ ...state, verdict }, take),
        choice(t("field.what"), modes, mode, chooseMode),
        h("div.stack", { key: mode }, MODES[mode]({ station, places, verdict }, enter)),
      ),
      untagged(verdict, entered),
      logPanel(read, { undo: after(outbox.undo), discard: after(outbox.discard), reuse: pick }),
      !session.token &&
        input("who", t("field.who"), {
          value: recall("who", ""),
          oninput: (event) => remember("who", event.target.value.trimStart() || null),
        }),
    ),
  );
}

function stationField(station, places) {
  const names = [...new Set([...places.map((place) => place.name), station])].filter(Boolean);
  return h(
    "label.row",
    h("strong", t("field.station")),
    select([["", t("field.noStation")], ...names.map((name) => [name, name])], {
      class: "grow",
      value: station,
      onchange: (event) => {
        ownStation.choose(event.target.value, places);
        draw();
        event.target.blur(); // or a scanner's letters would choose another station
      },
    }),
  );
}

function tagForm() {
  const read = () => {
    if (state.check) take(state.check.text, state.check.exact);
    // Selected, so that the next scan replaces it.
    onScreenKeyboard ? tagField().blur() : tagField().select();
  };
  const useCamera = reporting(async () => {
    const scanned = await scanner.scan();
    if (scanned) take(scanned);
  });
  return form(
    { class: "scan" },
    read,
    h("input", {
      id: "tag",
      "aria-label": t("field.tag"),
      class: isProvisional(state.check?.text ?? "") && "code",
      placeholder: t(scanner.hasCamera ? "field.tag" : "field.tagHint"),
      ...scanner.TAG_TYPING,
      oninput: ({ target: { value } }) =>
        examine(scanner.tagIn(value), scanner.wasScanned(value.trim())),
    }),
    scanner.hasCamera && button(t("field.camera"), useCamera, { class: "primary large" }),
    button(t("field.noTag"), () => take(newProvisionalNumber()), { class: "large" }),
  );
}

/** The one in hand stays in view after their entry, while their number is being written down. */
function untagged(verdict, entered) {
  const inHand = verdict ? verdict.patient : state.last?.patient;
  const person = inHand && (entered.person(inHand) ?? verdict?.row);
  const patient = inHand && isProvisional(inHand) && (!person || hasNoTag(person)) && inHand;
  const drafted = () => state.draft?.patient === patient && state.draft?.words;
  const words = { ...person, ...drafted() };
  const onServer = verdict?.known && !verdict.person;
  return untaggedPanel(
    { patient, words, others: entered.untagged.filter((other) => other !== person) },
    {
      write(name, value) {
        state.draft = { patient, onServer, words: { ...drafted(), [name]: value } };
      },
      save() {
        saveDraft();
        draw();
      },
      attach,
      pick,
    },
  );
}
