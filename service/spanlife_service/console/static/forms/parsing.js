// Typed text to values. What could be read in two ways is refused, with a SyntaxError that says how to write it.

import { t } from "../language.js";

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
// One comma may be a decimal mark, but two cannot.
const MILLIONS = /^\d{1,3}(,\d{3}){2,}$/;
const MYRIADS = { 万: "e4", 億: "e8" };
const LONGEST_RANGE = 1000;
const LONGEST_NAME = 100;
const NOT_IN_A_NAME = /[^\p{L}\p{M}\p{N}._・-]+/gu;

/** Japanese keyboards type full-width digits and commas. */
const halfWidth = (text) => text.replace(/[！-～　]/g, (wide) => wide.normalize("NFKC")).replaceAll("、", ",");

export function parseNumber(text) {
  const plain = halfWidth(text)
    .replace(MILLIONS, (digits) => digits.replaceAll(",", ""))
    .replace(/[万億]$/, (unit) => MYRIADS[unit]);
  if (NUMBER.test(plain) && Number.isFinite(Number(plain))) return Number(plain);
  if (plain.endsWith("%")) throw new SyntaxError(t("Write a fraction: 4% is 0.04."));
  throw new SyntaxError(
    t("Write “{text}” as a plain number, such as 1200 or 0.04: no commas, spaces or units.", { text }),
  );
}

export function parseNumbers(text) {
  const chunks = halfWidth(text).split(/[\s;]+/);
  const unclear = chunks.find((chunk) => /(^|,)\d+,\d/.test(chunk));
  if (unclear) {
    throw new SyntaxError(
      t("“{text}” is unclear. Use a point for decimals, and a space after a comma.", { text: unclear }),
    );
  }
  return chunks
    .flatMap((chunk) => chunk.split(","))
    .filter(Boolean)
    .map(parseNumber);
}

/** `1-3, 10` is 1, 2, 3 and 10. */
export function parseWholeNumbers(text) {
  const parts = halfWidth(text)
    .replace(/\s*(-|–|~|〜|to)\s*/g, "-")
    .split(/[\s,;]+/);
  return parts.filter(Boolean).flatMap((part) => {
    const [, first, last = first] = part.match(/^([1-9]\d*)(?:-(\d+))?$/) ?? [];
    const length = last - first + 1;
    if (length >= 1 && length <= LONGEST_RANGE) return Array.from({ length }, (_, step) => Number(first) + step);
    throw new SyntaxError(t("“{text}” is neither a whole number from 1 up, nor a range such as 1-10.", { text: part }));
  });
}

export function parseJson(text) {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new SyntaxError(t("This is not JSON: {cause}", { cause: error.message }));
  }
}

/** The nearest text that can name a dataset or a schedule. */
export function asName(text) {
  const joined = text.normalize("NFC").replace(NOT_IN_A_NAME, "-");
  return [...joined.replace(/^[._-]+|-+$/g, "")].slice(0, LONGEST_NAME - 4).join("");
}

/** The service has the last word on symbols outside ASCII. Those here would change the address of the request. */
export function parseName(text) {
  if (!/^[._-]|\s|[^\w.\x80-\uffff-]/.test(text) && [...text].length <= LONGEST_NAME) return text.normalize("NFC");
  const name = asName(text) || "bridges";
  throw new SyntaxError(
    t("Use up to 100 letters, digits, dots and hyphens, with no spaces, as in “{name}”.", { name }),
  );
}
