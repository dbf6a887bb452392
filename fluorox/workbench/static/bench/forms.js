// The bench's forms. `send(action, values)` resolves to whether the log took them.

import { post } from "../common/api.js";
import {
  button,
  choice,
  entered,
  field,
  folded,
  form,
  h,
  hint,
  row,
  setOptions,
  submit,
  textBox,
  tick,
} from "../common/dom.js";
import { folder, go } from "../common/folder.js";
import { attempt } from "../common/results.js";

const text = (label, name, attributes) =>
  field(label, textBox(name, { "data-setting": name, ...attributes }));

export function newLogForm({ lubricants, records }) {
  const said = h("div");
  const create = (values) =>
    attempt(async () => go("bench", (await post("bench/new", values)).log), said);
  const models = [
    ["curve", "Beer-Lambert-Bougher curve"],
    ["line", "Straight line"],
  ];
  return form(
    create,
    row(
      text("File name", "log", { required: true, placeholder: "jars.h5" }),
      text("Title", "title"),
    ),
    row(
      text("Refrigerant", "refrigerant", { placeholder: "such as R134a" }),
      field("Lubricant", choice("lubricant", [["", "None: a dye"], ...lubricants, ...records])),
    ),
    row(
      text("Jar volume (mL), to enter masses", "jar_volume_mL"),
      text("Or a dye's unit of concentration", "unit"),
    ),
    row(field("Model", choice("model", models)), tick("Fit what a blank reads", "offset")),
    submit("Start the log"),
    said,
  );
}

export const sampleLogButton = () =>
  button("Try a log of synthetic readings", () =>
    attempt(async () => go("bench", (await post("bench/sample")).log)),
  );

export function readingForm({ fluids, unit, has_jar: hasJar }, send) {
  async function add(values, element) {
    if (!(await send("add", values))) return;
    // The jar and its temperature stay, for a repeat, and so does what was typed meanwhile.
    const now = entered(element);
    for (const name of ["intensity", "note"]) {
      if (now[name] === values[name]) element.elements[name].value = "";
    }
    if (JSON.stringify(now) === JSON.stringify(values)) element.elements.intensity.focus();
  }
  const level = fluids
    ? text("Mass fraction (0 to 1)", "mass_fraction")
    : text(unit ? `Concentration (${unit})` : "Concentration", "concentration");
  const masses = row(
    text("Or lubricant (g)", "lubricant_mass_g", { "data-setting": "lubricant_mass_kg" }),
    text("and refrigerant (g)", "refrigerant_mass_g"),
  );
  return form(
    add,
    row(level, text("Intensity", "intensity")),
    hasJar && masses,
    row(
      text("Temperature", "temperature", { "data-setting": "temperature_K" }),
      field("Its unit", choice("temperature_unit", ["K", "°C"])),
    ),
    row(text("Run", "run"), text("Note", "note")),
    submit("Add the reading"),
  );
}

export const checkForm = (send) =>
  folded(
    "Check for drift",
    form(
      async (values, element) => (await send("check", values)) && element.reset(),
      hint("What the zero jar and the reference jar read now."),
      row(text("Zero", "zero"), text("Reference", "reference")),
      submit("Add the check"),
    ),
  );

export function importForm(main, send, signal) {
  const files = choice("file", folder.listing.tables, null, { required: true });
  main.addEventListener("relisted", () => setOptions(files, folder.listing.tables), { signal });
  return folded(
    "Import a table",
    form((values) => send("import", values), field("Table", files), submit("Import")),
  );
}
