// Names where there is little room. Two that differ never come to read alike.

/** Shortens the names that pass `most` characters, but for those that would then read like another. */
export function shortNames(names: readonly string[], most: number): Map<string, string> {
  const cut = (name: string) => {
    const letters = [...name];
    const half = (most - 1) / 2;
    return letters.length > most
      ? `${letters.slice(0, Math.ceil(half)).join("")}…${letters.slice(-Math.floor(half)).join("")}`
      : name;
  };
  const uses = new Map<string, number>();
  for (const name of new Set(names)) uses.set(cut(name), (uses.get(cut(name)) ?? 0) + 1);
  return new Map(names.map((name) => [name, uses.get(cut(name)) === 1 ? cut(name) : name]));
}

/** Breaks a name into lines of at most `most` characters, after a separator where there is one. */
export function lines(name: string, most: number): string[] {
  return name.match(new RegExp(`.{1,${most}}$|.{${most >> 1},${most - 1}}[\\s_./:-]|.{1,${most}}`, "gsu")) ?? [name];
}
