// Why a link was accepted.
import { html, nothing, type TemplateResult } from "lit";
import type { Evidence, Result, Target, TimeWindow } from "../result.ts";
import { amount, capital, count, probability } from "../words.ts";
import { type Edge, type Ends, keyOf, unitOf } from "./edges.ts";
import { scanEvidence } from "./ensemble.ts";
import { figures, lagText, nullName } from "./facts.ts";
import { nullPlot } from "./null.ts";
import { pairEvidence } from "./pair.ts";
import { tallyEvidence } from "./subjects.ts";

export function evidence(result: Result, edge: Ends & Pick<Edge, "wrong">, window?: TimeWindow): TemplateResult {
  const key = keyOf(edge);
  const same = (other: Ends) => keyOf(other) === key;
  const scan = window?.scans?.find(same);
  const pair = result.pairs?.find(({ forward, backward }) => same(forward) || same(backward));
  const tally = result.tallies?.find(
    (one) => same(one) && (one.start ?? 0) === (window?.start ?? 0) && one.end === window?.end,
  );
  const target = result.targets?.find(({ name }) => name === edge.target);
  const link = target?.sources.find(({ source }) => source === edge.source);
  return html`<h3>${edge.source} → ${edge.target}
      ${edge.wrong ? html`<span class="tag alert">not in the true network</span>` : nothing}
      ${scan && !scan.significant ? html`<span class="tag">not significant</span>` : nothing}</h3>
    ${scan ? scanEvidence(result, scan, window?.links.find(same)) : nothing}
    ${tally ? tallyEvidence(result, tally) : nothing}
    ${pair ? pairEvidence(pair, unitOf(result)) : nothing} ${target && link ? linkEvidence(result, target, link) : nothing}`;
}

function linkEvidence(result: Result, target: Target, link: Evidence): TemplateResult {
  const unit = unitOf(result);
  const spikes = result.analysis === "spikes";
  const step = spikes ? "interval" : "lag";
  // A test whose outcome is clear stops early.
  const most = target.null === "analytic" || result.settings.no_shortcuts ? "" : "up to ";
  const fitted = target.null !== "analytic" && target.p < 1 / (target.surrogates + 1);
  const [strongest] = link.variables;
  return html`${figures([
    [spikes ? "Corrected rate" : "Nats", amount(link.corrected ?? link.value)],
    ["p", probability(link.p)],
    spikes ? ["Raw rate", amount(link.value)] : ["Lag", lagText(result, link.lag)],
  ])}
    ${strongest && link.null?.length ? nullPlot(strongest.value, link.null, unit) : nothing}
    <p class="hint">Its strongest ${step} against ${most}${nullName(target.null, target.surrogates)}, allowing for the search among all candidates.</p>
    <table class="small">
      <thead><tr><th scope="col">Selected ${step}</th><th scope="col" class="number">Value</th><th scope="col" class="number">p</th></tr></thead>
      <tbody>${link.variables.map(
        (v) =>
          html`<tr><td>${v.lag}</td><td class="number">${amount(v.value)}</td><td class="number">${probability(v.p)}</td></tr>`,
      )}</tbody>
    </table>
    <h4>Conditioned on</h4>
    <p class="tags">${link.given?.length ? link.given.map((name) => html`<span class="tag">${name}</span> `) : "nothing"}</p>
    <p class="hint">
      The sources selected with it pass jointly at p = ${probability(link.omnibus_p)}, on ${count(target.samples, spikes ? "spike" : "sample")}.
      ${target.q ? `Corrected over targets${fitted ? ", from the null's fitted tail" : ""}, q = ${probability(target.q)}.` : nothing}
    </p>`;
}

/** The result of a single estimate. */
export function single(result: Result, value: number): TemplateResult {
  const { source, target, given, surrogates } = result.settings;
  const list = (names: unknown) => [names].flat().join(", ");
  const condition = given && list(given) ? ` | ${list(given)}` : "";
  const title =
    result.analysis === "spikes"
      ? `${list(source)} → ${target}${condition}`
      : `I(${list(source)}; ${target}${condition})`;
  const corrected = result.corrected === undefined ? [] : [["Less its bias", amount(result.corrected)] as const];
  const tested = result.p === undefined ? [] : [["p", probability(result.p)] as const];
  return html`<div class="single"><h3>${title}</h3>
    ${figures([[capital(unitOf(result)), amount(value)], ...corrected, ...tested])}
    ${
      result.null?.length
        ? html`${nullPlot(value, result.null, unitOf(result))}
          <p class="hint">Against ${nullName(String(result.settings.null ?? "local-permutation"), Number(surrogates))}.</p>`
        : nothing
    }
  </div>`;
}
