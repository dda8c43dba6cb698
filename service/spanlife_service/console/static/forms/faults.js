// Reads a form, and shows each fault, the form's own or the service's, at the field that it points to.

import { bullets, button, el, fill, notice, prose } from "../dom.js";
import { t } from "../language.js";

let marks = 0;

/** A position in the value being read, as a JSON pointer. All places of one reading share `nodes` and `faults`. */
export class Place {
  constructor(pointer = "", nodes = new Map(), faults = []) {
    Object.assign(this, { pointer, nodes, faults });
  }

  child(key) {
    const step = String(key).replaceAll("~", "~0").replaceAll("/", "~1");
    return new Place(`${this.pointer}/${step}`, this.nodes, this.faults);
  }

  /** The same place, with its faults kept apart. */
  aside() {
    return new Place(this.pointer, this.nodes);
  }

  isAt(node) {
    this.nodes.set(this.pointer, node);
  }

  /** For a part that the request holds elsewhere than the form does. */
  alsoAt(other) {
    for (const [pointer, node] of [...this.nodes]) {
      if (`${pointer}/`.startsWith(`${this.pointer}/`)) {
        this.nodes.set(other.pointer + pointer.slice(this.pointer.length), node);
      }
    }
  }

  refuse(message) {
    this.faults.push({ pointer: this.pointer, message });
  }

  lacks(message) {
    this.faults.push({ pointer: this.pointer, message, isEmpty: true });
  }
}

/** What `send` throws to show a fault of its own finding at a field. */
export const refusal = (pointer, message) => Object.assign(new Error(message), { faults: [{ pointer, message }] });

/** A field's value, whatever its faults. */
export const peek = (field) => field.read(new Place());

/** Calls `send` unless reading at `place` found faults. Those, or the ones that `send` throws, are shown. */
export async function sendChecked(form, status, place, send) {
  clearFaults(form);
  let faults = place.faults;
  if (!faults.length) {
    try {
      return await send();
    } catch (error) {
      if (!error.faults?.length) throw error;
      faults = error.faults;
    }
  }
  const items = markFaults(faults, place);
  const summary = notice("error", el("strong", {}, t("That did not go through. Please check:")), bullets(items));
  summary.tabIndex = -1;
  fill(status, summary);
  summary.focus();
}

/** Marks each fault at its field, and gives a line for each. */
export const markFaults = (faults, place) => faults.map((fault) => mark(fault, place.nodes, `fault-${++marks}`));

export function clearFaults(form) {
  for (const fault of form.querySelectorAll(".fault")) fault.remove();
  for (const control of form.querySelectorAll("[aria-invalid], [data-invalid]")) {
    control.removeAttribute("data-invalid");
    control.removeAttribute("aria-invalid");
    const described = control.getAttribute("aria-describedby").split(" ");
    control.setAttribute("aria-describedby", described.filter((id) => !id.startsWith("fault-")).join(" "));
  }
}

/** Marks the fault's field, and gives its line for the summary. */
function mark({ pointer = "", message, line, column }, nodes, id) {
  const steps = pointer.split("/");
  const within = [];
  while (steps.length > 1 && !nodes.has(steps.join("/"))) within.unshift(steps.pop());
  const node = steps.length > 1 ? nodes.get(steps.join("/")) : null;
  const inner = within.filter((step) => !["dataset", "job_id"].includes(step));
  const places = [
    line && t("Line {line}", { line }),
    column && t("column “{column}”", { column }),
    ...inner.map(stepName),
  ].filter(Boolean);
  const text = places.length ? `${places.join(", ")}: ${message}` : message;
  const control = node?.querySelector("input, select, textarea, button");
  if (!control) return prose(text);

  const note = el("p", { class: "fault", id }, prose(text));
  if (node.matches(".check")) node.append(note);
  else if (node.matches(".field")) control.after(note);
  else node.insertBefore(note, node.querySelector(":scope > :not(legend)"));
  control.setAttribute(control.matches("button") ? "data-invalid" : "aria-invalid", "true");
  control.setAttribute("aria-describedby", `${id} ${control.getAttribute("aria-describedby") ?? ""}`);
  for (const folded of ancestors(control, "details")) folded.open = true;
  function visit() {
    control.focus();
    note.scrollIntoView({ block: "center" });
  }
  return [button(fieldName(node, control), visit, { class: "link" }), ": ", prose(text)];
}

const stepName = (step) =>
  /^\d+$/.test(step) ? t("no. {number}", { number: Number(step) + 1 }) : step.replaceAll("~1", "/");

function ancestors(node, selector) {
  const found = node.parentElement?.closest(selector);
  return found ? [...ancestors(found, selector), found] : [];
}

function fieldName(node, control) {
  const groups = ancestors(node, "fieldset").map((group) => group.firstChild.textContent);
  const own = node.matches("fieldset") ? node.firstChild : (control.labels[0]?.firstChild ?? control);
  return [...groups, own.textContent].join(" › ");
}
