// What the API's names for kinds, formats, scales and skipped rows are called on the page.

import { t } from "../language.js";

export const KINDS = {
  inspections: t("Inspection records"),
  members: t("Members of one bridge"),
  readings: t("Readings of members"),
  counts: t("Counts of ratings by age"),
  fault_tree: t("Fault tree"),
  bridges: t("Bridges, for earthquakes"),
  hazard_curves: t("Seismic hazard curves"),
};

export const SCALES = {
  japan: t("Japan: I, II, III, IV"),
  nbi: t("US NBI: 9 to 5, then poor"),
  good_fair_poor: t("Good, fair, poor"),
  hanshin: t("Hanshin: OK, C, B, A&S"),
  action_classes: t("Action classes: A to E"),
};

export const REGULATIONS = {
  us_nbis: t("US federal rule (NBIS)"),
  japan: t("Japan's five-year rule"),
};

const FORMATS = {
  nbi: t("National Bridge Inventory"),
  snbi: t("National Bridge Inventory (SNBI)"),
  infobridge: t("InfoBridge export"),
  xroad: t("xROAD export"),
  xlsx: t("Excel workbook"),
};

const SKIP_REASONS = {
  empty: t("Empty"),
  units: t("Units"),
  total: t("Totals"),
  note: t("Notes"),
  repeated_header: t("Repeated headings"),
  no_rating: t("No rating"),
  no_date: t("No date"),
  route_under_bridge: t("Route under a bridge"),
  repeat: t("Repeats"),
  replaced: t("Overruled by another row"),
  already_stored: t("Already stored"),
  damaged: t("Damaged"),
};

export const formatName = (format) => FORMATS[format] ?? format.toUpperCase();
export const skipReason = (reason) => SKIP_REASONS[reason] ?? reason.replaceAll("_", " ");
