import { h, render } from "../core/dom.js";
import { t } from "../core/words.js";
import { button, failure, form, submit } from "./controls.js";
import { toast } from "./toast.js";

let opened = 0;

class Question {
  constructor(topic, content, yes) {
    Object.assign(this, { topic, content, yes });
  }
}

/**
 * Ask in a modal form. It closes once `act(values, question)` succeeds, and shows why if it throws.
 * `question(topic, content, yes)` ends the act and asks for a second yes, after which the act
 * runs again and gets past it. `content` may be a function; `dialog.redraw()` calls it again.
 */
export function ask({ title, content, confirm, act }) {
  const dialog = document.body.appendChild(document.createElement("dialog"));
  const titleId = `dialog-title-${++opened}`;
  let [problem, asked, running] = [null, null, false];

  async function attempt(values, agreed = []) {
    if (running) return;
    const question = (topic, text, yes = t("save.anyway")) => {
      if (!agreed.includes(topic)) throw new Question(topic, text, yes);
    };
    [problem, running] = [null, true];
    draw();
    try {
      await act(values, question);
      dialog.close();
    } catch (error) {
      asked = null;
      if (error instanceof Question)
        asked = { ...error, agree: () => attempt(values, [...agreed, error.topic]) };
      else problem = error.message;
      if (!dialog.open && !error.shown) {
        const why = problem ?? t("save.unconfirmed");
        toast(t("save.failed", { what: title, why }), { failed: true });
      }
    }
    running = false;
    draw();
    // The buttons first: if both do not fit, it is the message that must be seen.
    const alert = dialog.querySelector("[role=alert]");
    for (const each of alert ? [dialog.querySelector("footer"), alert] : [])
      each.scrollIntoView({ block: "nearest" });
  }

  function forgetQuestion() {
    if (!asked) return;
    asked = null;
    draw();
  }

  const draw = () =>
    render(
      dialog,
      form(
        { class: "stack", oninput: forgetQuestion },
        (values) => attempt(values),
        // Enter in a field presses a form's first button, which must not be the first choice.
        act && h("button", { hidden: true, disabled: !confirm }),
        h("h2", { id: titleId }, title),
        typeof content === "function" ? content() : content,
        failure(problem),
        asked &&
          h(
            "div.notice.stack.question",
            { key: "question", role: "alert" },
            h("div.stack", asked.content),
            h("div", button(asked.yes, asked.agree)),
          ),
        h(
          "footer.row",
          act && h("span.quiet.grow", { "aria-live": "polite" }, running && t("save.running")),
          button(t(act ? "common.cancel" : "common.close"), () => dialog.close()),
          confirm && submit(confirm),
        ),
      ),
    );

  dialog.setAttribute("aria-labelledby", titleId);
  dialog.onclose = () => dialog.remove();
  dialog.addEventListener("click", ignoreSecondClick, { capture: true });
  dialog.redraw = draw;
  draw();
  dialog.showModal();
  return dialog;
}

/** The second half of a double click lands on whatever the first half put under the pointer. */
function ignoreSecondClick(event) {
  if (event.detail < 2 || !event.target.closest("button")) return;
  event.preventDefault();
  event.stopPropagation();
}
