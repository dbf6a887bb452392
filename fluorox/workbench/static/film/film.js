// The open film: its setup, the frame in view, what is known of that frame, and the undo history.

import { address, coalesced, get, noticeOf, post, queue, request } from "../common/api.js";
import { alertWith, attempt } from "../common/results.js";
import { clamp } from "./geometry.js";
import { Labels } from "./labels.js";

// Settings that change neither the picture nor its detections.
const AFTER_DETECTION = /^(scale_|um_per_px|site_px|track|view|heater_area|find_rhythms)/;

export class Film extends EventTarget {
  wanted = 0;
  shown = null; // { frame, picture, name, detected, notices, trails }
  stretch = false;
  selected = null;
  run = null; // the status of the last whole run
  done = [];
  undone = [];
  #inTurn = queue();
  #unsavedSaid = false;

  constructor(source, opened) {
    super();
    Object.assign(this, { source, opened });
    this.show = coalesced(() => this.#show());
    this.detect = coalesced(() => this.#detect());
    this.labels = new Labels(source, {
      saved: (overview) => {
        this.opened.corrected = overview;
        if (this.#unsavedSaid) alertWith();
        this.#unsavedSaid = false;
        this.tell("saved");
      },
      failed: (notice, undone) => {
        if (undone) Object.assign(this, { done: [], undone: [], selected: null });
        this.#unsavedSaid = !undone;
        alertWith(notice);
        this.tell("change");
      },
    });
  }

  get setup() {
    return this.opened.setup;
  }

  get corrections() {
    return (this.shown && this.labels.of(this.shown.frame)) ?? { bubbles: null, regions: [] };
  }

  /** What an edit starts from. Null while the detector is at work on an uncorrected frame. */
  get bubbles() {
    if (!this.shown?.picture || !this.labels.of(this.shown.frame)) return null; // unreadable
    return this.corrections.bubbles ?? this.shown.detected;
  }

  tell(kind) {
    this.dispatchEvent(new Event(kind));
    if (kind !== "change") this.dispatchEvent(new Event("change"));
  }

  goTo(frame) {
    this.wanted = clamp(frame, 0, (this.opened.film?.frames ?? 1) - 1);
    return this.show();
  }

  correct(changes, selected = null) {
    const { frame } = this.shown;
    const before = this.corrections;
    const after = { bubbles: this.bubbles, regions: before.regions, ...changes };
    const apply = (state) => () => {
      this.labels.set(frame, state);
      this.selected = null;
      if (frame !== this.shown.frame) this.goTo(frame);
    };
    apply(after)();
    this.selected = selected;
    this.#record(apply(before), apply(after));
  }

  /** Resolves to whether the server took the changes. */
  change(changes) {
    return this.#inTurn(async () => {
      const before = Object.fromEntries(Object.keys(changes).map((key) => [key, this.setup[key]]));
      if (!(await this.#send(changes))) return false;
      const again = (values) => () => this.#inTurn(() => this.#send(values));
      this.#record(again(before), again(changes));
      return true;
    });
  }

  /** Waits until all that was changed is on the server. */
  async settled() {
    await Promise.all([this.#inTurn(() => {}), this.labels.flush()]);
  }

  reopen() {
    return this.#inTurn(async () => {
      this.opened = (await attempt(() => get("film/open", { source: this.source }))) ?? this.opened;
      this.tell("setup");
    });
  }

  undo() {
    this.#step(this.done, this.undone, "undo");
  }

  redo() {
    this.#step(this.undone, this.done, "redo");
  }

  #step(from, to, direction) {
    if (!from.length) return;
    to.push(from.pop());
    to.at(-1)[direction]();
    this.tell("change");
  }

  #record(undo, redo) {
    this.done.push({ undo, redo });
    this.undone = [];
    this.tell("change");
  }

  async #send(changes) {
    const opened = await attempt(() => post("film/setup", { source: this.source, changes }));
    if (opened) {
      alertWith();
      this.opened = opened;
      if (Object.keys(changes).some((key) => !AFTER_DETECTION.test(key))) this.goTo(this.wanted);
    }
    this.tell("setup");
    return Boolean(opened);
  }

  async #show() {
    const asked = { source: this.source, frame: this.wanted };
    const shown = { frame: this.wanted, picture: null, detected: null, notices: [], trails: [] };
    try {
      if (this.opened.film) {
        const picture = request(address("film/picture", { ...asked, stretch: this.stretch }))
          .then((response) => response.blob())
          .then((blob) => createImageBitmap(blob));
        const name = this.opened.corrected && this.labels.load(asked.frame);
        const trails = this.run?.reply.tracked ? get("film/trails", asked) : [];
        [shown.picture, shown.name, shown.trails] = await Promise.all([picture, name, trails]);
      }
    } catch (error) {
      shown.notices = [noticeOf(error)];
    }
    const last = this.shown;
    this.shown = shown;
    if (last?.frame !== shown.frame) this.selected = null;
    const sameSize = ["width", "height"].every((n) => last?.picture?.[n] === shown.picture?.[n]);
    last?.picture?.close();
    if (!sameSize) this.tell("resized");
    this.tell("frame");
    this.detect();
  }

  async #detect() {
    const { shown } = this;
    if (!shown.picture || shown.detected) return;
    try {
      const reply = await get("film/detections", { source: this.source, frame: shown.frame });
      Object.assign(shown, { detected: reply.bubbles, notices: reply.notices });
    } catch (error) {
      Object.assign(shown, { detected: [], notices: [noticeOf(error)] });
    }
    this.tell("change");
  }
}
