import { catalog } from "./generated/catalog.ts";

/** One setting, as the engine describes it. */
export interface Option {
  /** The flag and the attribute, such as `max-lag`. */
  readonly name: string;
  /** The JSON key, such as `max_lag`. */
  readonly key: string;
  readonly kind: "bool" | "int" | "float" | "string" | "list";
  readonly help: string;
  /** An author's name for it. */
  readonly label?: string;
  readonly default?: string;
  readonly choices?: readonly string[];
  readonly basic?: boolean;
  /** A number of samples that may also be given as a time, such as 50ms. */
  readonly timed?: boolean;
}

/** An analysis or a simulated system. */
export interface Entry {
  readonly name: string;
  readonly summary: string;
  /** The analysis reads spike trains. */
  readonly events: boolean;
  readonly options: readonly Option[];
}

export const methods: readonly Entry[] = catalog.methods;
export const systems: readonly Entry[] = catalog.systems;
/** The tests across the stored results of subjects. */
export const tests: readonly Entry[] = catalog.tests;
/** The options that say how to read a file. Every analysis has them too. */
export const readingOptions: readonly Option[] = catalog.reading;

type Catalog = typeof catalog;
export type Method = Catalog["methods"][number]["name"];
export type System = Catalog["systems"][number]["name"];

interface Kinds {
  bool: boolean;
  int: number;
  float: number;
  string: string;
  list: string | readonly string[];
}

type SettingsOf<Options extends readonly Option[]> = {
  [O in Options[number] as O["key"]]?: O extends { choices: readonly (infer C)[] }
    ? C
    : O extends { timed: true }
      ? number | string
      : Kinds[O["kind"]];
};

export type MethodSettings<M extends Method> = SettingsOf<Extract<Catalog["methods"][number], { name: M }>["options"]>;
export type SystemSettings<S extends System> = SettingsOf<Extract<Catalog["systems"][number], { name: S }>["options"]>;
export type ReadSettings = SettingsOf<Catalog["reading"]> & { processes?: string | readonly string[] };

/** Settings by JSON key. A value may also be its command-line text. */
export type Settings = Readonly<Record<string, string | number | boolean | readonly string[] | undefined>>;

export function isReading(key: string): boolean {
  return readingOptions.some((option) => option.key === key || option.name === key);
}

/** The part of an analysis's settings that concerns reading. */
export function readingPart(settings: Settings): Settings {
  return Object.fromEntries(Object.entries(settings).filter(([key]) => isReading(key) || key === "processes"));
}
