// The page of `greentic-bundle start --chat`. The tab keeps the transcript, so a reload shows it.

import { Chat } from "./chat.js";
import { part } from "./dom.js";
import { ask, Refusal } from "./http.js";

/** @typedef {{id?: string, turns: {sent: Message, replies: Reply[]}[]}} Conversation */

const path = location.pathname;
const locale = new URLSearchParams(location.search).get("locale") ?? navigator.language.split("-")[0];
const chat = new Chat(deliver);
let conversation = recall();

/** @returns {Conversation} */
function recall() {
  try {
    return JSON.parse(sessionStorage.getItem(path) ?? "") ?? { turns: [] };
  } catch {
    return { turns: [] };
  }
}

function remember() {
  try {
    sessionStorage.setItem(path, JSON.stringify(conversation));
  } catch {
    // The storage is full or forbidden, which costs only the transcript after a reload.
  }
}

/** @param {Message} sent */
async function deliver(sent) {
  const current = conversation;
  try {
    current.id ??= (await ask(path, {})).conversation;
    const { replies } = await ask(path, { ...sent, locale }, current.id);
    current.turns.push({ sent, replies });
    if (current === conversation) chat.add(sent, replies);
  } catch (error) {
    if (error instanceof Refusal && error.status === 404) current.id = undefined;
    throw error;
  } finally {
    remember();
  }
}

part("restart", HTMLButtonElement).addEventListener("click", () => {
  conversation = { turns: [] };
  remember();
  chat.clear();
  chat.focus();
});

for (const { sent, replies } of conversation.turns) chat.add(sent, replies);
