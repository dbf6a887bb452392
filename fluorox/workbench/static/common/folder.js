// The open folder: what is in it, and adding to it.

import { address, get, post, refusal, request } from "./api.js";
import { ask, button, h, hint, row } from "./dom.js";
import { attempt } from "./results.js";

export const folder = { listing: null };

export async function relist() {
  folder.listing = await get("files/list");
  return folder.listing;
}

export function go(page, name) {
  location.hash = name ? `${page}/${encodeURIComponent(name)}` : page;
}

/** Resolves to the names of those that were added. */
export async function upload(files, into = ".") {
  const status = document.querySelector("#uploading");
  const added = [];
  for (const file of files) {
    status.textContent = `Adding ${file.name}…`;
    const name = await attempt(() => uploadOne(file, into));
    if (name) added.push(name);
  }
  status.textContent = added.length ? `Added ${added.join(", ")}` : "";
  await attempt(relist);
  return added;
}

async function uploadOne(file, into) {
  const limit = (folder.listing ?? (await relist())).upload_limit_mb;
  if (file.size > limit * 1e6) {
    throw refusal(
      `${file.name} is over the limit of ${limit} MB. Copy it into the folder instead.`,
    );
  }
  // A dropped folder looks like a file until it is read.
  if (
    !(await file
      .slice(0, 1)
      .arrayBuffer()
      .catch(() => null))
  ) {
    throw refusal(`${file.name} cannot be read. If it is a folder, copy it into the open folder.`);
  }
  const place = { name: file.name, folder: into };
  const replace = !(await get("files/vacant", place)).vacant;
  const question = h("p", null, `${file.name} is in the folder already.`);
  if (replace && !(await ask("Replace this file?", question, "Replace", "Keep it"))) return null;
  const url = address("files/upload", { ...place, replace });
  return (await (await request(url, { method: "POST", body: file })).json()).name;
}

export function pickFiles(picked, multiple = true) {
  const input = h("input", { type: "file", multiple });
  input.addEventListener("change", () => picked([...input.files]));
  input.click();
}

export function onDrop(element, dropped) {
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  element.addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    event.stopPropagation();
    element.classList.add("dropping");
  });
  element.addEventListener("dragleave", () => element.classList.remove("dropping"));
  element.addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    event.stopPropagation();
    element.classList.remove("dropping");
    dropped([...event.dataTransfer.files]);
  });
}

export function sampleButton(label, example, page) {
  return button(label, () =>
    attempt(async () => go(page, (await post("files/sample", { example })).name)),
  );
}

/** A page with nothing open: what the folder has for it, and other ways to begin. */
export function welcome({ page, title, purpose, names, offers, more }) {
  const link = (name) =>
    h("li", null, h("a", { href: `#${page}/${encodeURIComponent(name)}` }, name));
  const { cut_short: cutShort, upload_limit_mb: limit } = folder.listing;
  return h(
    "div.welcome",
    null,
    h("h2", null, title),
    h("p", null, purpose),
    names.length > 0 && h("ul.files", null, names.map(link)),
    cutShort && hint("Not all of this folder is listed. Start the workbench nearer to your files."),
    row(offers),
    hint(`Drop files anywhere to copy them into the folder, up to ${limit} MB each.`),
    more,
  );
}

/** The open file's name, with the way back to its page's list. */
export const openedFile = (page, name) =>
  h("div.opened", null, h("h2", null, name), h("a", { href: `#${page}` }, "Open another"));
