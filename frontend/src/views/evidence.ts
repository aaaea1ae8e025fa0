// Why a link was accepted.
import { html, nothing, type TemplateResult } from "lit";
import type { Evidence, Result, Target, TimeWindow } from "../result.ts";
import { amount, capital, count, probability, short } from "../words.ts";
import { lagText } from "./clock.ts";
import { type Edge, type Ends, isDoubted, keyOf, unitOf } from "./edges.ts";
import { scanEvidence } from "./ensemble.ts";
import { figures, meanings, nullName, originOfP, qualities, variableMeaning } from "./facts.ts";
import { nullPlot } from "./null.ts";
import { pairEvidence } from "./pair.ts";
import { correlogramView, effectView, spectrumView } from "./shapes.ts";
import { tallyEvidence } from "./subjects.ts";

export function evidence(
  result: Result,
  edge: Ends & Pick<Edge, "wrong" | "doubts" | "undirected">,
  window?: TimeWindow,
): TemplateResult {
  const key = keyOf(edge);
  const same = (other: Ends) => keyOf(other) === key;
  const scan = window?.scans?.find(same);
  const pair = result.pairs?.find(({ forward, backward }) => same(forward) || same(backward));
  const tally = result.tallies?.find(
    (one) => same(one) && (one.start ?? 0) === (window?.start ?? 0) && one.end === window?.end,
  );
  const target = (window ?? result).targets?.find(({ name }) => name === edge.target);
  const selected = target?.sources.find(({ source }) => source === edge.source);
  const found = (window ?? result).links?.find(same);
  const link = selected && found && { ...selected, ...found };
  return html`<h3>${edge.source} ${edge.undirected ? "—" : "→"} ${edge.target}
      ${isDoubted(edge) ? html`<span class="tag doubted">doubted</span>` : nothing}
      ${edge.undirected ? html`<span class="tag">no direction</span>` : nothing}
      ${edge.wrong ? html`<span class="tag alert">not in the true network</span>` : nothing}
      ${scan && !scan.significant ? html`<span class="tag">not significant</span>` : nothing}</h3>
    ${scan ? scanEvidence(result, scan, found) : nothing}
    ${found && !link && !scan && !tally ? qualities(result, found) : nothing}
    ${tally ? tallyEvidence(result, tally) : nothing}
    ${pair ? pairEvidence(result, pair) : nothing} ${target && link ? linkEvidence(result, target, link) : nothing}`;
}

function linkEvidence(result: Result, target: Target, link: Evidence): TemplateResult {
  const unit = unitOf(result);
  const spikes = result.analysis === "spikes";
  const step = spikes ? "interval" : "lag";
  // A test whose outcome is clear stops early.
  const surrogates = `${result.settings.no_shortcuts ? "" : "up to "}${nullName(target.null, target.surrogates)}`;
  const against = link.p_from === "analytic" || !target.surrogates ? "the analytic null" : surrogates;
  const variables = link.variables ?? [];
  const [strongest] = variables;
  return html`${figures([
    [spikes ? "Corrected rate" : "Nats", amount(link.corrected ?? link.value)],
    ["p", probability(link.p)],
    spikes ? ["Raw rate", amount(link.value)] : ["Lag", lagText(result, link.lag)],
    link.latency !== undefined && ["Latency", short(link.latency)],
  ])}
    ${qualities(result, link)} ${correlogramView(link, link.correlogram)} ${effectView(result, link, link.effect)} ${spectrumView(result, link)}
    <h4>Against chance</h4>
    ${strongest && link.null?.length ? nullPlot(strongest.value, link.null, unit) : nothing}
    <p class="hint">Its strongest ${step} against ${against}, allowing for the search among all candidates.
      ${meanings.p} ${link.p_from === "analytic" ? nothing : originOfP(link.p_from)}</p>
    <table class="small">
      <thead><tr><th scope="col">Selected ${step}</th><th scope="col" class="number">Value</th><th scope="col" class="number">p</th></tr></thead>
      <tbody>${variables.map(
        (v) =>
          html`<tr><td>${v.lag}</td><td class="number">${amount(v.value)}</td><td class="number">${probability(v.p)}</td></tr>`,
      )}</tbody>
    </table>
    <h4>Conditioned on</h4>
    <p class="tags">${link.given?.length ? link.given.map((name) => html`<span class="tag">${name}</span> `) : "nothing"}</p>
    <p class="hint">
      ${spikes ? nothing : variableMeaning(link.given ?? [])} The sources selected with it pass jointly at p = ${probability(link.omnibus_p)}, on ${count(target.samples, spikes ? "spike" : "sample")}.
      ${target.q ? `Over targets${target.p_from === "fitted" ? ", from the null's fitted tail," : ""} q = ${probability(target.q)}; ${meanings.q}` : nothing}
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
  const link = result.targets?.[0]?.sources[0];
  const variables = result.analysis === "spikes" ? [] : [source, given].flat().map(String);
  return html`<div class="single"><h3>${title}</h3>
    ${figures([[capital(unitOf(result)), amount(value)], ...corrected, ...tested, link?.latency !== undefined && ["Latency", short(link.latency)]])}
    <p class="hint">${variableMeaning(variables)} ${meanings.nats}</p>
    ${link ? [qualities(result, link), correlogramView(link, link.correlogram)] : nothing}
    ${
      result.null?.length
        ? html`${nullPlot(value, result.null, unitOf(result))}
          <p class="hint">Against ${nullName(String(result.settings.null ?? "local-permutation"), Number(surrogates))}. ${meanings.p} ${originOfP(result.p_from)}</p>`
        : nothing
    }
  </div>`;
}
