// The requests' schemas, as the service publishes them.

import { get } from "../api.js";

const ROUTE = "/v1/analyses/";
const DEFAULT = / ?Default: `(.*)`\.$/s;
let spec;

export async function loadSpec() {
  spec ??= await get("openapi.json");
}

const bodyOf = (analysis) => spec.paths[ROUTE + analysis].post.requestBody.content["application/json"];

export const analysisNames = () =>
  Object.keys(spec.paths)
    .filter((path) => path.startsWith(ROUTE))
    .map((path) => path.slice(ROUTE.length));
export const requestSchema = (analysis) => resolved(bodyOf(analysis).schema);
export const exampleOf = (analysis) => structuredClone(bodyOf(analysis).example);
export const summaryOf = (analysis) => spec.paths[ROUTE + analysis].post.summary;

export const resolved = (schema) => (schema.$ref ? spec.components.schemas[schema.$ref.split("/").pop()] : schema);

function allForms(schema) {
  const own = resolved(schema);
  return (own.anyOf ?? own.oneOf)?.flatMap(allForms) ?? [own];
}

/** The forms that a value may take, other than null. */
export const formsOf = (schema) => allForms(schema).filter((form) => form.type !== "null");
export const isNullable = (schema) => allForms(schema).some((form) => form.type === "null");

/** The spec states a default at the end of the description, since client generators misread the keyword. */
export function defaultOf({ description = "" }) {
  const [, stated] = description.match(DEFAULT) ?? [];
  return stated && JSON.parse(stated);
}
export const descriptionOf = ({ description = "" }) => description.replace(DEFAULT, "");

/** `[key, value]`, if the form is an object that a constant field tells from its fellows. */
export function tagOf({ properties = {} }) {
  const [key, field] = Object.entries(properties).find(([, one]) => "const" in one) ?? [];
  return key && [key, field.const];
}

/** Whether a value has the outward shape of one form. */
export function hasForm(value, form) {
  if (form.enum) return form.enum.includes(value);
  if ("const" in form) return value === form.const;
  if (form.type === "array") return Array.isArray(value);
  if (form.type !== "object") return typeof value === (form.type === "integer" ? "number" : form.type);
  if (typeof value !== "object" || value === null || Array.isArray(value)) return false;
  if (!form.properties) return true;
  const [key, tag] = tagOf(form) ?? [];
  if (key) return value[key] === tag;
  return (
    (form.required ?? []).every((name) => name in value) && Object.keys(value).every((name) => name in form.properties)
  );
}

/** Whether a value says more than leaving it out would. A stored request spells out every default. */
export function isSet(value, schema) {
  if (value === undefined || value === null) return false;
  const usual = defaultOf(schema);
  if (usual !== undefined) return JSON.stringify(value) !== JSON.stringify(usual);
  if (typeof value !== "object" || isNullable(schema)) return true;
  const { properties } = formsOf(schema).find((form) => hasForm(value, form)) ?? {};
  return Object.entries(value).some(([key, part]) => !properties || isSet(part, properties[key] ?? {}));
}
