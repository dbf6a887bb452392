// Tables, notices and commands, as the server describes them.

import { address, noticeOf } from "./api.js";
import { button, fill, h, hint } from "./dom.js";

const LEVELS = { error: "Error", warning: "Warning", note: "Note" };

/** `extra(cells)` gives a last cell for a row. */
export function table({ header, rows, footer }, extra) {
  const titled = header.some(Boolean);
  const line = (cells) =>
    h(
      "tr",
      null,
      cells.map((cell, n) => h(titled || n ? "td" : "th", null, cell)),
      extra && h("td", null, extra(cells)),
    );
  const titles = [...header, ...(extra ? [""] : [])].map((title) => h("th", null, title));
  const head = titled && h("thead", null, h("tr", null, titles));
  const whole = h("table", null, head, h("tbody", null, rows.map(line)));
  return h(titled ? "div.table" : "div.table.pairs", null, whole, footer ? hint(footer) : null);
}

const gravity = ({ level }) => Object.keys(LEVELS).indexOf(level);

export const notices = (list) => list.toSorted((a, b) => gravity(a) - gravity(b)).map(notice);

export const warning = (text) => notice({ level: "warning", text, remedy: [] });

function notice({ level, code, text, remedy }) {
  const settings = code === "doubtful" ? ["teach"] : remedy.map(({ setting }) => setting);
  const title = code === "doubtful" ? "Doubtful" : LEVELS[level];
  const remedies = [...new Set(settings)].map(remedyButton);
  return h(`p.notice.${level}`, null, h("strong", null, `${title}:`), " ", text, " ", remedies);
}

/** Leads to the control whose `data-setting` names the setting, if this page has one. */
function remedyButton(setting) {
  const find = () => document.querySelector(`[data-setting~="${CSS.escape(setting)}"]`);
  const label = find()?.dataset.remedy ?? find()?.labels?.[0]?.textContent;
  function lead() {
    const control = find();
    control.closest("details")?.setAttribute("open", "");
    control.focus();
    if (control.tagName === "BUTTON") control.click();
  }
  const short = find()?.labels?.[0]?.querySelector("span")?.textContent ?? label;
  return short && button(`${short} →`, lead, { class: "link" });
}

export function downloads(names) {
  const link = (name) =>
    h(
      "a.button",
      { href: address("files/download", { name }), download: true },
      `↓ ${lastPart(name)}`,
    );
  return h("div.row.wrap", null, names.map(link));
}

export const lastPart = (name) => name.split("/").filter(Boolean).at(-1);

export function showCommand(command) {
  document.querySelector("#command").textContent = command ?? "";
  document.querySelector("footer").classList.toggle("empty", !command);
}

/** At the top of the page, until it is dismissed or replaced. */
export function alertWith(...list) {
  const alerts = document.querySelector("#alerts");
  fill(alerts, notices(list), list.length > 0 && button("Dismiss", () => fill(alerts)));
}

/** Does the work. A refusal is shown in `place`, or else at the top, and gives undefined. */
export async function attempt(work, place) {
  try {
    return await work();
  } catch (error) {
    const said = noticeOf(error);
    if (place) fill(place, notices([said]));
    else alertWith(said);
  }
}
