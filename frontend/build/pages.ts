// Puts the app, each lesson and each page of the manual into the shared frame.
import { copyFile, mkdir, readdir, readFile, writeFile } from "node:fs/promises";

/** Each part of the site, with its folder and what its pages load. */
const parts = [
  { name: "Analyse", folder: "", script: "app.js" },
  { name: "Lessons", folder: "lessons/", script: "headwater.js" },
  { name: "Manual", folder: "manual/", script: "manual/search.js", style: "manual/manual.css" },
];

/** Writes the page at `path` within the site `out`. */
export async function page(out: string, path: string, title: string, main: string): Promise<void> {
  const root = "../".repeat(path.split("/").length - 1);
  const here = parts.findLast(({ folder }) => path.startsWith(folder));
  const links = parts
    .map(
      (part) =>
        `<a href="${root}${part.folder}index.html"${part === here ? ' aria-current="true"' : ""}>${part.name}</a>`,
    )
    .join("");
  const style = here?.style ? `<link rel="stylesheet" href="${root}${here.style}">` : "";
  const slots: Record<string, string | undefined> = { title, root, links, main, style, script: here?.script };
  const frame = await readFile("pages/frame.html", "utf8");
  await writeFile(
    `${out}/${path}`,
    frame.replace(/\[\[(\w+)\]\]/g, (_, name: string) => slots[name] ?? ""),
  );
}

/** A lesson is pages/lessons/N-NAME.html: a comment with its summary, a heading, and its text. */
async function readLessons() {
  const files = (await readdir("pages/lessons")).filter((file) => /^\d/.test(file)).sort();
  return Promise.all(
    files.map(async (file) => {
      const text = await readFile(`pages/lessons/${file}`, "utf8");
      const [, summary, title] = text.match(/^<!-- (.+) -->\s*<h1>(.+)<\/h1>/) ?? [];
      if (!summary || !title) throw new Error(`${file} must start with a summary in a comment, and a heading`);
      return { file: file.replace(/^\d+-/, ""), summary, title, text };
    }),
  );
}

export async function writePages(out: string): Promise<void> {
  await mkdir(`${out}/lessons`, { recursive: true });
  await copyFile("pages/icon.svg", `${out}/icon.svg`);
  await page(out, "index.html", "Headwater", await readFile("pages/app.html", "utf8"));

  const lessons = await readLessons();
  const cards = lessons.map(
    ({ file, title, summary }, i) => `<li><a class="card" href="${file}"><b>${i + 1}. ${title}</b>${summary}</a></li>`,
  );
  const contents = (await readFile("pages/lessons/index.html", "utf8")).replace("<!-- lessons -->", cards.join("\n"));
  await page(out, "lessons/index.html", "Lessons · Headwater", `<main class="lesson">${contents}</main>`);
  const overview = { file: "index.html", title: "All lessons" };
  for (const [i, { file, title, text }] of lessons.entries()) {
    const [before, after] = [lessons[i - 1] ?? overview, lessons[i + 1] ?? overview];
    const turn = `<nav class="turn" aria-label="Lessons"><a href="${before.file}">← ${before.title}</a><a href="${after.file}">${after.title} →</a></nav>`;
    await page(
      out,
      `lessons/${file}`,
      `${title} · Headwater`,
      `<main class="lesson"><p class="kicker">Lesson ${i + 1}</p>${text}${turn}</main>`,
    );
  }
}
