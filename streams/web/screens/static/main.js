// Finds out who is there, and opens the screen that the address names.

import { h, render } from "./core/dom.js";
import { may, resumeSession, session, sessionChanged } from "./core/session.js";
import { link, param, params } from "./core/url.js";
import { language, t } from "./core/words.js";
import { button, failure } from "./parts/controls.js";
import { openFrame } from "./parts/frame.js";
import { SCREENS } from "./screens.js";

const main = document.getElementById("main");
document.documentElement.lang = language;

// A sign-in link that is opened on top of a page changes only the fragment.
addEventListener("hashchange", () => location.hash.startsWith("#token=") && location.reload());

// Safari's Back button brings a page back as it was left, names and all, even after signing out.
addEventListener("pageshow", ({ persisted }) => {
  if (!persisted || !sessionChanged()) return;
  main.hidden = true;
  location.reload();
});

try {
  await start(location.pathname.slice(1) || "incidents");
} catch (error) {
  render(
    main,
    h(
      "div.narrow.stack",
      h("h1", t("common.failed")),
      failure(error.message),
      h(
        "div.row",
        button(t("common.retry"), () => location.reload()),
      ),
    ),
  );
}

async function start(asked) {
  const refusal = await resumeSession({ offline: SCREENS[asked].offline });
  const name = session.role ? asked : "sign-in";
  const screen = SCREENS[name];
  if (screen.ofIncident && !param("incident"))
    return location.replace(link("", { ...params(), then: name }) + location.hash);
  openFrame(name);
  if (screen.needs && !may(screen.needs)) return render(main, forbidden());
  const { open } = await import(`./pages/${name}.js`);
  return open(main, { refusal });
}

function forbidden() {
  return h(
    "div.narrow.stack",
    h("h1", t("access.forbidden")),
    h("p", t("access.yourRole", { name: session.name, role: t(`role.${session.role}`) })),
    h(
      "div.row",
      h("a.button.primary", { href: link("") }, t("access.toStart")),
      h("a.button", { href: link("sign-in") }, t("access.otherToken")),
    ),
  );
}
