import { HeadwaterError } from "../errors.ts";
import { version } from "./protocol.ts";

export interface Address {
  /** With its port. */
  host: string;
  token: string;
}

const loopback = ["127.0.0.1", "localhost", "[::1]"];

/** Reads what `headwater serve` printed. No address can send data past this computer's loopback. */
export function parseAddress(text: string): Address {
  const whole = text.includes("://") ? text.trim() : `http://${text.trim()}`;
  const url = URL.canParse(whole) ? new URL(whole) : undefined;
  const token = url?.searchParams.get("token");
  if (!url || !token || !/^(http|ws):$/.test(url.protocol)) {
    throw new HeadwaterError(
      "input",
      "Paste the whole address that “headwater serve” printed, such as http://127.0.0.1:8347/?token=…",
    );
  }
  if (!loopback.includes(url.hostname)) {
    throw new HeadwaterError(
      "input",
      `A companion is always at 127.0.0.1, not ${url.hostname}. Reach one on another machine through an SSH tunnel.`,
    );
  }
  return { host: url.host, token };
}

/** The address that this page was opened at, if a companion printed it. Other local servers have tokens too. */
export function openedAddress(): Address | undefined {
  const token = new URLSearchParams(location.search).get("token") ?? "";
  const served = new URL(".", import.meta.url).href === `http://${location.host}/`;
  return served && loopback.includes(location.hostname) && token ? { host: location.host, token } : undefined;
}

export function endpoint(scheme: "http" | "ws", { host, token }: Address): string {
  return `${scheme}://${host}/bridge?${new URLSearchParams({ token, protocol: String(version) })}`;
}
