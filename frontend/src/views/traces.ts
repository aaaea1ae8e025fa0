import * as Plot from "@observablehq/plot";
import { html, nothing, type PropertyValues, type TemplateResult } from "lit";
import { guard } from "lit/directives/guard.js";
import type { Recording } from "../engine/recording.ts";
import { clip, count } from "../words.ts";
import { timeScale } from "./clock.ts";
import { plot } from "./plot.ts";
import { define, View } from "./view.ts";

/** The processes on show at once. */
const [mostTraces, mostTrains] = [12, 40];

/** A recording's signals as traces, or its spikes as a raster. */
class TracesView extends View {
  static override properties = { recording: { attribute: false }, compact: { type: Boolean } };
  declare recording: Recording;
  declare compact: boolean;
  #at = { trial: 0, page: 0, zoom: 0, position: 0 };

  protected override willUpdate(changed: PropertyValues): void {
    if (!changed.has("recording")) return;
    const { events, names } = this.recording;
    const points = Math.max(...names.slice(0, mostTrains).map((_, p) => this.recording.values(p).length));
    // Start where single samples or spikes can be told apart.
    const zoom = Math.max(0, Math.log2(points / (events ? 80 : this.compact ? 200 : 500)));
    this.#at = { trial: 0, page: 0, zoom, position: 0 };
  }

  protected override render(): TemplateResult {
    const { recording } = this;
    const { trial, page, zoom, position } = this.#at;
    const most = recording.events ? mostTrains : mostTraces;
    const names = recording.names.slice(page * most, (page + 1) * most);
    const rows = names.map((_, i) => recording.values(page * most + i, trial));
    const [low, high] = recording.events ? timeSpan(rows) : [0, Math.max(1, (rows[0]?.length ?? 0) - 1)];
    const length = (high - low) / 2 ** zoom;
    const from = low + position * (high - low - length);
    const label = `${recording.events ? "Raster" : "Traces"} of ${count(names.length, "process", "processes")}`;
    const figure = guard([recording, this.#at], () =>
      plot(label, (width) => draw(recording, names, rows, from, from + length, width)),
    );
    if (this.compact) return html`${figure}`;
    const deepest = Math.max(1, Math.log2(Math.max(...rows.map((row) => row.length)) / 20));
    return html`${figure}<div class="scrubbers">
      ${this.#slider("zoom", "Zoom", deepest, "any")}
      ${zoom > 0 ? this.#slider("position", "Position", 1, "any") : nothing}
      ${recording.trials.length > 1 ? this.#slider("trial", `Trial ${recording.trials[trial] || trial + 1}`, recording.trials.length - 1, "1") : nothing}
      ${recording.names.length > most ? this.#slider("page", `Processes ${page * most + 1}–${page * most + names.length}`, Math.ceil(recording.names.length / most) - 1, "1") : nothing}
    </div>`;
  }

  #slider(key: "trial" | "page" | "zoom" | "position", label: string, max: number, step: string): TemplateResult {
    const move = (event: Event) => {
      this.#at = { ...this.#at, [key]: (event.target as HTMLInputElement).valueAsNumber };
      this.requestUpdate();
    };
    return html`<label><span>${label}</span><input type="range" min="0" max=${max} step=${step} .value=${String(this.#at[key])} @input=${move}></label>`;
  }
}
define("headwater-traces", TracesView);

function timeSpan(trains: readonly Float64Array[]): [number, number] {
  const ends = trains.filter((train) => train.length > 0).flatMap((train) => [train[0] ?? 0, train.at(-1) ?? 0]);
  return ends.length > 0 ? [Math.min(...ends), Math.max(...ends)] : [0, 1];
}

type Point = [x: number, y: number];

function draw(
  recording: Recording,
  names: string[],
  rows: Float64Array[],
  from: number,
  to: number,
  width: number,
): Plot.PlotOptions {
  const { events } = recording;
  const { unit, at } = timeScale({ data: recording.shape });
  const time = (sample: number) => (events ? sample : at(sample));
  const labels = names.map((name) => clip(name, width < 500 ? 8 : 16));
  const rowHeight = events
    ? Math.max(11, Math.min(24, 150 / rows.length))
    : Math.max(22, Math.min(36, 140 / rows.length));
  const lines = rows.map((row, i) =>
    (events ? ticks(row, from, to, width) : trace(row, from, to, width)).map(
      ([x, y]): Point => [time(x), i + 0.42 - 0.84 * y],
    ),
  );
  return {
    height: rows.length * rowHeight + 38,
    marginTop: 2,
    marginBottom: 36,
    marginRight: 14,
    marginLeft: 14 + 7 * Math.max(...labels.map((label) => label.length)),
    x: {
      domain: [time(from), time(to)],
      label: events ? "time" : unit,
      labelArrow: false,
      ticks: width / 100,
    },
    y: {
      domain: [rows.length - 0.5, -0.5],
      ticks: labels.map((_, i) => i),
      tickFormat: (i: number) => labels[i],
      tickSize: 0,
      label: null,
    },
    marks: lines.map((line) =>
      Plot.line(line, { stroke: "var(--accent)", strokeWidth: events ? 1.2 : 0.9, strokeLinecap: "butt" }),
    ),
  };
}

/** The lowest and highest value of each pixel's samples, scaled from 0 to 1. NaN breaks the line at a gap. */
function trace(values: Float64Array, from: number, to: number, pixels: number): Point[] {
  const [first, end] = [Math.ceil(from), Math.min(Math.floor(to) + 1, values.length)];
  const step = Math.max(1, Math.floor((end - first) / pixels));
  const points: Point[] = [];
  let [least, most] = [Infinity, -Infinity];
  for (let at = first; at < end; at += step) {
    let [low, high] = [Infinity, -Infinity];
    for (const value of values.subarray(at, Math.min(at + step, end))) {
      if (value < low) low = value;
      if (value > high) high = value;
    }
    [least, most] = [Math.min(least, low), Math.max(most, high)];
    points.push([at, low > high ? Number.NaN : low]);
    if (low < high) points.push([at, high]);
  }
  return points.map(([x, y]) => [x, most > least ? (y - least) / (most - least) : y * 0 + 0.5]);
}

/** A stroke for each spike, and at most one to a pixel. */
function ticks(times: Float64Array, from: number, to: number, pixels: number): Point[] {
  const points: Point[] = [];
  let last = -Infinity;
  for (const time of times) {
    if (time < from || time > to || time - last < (to - from) / pixels) continue;
    last = time;
    points.push([time, 0.05], [time, 0.95], [time, Number.NaN]);
  }
  return points;
}

export function traces(recording: Recording, compact = false): TemplateResult {
  return html`<headwater-traces .recording=${recording} ?compact=${compact}></headwater-traces>`;
}
