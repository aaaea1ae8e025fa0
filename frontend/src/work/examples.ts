import type { Method, System } from "../catalog.ts";
import type { Texts } from "./draft.ts";

/** A simulation and an analysis that suits it. */
export interface Example {
  title: string;
  system: System;
  parameters: Texts;
  method: Method;
  settings: Texts;
}

export const examples: readonly [Example, ...Example[]] = [
  {
    title: "A linear network of 7 signals",
    system: "var",
    parameters: {
      processes: "7",
      samples: "1000",
      links: "x1-x2:2,x2-x3:1,x1-x4:3,x4-x5:1,x3-x5:4,x5-x6:2,x6-x7:1,x7-x2:5",
    },
    method: "infer",
    settings: { alpha: "0.01" },
  },
  {
    title: "A nonlinear network of 5 chaotic maps",
    system: "logistic",
    parameters: { processes: "5", samples: "500", links: "x1-x2:2,x2-x3:3,x1-x4:1,x3-x5:1,x4-x5:2" },
    method: "infer",
    settings: { max_lag: "3" },
  },
  {
    title: "Trials in which a link switches on",
    system: "ar",
    parameters: { trials: "50", samples: "900", onset: "300", delay: "5", scenario: "bidirectional" },
    method: "ensemble",
    settings: { estimator: "gaussian", windows: "50:900", width: "50", delays: "1:12", alpha: "0.01" },
  },
  {
    title: "Three spike trains",
    system: "mother",
    parameters: { spikes: "400" },
    method: "spikes",
    settings: { source_history: "1", target_history: "1", surrogates: "100", alpha: "0.01" },
  },
  {
    title: "A linear network of 100 signals",
    system: "var",
    parameters: { processes: "100", samples: "2000", degree: "2" },
    method: "infer",
    settings: { estimator: "gaussian", alpha: "0.001" },
  },
  {
    title: "Two coupled oscillators",
    system: "rossler",
    parameters: { samples: "5000" },
    method: "direction",
    settings: {},
  },
];
