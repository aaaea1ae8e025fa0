// The header's switch between light and dark. Until it is used, the system decides.
const key = "headwater-theme";
const system = matchMedia("(prefers-color-scheme: dark)");
let chosen: string | null = null;
try {
  chosen = localStorage.getItem(key);
} catch {} // storage may be forbidden

function apply(): void {
  const dark = chosen ? chosen === "dark" : system.matches;
  const theme = dark ? "dark" : "light";
  document.documentElement.dataset.theme = theme;
  document.querySelector("#theme")?.setAttribute("aria-pressed", String(dark));
  for (const element of document.querySelectorAll("headwater-analysis")) element.setAttribute("theme", theme);
}

document.querySelector("#theme")?.addEventListener("click", () => {
  chosen = document.documentElement.dataset.theme === "dark" ? "light" : "dark";
  apply();
  try {
    localStorage.setItem(key, chosen);
  } catch {}
});
system.addEventListener("change", apply);
apply();
