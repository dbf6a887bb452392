// What pressing and dragging does with each tool.
//
// `begin(film, from, slack)` gives a gesture, or null to pan. A gesture's `preview(to)` changes
// the scene for the moment, and its `end(to, dragged)` makes the change. `lapsed()` tells whether
// what it would change has gone from view.

import { boxOf, bubbleAt, clamp, distance, inBox, reach, rounded } from "./geometry.js";

const SMALLEST_PX = 1;
const FIRST_DIAMETER_PX = 20;
let lastDiameter = null;

/** Kept within what the table of labels accepts. */
function placed(film, [x, y, diameter, aspect = 1, angle = 0]) {
  const { width, height } = film.shown.picture;
  const size = clamp(diameter, SMALLEST_PX, 2 * Math.max(width, height) - 1);
  const margin = 0.45 * (size / Math.sqrt(aspect));
  const within = (value, side) => clamp(value, -margin, side - 1 + margin);
  return [...[within(x, width), within(y, height), size].map(rounded), aspect, angle];
}

function replace(film, old, bubble) {
  const now = placed(film, bubble);
  if (!film.bubbles?.includes(old)) return;
  film.correct({ bubbles: film.bubbles.map((one) => (one === old ? now : one)) }, now);
}

export function resizeSelected(film, direction) {
  const old = film.selected;
  if (old) replace(film, old, old.with(2, old[2] + direction * Math.max(0.5, old[2] * 0.03)));
}

export function remove(film, unwanted) {
  const bubbles = film.bubbles?.filter((bubble) => !unwanted(bubble));
  if (bubbles && bubbles.length < film.bubbles.length) film.correct({ bubbles });
}

function select(film, from, slack) {
  const old = film.bubbles?.[bubbleAt(film.bubbles, from, slack)];
  film.selected = old ?? null;
  if (!old) return null;
  const grip = reach(old, from);
  const byRim = (1 - grip) * (old[2] / 2) < Math.min(slack, old[2] / 5);
  const changed = (to) =>
    byRim
      ? old.with(2, (old[2] * reach(old, to)) / grip)
      : [old[0] + to[0] - from[0], old[1] + to[1] - from[1], ...old.slice(2)];
  return {
    preview: (to) => ({ selected: changed(to) }),
    end: (to, dragged) => dragged && replace(film, old, changed(to)),
  };
}

function add(film, from) {
  if (!film.bubbles) return null;
  const across = (to) => [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2, distance(from, to), 1, 0];
  function end(to, dragged) {
    const sizes = film.bubbles.map((bubble) => bubble[2]).sort((a, b) => a - b);
    const usual = lastDiameter ?? sizes[sizes.length >> 1] ?? FIRST_DIAMETER_PX;
    const drawn = dragged ? across(to) : [...from, usual];
    const bubble = placed(film, drawn);
    if (distance(bubble, drawn) > 1) return; // it lay off the picture
    if (dragged) lastDiameter = bubble[2];
    film.correct({ bubbles: [...film.bubbles, bubble] }, bubble);
  }
  return { preview: (to) => ({ selected: across(to) }), end };
}

/** A gesture that drags out a box. */
function boxing(film, from, { dragged, clicked }) {
  const box = (to) => boxOf(from, to, film.shown.picture);
  return {
    preview: (to) => ({ box: box(to) }),
    end: (to, moved) => (moved ? box(to) && dragged(box(to)) : clicked?.()),
  };
}

function erase(film, from, slack) {
  if (!film.bubbles) return null;
  const under = film.bubbles[bubbleAt(film.bubbles, from, slack)];
  return boxing(film, from, {
    dragged: (box) => remove(film, (bubble) => inBox(box, bubble)),
    clicked: () => remove(film, (bubble) => bubble === under),
  });
}

