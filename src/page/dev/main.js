// The page of `greentic-pack dev`. The server holds the conversation, and this shows its state.

import { Chat } from "../chat/chat.js";
import { button, element, fill, part } from "../chat/dom.js";
import { ask, messageOf } from "../chat/http.js";
import { showBuild, showStatus } from "./findings.js";
import { counted, duration } from "./format.js";
import { onNodeChosen, showGraph } from "./graph.js";
import { drawFailure, showInspector } from "./inspector.js";
import { openSaveDialog } from "./save.js";

/** @typedef {import("./inspector.js").Selection} Selection */

const RECONNECT_MILLIS = 1000;
const OUTCOMES = { done: "done", pending: "waiting", failed: "failed" };

const packName = part("pack-name", HTMLElement);
const flowChoice = part("flow-choice", HTMLSelectElement);
const tenantChoice = part("tenant-choice", HTMLInputElement);
const localeChoice = part("locale-choice", HTMLSelectElement);
const replayButton = part("replay", HTMLButtonElement);
const saveButton = part("save", HTMLButtonElement);
const chat = new Chat((message) => update("/api/messages", { ...message, locale: localeChoice.value }));

/** @type {State | undefined} */
let state;
/** @type {Selection} */
let selection = { turn: -1 };
/** @type {HTMLElement[]} */
let turnElements = [];
let lastUpdate = Promise.resolve();

/**
 * Asks for the state, or changes it. Requests go one at a time, so no answer can be stale.
 * @param {string} path
 * @param {object} [body]
 */
function update(path, body) {
  const done = lastUpdate.then(async () => show(await ask(path, body)));
  lastUpdate = done.catch(() => {});
  return done;
}

/** @param {unknown} error */
const complain = (error) => chat.complain(messageOf(error));

/** @param {Selection} chosen */
async function select(chosen) {
  if (!state) return;
  selection = chosen;
  const turn = state.turns[chosen.turn];
  turnElements.forEach((each, i) => each.classList.toggle("selected", i === chosen.turn));
  showGraph(state.pack, chosen.place?.flow ?? state.flow, turn, chosen.place?.node);
  const trace = turn && (await ask(`/api/traces/${chosen.turn}`).catch(complain));
  if (selection === chosen) showInspector(state, chosen, trace, select);
}

/**
 * Selects the step that failed, or else the last.
 * @param {number} index
 * @returns {Selection}
 */
function selectionOfTurn(index) {
  const { path = [], failure } = state?.turns[index] ?? {};
  const step = path.findLastIndex(
    ({ flow, node }) => !failure || (flow === failure.flow && node === failure.node),
  );
  return { turn: index, place: path[step], step };
}

/**
 * @param {Turn} turn
 * @param {number} index
 */
function addTurn(turn, index) {
  const time = turn.path.reduce((sum, { microseconds }) => sum + microseconds, 0);
  const summary = button(
    "turn-summary",
    () => select(selectionOfTurn(index)),
    element("span", `badge ${turn.status}`, OUTCOMES[turn.status]),
    turn.path.length ? `${counted(turn.path.length, "step")} · ${duration(time)}` : "no node ran",
    !turn.replies.length && " · no reply",
  );
  const why = "The node that it waited for is gone, so the flow started again.";
  const restarted = turn.restarted && element("p", "notice", why);
  return chat.add(turn.sent, turn.replies, restarted, turn.failure && drawFailure(turn.failure), summary);
}

/** @param {State} state */
function showChoices({ pack, flow, tenant }) {
  const locale = localeChoice.value;
  fill(packName, pack?.id ?? "greentic-pack dev");
  document.title = pack ? `${pack.id} · dev` : "greentic-pack dev";
  fill(flowChoice, ...Object.keys(pack?.flows ?? {}).map((id) => new Option(id, id, false, id === flow)));
  const locales = (pack?.locales ?? []).map((name) => new Option(name, name, false, name === locale));
  fill(localeChoice, new Option("default", ""), ...locales);
  tenantChoice.value = tenant;
}

/**
 * Cards that are already drawn stay as they are, so what has been typed into them is kept.
 * @param {State} next
 */
function show(next) {
  const isNewSession = next.session !== state?.session;
  const isNewBuild = isNewSession || next.build.number !== state?.build.number;
  state = next;
  showBuild(next);
  if (isNewBuild) showChoices(next);
  if (isNewSession) {
    chat.clear();
    turnElements = [];
  }
  const drawn = turnElements.length;
  turnElements.push(...next.turns.slice(drawn).map((turn, i) => addTurn(turn, drawn + i)));
  replayButton.disabled = saveButton.disabled = !next.turns.length;
  if (isNewSession || next.turns.length > drawn) select(selectionOfTurn(next.turns.length - 1));
  else if (isNewBuild) select({ ...selection });
}

function restart() {
  return update("/api/restart", { flow: flowChoice.value || undefined, tenant: tenantChoice.value });
}

async function replay() {
  const turns = state?.turns ?? [];
  await restart();
  for (const { sent } of turns) if (!(await chat.send(sent))) break;
}

function listen() {
  const socket = new WebSocket(new URL("/api/changes", location.href.replace(/^http/, "ws")));
  socket.onopen = socket.onmessage = () => update("/api/state").catch(complain);
  socket.onclose = () => {
    showStatus("Not connected", "warning");
    setTimeout(listen, RECONNECT_MILLIS);
  };
}

onNodeChosen((node) => {
  const flow = selection.place?.flow ?? state?.flow ?? "";
  const path = state?.turns[selection.turn]?.path ?? [];
  const step = path.findLastIndex((visit) => visit.flow === flow && visit.node === node);
  select({ turn: selection.turn, place: { flow, node }, step });
});
flowChoice.addEventListener("change", () => restart().catch(complain));
tenantChoice.addEventListener("change", () => restart().catch(complain));
part("restart", HTMLButtonElement).addEventListener("click", () => restart().then(() => chat.focus(), complain));
replayButton.addEventListener("click", () => replay().catch(complain));
saveButton.addEventListener("click", openSaveDialog);
listen();
