// A bubble is [x, y, diameter, aspect, angle]. Whole coordinates are the centres of pixels.

export const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export const rounded = (value) => Math.round(value * 100) / 100;

export const semiAxes = ([, , diameter, aspect]) => [
  (diameter / 2) * Math.sqrt(aspect),
  diameter / 2 / Math.sqrt(aspect),
];

/** 0 at the bubble's centre, and 1 on its rim. */
export function reach(bubble, [x, y]) {
  const [dx, dy] = [x - bubble[0], y - bubble[1]];
  const [cos, sin] = [Math.cos(bubble[4]), Math.sin(bubble[4])];
  const [long, short] = semiAxes(bubble);
  return Math.hypot((dx * cos + dy * sin) / long, (dy * cos - dx * sin) / short);
}

/** The index of the smallest bubble under the point, since it may lie within a larger. Or -1. */
export function bubbleAt(bubbles, point, slack) {
  let best = -1;
  bubbles.forEach((bubble, n) => {
    const under = (reach(bubble, point) - 1) * (bubble[2] / 2) < slack;
    if (under && (best < 0 || bubble[2] < bubbles[best][2])) best = n;
  });
  return best;
}

/** The whole pixels between two corners, as [x, y, width, height], or null if they are too few. */
export function boxOf(a, b, { width, height }) {
  const edges = (n, size) =>
    [Math.min(a[n], b[n]), Math.max(a[n], b[n])].map((v) => clamp(Math.round(v + 0.5), 0, size));
  const [[left, right], [top, bottom]] = [edges(0, width), edges(1, height)];
  return right - left < 2 || bottom - top < 2 ? null : [left, top, right - left, bottom - top];
}

export const inBox = ([left, top, width, height], [x, y]) =>
  x >= left - 0.5 && x < left + width - 0.5 && y >= top - 0.5 && y < top + height - 0.5;
