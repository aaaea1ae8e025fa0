import type { Settings } from "../catalog.ts";
import type { Shape, Truth } from "../result.ts";

/** Where a recording came from. */
export interface Origin {
  /** The files or folders that were read. */
  files: readonly string[];
  /** The settings they were read with. */
  reading: Settings;
  /** The arguments of `headwater simulate`, for simulated data. */
  simulation?: readonly string[];
  truth?: Truth;
}

/** @internal */
export interface Header {
  names: string[];
  trials: string[];
  events?: boolean;
  rate?: number;
  start?: number;
  units?: string[];
  step?: NonNullable<Shape["step"]>;
  symbols?: (string[] | null)[];
  notes?: string[];
  warnings?: string[];
}

const magic = "HWD1";
const padded = (length: number): number => Math.ceil(length / 8) * 8;

/** Data in memory, in the binary form of the Go package internal/companion/wire. */
export class Recording {
  readonly names: readonly string[];
  /** The name of each trial, or "". */
  readonly trials: readonly string[];
  /** The values are spike times, not samples. */
  readonly events: boolean;
  /** In Hz, or 0 where it is unknown. */
  readonly rate: number;
  /** The time of each trial's first sample, in seconds. */
  readonly start: number;
  readonly units: readonly string[] | undefined;
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
  /** @internal */
  readonly origin: Origin;
  /** @internal */
  readonly bytes: Uint8Array<ArrayBuffer>;
  /** @internal */
  readonly header: Header;
  /** Where each column starts in `bytes`, and where the last ends. */
  readonly #offsets: number[];

  /** @internal */
  constructor(bytes: Uint8Array<ArrayBuffer>, origin: Origin) {
    const view = new DataView(bytes.buffer);
    const countsAt = 8 + view.getUint32(4, true);
    const header: Header = JSON.parse(new TextDecoder().decode(bytes.subarray(8, countsAt)));
    const columns = header.names.length * header.trials.length;
    let offset = padded(countsAt + 4 * columns);
    this.#offsets = [offset];
    for (let i = 0; i < columns; i++) {
      offset += 8 * view.getUint32(countsAt + 4 * i, true);
      this.#offsets.push(offset);
    }
    this.bytes = bytes;
    this.origin = origin;
    this.header = header;
    this.names = header.names;
    this.trials = header.trials;
    this.events = header.events ?? false;
    this.rate = header.rate ?? 0;
    this.start = header.start ?? 0;
    this.units = header.units;
    this.notes = header.notes ?? [];
    this.warnings = header.warnings ?? [];
  }

  /** The true network, if the data was simulated. */
  get truth(): Truth | undefined {
    return this.origin.truth;
  }

  /** @internal What a result would say of its first trial. */
  get shape(): Shape {
    const { rate, start, header } = this;
    return { trials: 1, samples: this.values(0).length, rate, start, ...(header.step && { step: header.step }) };
  }

  /** A view of one process in one trial, not to be changed. NaN marks a gap. */
  values(process: number, trial = 0): Float64Array {
    const column = trial * this.names.length + process;
    const [from, to] = [this.#offsets[column], this.#offsets[column + 1]];
    if (from === undefined || to === undefined || process < 0 || process >= this.names.length) {
      throw new RangeError(`there is no process ${process} in trial ${trial}`);
    }
    return new Float64Array(this.bytes.buffer, from, (to - from) / 8);
  }
}

/** @internal Packs columns, which run over trials and within each over processes. */
export function encode(header: Header, columns: readonly ArrayLike<number>[]): Uint8Array<ArrayBuffer> {
  const text = new TextEncoder().encode(JSON.stringify(header));
  let offset = padded(8 + text.length + 4 * columns.length);
  const bytes = new Uint8Array(columns.reduce((size, column) => size + 8 * column.length, offset));
  const view = new DataView(bytes.buffer);
  new TextEncoder().encodeInto(magic, bytes);
  view.setUint32(4, text.length, true);
  bytes.set(text, 8);
  columns.forEach((column, i) => {
    view.setUint32(8 + text.length + 4 * i, column.length, true);
    new Float64Array(bytes.buffer, offset, column.length).set(column);
    offset += 8 * column.length;
  });
  return bytes;
}