/** Outside the measured region nothing was looked for, so nothing there counts as checked. */
export function markChecked(film, [x, y, width, height]) {
  const [left, top, across, down] = film.setup.roi_px ?? [x, y, width, height];
  const first = [Math.max(x, left), Math.max(y, top)];
  const last = [Math.min(x + width, left + across), Math.min(y + height, top + down)];
  const box = [...first, last[0] - first[0], last[1] - first[1]];
  if (!film.bubbles || box[2] < 2 || box[3] < 2) return;
  const covered = ([a, b, w, h]) => inBox(box, [a, b]) && inBox(box, [a + w - 1, b + h - 1]);
  film.correct({ regions: [...film.corrections.regions.filter((old) => !covered(old)), box] });
}

function check(film, from) {
  if (!film.bubbles) return null;
  const { regions } = film.corrections;
  const others = regions.filter((region) => !inBox(region, from));
  return boxing(film, from, {
    dragged: (box) => markChecked(film, box),
    clicked: () => others.length < regions.length && film.correct({ regions: others }),
  });
}

/** Draws the region anew, or moves the corner that was picked up. */
function region(film, from, slack) {
  const [x, y, width, height] = film.setup.roi_px ?? [];
  const corners = [x, x + width].flatMap((a) => [y, y + height].map((b) => [a - 0.5, b - 0.5]));
  const held = corners.findIndex((corner) => distance(corner, from) < 1.5 * slack);
  const fixed = held < 0 ? from : corners[3 - held];
  return boxing(film, fixed, { dragged: (box) => film.change({ roi_px: box }) });
}

/** Draws the line of a setting anew, or moves the end that was picked up. */
const line = (setting, drawnAs, after) => (film, from, slack) => {
  const old = film.setup[setting];
  const ends = old ? [old.slice(0, 2), old.slice(2)] : [];
  const held = ends.findIndex((end) => distance(end, from) < 1.5 * slack);
  const through = (to) => (held < 0 ? [from, to] : ends.with(held, to)).flat().map(rounded);
  return {
    preview: (to) => ({ [drawnAs]: through(to) }),
    end: async (to, dragged) => {
      if (dragged && (await film.change({ [setting]: through(to) }))) after?.(film);
    },
  };
};

function site(film, from, slack) {
  const sites = film.setup.site_px;
  const held = sites.findIndex((one) => distance(one, from) < 1.5 * slack);
  const at = (to) => (held < 0 ? [...sites, to.map(rounded)] : sites.with(held, to.map(rounded)));
  const { width, height } = film.shown.picture;
  function end(to, dragged) {
    if (held >= 0 && !dragged) film.change({ site_px: sites.toSpliced(held, 1) });
    else if (inBox([0, 0, width, height], to)) film.change({ site_px: at(to) });
  }
  return { preview: (to) => ({ sites: at(to) }), end };
}

/** A correction belongs to the bubbles that it began on. A mark belongs to the whole film. */
const correcting = (begin) => (film, from, slack) => {
  const { bubbles } = film;
  const gesture = begin(film, from, slack);
  return gesture && { ...gesture, lapsed: () => film.bubbles !== bubbles };
};

const tool = (key, name, begin, help) => ({ key, name, begin, help });

export const TOOLS = [
  tool(
    "v",
    "Select",
    correcting(select),
    "Drag a bubble to move it, its rim to resize it, or the picture to pan.",
  ),
  tool(
    "a",
    "Add",
    correcting(add),
    "Drag across a bubble, from rim to rim. A click adds one of the last size.",
  ),
  tool("x", "Delete", correcting(erase), "Click a wrong outline, or drag a box around several."),
  tool(
    "c",
    "Checked",
    correcting(check),
    "Drag a box in which every bubble is now right, and none is missing. A click removes it.",
  ),
  tool(
    "s",
    "Scale",
    line("scale_points_px", "scale", (film) => film.tell("measured")),
    "Drag along something of known length, then give that length.",
  ),
  tool("r", "Region", region, "Drag a box around the part to measure, or drag one of its corners."),
  tool("w", "Wall", line("wall_px", "wall"), "Drag along the heated wall, as seen from the side."),
  tool(
    "o",
    "Site",
    site,
    "Click a site, for the frequency of its flicker. Click again to remove it.",
  ),
];
