// Light or dark: the reader's last choice, or else the system's. Runs in <head>, so nothing flashes.
(() => {
  const KEY = "hpwidgets-theme";
  const system = matchMedia("(prefers-color-scheme: dark)");
  let choice = null;
  try {
    choice = localStorage.getItem(KEY);
  } catch {
    // With storage blocked, a choice lasts as long as the page.
  }
  const isDark = () => (choice ? choice === "dark" : system.matches);

  function apply() {
    const dark = isDark();
    document.documentElement.dataset.theme = dark ? "dark" : "light";
    document.getElementById("hp-jupyter-dark")?.setAttribute("media", dark ? "all" : "not all");
    document.querySelector(".hp-site-theme")?.setAttribute("aria-pressed", dark);
    // Widgets learn the theme from these, as they do in JupyterLab.
    document.body?.setAttribute("data-jp-theme-light", !dark);
    document.body?.setAttribute("data-jp-theme-name", dark ? "JupyterLab Dark" : "JupyterLab Light");
  }

  // Delegated, because the switch should work while a lesson is still streaming in.
  document.addEventListener("click", (event) => {
    if (!event.target.closest?.(".hp-site-theme")) return;
    choice = isDark() ? "light" : "dark";
    apply();
    try {
      localStorage.setItem(KEY, choice);
    } catch {
      // As above.
    }
  });
  // Figures for a hand-in are copied in the light theme, since they may be printed. Nothing is painted meanwhile.
  window.hpInLightTheme = (action) => {
    if (!isDark()) return action();
    const chosen = choice;
    choice = "light";
    apply();
    try {
      return action();
    } finally {
      choice = chosen;
      apply();
    }
  };
  system.addEventListener("change", apply);
  document.addEventListener("DOMContentLoaded", apply);
  apply();
})();
