// Shows how the latest build went, and what `lint` found.

import { element, fill, part } from "../chat/dom.js";
import { counted, fileAndLine } from "./format.js";

const status = part("build-status", HTMLElement);
const panel = part("findings", HTMLDetailsElement);
const summary = part("findings-summary", HTMLElement);
const list = part("findings-list", HTMLElement);
const SEVERITIES = ["error", "warning", "note"];

/**
 * @param {string} text
 * @param {"good" | "warning" | "error"} tone
 */
export function showStatus(text, tone) {
  status.className = `build-status ${tone}`;
  if (status.textContent === text) return;
  fill(status, text);
  status.animate({ opacity: [0.2, 1] }, 400);
}

/** @param {Finding} finding */
function drawFinding(finding) {
  const where = [fileAndLine(finding), finding.code].filter(Boolean).join(" · ");
  return element(
    "li",
    "",
    element("span", `badge ${finding.severity}`, finding.severity),
    element(
      "div",
      "",
      element("code", "location", where),
      element("p", "", finding.message),
      finding.hint && element("p", "hint", `Fix: ${finding.hint}`),
    ),
  );
}

/** @param {State} state */
export function showBuild({ build, pack }) {
  const success = build.number === 1 ? "Built" : "Reloaded";
  if (build.ok) showStatus(`${success} in ${build.ms} ms`, "good");
  else showStatus("Build failed", "error");

  const groups = SEVERITIES.map((kind) => build.findings.filter((each) => each.severity === kind));
  const counts = groups.flatMap((group, i) => (group.length ? counted(group.length, SEVERITIES[i]) : []));
  const consequence = pack ? ". The last good build is still running." : ". Nothing can run yet.";
  fill(summary, counts.join(", "), !build.ok && consequence);
  fill(list, ...groups.flat().map(drawFinding));
  panel.hidden = !counts.length;
  if (panel.classList.contains("broken") === build.ok) panel.open = !build.ok;
  panel.classList.toggle("broken", !build.ok);
}
