import { asError, type HeadwaterError } from "../errors.ts";
import { type Address, openedAddress, parseAddress } from "./address.ts";
import type { About, Command, Listed, Load } from "./protocol.ts";
import { Cut, dial, type Line, redial } from "./socket.ts";
import { type Bookmark, type Pairing, store, stored } from "./storage.ts";

/**
 * The page's one pairing with a companion. It keeps a connection of its own, to know the
 * load and to notice a loss, and fires `change`. Nothing connects until the user asks.
 */
class Link extends EventTarget {
  state: "off" | "connecting" | "on" | "retrying" = "off";
  /** Why it is off, if the user wanted it on. */
  problem: HeadwaterError | undefined;
  /** It outlasts a lost line, so that the user can reconnect. */
  pairing: Pairing | undefined;
  about: About | undefined;
  load: Load | undefined;
  /** All of the companion's jobs, whichever page sent them, oldest first. */
  jobs: readonly Listed[] = [];
  /** The jobs that this page is following. */
  readonly followed = new Set<string>();
  #line: Line | undefined;
  #abort = new AbortController();

  /** Takes up the address that the page was opened at, or the one connected before a reload. */
  constructor() {
    super();
    this.pairing = stored();
    const opened = openedAddress();
    const address = opened ?? this.pairing;
    if (address) this.#pair(address);
    if (opened && store(this.pairing)) {
      const url = new URL(location.href);
      url.searchParams.delete("token");
      history.replaceState(history.state, "", url);
    }
  }

  connect(text: string): void {
    try {
      this.#pair(parseAddress(text));
    } catch (thrown) {
      this.#set(this.state, asError(thrown));
    }
  }

  reconnect(): void {
    if (this.pairing) this.#pair(this.pairing);
  }

  disconnect(): void {
    this.#hangUp();
    this.pairing = undefined;
    this.#set("off");
  }

  /** Waits until it is on or off. */
  async settled(): Promise<void> {
    while (this.state === "connecting" || this.state === "retrying") {
      await new Promise((resolve) => this.addEventListener("change", resolve, { once: true }));
    }
  }

  /** How long a job of this length would wait for its turn. */
  wait(seconds: number): number {
    const short = seconds <= (this.about?.limits.short_seconds ?? 0);
    return (short ? this.load?.short_wait : this.load?.wait) ?? 0;
  }

  bookmarkOf(owner: string): Bookmark | undefined {
    return this.pairing?.bookmarks.find((bookmark) => bookmark.owner === owner);
  }

  /** Notes, or without a bookmark forgets, the job that an element waits for. */
  setBookmark(owner: string, bookmark?: Bookmark): void {
    if (!this.pairing) return;
    const others = this.pairing.bookmarks.filter((other) => other.owner !== owner);
    this.pairing.bookmarks = bookmark ? [...others, bookmark] : others;
    store(this.pairing);
  }

  setFollowed(id: string, followed: boolean): void {
    this.followed[followed ? "add" : "delete"](id);
    this.#changed();
  }

  /** Stops a job and takes it off the list, now or as soon as the line is back. */
  release(id: string): void {
    this.pairing?.unwanted.push(id);
    this.#changed();
  }

  send(command: Command): void {
    this.#line?.socket.send(command);
  }

  #pair({ host, token }: Address): void {
    this.#hangUp();
    // Bookmarks outlast a mistyped token. Another companion will answer that it has no such job.
    this.pairing = { bookmarks: [], unwanted: [], ...this.pairing, host, token };
    this.#set("connecting");
    this.#keep(this.pairing, this.#abort.signal);
  }

  #hangUp(): void {
    this.#abort.abort();
    this.#abort = new AbortController();
    this.#line?.socket.close();
    this.#line = this.about = this.load = undefined;
    this.jobs = [];
  }

  async #keep(address: Address, signal: AbortSignal): Promise<void> {
    try {
      let line = await dial(address);
      while (!signal.aborted) {
        const cut = await this.#hear(line).catch((thrown: unknown) => thrown);
        signal.throwIfAborted();
        if (cut instanceof Cut && !cut.final) this.#set("retrying");
        line = await redial(address, cut, signal);
      }
      line.socket.close();
    } catch (thrown) {
      if (!signal.aborted) this.#set("off", asError(thrown));
    }
  }

  async #hear(line: Line): Promise<never> {
    [this.#line, this.about] = [line, line.about];
    if (line.about.features?.includes("list")) this.send({ type: "list" });
    for (;;) {
      const message = await line.socket.next();
      if (message.type === "load") this.load = message.load;
      if (message.type === "jobs") this.jobs = message.jobs;
      if (this.load) this.#set("on");
    }
  }

  #set(state: Link["state"], problem?: HeadwaterError): void {
    [this.state, this.problem] = [state, problem];
    this.#changed();
  }

  #changed(): void {
    if (this.pairing) {
      this.pairing.unwanted = this.pairing.unwanted.filter((job) => !this.#line?.socket.send({ type: "release", job }));
    }
    store(this.pairing);
    this.dispatchEvent(new Event("change"));
  }
}

export const link = new Link();
