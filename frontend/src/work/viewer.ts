import type { ReactiveControllerHost } from "lit";
import type { Listed } from "../companion/protocol.ts";
import { openStored, testSubjects } from "../engine/stored.ts";
import { spell } from "../engine/tab.ts";
import { asError, HeadwaterError } from "../errors.ts";
import { type Finding, Session } from "../session.ts";
import { count } from "../words.ts";
import type { Study } from "./desk.ts";
import { titleOf } from "./draft.ts";
import type { Store } from "./store.ts";

export function testOf({ second }: Study): "group" | "contrast" {
  return second.includes(true) && second.includes(false) ? "contrast" : "group";
}

/** Shows results that are not the draft's: from a file, the history, the companion's list or a test across subjects. */
export class Viewer {
  readonly session: Session;
  /** The files of the desk's study. */
  subjects: readonly File[] = [];
  readonly #store: Store;
  readonly #host: ReactiveControllerHost;

  constructor(host: ReactiveControllerHost, store: Store) {
    [this.#host, this.#store, this.session] = [host, store, new Session(host)];
  }

  /** Drops whatever is on its way, so that it cannot arrive late. */
  stop(): void {
    this.session.leave();
    this.session.error = undefined;
  }

  close(): void {
    this.stop();
    if (this.#store.desk.apart) this.#store.change({ apart: undefined });
  }

  open(file: File): void {
    const find = async (signal: AbortSignal) => {
      try {
        return { ...(await openStored(await file.text(), signal)), notice: `opened from ${file.name}` };
      } catch (thrown) {
        const { kind, message } = asError(thrown);
        throw new HeadwaterError(kind, `${file.name}: ${message}`);
      }
    };
    this.#show(file.name, "opened from a file", () => this.session.perform(find, `Opening ${file.name}…`));
  }

  follow({ job, files = [] }: Listed): void {
    const title = titleOf({ files, reading: {} }) || "Data without a file";
    this.#show(title, "collected from the companion", async () => {
      const finding = await this.session.collect({ id: job, command: "" });
      // Only the engine knows the flags that repeat a result.
      return finding && this.session.perform((signal) => openStored(JSON.stringify(finding.result), signal));
    });
  }

  async recall(id: string): Promise<void> {
    this.stop();
    const stored = await this.#store.load(id);
    if (stored) this.#store.change({ apart: id === this.#store.desk.result ? undefined : id });
    else this.session.error = new HeadwaterError("failure", "That result has been cleared from this browser.");
    this.#host.requestUpdate();
  }

  async restore(): Promise<void> {
    const { study } = this.#store.desk;
    this.subjects = (study && (await this.#store.shelf.files(study.files))) ?? [];
    this.#host.requestUpdate();
  }

  /** Results that are added to a study's are taken for its second condition. */
  addSubjects(files: readonly File[]): void {
    const { desk, shelf } = this.#store;
    const study = this.subjects.length > 0 ? desk.study : undefined;
    const second = [...(study?.second ?? []), ...files.map(() => Boolean(study))];
    this.subjects = [...this.subjects, ...files];
    const name = shelf.name(this.subjects);
    this.#store.change({ study: { typed: {}, ...study, files: name, second } });
    shelf.saveFiles(name);
  }

  /** Without a change, it closes the study. */
  editStudy(change?: Partial<Study>): void {
    const { study } = this.#store.desk;
    if (!change) this.subjects = [];
    this.stop();
    this.#store.change({ study: study && change && { ...study, ...change }, apart: undefined });
  }

  testStudy(): void {
    const { study } = this.#store.desk;
    if (!study) return;
    const settings = study.typed[testOf(study)] ?? {};
    const find = async (signal: AbortSignal) => {
      const all = await Promise.all(this.subjects.map(async (file) => ({ name: file.name, text: await file.text() })));
      const sides = [false, true].map((second) => all.filter((_, i) => study.second[i] === second));
      const filled = sides.filter((side) => side.length > 0);
      return testSubjects(filled, settings, signal);
    };
    const title = count(this.subjects.length, "stored result");
    this.#show(title, spell(settings).join(" "), () => this.session.perform(find, `Testing ${title}…`));
  }

  async #show(title: string, detail: string, find: () => Promise<Finding | undefined>): Promise<void> {
    this.stop();
    const finding = await find().catch(() => undefined); // the session shows it
    if (finding) this.#store.add("apart", { title, detail, analysis: finding.result.analysis }, finding);
  }
}
