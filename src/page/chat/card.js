// Draws an Adaptive Card, with working inputs and buttons.

import { cardStyle } from "./card_style.js";
import { element } from "./dom.js";
import { messageOf } from "./http.js";
import { isSafeLink, markdownToHtml, openLink } from "./markdown.js";

const PLACEHOLDER = `data:image/svg+xml,${encodeURIComponent(
  `<svg xmlns="http://www.w3.org/2000/svg" width="48" height="48" viewBox="0 0 48 48" fill="#8b93a1">
  <rect width="48" height="48" rx="10" opacity=".2"/><circle cx="17" cy="17" r="4"/>
  <path d="M10 36l9-11 5 6 6-9 8 14z"/></svg>`,
)}`;

/**
 * @param {string} text
 * @param {import("adaptivecards").IMarkdownProcessingResult} result
 */
AdaptiveCards.AdaptiveCard.onProcessMarkdown = (text, result) => {
  result.outputHtml = markdownToHtml(text);
  result.didProcess = true;
};

/** @param {unknown} url */
const isEmbedded = (url) => typeof url === "string" && url.startsWith("data:image/");

/**
 * Returns a copy of a part of a card that loads nothing, and has only safe links.
 * @param {any} part
 * @returns {unknown}
 */
function confine(part) {
  if (Array.isArray(part)) return part.map(confine);
  if (!part || typeof part !== "object") return part;
  if (part.type === "Media") return { type: "Image", url: PLACEHOLDER, altText: part.altText };
  const copy = Object.fromEntries(
    Object.entries(part).map(([key, value]) => [key, key === "data" ? value : confine(value)]),
  );
  if (!isEmbedded(part.iconUrl)) delete copy.iconUrl;
  if (!isEmbedded(part.backgroundImage?.url ?? part.backgroundImage)) delete copy.backgroundImage;
  if (part.type === "Action.OpenUrl") {
    if (!isSafeLink(part.url)) Object.assign(copy, { url: "#", isEnabled: false });
  } else if ("url" in part && !isEmbedded(part.url)) {
    copy.url = PLACEHOLDER;
  }
  return copy;
}

/**
 * @param {import("adaptivecards").Action} action
 * @param {(message: Message) => void} send
 */
function execute(action, send) {
  if (action instanceof AdaptiveCards.OpenUrlAction) openLink(action.url);
  if (!(action instanceof AdaptiveCards.SubmitActionBase)) return;
  const data = action.toJSON()?.data;
  if (typeof data === "string") send({ text: data });
  else send({ value: { ...action.data }, label: action.title || "Submit" });
}

/**
 * @param {object} json
 * @param {(message: Message) => void} send
 */
export function drawCard(json, send) {
  const card = new AdaptiveCards.AdaptiveCard();
  card.hostConfig = cardStyle;
  card.onExecuteAction = (action) => execute(action, send);
  card.onAnchorClicked = (_, anchor) => {
    openLink(anchor.getAttribute("href") ?? "");
    return true;
  };
  try {
    card.parse(confine(json));
    const drawn = card.render();
    if (!drawn) throw new Error("it has nothing to show");
    return element("div", "card", drawn);
  } catch (error) {
    return element("div", "notice error", `The card cannot be drawn: ${messageOf(error)}`);
  }
}
