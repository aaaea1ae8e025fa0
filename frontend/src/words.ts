// Numbers as people read them.

export function count(n: number, one: string, many = `${one}s`): string {
  return `${n.toLocaleString("en")} ${n === 1 ? one : many}`;
}

export function duration(seconds: number): string {
  if (seconds < 9.5) return `${Number(seconds.toPrecision(seconds < 1 ? 1 : 2))} s`;
  if (seconds < 90) return `${Math.round(seconds)} s`;
  if (seconds < 5400) return `${Math.round(seconds / 60)} min`;
  if (seconds < 172_800) return count(Math.round(seconds / 3600), "hour");
  return count(Math.round(seconds / 86_400), "day");
}

export function amount(value: number): string {
  return value !== 0 && Math.abs(value) < 5e-5 ? value.toExponential(1) : value.toFixed(4);
}

export function probability(p: number): string {
  return p > 0 && p < 1e-4 ? p.toExponential(1) : String(Number(p.toPrecision(2)));
}

export function short(value: number): string {
  return String(Number(value.toPrecision(4)));
}

export function capital(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function clip(name: string, most: number): string {
  const letters = [...name];
  return letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : name;
}
