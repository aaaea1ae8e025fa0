import { isReading, type Settings } from "../catalog.ts";
import { HeadwaterError } from "../errors.ts";
import type { Recording } from "./recording.ts";
import type { Job } from "./runner.ts";

/** Makes a job whose settings also record how its data was read. */
export function jobFor(method: string, recording: Recording, settings: Settings, backend: string): Job {
  const { reading } = recording.origin;
  for (const [key, value] of Object.entries(settings)) {
    if (isReading(key) && value !== undefined && String(value) !== String(reading[key])) {
      const flag = key.replaceAll("_", "-");
      throw new HeadwaterError("input", `--${flag} says how to read a file, and this data is already in memory`);
    }
  }
  return { method, recording, backend, settings: { ...reading, ...settings } };
}
