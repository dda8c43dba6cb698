// The request for a deterioration fit.

import { t } from "../language.js";
import { isObject, orElse, record, showingEmpty, variant } from "./composites.js";
import { formsOf } from "./schema.js";
import { whereToUpload } from "./stock-fields.js";

export function fitForm({ schema, fieldsOf, stock }) {
  function study(key, label, about) {
    const [form] = formsOf(schema.properties[key]);
    const kinds = [{ label: t("Yes"), fits: isObject, field: orElse({}, record(fieldsOf(form), { title: label })) }];
    return showingEmpty(variant(label, kinds, { blank: t("No"), hint: about, wide: true }));
  }
  const fields = {
    holdout: study(
      "holdout",
      t("Test it on other bridges"),
      t("Fits to most bridges, and scores the predictions for the rest."),
    ),
    bootstrap: study(
      "bootstrap",
      t("Find the uncertainty of the life"),
      t("Fits again to resampled data. It takes longer."),
    ),
    sample_size: study(
      "sample_size",
      t("See what more data would give"),
      t("How wide that uncertainty would be with other numbers of records."),
    ),
  };
  const sections = [
    { keys: ["model"], after: [stock.status, whereToUpload()] },
    { title: t("Checks of the fit"), keys: ["holdout", "bootstrap", "sample_size"] },
  ];
  return { fields, sections };
}
