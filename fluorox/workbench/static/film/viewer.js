// The canvas: zoom and pan, and a cursor that the mouse or the arrow keys move.

import { h } from "../common/dom.js";
import { draw } from "./drawing.js";
import { clamp, distance } from "./geometry.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const MOST_ZOOM = 64;
const CLICK_PX = 3;
const EDGE_PX = 24;

export class Viewer {
  zoom = 1;
  origin = [0, 0]; // where the image's corner is on the canvas
  cursor = [0, 0];
  byKeys = false;
  #fitted = true;
  #gesture = null;
  #drawing = 0;

  /** `scene()` gives what to draw. `begin(point, slack)` gives a gesture, or null to pan. */
  constructor({ scene, begin, moved }) {
    Object.assign(this, { scene, begin, moved });
    const label = "The frame. Arrow keys move the cursor, and Enter presses and releases.";
    this.canvas = h("canvas", {
      tabindex: 0,
      "aria-label": label,
      onpointerdown: (event) => this.#press(event),
      onpointermove: (event) => this.#drag(event),
      onpointerup: () => this.#release(),
      onpointercancel: () => this.abandon(),
      onkeydown: (event) => this.#key(event),
      oncontextmenu: (event) => event.preventDefault(),
    });
    this.canvas.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    new ResizeObserver(() => (this.#fitted ? this.fit() : this.redraw())).observe(this.canvas);
  }

  get size() {
    return [this.canvas.clientWidth, this.canvas.clientHeight];
  }

  toScreen(point) {
    return [0, 1].map((n) => this.origin[n] + (point[n] + 0.5) * this.zoom);
  }

  toImage(place) {
    return [0, 1].map((n) => (place[n] - this.origin[n]) / this.zoom - 0.5);
  }

  fit() {
    const { picture } = this.scene();
    const [width, height] = this.size;
    this.#fitted = true;
    if (picture && width) {
      this.zoom = 0.97 * Math.min(width / picture.width, height / picture.height);
      this.origin = [
        (width - picture.width * this.zoom) / 2,
        (height - picture.height * this.zoom) / 2,
      ];
      if (!this.byKeys) this.cursor = [picture.width >> 1, picture.height >> 1];
    }
    this.redraw();
  }

  zoomBy(factor, about = this.byKeys ? this.toScreen(this.cursor) : this.size.map((v) => v / 2)) {
    const ratio = clamp(this.zoom * factor, 0.01, MOST_ZOOM) / this.zoom;
    this.zoom *= ratio;
    this.#pan(this.origin.map((own, n) => (about[n] - own) * (1 - ratio)));
  }

  /** Puts the cursor there, and keeps it in view. */
  pointAt(point) {
    this.byKeys = true;
    this.cursor = point;
    const shift = this.toScreen(point).map((v, n) => clamp(v, EDGE_PX, this.size[n] - EDGE_PX) - v);
    const outside = this.toScreen(point).some((v, n) => v < 0 || v > this.size[n]);
    if (outside) this.#pan(shift);
    this.redraw();
  }

  abandon() {
    this.#gesture = null;
    this.redraw();
  }

  /** The picture may come anew in the middle of a drag, as it does after a change of setting. */
  renew() {
    if (!this.scene().picture || this.#gesture?.lapsed?.()) this.abandon();
  }

  redraw() {
    if (this.#drawing) return;
    this.#drawing = requestAnimationFrame(() => {
      this.#drawing = 0;
      draw(this, { ...this.scene(), ...this.#gesture?.preview?.(this.cursor) });
      this.moved();
    });
  }

  #pan(shift) {
    this.#fitted = false;
    this.origin = this.origin.map((own, n) => own + shift[n]);
    this.redraw();
  }

  #start(panning) {
    const tool = panning ? null : this.begin(this.cursor, 6 / this.zoom);
    this.#gesture = { ...tool, from: this.cursor, panning: !tool, dragged: false };
    this.redraw();
  }

  #release() {
    const gesture = this.#gesture;
    this.abandon();
    gesture?.end?.(this.cursor, gesture.dragged);
  }

  #press(event) {
    this.canvas.setPointerCapture(event.pointerId);
    this.byKeys = false;
    this.cursor = this.toImage([event.offsetX, event.offsetY]);
    this.#start(event.button !== 0 || event.shiftKey);
  }

  #drag(event) {
    const place = [event.offsetX, event.offsetY];
    const gesture = this.#gesture;
    if (gesture && this.byKeys) return; // a nudged mouse must not spoil it
    if (gesture?.panning) {
      const held = this.toScreen(gesture.from);
      return this.#pan(place.map((own, n) => own - held[n]));
    }
    const crossWasShown = this.byKeys;
    this.byKeys = false;
    this.cursor = this.toImage(place);
    if (gesture) gesture.dragged ||= distance(gesture.from, this.cursor) * this.zoom > CLICK_PX;
    if (gesture || crossWasShown) this.redraw();
    else this.moved();
  }

  #wheel(event) {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    this.zoomBy(Math.exp(-clamp(pixels, -150, 150) / 500), [event.offsetX, event.offsetY]);
  }

  #key(event) {
    const { picture } = this.scene();
    if (!picture || event.altKey || event.ctrlKey || event.metaKey) return;
    if (event.key in ARROWS) {
      const step = Math.max(1, Math.round(1 / this.zoom)) * (event.shiftKey ? 10 : 1);
      const limits = [picture.width - 1, picture.height - 1];
      const next = this.cursor.map((v, n) => Math.round(v) + step * ARROWS[event.key][n]);
      this.pointAt(next.map((v, n) => clamp(v, 0, limits[n])));
      if (this.#gesture) this.#gesture.dragged = true;
    } else if (event.key === "Enter") {
      this.byKeys = true;
      if (this.#gesture) this.#release();
      else this.#start(false);
      if (this.#gesture?.panning) this.abandon();
    } else if (event.key === "Escape") this.abandon();
    else return;
    event.preventDefault();
  }
}
