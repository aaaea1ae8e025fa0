// What outlives a reload. It stays with the tab, and a page that may not store anything does without.
import type { Label } from "../engine/runner.ts";
import type { Address } from "./address.ts";

/** What it takes to collect a job's result and show it. */
export interface Bookmark extends Label {
  id: string;
}

/** The companion that the user connected, and this tab's jobs on it. */
export interface Pairing extends Address {
  bookmarks: Bookmark[];
  /** Jobs that were given up while the line was down. */
  unwanted: string[];
}

const key = "headwater-companion-1";

export function stored(): Pairing | undefined {
  try {
    return JSON.parse(sessionStorage.getItem(key) ?? "");
  } catch {
    return undefined;
  }
}

/** Gives whether it will outlive a reload. */
export function store(pairing: Pairing | undefined): boolean {
  try {
    if (pairing) sessionStorage.setItem(key, JSON.stringify(pairing));
    else sessionStorage.removeItem(key);
    return true;
  } catch {
    return false;
  }
}
