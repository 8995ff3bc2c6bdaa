// Brings the Bokeh map to life, and ties it to the tables and the search box.
// A mark is the number of a node or a link; see marks.py. Names reach the page as text only, never as HTML.
"use strict";

const MOST_NAMED_NODES = 60;
const MOST_MATCHES = 10;

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("map-data").textContent);

function element(tag, text) {
  const made = document.createElement(tag);
  made.textContent = text;
  return made;
}

/** The plot: what is in view, and which marks stand out. */
class NetworkMap {
  constructor(plot) {
    this.plot = plot;
    this.nodes = this.layer("nodes").data_source;
    this.links = this.layer("links").data_source;
    this.shapes = [];
    const { nodes, links } = { nodes: this.nodes.data, links: this.links.data };
    nodes.mark.forEach((mark, row) => (this.shapes[mark] = { xs: [nodes.x[row]], ys: [nodes.y[row]] }));
    links.mark.forEach((mark, row) => (this.shapes[mark] = { xs: links.xs[row], ys: links.ys[row] }));

    let waiting;
    plot.x_range.change.connect(() => {
      clearTimeout(waiting);
      waiting = setTimeout(() => this.suitTheZoom(), 80);
    });
    this.showWhole();
    this.suitTheZoom();
    new ResizeObserver(() => this.zoom(1)).observe(byId("map"));
  }

  layer(name) {
    return this.plot.renderers.find((renderer) => renderer.name === name);
  }

  /** Calls back with the mark under the pointer, or undefined. A node comes before the links that end in it. */
  onPointing(callback) {
    const pointedAt = ({ data, inspected }) =>
      data.mark[[...inspected.indices, ...inspected.multiline_indices.keys()].sort((a, b) => b - a)[0]];
    for (const source of [this.nodes, this.links]) {
      source.inspect.connect(() => callback(pointedAt(this.nodes) ?? pointedAt(this.links)));
    }
  }

  look(x, y, width) {
    const height = (width * byId("map").clientHeight) / byId("map").clientWidth;
    if (!(height > 0)) return; // The map is hidden, as in print.
    this.plot.x_range.setv({ start: x - width / 2, end: x + width / 2 });
    this.plot.y_range.setv({ start: y - height / 2, end: y + height / 2 });
  }

  zoom(factor) {
    const { x_range: x, y_range: y } = this.plot;
    this.look((x.start + x.end) / 2, (y.start + y.end) / 2, (x.end - x.start) / factor);
  }

  /** The middle of the marks, and the width of a view that holds them. */
  extent(marks) {
    const [[x, width], [y, height]] = ["xs", "ys"].map((axis) => {
      const values = marks.flatMap((mark) => this.shapes[mark][axis]);
      const [least, most] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)));
      return [(least + most) / 2, most - least];
    });
    return [x, y, Math.max(width, (height * byId("map").clientWidth) / byId("map").clientHeight)];
  }

  showWhole() {
    const [x, y, width] = this.extent(this.nodes.data.mark);
    const leavesRoomForNames = this.nodes.data.mark.length <= MOST_NAMED_NODES;
    this.look(x, y, (width || 1) * (leavesRoomForNames ? 1.25 : 1.06));
  }

  /** Shows the marks with a few dozen nodes around them. */
  show(marks) {
    const { x: xs, y: ys } = this.nodes.data;
    if (xs.length <= MOST_NAMED_NODES) return this.showWhole();
    const [x, y, width] = this.extent(marks);
    const distances = Float64Array.from(xs, (_, row) => Math.hypot(xs[row] - x, ys[row] - y)).sort();
    this.look(x, y, Math.max(1.3 * width, 2 * distances[MOST_NAMED_NODES / 2]) || 1);
  }

  highlight(marks) {
    const shapes = marks.map((mark) => this.shapes[mark]);
    const points = shapes.filter(({ xs }) => xs.length === 1);
    const lines = shapes.filter(({ xs }) => xs.length > 1);
    this.layer("picked nodes").data_source.data = { x: points.map((p) => p.xs[0]), y: points.map((p) => p.ys[0]) };
    this.layer("picked links").data_source.data = { xs: lines.map((l) => l.xs), ys: lines.map((l) => l.ys) };
  }

  /** The fewer nodes are in view, the larger they are drawn; and a few are named. */
  suitTheZoom() {
    const { x, y, mark } = this.nodes.data;
    const within = (range, value) => range.start <= value && value <= range.end;
    const seen = [...x.keys()].filter((i) => within(this.plot.x_range, x[i]) && within(this.plot.y_range, y[i]));
    const named = seen.length <= MOST_NAMED_NODES ? seen : [];
    this.layer("names").data_source.data = {
      x: named.map((row) => x[row]),
      y: named.map((row) => y[row]),
      text: named.map((row) => data.names[mark[row]].replace(/\s+/g, " ").slice(0, 48)),
    };

    const scale = Math.min(Math.max(22 / Math.sqrt(seen.length), 0.35), 2);
    if (scale === this.scale) return;
    this.scale = scale;
    const resize = (source, size) => (source.data = { ...source.data, size: source.data.heat.map(size) });
    resize(this.nodes, (heat) => 4 * scale + 4 * Math.max(scale, 1.2) * heat ** 2);
    resize(this.links, (heat) => scale + 2 * Math.max(scale, 1) * heat);
    this.layer("rings").glyph.setv({ size: 10 * scale + 1, line_width: Math.max(scale, 0.7) });
    this.layer("arrowheads").glyph.setv({ size: 6 * scale + 2 });
  }
}

