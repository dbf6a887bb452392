// The corrections of each frame. Every change is sent at once, and again until it is saved.

import { coalesced, get, noticeOf, pause, post } from "../common/api.js";

const RETRY_MS = 2000;
const unsaved = new Set(); // of every film, since saving goes on after its page is left

addEventListener("beforeunload", (event) => {
  if (unsaved.size) event.preventDefault();
});

export class Labels {
  #frames = new Map();

  /** `saved(overview)` follows each save, and `failed(notice, undone)` each refusal. */
  constructor(source, { saved, failed }) {
    Object.assign(this, { source, saved, failed });
    this.flush = coalesced(() => this.#saveAll());
  }

  get saving() {
    return [...this.#frames.values()].some((entry) => unsaved.has(entry));
  }

  /** `bubbles` is null while the frame is as the detector left it. */
  of(frame) {
    return this.#frames.get(frame)?.state;
  }

  /** Resolves to the frame's own name, if it has one. */
  async load(frame) {
    const before = this.of(frame);
    const wasSaved = !unsaved.has(this.#frames.get(frame));
    const { revision, name, ...state } = await get("film/labels", { source: this.source, frame });
    const known = this.#frames.get(frame);
    if (wasSaved && this.of(frame) === before && known?.revision !== revision) {
      this.#frames.set(frame, { state, revision });
    }
    return name;
  }

  set(frame, state) {
    const entry = this.#frames.get(frame);
    entry.state = state;
    unsaved.add(entry);
    this.flush();
  }

  async #saveAll() {
    for (const [frame, entry] of this.#frames) {
      while (unsaved.has(entry)) await this.#save(frame, entry);
    }
  }

  async #save(frame, entry) {
    const { state, revision } = entry;
    try {
      const reply = await post("film/correct", { source: this.source, frame, revision, ...state });
      entry.revision = reply.revision;
      if (entry.state === state) unsaved.delete(entry);
      this.saved(reply.corrected);
    } catch (error) {
      const notice = noticeOf(error);
      if (notice.code === "changed_elsewhere") {
        unsaved.delete(entry);
        await this.load(frame).catch(noticeOf);
        return this.failed(notice, true);
      }
      // Such as a full disk, or the table open in Excel. The change stays here meanwhile.
      this.failed({ ...notice, text: `The last change is not saved yet: ${notice.text}` }, false);
      await pause(RETRY_MS);
    }
  }
}
