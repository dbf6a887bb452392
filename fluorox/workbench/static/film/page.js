// The film page: the steps at the side, and the picture or the results beside them.

import { address, get, post } from "../common/api.js";
import { button, counted, fill, h, hint, row, section } from "../common/dom.js";
import { openedFile, relist, sampleButton, welcome } from "../common/folder.js";
import { Job } from "../common/jobs.js";
import { downloads, notices, showCommand, table, warning } from "../common/results.js";
import { Film } from "./film.js";
import { Settings } from "./settings.js";
import { Stage } from "./stage.js";
import { markChecked } from "./tools.js";

const MOST_FRAMES_LISTED = 30;

export const start = (listing) =>
  welcome({
    page: "film",
    title: listing.films.length ? "Open an image or a film" : "No image or film is here yet",
    purpose: "See the bubbles that are detected, correct them, teach the detector, and measure.",
    names: listing.films,
    offers: sampleButton("Try the synthetic sample film", "samples", "film"),
  });

export async function open(main, source, signal) {
  const film = new Film(source, await get("film/open", { source }));
  if (signal.aborted) return;
  const stage = new Stage(film, signal);
  const settings = new Settings(film);
  const results = h("div.sheet");
  const tabs = new Tabs({ Picture: stage.element, Results: results });
  const facts = hint();
  const side = h(
    "aside",
    null,
    openedFile("film", source),
    facts,
    section("Scale and region", settings.marks()),
    section("Correct and teach", teaching(film, stage, tabs, signal), settings.model()),
    section("Measure", settings.tracking(), running(film, results, tabs, signal)),
  );
  film.addEventListener("tool", () => tabs.show("Picture"));
  fill(main, h("div.split", null, side, tabs.element));
  film.addEventListener("setup", () => {
    if (signal.aborted) return;
    const { frames, width, height, format } = film.opened.film ?? {};
    facts.textContent = frames
      ? `${format}, ${counted(frames, "frame")} of ${width} × ${height} px`
      : "";
    showCommand(film.opened.command);
  });
  // The first checked bubbles, or the last, change whether a run is scored.
  let scored = film.opened.corrected?.checked_bubbles > 0;
  film.addEventListener("saved", () => {
    const now = film.opened.corrected.checked_bubbles > 0;
    if (now !== scored) film.reopen();
    scored = now;
  });
  main.addEventListener("relisted", () => settings.update(), { signal });
  film.tell("setup");
  await film.show();
}

class Tabs {
  constructor(panels) {
    this.panels = panels;
    this.buttons = Object.keys(panels).map((name) => button(name, () => this.show(name)));
    this.element = h("div.tabbed", null, h("div.tabs", null, this.buttons), Object.values(panels));
    this.show(Object.keys(panels)[0]);
  }

  show(chosen) {
    Object.entries(this.panels).forEach(([name, panel], n) => {
      panel.hidden = name !== chosen;
      this.buttons[n].setAttribute("aria-pressed", name === chosen);
    });
  }
}

/** Rows for columns, to fit the side. */
function turned({ header, rows }) {
  const [first, ...others] = header.map((title, n) => [title, ...rows.map((cells) => cells[n])]);
  return { header: first, rows: others };
}

function teaching(film, stage, tabs, signal) {
  const { source } = film;
  const [progress, frames, score] = [hint(), h("p.hint.frames"), h("div.score")];
  const whole = () =>
    markChecked(film, [0, 0, film.shown.picture.width, film.shown.picture.height]);
  const check = button("Frame is checked", whole, { title: "Every bubble in it is now right" });
  const revert = button("Revert frame", () => film.correct({ bubbles: null, regions: [] }));
  const begin = button("Start correcting", () => stage.use("a"), {
    class: "link",
    "data-setting": "teach",
    "data-remedy": "Correct and teach",
  });
  const steps = hint(
    "Add, delete and resize until a part is right, mark it as checked, and teach. ",
    begin,
  );
  async function ended({ reply, command }, watched) {
    const worse = reply.notices.some(({ code }) => code === "no_better");
    fill(
      score,
      reply.tables.toReversed().map((one) => table(one.header.some(Boolean) ? turned(one) : one)),
      notices(reply.notices),
      h("code", null, command),
    );
    if (!watched) return;
    await relist();
    await (worse ? film.reopen() : film.change({ mode: "auto", model: reply.model }));
    stage.showDetector();
    tabs.show("Picture");
    score.scrollIntoView({ block: "nearest" });
  }
  const start = () => film.settled().then(() => post("film/teach", { source }));
  const job = new Job({
    key: `teach ${source}`,
    label: "Teach",
    unit: "Step",
    start,
    ended,
    signal,
  });
  let listed = null;
  film.addEventListener("change", () => {
    const { corrected, fewest_labels: fewest, labels } = film.opened;
    const count = corrected?.checked_bubbles ?? 0;
    check.disabled = !film.bubbles;
    revert.disabled = !film.corrections.bubbles;
    job.button.disabled = count < fewest;
    const enough =
      count < fewest ? `It needs ${fewest}; a few hundred are best.` : "Teaching takes minutes.";
    progress.textContent = `${counted(count, "bubble")} checked. ${enough}`;
    if (String(corrected?.frames) === listed) return;
    listed = String(corrected?.frames);
    const link = (frame) => button(String(frame), () => film.goTo(frame), { class: "link" });
    const saved = h(
      "a",
      { href: address("files/download", { name: labels }), download: true },
      "labels.csv",
    );
    const some = corrected?.frames.slice(0, MOST_FRAMES_LISTED) ?? [];
    const rest = corrected?.frames.length > some.length && "…";
    fill(
      frames,
      some.length > 0 && [
        "In ",
        saved,
        some.length > 1 ? ": frames" : ": frame",
        some.map(link),
        rest,
      ],
    );
  });
  return [steps, row(check, revert), frames, progress, job.element, score];
}

function running(film, results, tabs, signal) {
  const { source } = film;
  const outdated = h("div");
  const figure = (name, stamp) =>
    h("img.figure", {
      src: address("files/view", { name, stamp }),
      alt: "The sizes, sites and tracks",
    });
  function ended(status, watched) {
    const { reply } = status;
    film.run = status;
    fill(
      results,
      outdated,
      downloads(reply.files),
      notices(reply.notices),
      h("div.beside", null, table(reply.tables[0]), figure(reply.figure, reply.stamp)),
      reply.tables.slice(1).map((one) => table(one)),
      hint("These are the detector's numbers. Corrections change them only through teaching."),
    );
    if (watched) tabs.show("Results");
    film.tell("setup");
    film.show();
  }
  film.addEventListener("setup", () => {
    const text = "The settings have changed since this run. Run again to use them.";
    const changed = film.run && film.run.command !== film.opened.command;
    fill(outdated, changed && warning(text));
  });
  const { earlier } = film.opened;
  fill(
    results,
    hint(
      earlier
        ? "From an earlier run, whose settings may differ. Run again for its numbers."
        : "Nothing has been run yet.",
    ),
    earlier && [downloads(earlier.files), figure(earlier.figure, earlier.stamp)],
  );
  const start = () => film.settled().then(() => post("film/run", { source }));
  return new Job({ key: `run ${source}`, label: "Run", unit: "Frame", start, ended, signal })
    .element;
}
