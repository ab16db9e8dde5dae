// Shows one node's part in a turn: its input, output, time and log.

import { button, element, fill, part } from "../chat/dom.js";
import { duration, fileAndLine } from "./format.js";
import { drawJson } from "./json.js";

/**
 * @typedef {object} Selection With no node, it is the turn as a whole.
 * @property {number} turn
 * @property {Place} [place]
 * @property {number} [step] a position in the turn's path, if the node ran
 */

const inspector = part("inspector", HTMLElement);

/** @param {Failure} failure */
export function drawFailure(failure) {
  return element(
    "div",
    "notice error failure",
    failure.file && element("code", "", fileAndLine(failure)),
    element("p", "", failure.message),
    failure.hint && element("p", "", failure.hint),
  );
}

/**
 * @param {string} title
 * @param {Node} content
 */
const section = (title, content) => element("section", "", element("h3", "", title), content);

/**
 * @param {Turn} turn
 * @param {Selection} selection
 * @param {(selection: Selection) => void} select
 */
function drawPath(turn, selection, select) {
  const whole = button("", () => select({ turn: selection.turn }), "Whole turn");
  whole.setAttribute("aria-pressed", String(!selection.place));
  const steps = turn.path.map((place, step) => {
    const choose = () => select({ turn: selection.turn, place, step });
    const made = button(place.failed ? "failed" : "", choose, place.node);
    made.setAttribute("aria-pressed", String(step === selection.step));
    return made;
  });
  return section(`Steps of turn ${selection.turn + 1}`, element("div", "steps", whole, ...steps));
}

/** @param {Step} step */
function drawStep(step) {
  return [
    "input" in step && section("Input", drawJson(step.input)),
    "output" in step && section("Output", drawJson(step.output)),
    step.log.length > 0 && section("Log", element("pre", "json", step.log.join("\n"))),
  ];
}

/**
 * @param {Pack | undefined} pack
 * @param {Place | undefined} place
 * @param {Step | undefined} step
 */
function drawHeading(pack, place, step) {
  const flow = place && pack?.flows[place.flow];
  const node = place && flow?.nodes[place.node];
  const time = step && element("span", "badge", duration(step.microseconds));
  const facts = node ? [node.call, fileAndLine({ file: flow.file, line: node.line })] : [];
  return [
    element("h2", "pane-title", place?.node ?? "Inspector", time),
    element("div", "location", ...facts.map((fact) => element("p", "", element("code", "", fact)))),
  ];
}

/**
 * @param {State} state
 * @param {Selection} selection
 * @param {Trace | undefined} trace of the selected turn
 * @param {(selection: Selection) => void} select
 */
export function showInspector({ pack, turns }, selection, trace, select) {
  const { place } = selection;
  const turn = trace && turns[selection.turn];
  const step = trace?.steps[selection.step ?? -1];
  const failure = turn?.failure;
  const isAtFault = !place || (failure?.flow === place.flow && failure.node === place.node);
  const hadFocus = inspector.querySelector(".steps:focus-within");
  fill(
    inspector,
    ...drawHeading(pack, place, step),
    failure && isAtFault && drawFailure(failure),
    !turn && element("p", "hint", "Send a message, and then choose a node to see what it took and gave."),
    turn && drawPath(turn, selection, select),
    turn && place && !step && element("p", "hint", "This node did not run in this turn."),
    ...(step ? drawStep(step) : []),
    trace && !place && section("The flow's input", drawJson(trace.input)),
    trace && !place && "result" in trace && section("Result", drawJson(trace.result)),
  );
  const pressed = inspector.querySelector('[aria-pressed="true"]');
  if (hadFocus && pressed instanceof HTMLElement) pressed.focus();
}
