import { asError, type HeadwaterError } from "../errors.ts";
import { type Address, openedAddress, parseAddress } from "./address.ts";
import type { About, Load } from "./protocol.ts";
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

  /** A job of this owner's that nothing follows, because of a reload or a lost line. */
  stranded(owner: string): Bookmark | undefined {
    return this.pairing?.bookmarks.find((bookmark) => bookmark.owner === owner && !this.followed.has(bookmark.id));
  }

  follow(bookmark: Bookmark): void {
    this.followed.add(bookmark.id);
    if (!this.pairing?.bookmarks.includes(bookmark)) this.pairing?.bookmarks.push(bookmark);
    this.#changed();
  }

  /** Leaves a job running, to be taken up again. */
  strand({ id }: Bookmark): void {
    this.followed.delete(id);
    this.#changed();
  }

  /** Forgets a job. Unless the companion has been `told`, it is as soon as it can be. */
  release({ id }: Bookmark, told = false): void {
    this.followed.delete(id);
    if (!this.pairing) return;
    this.pairing.bookmarks = this.pairing.bookmarks.filter((bookmark) => bookmark.id !== id);
    if (!told) this.pairing.unwanted.push(id);
    this.#changed();
  }

  #pair({ host, token }: Address): void {
    this.#hangUp();
    // A new token is a new companion, which has none of the old one's jobs.
    const jobs = this.pairing?.token === token ? this.pairing : { bookmarks: [], unwanted: [] };
    this.pairing = { ...jobs, host, token };
    this.#set("connecting");
    this.#keep(this.pairing, this.#abort.signal);
  }

  #hangUp(): void {
    this.#abort.abort();
    this.#abort = new AbortController();
    this.#line?.socket.close();
    this.#line = this.about = this.load = undefined;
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
    for (;;) {
      const message = await line.socket.next();
      if (message.type !== "load") continue;
      this.load = message.load;
      this.#set("on");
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
