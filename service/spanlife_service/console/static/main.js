import { FORM_ROUTES } from "./form-routes.js";
import { language, switchLanguage, t, translatePage } from "./language.js";
import { startNavigation } from "./navigation.js";
import { jobView } from "./views/job.js";
import { startView } from "./views/start.js";

document.getElementById("skip").addEventListener("click", (event) => {
  event.preventDefault(); // The address names the view, so it must stay.
  document.getElementById("main").focus();
});

translatePage();
document.querySelector("header nav").ariaLabel = t("Main menu");
const other = language === "en" ? { lang: "ja", textContent: "日本語" } : { lang: "en", textContent: "English" };
Object.assign(document.getElementById("language"), other).addEventListener("click", () => switchLanguage(other.lang));

startNavigation({
  "": startView,
  "jobs/:id": jobView,
  ...FORM_ROUTES,
});
