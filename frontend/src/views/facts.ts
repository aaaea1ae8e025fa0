// Headline numbers, and what their terms mean.
import { html, nothing, type TemplateResult } from "lit";
import type { Link, Result } from "../result.ts";
import { amount, capital, count } from "../words.ts";
import { doubtHelp } from "./help.ts";

export type Fact = readonly [name: string, value: string];

/** A row of headline numbers. */
export function figures(entries: readonly (Fact | false | undefined)[]): TemplateResult {
  return html`<dl class="figures">${entries.map((fact) => (fact ? html`<div><dt>${fact[0]}</dt><dd>${fact[1]}</dd></div>` : nothing))}</dl>`;
}

export function nullName(kind: string, surrogates: number): string {
  return kind === "analytic" ? "the analytic null" : `${surrogates} ${kind} surrogates`;
}

export const meanings = {
  nats: "Nats measure information, as bits do: 1 nat is 1.44 bits, and 0 means that the source tells nothing new.",
  alpha: "α is the significance level: how often, at most, chance alone should pass a test.",
  q: "q is p corrected for the number of tests, and must be at most α.",
  p: "p is how often chance alone would give so large a value.",
};

/** Explains name:lag by the first of some variables that has that form. */
export function variableMeaning(variables: readonly string[]): string {
  const [whole, name, lag] = variables.map((one) => /^(.+):(\d+)$/s.exec(one)).find(Boolean) ?? [];
  return whole ? `${whole} means ${name}, ${count(Number(lag), "sample")} earlier.` : "";
}

export function intervalText(interval: readonly number[] | undefined, write = amount): string {
  return interval?.length === 2 ? interval.map((end) => write(end)).join(" to ") : "";
}

export function signText(sign: number | undefined, spikes: boolean): string {
  if (sign === undefined) return "";
  return (spikes ? ["inhibits", "no clear sign", "excites"] : ["lowers", "no one sign", "raises"])[sign + 1] ?? "";
}

export const doubtName = (name: string): string => name.replaceAll("_", " ");

/** The reason for each of some doubts, and how to settle it. */
export function doubtNotes(
  result: Result,
  names: readonly string[] = [],
  tally?: (name: string) => string,
): TemplateResult {
  return html`${names.map((name) => {
    const doubt = result.doubts?.find((one) => one.name === name);
    return html`<p class="message warning doubt"><b>${capital(doubtName(name))}${tally?.(name)}.</b> ${doubt?.reason}
      ${doubt ? html`<i>To settle it:</i> ${doubt.remedy}` : nothing}${doubtHelp(name)}</p>`;
  })}`;
}

const origins: Record<string, string> = {
  counted: "Its p was counted among the surrogates.",
  fitted: "Its p was read from a tail fitted to the surrogates.",
  bound: "Its p is an upper bound, from a test that stopped once the outcome was clear.",
  analytic: "Its p comes from the test's known distribution.",
};

/** How large a link is, which way it pushes, and how firmly it was found. */
export function qualities(result: Result, link: Link): TemplateResult {
  const spikes = result.analysis === "spikes";
  const interval = intervalText(link.interval);
  const sentences = [
    link.sign === 0 && (spikes ? "It has no clear sign." : "It neither simply raises nor lowers the target."),
    link.sign && `${spikes ? "It" : "A higher source"} ${signText(link.sign, spikes)} the target.`,
    interval && `The value's 95% interval is ${interval}.`,
    link.found_by &&
      `It was found by the test “${link.found_by}”${link.value_from && link.value_from !== link.found_by ? `, and has its value from “${link.value_from}”` : ""}.`,
    link.marginal?.includes("link") && "It is marginal: another seed might not find it.",
    link.marginal?.includes("lag") && "Another seed might give another lag.",
  ].filter(Boolean);
  return html`${doubtNotes(result, link.doubts)}${sentences.length > 0 ? html`<p class="qualities">${sentences.join(" ")}</p>` : nothing}`;
}

export const originOfP = (from: string | undefined): string => origins[from ?? ""] ?? "";
