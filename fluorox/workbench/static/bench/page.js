// The bench page: a calibration log. It follows the file, which commands may write to as well.

import { address, coalesced, get, noticeOf, pause, post } from "../common/api.js";
import { ask, button, field, fill, h, hint, released, section, textBox } from "../common/dom.js";
import { openedFile, welcome } from "../common/folder.js";
import { attempt, downloads, notices, showCommand, table } from "../common/results.js";
import { checkForm, importForm, newLogForm, readingForm, sampleLogButton } from "./forms.js";

const POLL_MS = 1000;
const USUAL_TARGETS = "0.005 0.02";

export const start = (listing) =>
  welcome({
    page: "bench",
    title: listing.logs.length ? "Open a calibration log" : "No calibration log is here yet",
    purpose: "Enter each reading, and see the curve, its flags and what to read next.",
    names: listing.logs,
    offers: sampleLogButton(),
    more: section("Or start a new log", newLogForm(listing)),
  });

export async function open(main, log, signal) {
  const state = await get("bench/show", { log });
  if (!signal.aborted) await new Bench(main, log, state, signal).follow();
}

class Bench {
  constructor(main, log, state, signal) {
    Object.assign(this, { log, state, signal });
    const parts = ["receipt", "advice", "flags", "curve", "entries", "summary", "finished"];
    for (const part of parts) this[part] = h(`div.${part}`);
    this.receipt.setAttribute("role", "status");
    this.refresh = coalesced(() => attempt(() => this.#refresh()));
    this.advise = coalesced(() => attempt(() => this.#advise(), this.advice));
    this.targets = textBox("targets", {
      value: localStorage.getItem(`targets ${log}`) ?? (state.fluids ? USUAL_TARGETS : ""),
      onchange: () => {
        localStorage.setItem(`targets ${log}`, this.targets.value);
        this.advise().then(() => showCommand(this.adviceCommand));
      },
    });
    const send = (action, values) => this.#send(action, values);
    const levels = state.fluids ? "mass fractions" : "concentrations";
    const side = h(
      "aside",
      null,
      openedFile("bench", log),
      hint([state.title, state.fluids].filter(Boolean).join(": ")),
      section(
        "Reading",
        readingForm(state, send),
        this.receipt,
        checkForm(send),
        importForm(main, send, signal),
      ),
      section(
        "Calibration",
        button("Finish", () => this.#finish(), { class: "primary" }),
        this.finished,
      ),
    );
    const next = section(
      "What to read next",
      field(`For use at these ${levels}`, this.targets),
      this.advice,
    );
    const top = h(
      "div.beside",
      null,
      this.curve,
      h("div.figures", null, next, section("The curve", this.summary)),
    );
    fill(main, h("div.split", null, side, h("div.sheet", null, this.flags, top, this.entries)));
    showCommand(state.command);
    this.#draw();
  }

  async follow() {
    while (!this.signal.aborted) {
      await pause(POLL_MS);
      if (document.hidden || this.signal.aborted) continue;
      const now = await get("bench/changed", { log: this.log }).catch(noticeOf);
      if (now.stamp && now.stamp !== this.seen) {
        this.seen = now.stamp;
        await this.refresh();
      }
    }
  }

  async #refresh() {
    this.state = await get("bench/show", { log: this.log });
    await released();
    if (!this.signal.aborted) this.#draw();
  }

  /** Resolves to whether the log took it. */
  async #send(action, values) {
    const reply = await attempt(
      () => post(`bench/${action}`, { log: this.log, ...values }),
      this.receipt,
    );
    if (!reply) return false;
    fill(
      this.receipt,
      reply.tables.map((one) => table(one)),
      notices(reply.notices),
    );
    showCommand(reply.command);
    this.refresh();
    return true;
  }

  #draw() {
    const { tables, entries, stamp } = this.state;
    this.seen = stamp;
    const byNumber = new Map(entries.map((entry) => [String(entry.entry), entry]));
    const newestFirst = { ...tables[0], rows: tables[0].rows.toReversed() };
    const list = table(newestFirst, ([number]) => this.#amendButton(byNumber.get(number)));
    list.querySelectorAll("tbody tr").forEach((line, n) => {
      const { struck, flags } = byNumber.get(newestFirst.rows[n][0]);
      line.className = struck ? "struck" : flags.length ? "flagged" : "";
    });
    fill(this.entries, entries.length ? list : hint("The log is empty. Enter the first reading."));
    fill(this.summary, table(tables[1]));
    fill(this.flags, notices(this.state.notices));
    if (this.finishedAt && this.finishedAt !== stamp)
      fill(this.finished, hint("The log has changed. Finish again."));
    if (entries.length) {
      // The old figure stays until the new one has come, so that the page does not jump.
      const src = address("bench/figure", { log: this.log, stamp });
      const onload = ({ target }) => stamp === this.state.stamp && fill(this.curve, target);
      h("img.figure", { src, alt: "The curve and its residuals", onload });
    }
    this.advise();
  }

  #amendButton({ entry, struck }) {
    const verb = struck ? "Restore" : "Strike";
    const amend = async () => {
      const reason = field("Why", textBox("reason", { required: !struck, autofocus: true }));
      const words = [hint("The entry stays in the log, with the reason."), reason];
      const given = await ask(`${verb} entry ${entry}`, words, verb);
      if (given) await this.#send(verb.toLowerCase(), { entry, ...given });
    };
    return button(verb, amend, {
      class: "link",
      name: `amend ${entry}`,
      "aria-label": `${verb} entry ${entry}`,
    });
  }

  async #advise() {
    const targets = this.targets.value
      .split(/[\s;]+/)
      .filter(Boolean)
      .map((text) => text.replace(/,$/, ""));
    if (!targets.length) return fill(this.advice, hint("Say where the calibration will be used."));
    const plan = await post("bench/advice", { log: this.log, targets });
    this.adviceCommand = plan.command;
    fill(
      this.advice,
      plan.tables.map((one) => table(one)),
      notices(plan.notices),
    );
  }

  async #finish() {
    await attempt(async () => {
      let reply = await post("bench/finish", { log: this.log });
      if (reply.exists) {
        const question = h("p", null, `${reply.exists.join(" and ")} will be written anew.`);
        if (!(await ask("Replace the calibration?", question, "Replace"))) return;
        reply = await post("bench/finish", { log: this.log, replace: true });
      }
      const href = address("files/view", { name: reply.certificate });
      const certificate = h("p", null, h("a", { href, target: "_blank" }, "Read the certificate"));
      fill(this.finished, certificate, downloads([reply.calibration, reply.certificate]));
      this.finishedAt = this.seen;
      this.finished.scrollIntoView({ block: "nearest" });
      showCommand(reply.command);
    }, this.finished);
  }
}
