// Links into the manual. A page says where its manual is; in one that does not, there are no links.
import { html, nothing, type TemplateResult } from "lit";

type Link = TemplateResult | typeof nothing;

/** A warning is only a sentence, so its words choose the section. The first match counts. */
const warningSections: readonly [RegExp, string][] = [
  [/within one sample/, "believing.html#dependence-within-one-sample"],
  [/beyond the lags/, "inference.html#lags"],
  [/--delays/, "ensemble.html#windows-and-delays"],
  [/--band-pass/, "preparation.html#what-filters-do-to-links"],
  [/--season|--notch/, "preparation.html#clocks"],
  [/--detrend|--difference|--decimate|--span/, "preparation.html#advice"],
  [/treated as (a )?gap|a copy would|windows? of at most/, "preparation.html#glitches-and-copies"],
  [/--paired|subjects/, "groups.html#which-results-belong-together"],
  [/^unit "/, "spikes.html#limits-and-bad-input"],
  [/like a clock|periods of/, "direction.html#warnings-and-limits"],
];

/** It opens in another tab, since leaving the page would stop a running job. */
function link(section: string, text: string, label?: string): Link {
  const manual = document.querySelector<HTMLMetaElement>('meta[name="headwater-manual"]')?.content;
  if (!manual) return nothing;
  return html` <a class="help" href=${manual + section} target="_blank" aria-label=${label ?? nothing}>${text}</a>`;
}

export function warningHelp(warning: string): Link {
  const section = warningSections.find(([words]) => words.test(warning))?.[1];
  return link(section ?? "believing.html#warnings", "What this means");
}

export const readingHelp = (): Link => link("formats.html", "How files are read");

export const doubtHelp = (name: string): Link => link(`believing.html#${name}`, "More on this doubt");

export const ruleHelp = (name: string): Link =>
  link(`reference/rules.html#${name}`, "Help", `Help on the rule ${name}`);

export const flagHelp = (name: string): Link => link(`reference/flags.html#--${name}`, "Help", `Help on --${name}`);
