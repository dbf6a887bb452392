// The controls of the film's setup. Each is named as its key, and saves when it is changed.

import {
  button,
  choice,
  field,
  folded,
  h,
  hint,
  row,
  savingBox,
  setOptions,
  tick,
} from "../common/dom.js";
import { folder } from "../common/folder.js";
import { lastPart } from "../common/results.js";

const MODES = [
  ["auto", "Bubbles in any light"],
  ["backlit", "Dark outlines, lit from behind"],
  ["footprints", "Bright dry spots on the heater"],
];
const VIEWS = [
  ["", "Find it"],
  ["side", "From the side"],
  ["face", "Face on"],
];
// A notice names its remedy as the library does.
const ALSO_NAMED = { um_per_px: "scale" };
const named = (key) => ({ "data-setting": `${key} ${ALSO_NAMED[key] ?? ""}` });

export class Settings {
  #updates = [];

  constructor(film) {
    this.film = film;
    film.addEventListener("setup", () => this.update());
    film.addEventListener("measured", () => {
      if (film.setup.scale_distance_mm == null) this.length.control.focus();
    });
  }

  update() {
    for (const update of this.#updates) update(this.film.setup, this.film.opened);
  }

  marks() {
    const barred = (setup) => setup.scale_points_px;
    const scale = hint();
    this.#updates.push((_, opened) => {
      scale.textContent = opened.scale
        ? `Scale: ${opened.scale}`
        : "Type the scale, or drag it out with the Scale tool. Until then, sizes are in pixels.";
    });
    this.length = this.#text("Bar's length (mm)", "scale_distance_mm");
    const rate = this.#text("Frames a second", "fps");
    this.#updates.push((_, { film }) => {
      rate.hidden = film?.frames === 1;
      rate.control.placeholder = film?.fps ? `${+film.fps.toPrecision(6)}, as the file states` : "";
    });
    return [
      this.#when(
        (setup) => !barred(setup),
        row(
          this.#text("Scale (µm a pixel)", "um_per_px"),
          this.#text("± (standard)", "um_per_px_u"),
        ),
      ),
      this.#when(barred, row(this.length, this.#text("± (standard)", "scale_distance_u_mm"))),
      scale,
      rate,
      h(
        "div.row.wrap",
        null,
        this.#drawn("Scale bar", "scale_points_px"),
        this.#drawn("Region", "roi_px"),
        this.#drawn("Wall", "wall_px"),
        this.#drawn("Sites", "site_px"),
      ),
      this.#more(),
    ];
  }

  model() {
    const short = (name) => (name.startsWith(`${this.film.source}.`) ? lastPart(name) : name);
    const models = () => [["", "Built in"], ...folder.listing.models.map((n) => [n, short(n)])];
    return this.#when((setup) => setup.mode === "auto", this.#choice("Detector", "model", models));
  }

  tracking() {
    const view = this.#choice("Heater seen", "view", () => VIEWS);
    return this.#when(
      (_, { film }) => film?.frames > 1,
      h(
        "div",
        null,
        this.#tick("Track: sites, departure and rise", "track"),
        this.#when(
          (setup) => setup.track,
          row(view, this.#text("Its area (mm²)", "heater_area_mm2")),
        ),
        this.#tick("Find sites by their flicker", "find_rhythms"),
      ),
    );
  }

  #more() {
    const images = () => [["", "None"], ...folder.listing.films.filter((n) => !n.endsWith("/"))];
    const size = (text) => text.split(/[\s,x×]+/);
    return folded(
      "More settings",
      this.#choice("What to find", "mode", () => MODES),
      row(
        this.#text("Smallest (px)", "min_diameter_px"),
        this.#text("Largest (px)", "max_diameter_px"),
      ),
      this.#choice("The view without bubbles", "background", images),
      this.#tick("Count what stands still too", "keep_still"),
      row(this.#text("Channel", "channel"), this.#text("Raw width × height", "raw_size_px", size)),
    );
  }

  #when(wanted, element) {
    this.#updates.push((setup, opened) => {
      element.hidden = !wanted(setup, opened);
    });
    return element;
  }

  #attributes(key, value) {
    const onchange = ({ target }) => this.film.change({ [key]: value(target) });
    return { ...named(key), onchange };
  }

  #text(label, key, parsed = (text) => text) {
    const save = (text) => this.film.change({ [key]: text.trim() ? parsed(text.trim()) : null });
    const box = savingBox(key, save, named(key));
    this.#updates.push((setup) => {
      if (!box.unsaved) box.value = [setup[key] ?? ""].flat().join(" × ");
    });
    return field(label, box);
  }

  #choice(label, key, options) {
    const select = choice(
      key,
      [],
      null,
      this.#attributes(key, ({ value }) => value || null),
    );
    this.#updates.push((setup) => setOptions(select, options(), setup[key] ?? ""));
    return field(label, select);
  }

  #tick(label, key) {
    const whole = tick(
      label,
      key,
      this.#attributes(key, ({ checked }) => checked),
    );
    this.#updates.push((setup) => {
      whole.control.checked = setup[key];
    });
    return whole;
  }

  #drawn(label, key) {
    const name = `Clear the ${label.toLowerCase()}`;
    const clear = () => this.film.change({ [key]: null });
    const chip = button(`${label} ×`, clear, { class: "chip", title: name, "aria-label": name });
    return this.#when((setup) => setup[key]?.length, chip);
  }
}
