// Keeps the site for use without its server, and tells an open page of a new release.
import { engineLoaded } from "../engine/assets.ts";

async function register(): Promise<void> {
  const { serviceWorker } = navigator;
  const notice = document.querySelector<HTMLElement>("#release");
  serviceWorker.onmessage = ({ data }) => notice?.toggleAttribute("hidden", data.release === notice.dataset.release);
  notice?.querySelector("button")?.addEventListener("click", () => location.reload());
  // Keeping the site then downloads little more, and a reader who only looks at the contents downloads no engine.
  await engineLoaded;
  await serviceWorker.register(new URL("service.js", import.meta.url));
  const registration = await serviceWorker.ready;
  document.addEventListener("visibilitychange", () => registration.update().catch(() => {})); // it may be offline
}

document.querySelector("#unstarted")?.remove();
// Without https, or in a sandbox, there are no service workers, and the page needs its server to reload.
register().catch(() => {});
