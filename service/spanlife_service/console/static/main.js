import { language, switchLanguage, t, translatePage } from "./language.js";
import { startNavigation } from "./navigation.js";
import { bridgeView } from "./stocks/bridge.js";
import { homeView } from "./stocks/home.js";
import { stockView } from "./stocks/stock.js";
import { jobView } from "./views/job.js";

document.getElementById("skip").addEventListener("click", (event) => {
  event.preventDefault(); // The address names the view, so it must stay.
  document.getElementById("main").focus();
});

translatePage();
document.querySelector("header nav").ariaLabel = t("Main menu");
const other = language === "en" ? { lang: "ja", textContent: "日本語" } : { lang: "en", textContent: "English" };
Object.assign(document.getElementById("language"), other).addEventListener("click", () => switchLanguage(other.lang));

startNavigation(
  {
    "": homeView,
    "stocks/:name": stockView,
    "stocks/:name/bridges/:asset": bridgeView,
    "jobs/:job/bridges/:asset": bridgeView,
    "jobs/:id": jobView,
  },
  async () => (await import("./form-routes.js")).FORM_ROUTES,
);
