// Fields made of fields. None drops any part of its starting value: what has no control is shown as JSON.

import { actions, button, el, fill, hint, prose } from "../dom.js";
import { t } from "../language.js";
import { json, labelled, refreshChoices, text } from "./controls.js";
import { peek } from "./faults.js";

/** A longer list is edited as JSON, a row on each line. */
const MOST_ITEMS = 25;

export const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);
export const isEmpty = (value) => value === null || (typeof value === "object" && Object.keys(value).length === 0);
export const grid = (...children) => el("div", { class: "grid" }, ...children);
export const flat = (...children) => el("div", { class: "flat" }, ...children);
export const folded = (title, open, ...children) => el("details", { open }, el("summary", {}, title), ...children);
export const group = (title, ...children) => el("fieldset", {}, el("legend", {}, title), grid(...children));

const objectOf = (pairs) => (pairs.length ? Object.fromEntries(pairs) : undefined);
const focusIn = (node) => node.querySelector("input, select, textarea, button").focus();

/** Marks a field for which [] or {}, and perhaps null, means something other than leaving it out. */
export const showingEmpty = (field, { nullToo } = {}) =>
  Object.assign((value) => field(value), { shows: (empty) => nullToo || empty !== null });

/** A stored request is full of null, [] and {}. The field looks empty, and sends them back while it stays so. */
function started(field, value) {
  if (!isEmpty(value) || field.shows?.(value)) return field(value);
  const part = field(undefined);
  return { ...part, read: (place) => part.read(place) ?? value };
}

/**
 * An object with a field for each key, which `parts` gives. Options: `title`; `layout(nodes, others, value)` to arrange
 * them; `more` to offer the JSON box even when it starts empty; `optional` if all of it may be left empty.
 */
export const record =
  (fields, { title, layout, more, optional } = {}) =>
  (value = {}) => {
    const parts = Object.entries(fields).map(([key, field]) => [key, started(field, value[key])]);
    const unlisted = Object.entries(value).filter(([key]) => !Object.hasOwn(fields, key));
    const rest = objectOf(unlisted);
    const others = (rest || more) && otherSettings(rest, Object.keys(fields));
    const nodes = Object.fromEntries(parts.map(([key, part]) => [key, part.node]));
    const inOrder = [Object.values(nodes), others?.node];
    const node = layout?.(nodes, others?.node, value) ?? (title ? group(title, inOrder) : flat(inOrder));

    function read(place) {
      if (!layout || title) place.isAt(node);
      const own = place.aside();
      const pairs = parts.map(([key, part]) => [key, part.read(own.child(key))]);
      const given = [...pairs.filter(([, one]) => one !== undefined), ...(others?.read(own) ?? [])];
      const isLeftOut = optional && given.every(([, one]) => isEmpty(one));
      place.faults.push(...own.faults.filter((fault) => !(isLeftOut && fault.isEmpty)));
      return isLeftOut ? undefined : objectOf(given);
    }
    return { node, read, parts: Object.fromEntries(parts) };
  };

function otherSettings(value, taken) {
  const about = { wide: true, hint: t("Any other field that the API reference lists here. It is sent as written.") };
  const box = json(t("Other settings, as JSON"), about)(value);
  function read(place) {
    const own = place.child("(other settings)");
    const given = box.read(own) ?? {};
    const pairs = isObject(given) ? Object.entries(given) : [];
    if (!isObject(given)) own.refuse(t("Write an object, between curly brackets."));
    for (const [key] of pairs) {
      if (taken.includes(key)) own.refuse(t("“{key}” has a field of its own in this form; set it there.", { key }));
      else place.child(key).isAt(box.node);
    }
    return pairs;
  }
  const isSet = Object.values(value ?? {}).some((one) => !isEmpty(one));
  return { node: folded(t("Other settings"), isSet, box.node), read };
}

/** The same field, which gives `fallback` in place of nothing. */
export const orElse = (fallback, field) => (value) => {
  const inner = field(value);
  return { ...inner, read: (place) => inner.read(place) ?? fallback };
};

/** One of several `{label, fits(value), field}`. The option `start` chooses the first when there is no value. */
export const variant =
  (label, given, options = {}) =>
  (value) => {
    const kinds = [...given];
    let first = value === undefined ? (options.start ? 0 : -1) : kinds.findIndex((kind) => kind.fits?.(value));
    if (value !== undefined && first < 0) {
      const field = json(t("{label}, as JSON", { label }), { required: true, wide: true });
      first = kinds.push({ label: t("As JSON"), field }) - 1;
    }
    const blank = !options.start && el("option", { value: -1 }, options.blank ?? t("Choose…"));
    const chooser = el(
      "select",
      {},
      blank,
      kinds.map((kind, index) => el("option", { value: index }, kind.label)),
    );
    const plain = Boolean(options.blank || options.start);
    const [choice, body, made] = [labelled(label, chooser, { plain, ...options }), flat(), []];
    function reveal() {
      const index = Number(chooser.value);
      if (index >= 0) made[index] ??= kinds[index].field(index === first ? value : undefined);
      refreshChoices(fill(body, made[index]?.node));
    }
    chooser.value = first;
    chooser.addEventListener("change", reveal);
    reveal();

    function read(place) {
      place.isAt(choice);
      if (!made[chooser.value] && options.required) place.lacks(t("Choose one."));
      return made[chooser.value]?.read(place);
    }
    return { node: flat(choice, body), read };
  };

