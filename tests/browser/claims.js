// What each lesson says will happen, by lesson and element. A step is the control that the reader
// changes (none at first), the lesson's own words, and whether a result bears them out.

const names = (links) => links.map(({ source, target }) => `${source}>${target}`).sort();
const only =
  (...want) =>
  ({ links }) =>
    String(names(links)) === String(want);
const has =
  (link) =>
  ({ links }) =>
    names(links).includes(link);
const verdict =
  (want) =>
  ({ pairs }) =>
    pairs[0].verdict === want;
const significant = ({ p }) => p <= 0.05;

const isSure = ({ doubts = [] }) => doubts.length === 0;
const allDoubted = ({ links }) => !links.some(isSure);

const switchesOn =
  (onset, delay) =>
  ({ windows }) =>
    windows.every(({ start, end, links }) => {
      if (end < onset) return links.length === 0;
      return start < onset || (only("x1>x2")({ links }) && links[0].lag === delay);
    });

export const claims = {
  correlation: {
    correlation: [[{}, "a link in both directions", only("x1>x2", "x2>x1")]],
    transfer: [
      [{}, "Only x1 → x2 remains", only("x1>x2")],
      [{ "system-coupling": "0" }, "and it goes too", only()],
    ],
  },
  "common-drivers": {
    driver: [
      [{}, "reports x2 → x3", has("x2>x3")],
      [{ bivariate: false }, "the false link goes", only("x1>x2", "x1>x3")],
    ],
    cascade: [
      [{}, "a shortcut from x1 to x3", has("x1>x3")],
      [{ bivariate: false }, "leaves it out", only("x1>x2", "x2>x3")],
    ],
  },
  surrogates: {
    null: [
      [{}, "is above zero", (result) => result.value > 0 && !significant(result)],
      [{ null: "shuffle" }, "the surrogates crowd against zero", (result) => Math.max(...result.null) < 0.01],
      [{}, "chance usually looks like a discovery", significant],
    ],
    network: [
      [
        {},
        "most pairs are usually linked",
        ({ links }) => new Set(links.map((l) => String([l.source, l.target].sort()))).size > 3,
      ],
      [{ null: "shift" }, "the links go", only()],
      [{ "system-memory": "0", null: "shuffle" }, "They also go", only()],
    ],
  },
  nonlinear: {
    gaussian: [
      [{}, "It finds nothing", only()],
      [{ "system-coupling": "0.3" }, "the weaker link is found", has("x1>x2")],
    ],
    ksg: [[{}, "it finds the link, and its lag of 2", (result) => only("x1>x2")(result) && result.links[0].lag === 2]],
  },
  trials: {
    onset: [
      [{}, "absent well before the onset, and present in every window after it", switchesOn(260, 4)],
      [{ "system-onset": "140", "system-delay": "2" }, "the bright band follows", switchesOn(140, 2)],
    ],
  },
  spikes: {
    pair: [[{}, "The rate is far above its surrogates", (result) => result.value > 1.5 * Math.max(...result.null)]],
    mother: [
      [{}, "the first daughter seems to drive the second", significant],
      [{ given: "mother" }, "the link is no longer significant", (result) => !significant(result)],
    ],
  },
  oscillators: {
    rossler: [
      [{}, "x1 is found to drive x2", verdict("a->b")],
      [{ "system-coupling12": "0" }, "there is no coupling", verdict("none")],
      [{ "system-coupling21": "0.05" }, "the arrow turns round", verdict("b->a")],
      [
        { "system-coupling12": "0.05" },
        "both directions beat their surrogates",
        ({ pairs: [{ forward, backward, index }] }) =>
          significant(forward) && significant(backward) && Math.abs(index) < 0.4,
      ],
      [
        { "system-coupling21": "0", "system-coupling12": "0.25" },
        "the index falls although the pull grows",
        ({ pairs }) => pairs[0].index < 0.8,
      ],
      [
        { "system-coupling12": "0.4" },
        "they are too synchronised",
        ({ pairs, warnings }) => pairs[0].synchronised && /synchronised/.test(warnings),
      ],
    ],
  },
  mixing: {
    leak: [
      [{}, "there are no links", only()],
      [{ "system-leak": "0.5" }, "links appear", ({ links }) => links.length > 0],
      [{}, "every one of these links is doubted", allDoubted],
    ],
    sure: [
      [{}, "x1 → x4 usually stands without a doubt", ({ links }) => has("x1>x4")({ links: links.filter(isSure) })],
      [{ sure: true }, "the doubted ones are left out", ({ links }) => links.every(isSure)],
    ],
  },
};

/** What the text prepares for at every position of a slider: lesson, element, slider, and whether a result fits. */
export const everywhere = [
  ["correlation", "correlation", "system-coupling", (at) => (at > 0 ? only("x1>x2", "x2>x1") : only())],
  ["correlation", "transfer", "system-coupling", (at) => (at > 0 ? only("x1>x2") : only())],
  ["spikes", "pair", "system-spikes", () => (result) => significant(result) && Math.abs(result.value - 0.5) <= 0.2],
  [
    "oscillators",
    "rossler",
    "system-coupling12",
    (at) =>
      ({ pairs: [{ verdict, index, synchronised }] }) =>
        at === 0 ? verdict === "none" : synchronised ? at > 0.25 : verdict === "a->b" && index > (at < 0.15 ? 0.8 : 0),
  ],
  [
    "mixing",
    "leak",
    "system-leak",
    (at) => (at > 0 ? (result) => result.links.length > 0 && allDoubted(result) : only()),
  ],
];
