// Draws a flow in SVG, with the path that one turn took through it.

import { element, fill, part } from "../chat/dom.js";
import { duration } from "./format.js";
import { layOut } from "./layout.js";

/** @typedef {import("./layout.js").Item} Item */

const BOX_HEIGHT = 50;
const PADDING = 12;
const NAME_LETTER = 7.9; // These are the widths of one letter in the fonts of graph.css.
const SMALL_LETTER = 6.7;
const TAG_WIDTH = 58;
const LINE_HEIGHT = 14;
const ARROW = 7;
const SMALLEST_SCALE = 0.75; // A graph that is wider still is scrolled.

const canvas = part("canvas", HTMLElement);
const title = part("graph-title", HTMLElement);

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
function svg(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/**
 * @param {string} text
 * @param {number} most
 */
const shorten = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

/** The end of a call says the most about it. @param {string} call */
const shortCall = (call) => (call.length > 28 ? `…${call.slice(-27)}` : call);

/** A long condition is broken before its operator. @param {string} label */
function linesOf(label) {
  const at = label.length > 20 ? label.search(/ (==|!=|[<>]=?|contains) /) : -1;
  const lines = at > 0 ? [label.slice(0, at), label.slice(at + 1)] : [label];
  return lines.filter(Boolean).map((line) => shorten(line, 26));
}

/** @param {string} label */
function sizeOfLabel(label) {
  const lines = linesOf(label);
  const letters = Math.max(0, ...lines.map((line) => line.length));
  return { width: letters * SMALL_LETTER, height: lines.length * LINE_HEIGHT };
}

/**
 * @param {string} name
 * @param {FlowNode} node
 */
function sizeOfBox(name, { call }) {
  const top = shorten(name, 26).length * NAME_LETTER + TAG_WIDTH;
  const width = Math.max(top, shortCall(call).length * SMALL_LETTER, 130) + 2 * PADDING;
  return { width, height: BOX_HEIGHT };
}

/**
 * The edges on one side of a box are spread along it, in the order of their other ends.
 * @param {Item} item
 * @param {"above" | "below"} side
 * @param {Item} neighbour
 */
function portOf(item, side, neighbour) {
  const count = item[side].length;
  const position = item[side].filter(({ x }) => x < neighbour.x).length;
  return item.x + (position - (count - 1) / 2) * Math.min(24, item.width / count);
}

/**
 * Returns an edge's line, and the place of its arrow's tip.
 * @param {import("./layout.js").Route} route
 */
function shapeOf({ items, isUpward }) {
  const [first, second] = items;
  const start = { x: portOf(first, "below", second), y: first.y + first.height / 2 };
  if (items.length === 2) {
    const tip = { x: start.x + 8, y: start.y };
    const line = `M${start.x - 8} ${start.y}v12a8 8 0 0 0 16 0V${tip.y + ARROW}`;
    return { line, tip, up: true };
  }
  let line = `M${start.x} ${start.y + (isUpward ? ARROW : 0)}`;
  let last = start;
  items.slice(1).forEach((item, i) => {
    const isEnd = i === items.length - 2;
    const x = portOf(item, "above", items[i]);
    const top = item.y - item.height / 2 - (isEnd && !isUpward ? ARROW : 0);
    const middle = (last.y + top) / 2;
    line += `C${last.x} ${middle} ${x} ${middle} ${x} ${top}`;
    last = { x, y: item.y + (isEnd ? -item.height : item.height) / 2 };
    if (!isEnd) line += `V${last.y}`;
  });
  return { line, tip: isUpward ? start : last, up: isUpward };
}

/**
 * @param {import("./layout.js").Route} route
 * @param {string} label
 * @param {boolean} isTaken
 */
function drawEdge(route, label, isTaken) {
  const { line, tip, up } = shapeOf(route);
  const { x, y } = route.items[route.isUpward ? route.items.length - 2 : 1];
  const { width, height } = sizeOfLabel(label);
  const top = y - height / 2;
  return svg(
    "g",
    { class: isTaken ? "edge taken" : "edge" },
    svg("title", {}, label),
    svg("path", { class: "line", d: line }),
    svg("path", { class: "arrow", d: `M${tip.x} ${tip.y}l-4 ${up ? ARROW : -ARROW}h8z` }),
    svg("rect", { x: x - width / 2, y: top, width, height }),
    ...linesOf(label).map((text, i) => svg("text", { x, y: top + 11 + i * LINE_HEIGHT }, text)),
  );
}

/**
 * Returns how a node stands after a turn: its class, and the tag in its corner.
 * @param {Place} place
 * @param {boolean} isStart
 * @param {Turn} [turn]
 */
function standingOf({ flow, node }, isStart, turn) {
  /** @param {Partial<Place>} [other] */
  const isHere = (other) => other?.flow === flow && other.node === node;
  const visits = turn?.path.filter(isHere) ?? [];
  if (isHere(turn?.failure) || visits.some((visit) => visit.failed)) return ["failed", "failed"];
  if (isHere(turn?.waiting)) return ["waits", "waiting"];
  if (visits.length > 1) return ["visited", `${visits.length} times`];
  if (visits.length) return ["visited", duration(visits[0].microseconds)];
  if (isHere(turn?.resumed)) return ["visited", "resumed"];
  return ["idle", isStart ? "start" : ""];
}

/**
 * @param {string} name
 * @param {FlowNode} node
 * @param {Item} box
 * @param {string[]} standing
 */
function drawNode(name, { call }, { x, y, width, height }, [standing, tag]) {
  return svg(
    "g",
    {
      class: `node ${standing}`,
      transform: `translate(${x - width / 2} ${y - height / 2})`,
      tabindex: 0,
      role: "button",
      "aria-label": tag ? `${name}, ${tag}` : name,
      "data-node": name,
    },
    svg("title", {}, `${name}\n${call}`),
    svg("rect", { class: "ring", x: -3, y: -3, width: width + 6, height: height + 6, rx: 12 }),
    svg("rect", { class: "box", width, height, rx: 9 }),
    svg("text", { class: "name", x: PADDING, y: 21 }, shorten(name, 26)),
    svg("text", { class: "call", x: PADDING, y: 38 }, shortCall(call)),
    svg("text", { class: "tag", x: width - PADDING, y: 21 }, tag),
  );
}

/**
 * @param {string} id
 * @param {Flow} flow
 * @param {Turn} [turn]
 */
function drawFlow(id, flow, turn) {
  const nodes = Object.entries(flow.nodes);
  nodes.sort(([a], [b]) => Number(b === flow.start) - Number(a === flow.start));
  const edges = nodes.flatMap(([from, node]) => node.edges.map((edge) => ({ from, ...edge })));
  const { boxes, routes, width, height } = layOut(
    new Map(nodes.map(([name, node]) => [name, sizeOfBox(name, node)])),
    edges.map(({ from, to, label }) => ({ from, to, label: sizeOfLabel(label) })),
  );
  const path = [turn?.resumed, ...(turn?.path ?? [])].filter((place) => place?.flow === id);
  /** @param {{from: string, to: string}} edge */
  const isTaken = ({ from, to }) => path.some((at, i) => at?.node === from && path[i + 1]?.node === to);

  const drawing = svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "group" });
  drawing.style.width = `clamp(${width * SMALLEST_SCALE}px, 100%, ${width}px)`;
  drawing.append(...edges.map((edge, i) => drawEdge(routes[i], edge.label, isTaken(edge))));
  for (const [name, box] of [...boxes].sort(([, a], [, b]) => a.y - b.y || a.x - b.x)) {
    const standing = standingOf({ flow: id, node: name }, name === flow.start, turn);
    drawing.append(drawNode(name, flow.nodes[name], box, standing));
  }
  return drawing;
}

