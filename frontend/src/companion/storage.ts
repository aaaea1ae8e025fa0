// What outlives a reload. It stays with the tab, and a page that may not store anything does without.
import type { Truth } from "../result.ts";
import type { Address } from "./address.ts";

/** What it takes to collect a job's result and show it. */
export interface Ticket {
  id: string;
  command: string;
  truth?: Truth | undefined;
}

/** An element's job. */
export interface Bookmark extends Ticket {
  /** Names the element. */
  owner: string;
  /** Its attributes when it started the job. */
  attributes?: [string, string][] | undefined;
}

/** The companion that the user connected, and the jobs of this tab's elements. */
export interface Pairing extends Address {
  bookmarks: Bookmark[];
  /** Jobs that were cancelled while the line was down. */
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
