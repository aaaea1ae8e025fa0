// The element's attributes, read as a job. They are the command's flags.
import { type Entry, methods, type Option, systems } from "../catalog.ts";
import { HeadwaterError } from "../errors.ts";

/** Attributes that are not options of the analysis or the system. */
const own = new Set(["src", "system", "method", "backend", "autorun", "controls", "loading", "traces", "theme"]);
const standard =
  /^(data-|aria-|on|item|_|x-|v-|ng-)|[:@]|^(class|is|exportparts|tabindex|accesskey|contenteditable|inputmode|enterkeyhint)$/;

export interface Request {
  method: Entry;
  settings: Record<string, string>;
  system: { name: string; settings: Record<string, string> } | undefined;
  /** The option behind each attribute that could be set. */
  options: Map<string, Option>;
}

export function isIgnored(name: string): boolean {
  return standard.test(name) || name in HTMLElement.prototype;
}

/** Whether an attribute changes only how the element looks, and so never its result. */
export function isForShow(name: string): boolean {
  return isIgnored(name) || /^(theme|traces)$|^(label|hint)-/.test(name);
}

function find(entries: readonly Entry[], name: string, one: string, many: string): Entry {
  const entry = entries.find((candidate) => candidate.name === name);
  if (entry) return entry;
  throw new HeadwaterError(
    "input",
    `there is no ${one} "${name}"; the ${many} are ${entries.map((e) => e.name).join(", ")}`,
  );
}

export function parse(element: Element): Request {
  const method = find(methods, element.getAttribute("method") ?? "infer", "analysis", "analyses");
  const systemName = element.getAttribute("system");
  const system = systemName === null ? undefined : find(systems, systemName, "system", "systems");
  if (system && element.hasAttribute("src")) throw new HeadwaterError("input", "give src or system, not both");

  // An option that shares its name with an attribute of ours takes the analysis's name in front.
  const options = new Map(method.options.map((o) => [own.has(o.name) ? `${method.name}-${o.name}` : o.name, o]));
  for (const option of system?.options ?? []) options.set(`system-${option.name}`, option);
  const request: Request = { method, options, settings: {}, system: system && { name: system.name, settings: {} } };
  for (const { name, value } of element.attributes) {
    const option = options.get(name);
    if (option) {
      // XHTML and many templates write a switch as name="name".
      const text = option.kind === "bool" && value === name ? "true" : value;
      (request.system && name.startsWith("system-") ? request.system : request).settings[option.key] = text;
    } else if (!own.has(name) && !isIgnored(name) && !options.has(name.replace(/^(label|hint)-/, ""))) {
      throw new HeadwaterError(
        "input",
        `there is no attribute "${name}"; the options are ${[...options.keys()].join(", ")}`,
      );
    }
  }
  return request;
}

/** An input that a reader can change. */
export interface Control {
  attribute: string;
  option: Option;
  range?: { min: number; max: number; step: number };
}

/** Reads a list such as `system-coupling=0:0.5:0.05 null=shift|shuffle bivariate`. An empty choice unsets the option. */
export function parseControls(element: Element, options: Request["options"]): Control[] {
  return (element.getAttribute("controls")?.match(/\S+/g) ?? []).map((word) => {
    const [attribute = "", values] = word.split("=");
    const plain = options.get(attribute);
    if (!plain)
      throw new HeadwaterError(
        "input",
        `controls: there is no option "${attribute}"; the options are ${[...options.keys()].join(", ")}`,
      );
    const [label, hint] = [element.getAttribute(`label-${attribute}`), element.getAttribute(`hint-${attribute}`)];
    const option = { ...plain, help: hint ?? plain.help, ...(label && { label }) };
    if (values === undefined) return { attribute, option };
    if (values.includes("|")) return { attribute, option: { ...option, choices: values.split("|") } };
    const [min = Number.NaN, max = Number.NaN, step = option.kind === "int" ? 1 : (max - min) / 20] = values
      .split(":")
      .map(Number);
    if (!(min < max && step > 0) || (option.kind !== "int" && option.kind !== "float")) {
      throw new HeadwaterError("input", `controls: "${word}" is not NAME=MIN:MAX:STEP for a number, or NAME=A|B`);
    }
    return { attribute, option, range: { min, max, step } };
  });
}
