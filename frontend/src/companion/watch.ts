import type { ReactiveControllerHost } from "lit";
import { link } from "./link.ts";

/**
 * Redraws a host as the companion's load and jobs change. It also tells the host when the place or the speed of its
 * jobs changes, and whether a companion has just answered.
 */
export function watchLink(host: ReactiveControllerHost, changed: (answered: boolean) => void): void {
  const look = () => ({ state: link.state, speed: `${link.load?.backend} ${link.load?.speed}` });
  let last = look();
  const compare = () => {
    const before = last;
    last = look();
    host.requestUpdate();
    if (last.state === before.state && last.speed === before.speed) return;
    changed(last.state === "on" && before.state !== "on");
  };
  host.addController({
    hostConnected: () => link.addEventListener("change", compare),
    hostDisconnected: () => link.removeEventListener("change", compare),
  });
}
