// One connection to a companion.
import { HeadwaterError } from "../errors.ts";
import { type Address, endpoint } from "./address.ts";
import type { About, Command, Message } from "./protocol.ts";

/** A failure of the line, not of a job. If it is `final`, trying again would not help. */
export class Cut extends HeadwaterError {
  readonly final: boolean;

  constructor(message: string, final = false) {
    super("failure", message);
    this.final = final;
  }
}

/** How long a lost companion is tried before the user is told to reconnect. */
const retryMilliseconds = 10_000;
/** Data that the browser may hold in its own copy while it sends. */
const windowBytes = 32 * 2 ** 20;
const goingAway = 1001;
/** A companion speaks every 12 s. This doubles when it runs out, since a large result looks like silence too. */
let silenceMilliseconds = 45_000;

export class Socket {
  readonly #socket: WebSocket;
  readonly #inbox: Message[] = [];
  #cut: Cut | undefined;
  #wake = () => {};
  #silence: ReturnType<typeof setTimeout> | undefined;

  constructor(address: Address) {
    this.#socket = new WebSocket(endpoint("ws", address));
    this.#socket.onmessage = ({ data }) => {
      this.#listen();
      try {
        this.#inbox.push(JSON.parse(data));
      } catch {
        this.close(new Cut("The companion sent a message that this page cannot read.", true));
      }
      this.#wake();
    };
    this.#socket.onclose = ({ code }) =>
      this.close(code === goingAway ? new Cut("The companion was stopped.", true) : undefined);
    this.#listen();
  }

  #listen(): void {
    clearTimeout(this.#silence);
    this.#silence = setTimeout(() => {
      silenceMilliseconds *= 2;
      this.close();
    }, silenceMilliseconds);
  }

  /** The next message. Once there can be none, it throws a Cut. */
  async next(): Promise<Message> {
    for (;;) {
      const message = this.#inbox.shift();
      if (message) return message;
      if (this.#cut) throw this.#cut;
      await this.#change();
    }
  }

  #change(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }

  /** Gives whether the line was open. */
  send(command: Command): boolean {
    const open = this.#socket.readyState === WebSocket.OPEN;
    if (open) this.#socket.send(JSON.stringify(command));
    return open;
  }

  async upload(bytes: Uint8Array<ArrayBuffer>, about: About, onShare: (share: number) => void): Promise<void> {
    const piece = Math.min(about.limits.message_bytes, 2 ** 20);
    let sent = 0;
    while (this.#socket.readyState === WebSocket.OPEN) {
      for (; sent < bytes.length && this.#socket.bufferedAmount < windowBytes; sent += piece) {
        this.#socket.send(bytes.subarray(sent, sent + piece));
      }
      if (sent >= bytes.length && this.#socket.bufferedAmount <= piece) return;
      onShare((Math.min(sent, bytes.length) - this.#socket.bufferedAmount) / bytes.length);
      // A hidden tab's timers are slowed, but the companion's messages still wake it.
      setTimeout(() => this.#wake(), 10);
      await this.#change();
    }
  }

  close(cut = new Cut("The connection to the companion was lost.")): void {
    this.#cut ??= cut;
    this.#socket.onmessage = this.#socket.onclose = null;
    clearTimeout(this.#silence);
    this.#socket.close();
    this.#wake();
  }
}

export interface Line {
  socket: Socket;
  about: About;
}

/** Connects, or throws a Cut that says why not. */
export async function dial(address: Address): Promise<Line> {
  let socket: Socket | undefined;
  try {
    socket = new Socket(address);
    const hello = await socket.next();
    if (hello.type === "hello") return { socket, about: hello.companion };
  } catch {
    // A browser does not say why; diagnose finds out.
  }
  socket?.close();
  throw await diagnose(address);
}

/** Connects again after a cut, for as long as that seems worth it. */
export async function redial(address: Address, cut: unknown, signal?: AbortSignal): Promise<Line> {
  const end = performance.now() + retryMilliseconds;
  for (
    let pause = 100;
    cut instanceof Cut && !cut.final && performance.now() < end;
    pause = Math.min(2 * pause, 1000)
  ) {
    await new Promise((resolve) => setTimeout(resolve, pause));
    signal?.throwIfAborted();
    try {
      return await dial(address);
    } catch (thrown) {
      cut = thrown;
    }
  }
  throw cut;
}

async function diagnose(address: Address): Promise<Cut> {
  const ask = (mode: RequestMode) =>
    fetch(endpoint("http", address), { mode, credentials: "omit", signal: AbortSignal.timeout(3000) }).catch(() => {});
  const answer = await ask("cors");
  if (answer && [400, 401, 503].includes(answer.status)) {
    return new Cut(`The companion refused: ${(await answer.text()).trim().slice(0, 300)}.`, answer.status !== 503);
  }
  if (answer?.status === 204)
    return new Cut(`The companion at ${address.host} answers, but a websocket does not get through.`);
  if (answer) return new Cut(`What answers at ${address.host} is not a Headwater companion.`, true);
  const foreign = location.host !== address.host;
  // An answer that this page may not read is a refusal of its origin, unless the line has only just come back.
  if (foreign && (await ask("no-cors"))) {
    return new Cut(
      `The companion does not admit this page. Start it with: headwater serve --allow-origin ${location.origin}`,
    );
  }
  const blocked = foreign ? " If it runs, this browser keeps the page from reaching it: open its address instead." : "";
  return new Cut(`The companion at ${address.host} does not answer: it has stopped, or its tunnel is down.${blocked}`);
}
