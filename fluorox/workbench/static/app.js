// Shows the page that the address names: #film, #film/NAME, #bench/NAME, #study/NAME.

import * as bench from "./bench/page.js";
import { fill } from "./common/dom.js";
import { folder, go, onDrop, pickFiles, relist, upload } from "./common/folder.js";
import { alertWith, attempt, showCommand } from "./common/results.js";
import * as film from "./film/page.js";
import * as study from "./study/page.js";

const PAGES = { film, bench, study };
const LISTED_AS = { film: "films", bench: "logs", study: "campaigns" };
const main = document.querySelector("main");
let leaving = new AbortController();

function place() {
  const [page, name] = location.hash.slice(1).split("/");
  return Object.hasOwn(PAGES, page) ? [page, decodeURIComponent(name ?? "")] : ["film", ""];
}

async function route() {
  leaving.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  const [page, name] = place();
  for (const link of document.querySelectorAll("nav a")) {
    const here = link.hash.startsWith(`#${page}`);
    link.setAttribute("aria-current", here ? "page" : "false");
    if (here) link.hash = location.hash || page; // so that coming back finds the same file
  }
  alertWith();
  showCommand("");
  fill(main);
  const listing = await attempt(relist);
  if (!listing || signal.aborted) return;
  document.querySelector("#folder").textContent = listing.folder;
  document.title = `${name || listing.folder} · fluorox`;
  if (name) await attempt(() => PAGES[page].open(main, name, signal));
  else fill(main, PAGES[page].start(listing));
}

async function added(files) {
  const names = await upload(files);
  const [page, name] = place();
  const own = names.filter((one) => folder.listing[LISTED_AS[page]].includes(one));
  if (own.length === 1 && !name) go(page, own[0]);
  else if (!name || names.includes(name)) route();
  else main.dispatchEvent(new Event("relisted"));
}

async function copyCommand({ target }) {
  const command = document.querySelector("#command");
  getSelection().selectAllChildren(command);
  await navigator.clipboard.writeText(command.textContent).then(
    () => {
      target.textContent = "Copied";
      setTimeout(() => fill(target, "Copy"), 1500);
    },
    () => {}, // it stays selected, for Ctrl+C
  );
}

onDrop(document.body, added);
document.querySelector("#add-files").addEventListener("click", () => pickFiles(added));
document.querySelector("#copy").addEventListener("click", copyCommand);
addEventListener("hashchange", route);
route();