function readOut(mark) {
  const box = byId("readout");
  box.hidden = mark === undefined;
  if (box.hidden) return;
  const lines = new Map();
  for (const { marks, columns } of data.numbers) {
    const row = marks.indexOf(mark);
    for (const [title, texts] of columns) if (texts[row]) lines.set(title, texts[row]);
  }
  const numbers = [...lines].map(([title, text]) => element("div", `${title}: ${text}`));
  box.replaceChildren(element("b", data.names[mark]), ...numbers);
}

const namesIn = (part) => (part.matches("[data-marks]") ? [part] : [...part.querySelectorAll("[data-marks]")]);
const marksOf = (part) => [...new Set(namesIn(part).flatMap((name) => name.dataset.marks.split(" ").map(Number)))];

/** Marks the rows that hold the mark, and scrolls each table but the one that was clicked to its first. */
function pickRows(mark, clicked) {
  for (const picked of document.querySelectorAll(".picked")) picked.classList.remove("picked");
  for (const scroller of document.querySelectorAll(".scroller")) {
    const names = [...scroller.querySelectorAll(`[data-marks~="${mark}"]`)];
    for (const name of names) for (const part of [name, name.closest("tr")]) part.classList.add("picked");
    if (names.length && !scroller.contains(clicked)) {
      const offset = names[0].closest("tr").getBoundingClientRect().top - scroller.getBoundingClientRect().top;
      scroller.scrollTop += offset - scroller.clientHeight / 3;
    }
  }
  for (const part of clicked ? [clicked, clicked.closest("tr")] : []) part.classList.add("picked");
}

/** Marks whose names hold the text, whatever its case and accents; the closest first. */
function searcher() {
  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").replace(/[–→]/g, "-").toLowerCase();
  const names = data.names.map(plain);
  return (text) => {
    const wanted = plain(text.trim());
    const found = wanted ? [...names.keys()].filter((mark) => names[mark].includes(wanted)) : [];
    return found.sort((a, b) => names[a].length - names[b].length);
  };
}

function connect(map) {
  let picked, pointed, pressedAt;
  function pick(marks, clicked) {
    picked = marks.length === 1 ? marks[0] : undefined;
    map.highlight(marks);
    readOut(picked);
    pickRows(picked, clicked);
  }
  function go(marks, clicked) {
    pick(marks, clicked);
    map.show(marks);
  }

  map.onPointing((mark) => readOut((pointed = mark) ?? picked));
  byId("map").addEventListener("pointerleave", () => readOut(picked));
  byId("map").addEventListener("pointerdown", (event) => (pressedAt = event), true);
  byId("map").addEventListener("click", ({ x, y }) => {
    const wasDragged = Math.hypot(x - pressedAt.x, y - pressedAt.y) > 4;
    if (!wasDragged) pick(pointed === undefined ? [] : [pointed]);
  });
  byId("zoom-in").addEventListener("click", () => map.zoom(2));
  byId("zoom-out").addEventListener("click", () => map.zoom(1 / 2));
  byId("whole").addEventListener("click", () => map.showWhole());

  for (const body of document.querySelectorAll(".ranking tbody")) {
    const choose = ({ target }) => {
      const clicked = target.closest("[data-marks], tr");
      if (clicked && marksOf(clicked).length) go(marksOf(clicked), clicked);
    };
    body.addEventListener("click", choose);
    body.addEventListener("keydown", (event) => event.key === "Enter" && choose(event));
    for (const row of body.rows) row.tabIndex = 0;
  }

  const [box, matches, search] = [byId("search"), byId("matches"), searcher()];
  box.addEventListener("input", () => {
    const found = search(box.value);
    const buttons = found.slice(0, MOST_MATCHES).map((mark) => {
      const button = element("button", data.names[mark]);
      button.addEventListener("click", () => (matches.replaceChildren(), go([mark])));
      return button;
    });
    matches.replaceChildren(...buttons);
    if (found.length > MOST_MATCHES) matches.append(element("div", `and ${found.length - MOST_MATCHES} more`));
    if (!found.length && box.value.trim()) matches.append(element("div", "No node or link has that name."));
  });
  box.addEventListener("keydown", ({ key }) => key === "Enter" && matches.querySelector("button")?.click());
}

byId("explorer").hidden = false;
Bokeh.set_log_level("warn");
Bokeh.embed.embed_item(data.plot, "map").then(
  () => {
    connect(new NetworkMap(Bokeh.documents[0].get_model_by_name("map")));
    document.body.classList.add("live");
  },
  () => (byId("explorer").hidden = true), // The still picture stays.
);
