import { html, nothing, type TemplateResult } from "lit";
import { define, View } from "../views/view.ts";
import { count, duration } from "../words.ts";
import { link } from "./link.ts";

/** Says where jobs run, and lets the user connect a companion. */
class Panel extends View {
  #open = false;
  readonly #update = () => {
    if (link.state === "on") this.#open = false;
    this.requestUpdate();
  };

  override connectedCallback(): void {
    super.connectedCallback();
    link.addEventListener("change", this.#update);
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    link.removeEventListener("change", this.#update);
  }

  protected override render(): TemplateResult {
    const { state, problem, pairing } = link;
    const off = state === "off";
    // One button in one place, so that the focus stays on it.
    const act = () => {
      this.#open = off && !this.#open;
      if (off) this.requestUpdate();
      else link.disconnect();
    };
    return html`<div class="companion-line" data-state=${state}>
        <span class="hint" role="status">${whereabouts()}</span>
        <button type="button" class="plain" aria-expanded=${off ? this.#open : nothing} ?disabled=${!off && link.followed.size > 0} @click=${act}>
          ${off ? "Connect a companion" : "Disconnect"}
        </button>
      </div>
      ${
        problem
          ? html`<div class="message warning" role="alert"><p>${problem.message}</p>
              ${pairing && off ? html`<p class="companion-form"><button type="button" @click=${() => link.reconnect()}>Reconnect</button><button type="button" @click=${() => link.disconnect()}>Forget it</button></p>` : nothing}
            </div>`
          : nothing
      }
      ${this.#open ? this.#form() : nothing}`;
  }

  #form(): TemplateResult {
    const connect = (event: Event) => {
      event.preventDefault();
      link.connect(this.querySelector("input")?.value ?? "");
    };
    return html`<form @submit=${connect}>
      <p class="hint">For large jobs, run <code>headwater serve --allow-origin ${location.origin}</code> and paste the address that it prints. Each run then sends its data there.</p>
      <p class="companion-form">
        <input type="text" aria-label="The companion's address" placeholder="http://127.0.0.1:8347/?token=…" autocomplete="off" autocapitalize="off" spellcheck="false">
        <button>Connect</button>
      </p>
    </form>`;
  }
}
define("headwater-companion", Panel);

function whereabouts(): string {
  const { state, pairing, about, load, followed } = link;
  if (state === "off") return "Runs in this tab";
  if (state === "retrying") return "Connection to the companion lost; trying again…";
  if (state === "connecting" || !about || !load) return `Connecting to ${pairing?.host}…`;
  const gpu = { cuda: "CUDA", webgpu: "WebGPU" }[load.backend ?? ""];
  const busy = load.jobs > 0 && followed.size === 0 ? `, busy for about ${duration(Math.max(1, load.wait))}` : "";
  return `Runs on ${pairing?.host} (${gpu ? `${gpu}, ` : ""}${count(about.threads, "core")})${busy}`;
}