/**
 * @param {Pack | undefined} pack
 * @param {string | undefined} id of the flow
 * @param {Turn | undefined} turn
 * @param {string | undefined} selected the name of a node
 */
export function showGraph(pack, id, turn, selected) {
  const flow = id === undefined ? undefined : pack?.flows[id];
  fill(title, id ?? "Graph", element("code", "location", flow?.file));
  if (id === undefined || !flow || !Object.keys(flow.nodes).length) {
    const why = pack ? "There is no node to run yet." : "The graph appears once the source builds.";
    fill(canvas, element("p", "hint", why));
    return;
  }
  const hadFocus = canvas.contains(document.activeElement);
  fill(canvas, drawFlow(id, flow, turn));
  for (const node of canvas.querySelectorAll("g.node")) {
    const isSelected = node.getAttribute("data-node") === selected;
    node.setAttribute("aria-pressed", String(isSelected));
    if (!isSelected || !(node instanceof SVGElement)) continue;
    reveal(node);
    if (hadFocus) node.focus({ preventScroll: true });
  }
}

/** Scrolls the canvas alone, where scrollIntoView would move a narrow page too. @param {Element} node */
function reveal(node) {
  const inner = node.getBoundingClientRect();
  const outer = canvas.getBoundingClientRect();
  const room = 2 * PADDING;
  canvas.scrollBy(
    Math.min(0, inner.left - room - outer.left) || Math.max(0, inner.right + room - outer.right),
    Math.min(0, inner.top - room - outer.top) || Math.max(0, inner.bottom + room - outer.bottom),
  );
}

/** @param {(name: string) => void} select Gets each node that is chosen by mouse or by key. */
export function onNodeChosen(select) {
  /** @param {Event} event */
  const choose = (event) => {
    const node = event.target instanceof Element && event.target.closest("g.node");
    if (!node) return;
    event.preventDefault();
    select(node.getAttribute("data-node") ?? "");
  };
  canvas.addEventListener("click", choose);
  canvas.addEventListener("keydown", (event) => ["Enter", " "].includes(event.key) && choose(event));
}
