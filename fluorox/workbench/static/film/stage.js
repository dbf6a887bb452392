// The picture with all around it: the tools, the scrubber, the status line and the keys.

import { ask, button, counted, fill, h, textBox, tick } from "../common/dom.js";
import { notices, table } from "../common/results.js";
import { remove, resizeSelected, TOOLS } from "./tools.js";
import { Viewer } from "./viewer.js";

const KEYS = [
  ["V A X C S R W O", "Choose a tool"],
  ["Arrows", "Move the cursor; with Shift, ten times as far"],
  ["Enter, Esc", "Press, and then release, at the cursor; give up"],
  ["N, P", "Select the next or the previous bubble"],
  ["] and [", "Make it larger or smaller"],
  ["Delete", "Delete it"],
  ["Ctrl+Z, Ctrl+Y", "Undo, redo"],
  [". and ,", "The next or the previous frame; Page Down and Page Up go ten"],
  ["+ and −, 0", "Zoom; fit. The wheel zooms too, and dragging with Shift pans"],
  ["H", "Hide or show the outlines"],
];

const SETTINGS_BY_TOOL = { Region: "roi_px", Wall: "wall_px", Site: "site_px" };

export class Stage {
  constructor(film, signal) {
    this.film = film;
    this.viewer = new Viewer({
      scene: () => this.#scene(),
      begin: (point, slack) => film.shown?.picture && this.tool.begin(film, point, slack),
      moved: () => this.#showPlace(),
    });
    this.toolButtons = TOOLS.map((tool) =>
      button(tool.name, () => this.use(tool.key), {
        title: `${tool.name} (${tool.key.toUpperCase()})`,
        "data-setting": SETTINGS_BY_TOOL[tool.name],
        "data-remedy": `Mark the ${tool.name.toLowerCase()}`,
      }),
    );
    this.undo = button("Undo", () => film.undo(), { title: "Ctrl+Z" });
    this.redo = button("Redo", () => film.redo(), { title: "Ctrl+Y" });
    [this.help, this.count, this.place] = [h("span.help"), h("span.count"), h("span.place")];
    this.said = h("div.said", { role: "status" });
    this.element = h(
      "div.stage",
      null,
      this.#toolbar(),
      h("div.status", null, this.help, this.place),
      this.viewer.canvas,
      this.#scrubber(),
      h("div.status", null, this.count, this.#switches()),
      this.said,
    );
    this.use("v", false);
    film.addEventListener("change", () => this.#update());
    film.addEventListener("frame", () => this.viewer.renew());
    film.addEventListener("resized", () => this.viewer.fit());
    document.addEventListener("keydown", (event) => this.#key(event), { signal });
  }

  use(key, focus = true) {
    this.tool = TOOLS.find((tool) => tool.key === key);
    this.toolButtons.forEach((one, n) => {
      one.setAttribute("aria-pressed", TOOLS[n] === this.tool);
    });
    this.help.textContent = this.tool.help;
    this.viewer.canvas.dataset.tool = this.tool.name;
    this.viewer.abandon();
    this.film.tell("tool");
    if (focus) this.viewer.canvas.focus();
  }

  showDetector() {
    this.both.control.checked = true;
    this.#update();
  }

  #toolbar() {
    const { viewer } = this;
    const group = (label, ...buttons) =>
      h("div.group", { role: "group", "aria-label": label }, buttons);
    const keys = () => ask("Keys", table({ header: [], rows: KEYS }), null, "Close");
    return h(
      "div.toolbar",
      null,
      group("Corrections", this.toolButtons.slice(0, 4)),
      group("Marks", this.toolButtons.slice(4)),
      group("History", this.undo, this.redo),
      group(
        "Zoom",
        button("−", () => viewer.zoomBy(1 / 1.5), { "aria-label": "Zoom out" }),
        button("Fit", () => viewer.fit()),
        button("+", () => viewer.zoomBy(1.5), { "aria-label": "Zoom in" }),
      ),
      button("Keys", keys),
    );
  }

  #scrubber() {
    const { film } = this;
    const go = ({ target }) => {
      film.goTo(Number.parseInt(target.value, 10) || 0);
      this.number.value = film.wanted;
    };
    this.slider = h("input", {
      type: "range",
      min: 0,
      value: 0,
      "aria-label": "Frame",
      oninput: go,
    });
    this.number = textBox("frame", { "aria-label": "Frame number", onchange: go });
    this.last = h("span.hint");
    this.scrubber = h(
      "div.scrubber",
      { hidden: true },
      button("‹", () => film.goTo(film.wanted - 1), { "aria-label": "Previous frame" }),
      button("›", () => film.goTo(film.wanted + 1), { "aria-label": "Next frame" }),
      this.slider,
      this.number,
      this.last,
    );
    return this.scrubber;
  }

  #switches() {
    const onchange = () => this.#update();
    const stretch = ({ target }) => {
      this.film.stretch = target.checked;
      this.film.show();
    };
    this.outlines = tick("Outlines", "outlines", { checked: true, onchange });
    this.both = tick("The detector's too", "both", { onchange });
    return h(
      "span.row",
      null,
      this.both,
      this.outlines,
      tick("More contrast", "stretch", { onchange: stretch }),
    );
  }

