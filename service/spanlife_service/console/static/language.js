// The console's language: the user's choice, or else the browser's. Changing it reloads the page.
//
// The English text is its own key in the dictionaries under ja/, one for each feature. It must be a literal
// in double quotes, so that a test can find each one that has no translation.

const ITEM = "spanlife-language";

const wanted = [localStorage.getItem(ITEM), ...navigator.languages].map((tag) => tag?.split("-")[0]);
export const language = wanted.find((code) => code === "en" || code === "ja") ?? "en";
export const locale = { en: "en-GB", ja: "ja-JP" }[language];

const translations = language === "en" ? {} : await (await fetch(`console/${language}.json`)).json();
const dictionary = new Map(Object.entries(translations));

export function switchLanguage(code) {
  localStorage.setItem(ITEM, code);
  location.reload();
}

/**
 * Translates, and fills each {name} from `values`. The result is a string, or a list if a value is an element.
 * What follows a bar tells two meanings apart and is never shown, as in "Plan|verb".
 */
export function t(english, values = {}) {
  const text = dictionary.get(english) ?? english.split("|")[0];
  const parts = text.split(/\{(\w+)\}/).map((part, index) => (index % 2 ? (values[part] ?? "") : part));
  return parts.some((part) => typeof part === "object") ? parts : parts.join("");
}

/** As `t`, with the count as {count}. Japanese has one form, which is listed under the plural. */
export function tn(count, singular, plural, values = {}) {
  const shown = count.toLocaleString(locale, { maximumFractionDigits: 1 });
  return t(shown === "1" && language === "en" ? singular : plural, { count: shown, ...values });
}

/** Joins whole sentences, leaving out any that is false. Japanese puts no space between them. */
export const sentences = (...parts) => parts.filter(Boolean).join(language === "ja" ? "" : " ");

/** "a, b and c". */
export const listed = (items) => new Intl.ListFormat(locale).format(items);

/** Translates the marked elements of index.html. */
export function translatePage() {
  document.documentElement.lang = language;
  for (const node of document.querySelectorAll("[data-text]")) node.textContent = t(node.textContent);
}