/** The kind of a `variant` that is an object whose `key` is `name`. */
export function tagged(key, name, label, fields, options) {
  function field({ [key]: _, ...value } = {}) {
    const inner = record(fields, options)(value);
    return { node: inner.node, read: (place) => ({ [key]: name, ...inner.read(place) }) };
  }
  return { label, field, fits: (value) => value?.[key] === name };
}

export const titled = (title, field) => (value) => {
  const inner = field(value);
  return { ...inner, node: group(title, inner.node) };
};

/** Any number of values of `field`, each of which is called `noun`. Options: `title`, `hint`, `arePairs`. */
export const list =
  (noun, field, options = {}) =>
  (values = []) => {
    if (!Array.isArray(values) || values.length > MOST_ITEMS) {
      return json(options.title ?? noun, { hint: options.hint, wide: true, plain: true })(values);
    }
    const items = new Set();
    const add = button(t("Add {noun}", { noun: noun.toLowerCase() }), () => focusIn(append().node), { class: "add" });
    const end = actions(add);
    const about = options.hint && hint(prose(options.hint));
    const node = options.title ? group(options.title, about, end) : flat(about, end);

    function renumber() {
      for (const [index, item] of [...items].entries()) {
        const name = `${noun} ${index + 1}`;
        fill(item.node.firstChild, name);
        item.remover.ariaLabel = t("Remove: {name}", { name });
      }
    }
    function append(value) {
      const inner = field(value);
      const remover = button(t("Remove"), drop, { class: "link remove" });
      const item = { ...inner, remover, node: group(noun, inner.node) };
      function drop() {
        items.delete(item);
        item.node.remove();
        renumber();
        add.focus();
      }
      item.node.classList.add("item");
      item.node.classList.toggle("pair", Boolean(options.arePairs));
      item.node.append(remover);
      items.add(item);
      end.before(item.node);
      renumber();
      return item;
    }
    function read(place) {
      place.isAt(node);
      const readItem = (item, index) => {
        const value = item.read(place.child(index)) ?? {};
        if (place.nodes.get(place.child(index).pointer)?.matches(".flat")) place.child(index).isAt(item.node);
        return value;
      };
      return items.size ? [...items].map(readItem) : undefined;
    }
    for (const value of values) append(value);
    return { node, read };
  };

/**
 * An object whose keys the user gives: a `list` of a name, which is labelled `keyLabel`, and a value of `field`.
 * The option `key` holds the options of the name's control, and `empty` is the value of an entry left empty.
 */
export const named = (noun, keyLabel, field, options) => (object) => {
  const entries = Object.entries(object ?? {});
  if (entries.length > MOST_ITEMS || !isObject(object ?? {})) {
    return json(options?.title ?? noun, { hint: options?.hint, wide: true, plain: true })(object);
  }
  const entry = record({ name: text(keyLabel, { required: true, ...options?.key }), value: showingEmpty(field) });
  const arePairs = field(undefined).node.matches(".field");
  const rows = list(noun, entry, { ...options, arePairs })(entries.map(([name, value]) => ({ name, value })));
  function read(place) {
    place.isAt(rows.node);
    const listed = place.child("(list)");
    const found = new Map();
    for (const [index, { name, value = options?.empty ?? {} }] of (rows.read(listed) ?? []).entries()) {
      if (name && found.has(name)) listed.child(index).child("name").refuse(t("This is given above already."));
      listed.child(index).child("value").alsoAt(place.child(name));
      found.set(name, value);
    }
    return found.size ? Object.fromEntries(found) : undefined;
  }
  return { node: rows.node, read };
};

/**
 * An object whose keys come from the data: `fieldOf(key)` is the field of each, and `setKeys` says which there are.
 * An entry that the data do not have stays, marked with `stray(key)`, until the user removes it or it is empty.
 */
export const keyed =
  (fieldOf, { empty, stray }) =>
  (value = {}) => {
    const entries = new Map(Object.entries(value).map(([key, one]) => [key, fieldOf(key)(one)]));
    const node = grid();
    let known = null;

    function strayNote(name) {
      function drop() {
        entries.delete(name);
        draw();
        node.querySelector("input, select")?.focus();
      }
      return hint(stray(name), " ", button(t("Remove: {name}", { name }), drop, { class: "link" }));
    }
    function draw() {
      const strays = [...entries.keys()].filter((key) => known && !known.includes(key));
      fill(node, entries.size ? [...entries.values()].map((entry) => entry.node) : hint(empty), strays.map(strayNote));
    }
    function setKeys(keys) {
      known = keys;
      for (const [key, entry] of entries) if (!keys.includes(key) && peek(entry) === undefined) entries.delete(key);
      for (const key of keys) if (!entries.has(key)) entries.set(key, fieldOf(key)());
      draw();
    }
    function read(place) {
      place.isAt(node);
      const pairs = [...entries].map(([key, entry]) => [key, entry.read(place.child(key))]);
      return objectOf(pairs.filter(([, one]) => one !== undefined));
    }
    draw();
    return { node, read, setKeys };
  };
