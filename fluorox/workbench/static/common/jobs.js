// A button for long work, with its progress and Cancel. A reloaded page finds its job again.

import { get, pause, post } from "./api.js";
import { button, fill, h, hint } from "./dom.js";
import { attempt, notices } from "./results.js";

const POLL_MS = 200;

export class Job {
  /** `start()` asks the server to begin. `ended(status, watched)` is told of a result. */
  constructor({ key, label, unit, start, ended, signal }) {
    Object.assign(this, { key, unit, ended, signal });
    this.button = button(label, () => this.#follow(start, true), { class: "primary" });
    this.cancel = button("Cancel", () => attempt(() => post("files/cancel", { key }), this.said));
    this.bar = h("progress", { "aria-label": label });
    this.count = h("span.hint");
    this.busy = h("div.progress", { hidden: true }, this.bar, this.count, this.cancel);
    this.said = h("div", { role: "status" });
    this.element = h("div", null, this.button, this.busy, this.said);
    this.#follow(() => get("files/job", { key }), false);
  }

  async #follow(first, clicked) {
    if (this.following && clicked) return;
    this.following = clicked;
    fill(this.said);
    await attempt(async () => {
      let status = await first();
      const watched = clicked || status.state === "running";
      while (status.state === "running" && !this.signal.aborted) {
        this.#show(status);
        await pause(POLL_MS);
        status = await get("files/job", { key: this.key });
      }
      if (this.signal.aborted) return;
      if (status.state === "done") await this.ended(status, watched);
      if (status.state === "failed" && watched) fill(this.said, notices([status.error]));
      if (status.state === "cancelled" && watched) fill(this.said, hint("Cancelled."));
    }, this.said);
    this.following = false;
    this.#swap(false);
  }

  #show({ done, total }) {
    this.#swap(true);
    if (done < total) Object.assign(this.bar, { max: total, value: done });
    else this.bar.removeAttribute("value");
    if (!total) this.count.textContent = this.unit ? "Starting" : "Working";
    else this.count.textContent = done < total ? `${this.unit} ${done} of ${total}` : "Finishing";
  }

  #swap(running) {
    const hadFocus = document.activeElement === (running ? this.button : this.cancel);
    this.button.hidden = running;
    this.busy.hidden = !running;
    if (hadFocus) (running ? this.cancel : this.button).focus();
  }
}
