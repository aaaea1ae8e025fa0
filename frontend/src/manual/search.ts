// The manual's search. The text is fetched and indexed when the box is first used.
import MiniSearch from "minisearch";
import type { Passage } from "./passage.ts";

const shown = 8;
const form = document.querySelector(".manual form") as HTMLFormElement;
const box = form.querySelector("input") as HTMLInputElement;
const status = form.querySelector("[role=status]") as HTMLElement;
const list = form.querySelector("ol") as HTMLElement;
let loading: Promise<MiniSearch<Passage>> | undefined;

async function load(): Promise<MiniSearch<Passage>> {
  const response = await fetch(new URL("passages.json", import.meta.url));
  const index = new MiniSearch<Passage>({
    idField: "href",
    fields: ["page", "heading", "text"],
    storeFields: ["page", "heading", "text"],
    searchOptions: {
      boost: { heading: 4 },
      combineWith: "AND",
      prefix: true,
      fuzzy: (term) => (term.length > 4 ? 1 : false),
    },
  });
  index.addAll(await response.json());
  return index;
}

/** Some words around the first place that has one of the terms. */
function excerpt(text: string, terms: readonly string[]): string {
  const places = terms.map((term) => text.toLowerCase().indexOf(term)).filter((at) => at >= 0);
  const first = places.length > 0 ? Math.min(...places) : 0;
  const start = first > 50 ? text.indexOf(" ", first - 50) + 1 : 0;
  return `${start > 0 ? "… " : ""}${text.slice(start, start + 170)}${start + 170 < text.length ? " …" : ""}`;
}

function entry({ href, page, heading, text }: Passage, terms: readonly string[]): HTMLElement {
  const [item, link] = [document.createElement("li"), document.createElement("a")];
  link.href = new URL(href, import.meta.url).href;
  link.textContent = page === heading ? page : `${page} › ${heading}`;
  item.append(link, excerpt(text, terms));
  return item;
}

async function search(): Promise<void> {
  loading ??= load();
  const index = await loading.catch(() => undefined);
  if (!index) {
    loading = undefined;
    status.textContent = "The manual's text could not be fetched, so it cannot be searched now.";
    return;
  }
  const found = index.search(box.value);
  list.replaceChildren(
    ...found
      .slice(0, shown)
      .map(({ id, page, heading, text, terms }) => entry({ href: id, page, heading, text }, terms)),
  );
  const tally =
    found.length > shown ? `The best ${shown} of ${found.length} sections` : `Sections found: ${found.length}`;
  status.textContent = box.value.trim() ? tally : "";
}

box.addEventListener("focus", search);
box.addEventListener("input", search);
form.addEventListener("submit", (event) => {
  event.preventDefault();
  list.querySelector("a")?.click();
});
