import tokens from "../styles/tokens.css" with { type: "text" };

/** A saved figure is in the light colours, whatever the screen shows. */
const light = new Map(
  [...tokens.matchAll(/(--[\w-]+): light-dark\((#\w+)/g)].map(([, name, colour]) => [name, colour]),
);

export function save(blob: Blob, name: string): void {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** Makes one file of figures, arranged as they are on the screen. */
export function toSVG(figures: readonly SVGSVGElement[]): { blob: Blob; width: number; height: number } {
  const margin = 12;
  const boxes = figures.map((figure) => {
    const { x, y, width, height } = figure.getBoundingClientRect();
    // A slide may be scaled, and the picture is not.
    const scale = width / figure.clientWidth || 1;
    return new DOMRect(x / scale, y / scale, width / scale, height / scale);
  });
  const left = Math.min(...boxes.map((box) => box.left)) - margin;
  const top = Math.min(...boxes.map((box) => box.top)) - margin;
  const width = Math.ceil(Math.max(...boxes.map((box) => box.right)) + margin - left);
  const height = Math.ceil(Math.max(...boxes.map((box) => box.bottom)) + margin - top);
  const parts = figures.map((figure, i) => {
    const copy = standalone(figure);
    copy.setAttribute("x", String((boxes[i]?.left ?? 0) - left));
    copy.setAttribute("y", String((boxes[i]?.top ?? 0) - top));
    return new XMLSerializer().serializeToString(copy);
  });
  const text = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="Helvetica, Arial, sans-serif" color="${light.get("--ink")}"><rect width="100%" height="100%" fill="#fff"/>${parts.join("")}</svg>\n`;
  // XML has no way to write these, and a name may hold them.
  const legal = text.replace(/[^\P{Cc}\t\n\r]/gu, "\uFFFD");
  return { blob: new Blob([legal], { type: "image/svg+xml" }), width, height };
}

function standalone(figure: SVGSVGElement): SVGSVGElement {
  const copy = figure.cloneNode(true) as SVGSVGElement;
  for (const element of [copy, ...copy.querySelectorAll("*")]) {
    for (const name of ["fill", "stroke"]) {
      const colour = light.get(element.getAttribute(name)?.slice("var(".length, -1));
      if (colour) element.setAttribute(name, colour);
    }
    for (const name of ["tabindex", "role", "aria-pressed", "class"]) element.removeAttribute(name);
    for (const child of [...element.childNodes]) if (child instanceof Comment) child.remove();
  }
  return copy;
}

export async function toPNG(figures: readonly SVGSVGElement[]): Promise<Blob> {
  const { blob, width, height } = toSVG(figures);
  const image = new Image();
  image.src = URL.createObjectURL(blob);
  await image.decode();
  // About 300 dots per inch, within what a canvas can hold.
  const scale = Math.min(3, 4096 / Math.max(width, height));
  const canvas = new OffscreenCanvas(Math.round(width * scale), Math.round(height * scale));
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return canvas.convertToBlob();
}
