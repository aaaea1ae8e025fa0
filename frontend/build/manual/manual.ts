// Writes the manual, from the Markdown in docs/, with its search.
import { cp, mkdir, readdir, readFile, writeFile } from "node:fs/promises";
import { posix, sep } from "node:path";
import { type BuildOptions, build } from "esbuild";
import type { Passage } from "../../src/manual/passage.ts";
import { page } from "../pages.ts";
import { type Article, article, chapters, escaped } from "./markdown.ts";

const docs = "../docs";
const flagsPage = "reference/flags.html";

const hrefFrom = (from: Article, path: string): string => posix.relative(posix.dirname(from.path), path);

function passages(articles: readonly Article[]): Passage[] {
  return articles.flatMap(({ path, title, sections }) =>
    sections.map(({ anchor, heading, text }) => ({
      href: `${path}#${anchor}`,
      page: title,
      heading,
      text: text.replace(/\s+/g, " ").trim(),
    })),
  );
}

/** Under each flag, links the sections that speak of it most. The app's fields lead here. */
function explainFlags(flags: Article, prose: readonly Passage[]): void {
  for (const [i, { heading }] of flags.sections.entries()) {
    if (!heading.startsWith("--")) continue;
    const mention = new RegExp(`${heading}(?![\\w-])`, "g");
    const links = prose
      .map((passage) => ({ ...passage, mentions: passage.text.match(mention)?.length ?? 0 }))
      .filter(({ mentions }) => mentions > 0)
      .sort((a, b) => b.mentions - a.mentions)
      .slice(0, 4)
      .map(({ href, page, heading }) => {
        const name = page === heading ? page : `${page} › ${heading}`;
        return `<a href="${hrefFrom(flags, href)}">${escaped(name)}</a>`;
      });
    if (links.length > 0) flags.html[i] += `<p class="see">See ${links.join("; ")}.</p>`;
  }
}

function sidebar(here: Article, contents: ReturnType<typeof chapters>): string {
  const sections = here.sections
    .filter(({ depth }) => depth === 2)
    .map(({ anchor, heading }) => `<li><a href="#${anchor}">${escaped(heading)}</a></li>`);
  const item = ({ path, text }: { path: string; text: string }) =>
    path === here.path
      ? `<li><a href="${hrefFrom(here, path)}" aria-current="page">${escaped(text)}</a><ul>${sections.join("")}</ul></li>`
      : `<li><a href="${hrefFrom(here, path)}">${escaped(text)}</a></li>`;
  const lists = contents.map(({ name, links }) => `<b>${escaped(name)}</b><ul>${links.map(item).join("")}</ul>`);
  return `<nav aria-label="Manual">${lists.join("")}</nav>`;
}

const searchBox = `<form role="search">
  <input type="search" name="q" aria-label="Search the manual" placeholder="Search the manual" autocomplete="off">
  <p class="hint" role="status"></p><ol></ol>
</form>`;

/** Returns the sources of its script, for their licences. */
export async function writeManual(out: string, options: BuildOptions): Promise<string[]> {
  const folder = `${out}/manual`;
  const read = (file: string) => readFile(`${docs}/${file}`, "utf8");
  const files = (await readdir(docs, { recursive: true })).filter((file) => file.endsWith(".md")).sort();
  const articles = await Promise.all(files.map(async (file) => article(file.replaceAll(sep, "/"), await read(file))));
  const contents = chapters(await read("README.md"));
  const flags = articles.find(({ path }) => path === flagsPage);
  if (flags) explainFlags(flags, passages(articles.filter(({ path }) => !path.startsWith("reference/"))));

  for (const one of articles) {
    await mkdir(posix.dirname(`${folder}/${one.path}`), { recursive: true });
    const main = `<main class="manual">${searchBox}<article>${one.html.join("\n")}</article>${sidebar(one, contents)}</main>`;
    await page(out, `manual/${one.path}`, `${escaped(one.title)} · Headwater`, main);
    for (const picture of one.pictures) await cp(`${docs}/${picture}`, `${folder}/${picture}`);
  }
  await writeFile(`${folder}/passages.json`, JSON.stringify(passages(articles)));
  const { metafile } = await build({
    ...options,
    entryPoints: { search: "src/manual/search.ts", manual: "src/styles/manual.css" },
    outdir: folder,
    metafile: true,
  });
  return Object.keys(metafile.inputs);
}