  #scene() {
    const { shown, setup, corrections, run, selected } = this.film;
    const visible = this.outlines.control.checked;
    const detectorShown = visible && (!corrections.bubbles || this.both.control.checked);
    return {
      picture: shown?.picture,
      detected: (detectorShown && shown?.detected) || [],
      corrected: (visible && corrections.bubbles) || [],
      trails: (visible && shown?.trails) || [],
      regions: corrections.regions,
      selected,
      roi: setup.roi_px,
      wall: setup.wall_px,
      scale: setup.scale_points_px,
      scaleLabel: `${setup.scale_distance_mm ?? "?"} mm`,
      sites: setup.site_px,
      foundSites: run?.reply.sites ?? [],
      foundWall: run?.reply.wall,
    };
  }

  #update() {
    const { shown, opened, corrections, wanted, done, undone, labels } = this.film;
    const frames = opened.film?.frames ?? 1;
    this.scrubber.hidden = frames < 2;
    Object.assign(this.slider, { max: frames - 1 }).value = wanted;
    if (wanted !== this.numbered) this.number.value = wanted; // else it may be being typed
    this.numbered = wanted;
    this.last.textContent = `of 0 to ${frames - 1}${shown?.name ? `: ${shown.name}` : ""}`;
    this.undo.disabled = !done.length;
    this.redo.disabled = !undone.length;
    this.both.hidden = !corrections.bubbles;
    const found = shown?.detected
      ? `${counted(shown.detected.length, "bubble")} detected`
      : "Detecting…";
    const kept = corrections.bubbles && `${corrections.bubbles.length} as corrected`;
    fill(
      this.count,
      shown?.picture && h("span.key.detected", null, found),
      kept && h("span.key.corrected", null, kept, labels.saving ? ", saving…" : ", saved"),
    );
    this.element.classList.toggle("blank", Boolean(shown && !shown.picture));
    this.viewer.canvas.dataset.frame = shown?.frame;
    this.viewer.canvas.ariaBusy = Boolean(shown?.picture && !this.film.bubbles);
    const said = [...opened.notices, ...(shown?.notices ?? [])];
    // Drawn again only when it changes, so that its buttons keep the focus.
    const words = JSON.stringify(said);
    if (words !== this.words)
      fill(this.said, notices([...new Map(said.map((n) => [n.text, n])).values()]));
    this.words = words;
    this.viewer.redraw();
  }

  #showPlace() {
    const { cursor, zoom } = this.viewer;
    const { selected, shown } = this.film;
    const size = selected ? `⌀ ${selected[2].toFixed(1)} px · ` : "";
    const place = `x ${Math.round(cursor[0])}, y ${Math.round(cursor[1])} · ${Math.round(100 * zoom)} %`;
    this.place.textContent = shown?.picture ? size + place : "";
  }

  #selectNext(step) {
    const { film } = this;
    const ordered = (film.bubbles ?? []).toSorted((a, b) => a[1] - b[1] || a[0] - b[0]);
    if (!ordered.length) return;
    const own = ordered.indexOf(film.selected);
    // After a deletion, go on from where the cursor is.
    const below = ordered.findIndex((bubble) => bubble[1] >= this.viewer.cursor[1]);
    const index = own < 0 ? Math.max(below, 0) + Math.min(step, 0) : own + step;
    film.selected = ordered.at(index % ordered.length);
    this.viewer.pointAt(film.selected.slice(0, 2));
    this.viewer.canvas.focus();
  }

  #key(event) {
    const typing = event.target.matches("input[type=text], select, dialog *");
    if (typing || !this.element.checkVisibility()) return;
    const { film, viewer } = this;
    const key = event.key.toLowerCase();
    const deleted = () => remove(film, (bubble) => bubble === film.selected);
    const plain = {
      ...Object.fromEntries(TOOLS.map((tool) => [tool.key, () => this.use(tool.key)])),
      ",": () => film.goTo(film.wanted - 1),
      ".": () => film.goTo(film.wanted + 1),
      pageup: () => film.goTo(film.wanted - 10),
      pagedown: () => film.goTo(film.wanted + 10),
      "+": () => viewer.zoomBy(1.5),
      "=": () => viewer.zoomBy(1.5),
      "-": () => viewer.zoomBy(1 / 1.5),
      0: () => viewer.fit(),
      n: () => this.#selectNext(1),
      p: () => this.#selectNext(-1),
      "]": () => resizeSelected(film, 1),
      "[": () => resizeSelected(film, -1),
      delete: deleted,
      backspace: deleted,
      h: () => this.outlines.control.click(),
    };
    const withControl = {
      z: () => (event.shiftKey ? film.redo() : film.undo()),
      y: () => film.redo(),
    };
    // Windows reports AltGr, which many keyboards need for brackets, as Ctrl with Alt.
    const commanded = (event.ctrlKey && !event.altKey) || event.metaKey;
    const menu = event.altKey && !event.ctrlKey && /^[a-z]$/.test(key);
    const action = !menu && (commanded ? withControl : plain)[key];
    if (!action) return;
    event.preventDefault();
    action();
  }
}
