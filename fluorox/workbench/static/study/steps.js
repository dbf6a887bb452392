// One step of a campaign: its keys, and how its table is read.

import { button, choice, field, folded, h, hint, savingBox, tick } from "../common/dom.js";
import { folder, onDrop, pickFiles, upload } from "../common/folder.js";
import { lastPart, notices, table } from "../common/results.js";

const UNIT_NAMES = { C: "°C", F: "°F", 1: "fraction" };

/** `send(action, values)` changes the file. `unfolded` remembers what the user has opened. */
export function stepCard(step, page) {
  const { send, unfolded } = page;
  function fold(name, title, ...children) {
    const key = `${step.table} ${name}`;
    const element = folded(title, children);
    element.open = unfolded.has(key);
    // Not on "toggle", which may come after the card has been drawn anew.
    const remember = () => unfolded[element.open ? "delete" : "add"](key);
    element.firstChild.addEventListener("click", remember);
    return element;
  }
  const controls = (keys) =>
    h(
      "div.fields",
      null,
      keys.map((key) => control(key, page)),
    );
  const usual = step.keys.filter((key) => key.usual || key.value != null);
  const others = step.keys.filter((key) => !usual.includes(key));
  const body = [
    hint(step.hint),
    controls(usual),
    step.read && reading(step, send, fold),
    others.length > 0 && fold("more", "More settings", controls(others)),
  ];
  if (step.optional && !step.used) return fold("whole", `${step.title} (optional)`, body);
  const leave = () => send("leave_out", { table: step.table });
  const title = h("h2", null, step.title);
  return [
    h("div.opened", null, title, step.optional && button("Leave out", leave, { class: "link" })),
    body,
  ];
}

function control(key, { campaign, send }) {
  const { name, label, kind, value } = key;
  const set = (text) => send("change", { key: name, value: text });
  const onchange = ({ target }) => set(target.value);
  const home = campaign.split("/").slice(0, -1);
  const fromHome = (names) => names.map((one) => relative(one, home));
  const { lubricants, records, tables } = folder.listing;
  if (kind === "switch") {
    const toggled = ({ target }) => send("change", { key: name, on: target.checked });
    return tick(label, name, { checked: value === true, onchange: toggled });
  }
  if (kind === "lubricant") {
    const options = [["", "Choose…"], ...lubricants, ...fromHome(records)];
    return field(label, choice(name, options, value ?? "", { onchange }));
  }
  if (kind !== "file") return field(label, savingBox(name, set, { value }));
  async function take(files) {
    const [added] = await upload(files, home.join("/") || ".");
    if (added) await set(lastPart(added));
  }
  const files = choice(name, [["", "Choose or drop a file…"], ...fromHome(tables)], value ?? "", {
    onchange,
  });
  const browse = button("Browse…", () => pickFiles(take, false), {
    "aria-label": `Browse for ${name}`,
  });
  const whole = h("div.file", null, field(label, files), browse);
  onDrop(whole, take);
  return whole;
}

/** A campaign names its files from its own folder. */
function relative(name, home) {
  const parts = name.split("/");
  let shared = 0;
  while (shared < home.length && parts[shared] === home[shared]) shared += 1;
  return [...home.slice(shared).map(() => ".."), ...parts.slice(shared)].join("/");
}

function reading(step, send, fold) {
  const { quantities, headers, rows, unused, notices: said } = step.read;
  if (!headers) {
    const forget = () => send("forget", { table: step.table });
    return [notices(said), step.read.chosen && button("Forget how to read this table", forget)];
  }
  const columns = headers.map((header, n) => [n + 1, header || `Column ${n + 1}`]);
  function line(quantity) {
    const { name, label, number, unit, units, chosen, first, replicates } = quantity;
    const mend = (values) => send("mend", { table: step.table, quantity: name, ...values });
    const id = `${step.table} ${name}`;
    const column = choice(
      `${id} column`,
      [["", chosen ? "Find it" : "Not found"], ...columns],
      number ?? "",
      {
        "aria-label": `Column of ${label}`,
        onchange: ({ target }) => mend({ number: Number(target.value) || null }),
      },
    );
    const unitChoice = choice(
      `${id} unit`,
      [["", "As headed"], ...units.map((one) => [one, UNIT_NAMES[one] ?? one])],
      unit,
      {
        "aria-label": `Unit of ${label}`,
        disabled: !number,
        onchange: ({ target }) => mend({ number, unit: target.value }),
      },
    );
    const repeats = replicates.length > 1 ? ` (${replicates.length} replicates)` : "";
    return [label, column, units.length ? unitChoice : "", first + repeats];
  }
  const header = ["Quantity", "Column", "Unit", "First values, as read"];
  const lines = (wanted) => quantities.filter(({ shown }) => shown === wanted).map(line);
  const faults = quantities.map(({ fault }) => fault).filter(Boolean);
  return [
    table({
      header,
      rows: lines(true),
      footer: `${rows} rows${unused.length ? `. Not used: ${unused.join(", ")}` : ""}`,
    }),
    notices([...faults, ...said]),
    lines(false).length > 0 &&
      fold("columns", "Other columns that it can use", table({ header, rows: lines(false) })),
  ];
}
