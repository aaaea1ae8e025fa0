// Turns one page of docs/ into HTML, with the anchors that GitHub gives its headings.
import { posix } from "node:path";
import Slugger from "github-slugger";
import { Marked, Renderer, type Token } from "marked";

/** A heading and the text up to the next one. */
export interface Section {
  depth: number;
  anchor: string;
  heading: string;
  text: string;
}

export interface Article {
  /** Its place in the manual, such as `tutorials/eeg.html`. */
  path: string;
  title: string;
  sections: Section[];
  /** The HTML of each section. */
  html: string[];
  /** The pictures that it shows, by their paths in docs/. */
  pictures: string[];
}

export const escaped = (text: string): string => text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);

export const htmlPath = (path: string): string =>
  path.replace(/(^|\/)README\.md/, "$1index.md").replace(/\.md(?=#|$)/, ".html");

function plain(token: Token): string {
  if (token.type === "html") return "";
  if (token.type === "list") return token.items.map(plain).join(" ");
  if (token.type === "table") {
    const cells: { tokens: Token[] }[] = [...token.header, ...token.rows.flat()];
    return cells.map((cell) => cell.tokens.map(plain).join("")).join(" · ");
  }
  if ("tokens" in token && token.tokens) return token.tokens.map(plain).join("");
  return "text" in token ? token.text : " ";
}

/** `file` is the page's path in docs/. */
export function article(file: string, markdown: string): Article {
  const pictures: string[] = [];
  const inDocs = (href: string) => posix.join(posix.dirname(file), href);
  const isRemote = (href: string) => /^[a-z]+:/.test(href);
  const marked = new Marked({
    renderer: {
      link(link) {
        if (isRemote(link.href) || link.href.startsWith("#")) return false;
        const text = this.parser.parseInline(link.tokens);
        // The site has the manual's pages, but not the source files around them.
        const isPage = /\.md(#|$)/.test(link.href) && !inDocs(link.href).startsWith("../");
        return isPage ? `<a href="${escaped(htmlPath(link.href))}">${text}</a>` : text;
      },
      image({ href, text }) {
        pictures.push(inDocs(href));
        return `<img src="${escaped(href)}" alt="${escaped(text)}" loading="lazy">`;
      },
      // What scrolls sideways must be within reach of the keyboard.
      table(table) {
        const html = Renderer.prototype.table.call(this, table).replaceAll("<th></th>", "<td></td>");
        return `<div class="scroll" tabindex="0">${html}</div>`;
      },
      code: ({ text, lang = "" }) =>
        `<pre tabindex="0" data-language="${escaped(lang)}"><code>${escaped(text)}</code></pre>`,
    },
  });

  const slugger = new Slugger();
  const sections: Section[] = [];
  const html: string[] = [];
  for (const token of marked.lexer(markdown)) {
    const last = sections.at(-1);
    if (token.type === "heading") {
      const [depth, heading] = [token.depth, plain(token)];
      const anchor = slugger.slug(heading);
      sections.push({ depth, anchor, heading, text: "" });
      html.push(`<h${depth} id="${anchor}"><a href="#${anchor}">${marked.parseInline(token.text)}</a></h${depth}>`);
    } else if (last) {
      last.text += `${plain(token)} `;
      html[html.length - 1] += marked.parser([token]);
    } else if (plain(token).trim()) {
      throw new Error(`docs/${file} must start with a heading`);
    }
  }
  return { path: htmlPath(file), title: sections[0]?.heading ?? file, sections, html, pictures };
}

/** The parts of the contents page: each second heading, with the first link of each row or item under it. */
export function chapters(markdown: string): { name: string; links: { path: string; text: string }[] }[] {
  return markdown
    .split(/^## /m)
    .slice(1)
    .map((part) => ({
      name: part.slice(0, part.indexOf("\n")),
      links: [...part.matchAll(/^[|-] \[(.+?)\]\((.+?\.md)\)/gm)].map(([, text = "", file = ""]) => ({
        path: htmlPath(file),
        text,
      })),
    }));
}
