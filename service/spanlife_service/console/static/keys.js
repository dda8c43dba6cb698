// The API key: asked for when the service wants one, and kept for this tab only.

import { t } from "./language.js";

const ITEM = "spanlife-key";
const dialog = document.getElementById("key-dialog");
const input = document.getElementById("key");
const forget = document.getElementById("forget-key");
let asking = null;

export const currentKey = () => sessionStorage.getItem(ITEM);

function keep(key) {
  if (key) sessionStorage.setItem(ITEM, key);
  else sessionStorage.removeItem(ITEM);
  forget.hidden = !key;
}

/** Resolves to whether there is another key to try. Calls that are refused together share one dialog. */
export async function replaceKey(refused) {
  if (currentKey() && currentKey() !== refused) return true;
  asking ??= ask(refused).finally(() => (asking = null));
  return asking;
}

async function ask(refused) {
  keep(null);
  document.getElementById("key-refused").textContent = refused ? t("That key is unknown or revoked.") : "";
  dialog.showModal();
  await new Promise((resolve) => dialog.addEventListener("close", resolve, { once: true }));
  input.value = "";
  return currentKey() !== null;
}

dialog.addEventListener("submit", (event) => {
  event.preventDefault();
  keep(input.value.trim());
  dialog.close();
});
document.getElementById("key-cancel").addEventListener("click", () => dialog.close());
forget.addEventListener("click", () => {
  keep(null);
  location.reload();
});
keep(currentKey());
