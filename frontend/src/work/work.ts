import type { ReactiveControllerHost } from "lit";
import { watchLink } from "../companion/watch.ts";
import { backends } from "../place.ts";
import { emptyDesk } from "./desk.ts";
import { whyOld } from "./draft.ts";
import { Editor } from "./editor.ts";
import { type Example, examples } from "./examples.ts";
import { Runs } from "./runs.ts";
import { Store } from "./store.ts";
import { Viewer } from "./viewer.ts";

/**
 * All of the user's work in the app. The store holds it, the editor changes the draft, runs answer it, and the viewer
 * shows other results. Here is what concerns several of them.
 */
export class Work {
  readonly store: Store;
  readonly editor: Editor;
  readonly runs: Runs;
  readonly viewer: Viewer;
  /** The stored work has not been looked at yet. */
  starting = true;

  constructor(host: ReactiveControllerHost) {
    this.store = new Store(host);
    this.editor = new Editor(host, this.store);
    this.runs = new Runs(host, this.store);
    this.viewer = new Viewer(host, this.store);
    host.addController({ hostUpdate: () => this.runs.check() });
    watchLink(host, (answered) => {
      this.#keepBackendPossible();
      this.runs.check(true);
      if (answered && this.store.desk.pending?.ticket) this.runs.resume();
    });
  }

  /** Why the last run's result does not answer what the page now shows, if it does not. */
  get whyOld(): string | undefined {
    const made = this.store.shown("result")?.entry.draft;
    const unread = this.editor.amending ? "The data is to be read in another way." : undefined;
    return made && (whyOld(made, this.store.draft) ?? unread);
  }

  /** Takes up the stored work. Without any, it shows an example. */
  async start(): Promise<void> {
    const restored = await this.store.restore();
    this.starting = false;
    if (restored) {
      this.#keepBackendPossible();
      await Promise.all([this.editor.recover(), this.viewer.restore()]);
      await this.runs.resume();
    } else if (this.store.desk === emptyDesk && !this.editor.reader.attempt && !this.viewer.session.running) {
      await this.pick(examples[0]);
    }
  }

  async pick(example: Example): Promise<void> {
    this.viewer.close();
    const loaded = await this.editor.pick(example);
    if (loaded) this.runs.request();
  }

  /** Opens a recording's files, a stored result, or the results of several subjects. */
  open(files: readonly File[]): void {
    const [first] = files;
    if (!first) return;
    if (!files.every(({ name }) => /\.json$/i.test(name))) {
      this.viewer.close();
      this.editor.open(files);
      return;
    }
    if (files.length > 1) this.viewer.addSubjects(files);
    else this.viewer.open(first);
  }

  run(): void {
    if (!this.editor.ready) return;
    this.viewer.close();
    this.runs.request();
  }

  /** Forgets everything. A job on the companion stays in its list. */
  async clear(): Promise<void> {
    this.runs.session.leave();
    this.runs.session.error = undefined;
    this.editor.reader.drop();
    this.viewer.editStudy();
    await this.store.clear();
  }

  #keepBackendPossible(): void {
    if (!backends().includes(this.store.draft.backend)) this.store.edit({ backend: "auto" });
  }
}
