// A place to drop files, or to choose them.

import { el } from "../dom.js";
import { t } from "../language.js";

/** Calls `take` with a list of files. The input covers the whole zone, so the browser itself handles a drop. */
export function dropZone(about, take) {
  function change() {
    const files = [...input.files];
    input.value = ""; // Or choosing a mended file of the same name would change nothing.
    zone.classList.remove("over");
    if (files.length) take(files);
  }
  const input = el("input", { type: "file", multiple: true, id: "files", "aria-describedby": "files-hint", change });
  const zone = el(
    "div",
    { class: "drop", dragenter: () => zone.classList.add("over"), dragleave: () => zone.classList.remove("over") },
    input,
    el("label", { for: "files" }, t("Drop files here, or choose them")),
    el("p", { class: "hint", id: "files-hint" }, about),
  );
  return zone;
}
