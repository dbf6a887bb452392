// Paints a scene on the viewer's canvas. The colours are Okabe and Ito's, for colour-blind eyes.

import { semiAxes } from "./geometry.js";

export const COLOURS = {
  detected: "#56b4e9",
  corrected: "#e69f00",
  checked: "#00c48f",
  selected: "#f0e442",
  trail: "#cc79a7",
  mark: "#f0e442",
  site: "#ff7a2e",
  cursor: "#ffffff",
};
const SHADE = "rgb(20 26 32 / 60%)";
const MANY = 250; // past this, outlines lose their dark edge and are drawn a pixel wide, for speed

export function draw(viewer, scene) {
  const { canvas, zoom, origin } = viewer;
  const [width, height] = viewer.size.map((side) => Math.round(side * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext("2d");
  pen.reset();
  if (!scene.picture) return;
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.imageSmoothingEnabled = zoom < 2;
  const whole = [...origin, scene.picture.width * zoom, scene.picture.height * zoom];
  pen.drawImage(scene.picture, ...whole);
  pen.font = "600 12px system-ui, sans-serif";
  pen.lineJoin = "round";

  const onScreen = ([x, y, w, h]) => [...viewer.toScreen([x - 0.5, y - 0.5]), w * zoom, h * zoom];
  if (scene.roi) {
    const outside = new Path2D();
    outside.rect(...whole);
    outside.rect(...onScreen(scene.roi));
    pen.fillStyle = SHADE;
    pen.fill(outside, "evenodd");
    frame(pen, onScreen(scene.roi), COLOURS.cursor, "");
  }
  for (const region of scene.regions) frame(pen, onScreen(region), COLOURS.checked, "checked");
  if (scene.box) frame(pen, onScreen(scene.box), COLOURS.cursor, "");
  stroke(pen, polylines(viewer, scene.trails), COLOURS.trail, 1.5);
  outline(pen, viewer, scene.detected, COLOURS.detected);
  outline(pen, viewer, scene.corrected, COLOURS.corrected);
  outline(pen, viewer, scene.selected ? [scene.selected] : [], COLOURS.selected, 2.5);
  if (scene.wall) ruler(pen, viewer, scene.wall, "wall");
  else if (scene.foundWall) foundWall(pen, viewer, scene.foundWall);
  if (scene.scale) ruler(pen, viewer, scene.scale, scene.scaleLabel);
  scene.foundSites.forEach((site, n) => {
    cross(pen, viewer.toScreen(site), COLOURS.trail, 7, `site ${n}`);
  });
  for (const site of scene.sites) cross(pen, viewer.toScreen(site), COLOURS.site, 9, "");
  if (viewer.byKeys) cross(pen, viewer.toScreen(viewer.cursor), COLOURS.cursor, 14, "");
}

function stroke(pen, path, colour, width) {
  Object.assign(pen, { strokeStyle: SHADE, lineWidth: width + 1.5 });
  pen.stroke(path);
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.stroke(path);
}

function outline(pen, viewer, bubbles, colour, width = 1.5) {
  const [right, bottom] = viewer.size;
  const seen = [];
  for (const bubble of bubbles) {
    const [x, y] = viewer.toScreen(bubble);
    const [long, short] = semiAxes(bubble).map((axis) => axis * viewer.zoom);
    if (x > -long && y > -long && x < right + long && y < bottom + long) {
      seen.push([x, y, long, short, bubble[4]]);
    }
  }
  const layers = [
    [SHADE, width + 1.5],
    [colour, width],
  ];
  for (const [strokeStyle, lineWidth] of seen.length > MANY
    ? [[colour, 1 / devicePixelRatio]]
    : layers) {
    Object.assign(pen, { strokeStyle, lineWidth });
    for (const ellipse of seen) {
      pen.beginPath();
      pen.ellipse(...ellipse, 0, 2 * Math.PI);
      pen.stroke();
    }
  }
}

/** Each line is x, y, x, y… */
function polylines(viewer, lines) {
  const path = new Path2D();
  for (const line of lines) {
    for (let n = 0; n < line.length; n += 2) {
      path[n ? "lineTo" : "moveTo"](...viewer.toScreen([line[n], line[n + 1]]));
    }
  }
  return path;
}

function caption(pen, text, x, y, colour) {
  Object.assign(pen, { strokeStyle: "rgb(20 26 32 / 85%)", lineWidth: 3.5, fillStyle: colour });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

function frame(pen, box, colour, text) {
  const path = new Path2D();
  path.rect(...box);
  stroke(pen, path, colour, 1.5);
  caption(pen, text, box[0] + 5, box[1] + 15, colour);
}

function ruler(pen, viewer, line, text) {
  const ends = [line.slice(0, 2), line.slice(2)].map((end) => viewer.toScreen(end));
  const path = polylines(viewer, [line]);
  for (const [x, y] of ends) path.rect(x - 4, y - 4, 8, 8);
  stroke(pen, path, COLOURS.mark, 1.5);
  const [x, y] = [0, 1].map((n) => (ends[0][n] + ends[1][n]) / 2);
  caption(pen, text, x + 6, y - 8, COLOURS.mark);
}

function foundWall(pen, viewer, { x_px: x, y_px: y, normal_x: nx, normal_y: ny }) {
  const far = Math.hypot(...viewer.size) / viewer.zoom + Math.hypot(x, y) + 1e4;
  const path = polylines(viewer, [[x - far * ny, y + far * nx, x + far * ny, y - far * nx]]);
  stroke(pen, path, COLOURS.trail, 1);
}

function cross(pen, [x, y], colour, arm, text) {
  const inner = arm / 3;
  const reach = arm - inner;
  const arms = `M${x - arm} ${y}h${reach}m${2 * inner} 0h${reach}M${x} ${y - arm}v${reach}m0 ${2 * inner}v${reach}`;
  stroke(pen, new Path2D(arms), colour, 2);
  caption(pen, text, x + arm + 2, y + arm + 8, colour);
}
