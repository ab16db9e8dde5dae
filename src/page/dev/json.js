// Draws JSON as a tree. A branch is drawn when it is first opened, so a large value costs little.

import { element } from "../chat/dom.js";

const OPEN_LEVELS = 1;
const MOST_OPEN_CHILDREN = 12;

/**
 * @param {string} key
 * @param {unknown} value
 * @param {number} depth
 * @returns {HTMLElement}
 */
function drawMember(key, value, depth) {
  const name = element("span", "key", key && `${key}: `);
  const members = value && typeof value === "object" ? Object.entries(value) : [];
  if (!members.length) return element("div", "", name, element("span", typeof value, JSON.stringify(value)));

  const size = Array.isArray(value) ? `[${members.length}]` : `{${members.length}}`;
  const branch = element("details", "", element("summary", "", name, size));
  const grow = () => {
    if (branch.childElementCount === 1) branch.append(drawMembers(members, depth + 1));
  };
  branch.addEventListener("toggle", grow);
  branch.open = depth < OPEN_LEVELS && members.length <= MOST_OPEN_CHILDREN;
  if (branch.open) grow();
  return branch;
}

/**
 * @param {[string, unknown][]} members
 * @param {number} depth
 */
function drawMembers(members, depth) {
  const list = element("div", "");
  for (const [key, value] of members) list.append(drawMember(key, value, depth));
  return list;
}

/** @param {unknown} value */
export function drawJson(value) {
  const members = value && typeof value === "object" ? Object.entries(value) : [];
  return element("div", "json", members.length ? drawMembers(members, 0) : drawMember("", value, 0));
}
