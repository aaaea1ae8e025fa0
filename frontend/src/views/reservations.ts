// What stands beside a network's links: the doubts on them, and the ties without direction.
import { html, nothing, type TemplateResult } from "lit";
import type { Result } from "../result.ts";
import { amount, count, probability } from "../words.ts";
import { unitOf } from "./edges.ts";
import { doubtNotes } from "./facts.ts";
import { listing } from "./table.ts";

export function doubtList(result: Result, open: boolean): TemplateResult | typeof nothing {
  const names = result.doubts?.map(({ name }) => name) ?? [];
  if (names.length === 0) return nothing;
  const bearing = (name: string) => result.edges?.filter((edge) => edge.doubts?.includes(name)).length ?? 0;
  return html`<details class="notes doubts" ?open=${open}><summary>Doubted links are significant but may not be real: ${count(names.length, "reason")}</summary>
    ${doubtNotes(result, names, (name) => ` (${count(bearing(name), "link")})`)}</details>`;
}

export function sameTime(result: Result): TemplateResult | typeof nothing {
  const most = 500;
  const ties = result.same_time?.toSorted((a, b) => b.value - a.value) ?? [];
  if (ties.length === 0) return nothing;
  const name = result.analysis === "spikes" ? "Synchrony" : "Dependence within one sample";
  return html`<details class="notes ties"><summary>${name}, which has no direction: ${count(ties.length, "pair")}</summary>
    ${listing(name, ties.slice(0, most), { Pair: ({ a, b }) => `${a} — ${b}` }, { [`Value (${unitOf(result)})`]: ({ value }) => amount(value), p: ({ p }) => probability(p) })}
    ${ties.length > most ? html`<p>These are the ${most} strongest; the CSV file under More has all.</p>` : nothing}</details>`;
}
