// The study page: a campaign.toml as a form, and the report of its run.

import { address, get, post, queue } from "../common/api.js";
import { button, fill, folded, h, hint, released, section } from "../common/dom.js";
import { go, openedFile, sampleButton, welcome } from "../common/folder.js";
import { Job } from "../common/jobs.js";
import { alertWith, attempt, downloads, showCommand, warning } from "../common/results.js";
import { stepCard } from "./steps.js";

export const start = (listing) =>
  welcome({
    page: "study",
    title: listing.campaigns.length ? "Open a study" : "No study is here yet",
    purpose:
      "From a calibration and readings at the wall to the excess surface density Γ and a report.",
    names: listing.campaigns,
    offers: [
      button("New study", () => attempt(async () => go("study", (await post("study/new")).name)), {
        class: "primary",
      }),
      sampleButton("Try a synthetic study", "synthetic", "study"),
      sampleButton("Try the data of NISTIR 7051", "nistir7051", "study"),
    ],
  });

export async function open(main, campaign, signal) {
  let opened = await get("study/open", { campaign });
  if (signal.aborted) return;
  const inTurn = queue();
  const cards = new Map(opened.steps.map(({ table }) => [table, h("section.card")]));
  const drawn = new Map();
  const unfolded = new Set();
  const [text, outcome, report] = [h("pre"), h("div"), h("div.report")];

  /** Changes the file, and shows it as it then is. */
  const send = (action, values) =>
    inTurn(async () => {
      const reply = await attempt(() => post(`study/${action}`, { campaign, ...values }));
      if (reply) alertWith();
      else drawn.clear(); // a refused value must not stay in its field
      await draw(reply ?? opened);
    });
  const reopen = () =>
    inTurn(async () => draw((await attempt(() => get("study/open", { campaign }))) ?? opened));

  async function draw(now) {
    await released();
    if (signal.aborted) return;
    opened = now;
    for (const step of now.steps) {
      const state = JSON.stringify(step);
      if (drawn.get(step.table) === state) continue;
      drawn.set(step.table, state);
      fill(cards.get(step.table), stepCard(step, { campaign, send, unfolded }));
    }
    text.textContent = now.text;
    showCommand(now.command);
    drawReport(report, now);
  }

  const job = new Job({
    key: `study ${campaign}`,
    label: "Run the study",
    start: () => inTurn(() => post("study/run", { campaign })),
    ended: ({ reply }) => {
      fill(outcome, downloads(reply.files));
      return reopen();
    },
    signal,
  });
  const steps = h(
    "div.sheet.steps",
    null,
    openedFile("study", campaign),
    [...cards.values()],
    folded("The file, which is saved at each change", text),
  );
  const results = h("div.outcome", null, section("Report", job.element, outcome), report);
  fill(main, h("div.split.even", null, steps, results));
  const redraw = () => {
    drawn.clear();
    reopen();
  };
  main.addEventListener("relisted", redraw, { signal });
  addEventListener("focus", reopen, { signal }); // a table may have been mended in another program
  await draw(opened);
}

function drawReport(place, { report, stamp, outdated }) {
  if (!report) return fill(place, hint("The report will show here."));
  const src = address("files/view", { name: report, stamp });
  if (place.dataset.src !== src) {
    place.dataset.src = src;
    const apart = h("a", { href: src, target: "_blank" }, "Open the report in its own tab");
    fill(place, h("div"), hint(apart), h("iframe", { src, title: "The report" }));
  }
  const text = "The study has changed since this report. Run it again.";
  fill(place.firstChild, outdated && warning(text));
}
