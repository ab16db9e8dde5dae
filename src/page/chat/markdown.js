// Draws Markdown. HTML in it stays text, images are not loaded, and only safe links are made.

import { element } from "./dom.js";

/** @param {unknown} url */
export function isSafeLink(url) {
  return typeof url === "string" && /^(https?:\/\/|mailto:)/i.test(url);
}

/** @param {string | undefined} url */
export function openLink(url) {
  if (isSafeLink(url)) window.open(url, "_blank", "noopener,noreferrer");
}

const renderer = markdownit({ html: false, linkify: true, breaks: true }).disable("image");
renderer.validateLink = isSafeLink;

/** @param {string} text */
export function markdownToHtml(text) {
  return renderer.render(text);
}

/** @param {string} text */
export function drawMarkdown(text) {
  const drawn = element("div", "prose");
  drawn.innerHTML = markdownToHtml(text);
  for (const link of drawn.querySelectorAll("a")) {
    link.target = "_blank";
    link.rel = "noopener noreferrer";
  }
  return drawn;
}
