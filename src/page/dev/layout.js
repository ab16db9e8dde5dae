// Lays a graph out in rows, from the top down. Boxes take the even rows. An edge gets a point in
// each row that it passes, so it goes around boxes, and its first point has room for its label.

/**
 * @typedef {{width: number, height: number}} Size
 * @typedef {Size & {x: number, y: number, row: number, above: Item[], below: Item[]}} Item
 *   A box or a point. Its x and y are those of its centre.
 * @typedef {{from: string, to: string, label: Size}} Link
 * @typedef {{items: Item[], isUpward: boolean}} Route Its items go from the top down.
 */

const MARGIN = 18;
const GAP = 22;
const ROW_GAP = 26;
const SWEEPS = 8;

/**
 * @param {Size} size
 * @param {number} row
 * @returns {Item}
 */
const newItem = (size, row) => ({ ...size, x: 0, y: 0, row, above: [], below: [] });

/**
 * Orders the boxes so that each comes before those it leads to, except where a link closes a loop.
 * @param {string[]} names
 * @param {Map<string, Link[]>} outgoing
 */
function sortBoxes(names, outgoing) {
  const seen = new Set();
  /** @type {string[]} */
  const finished = [];
  for (const root of names) {
    const stack = seen.has(root) ? [] : [{ name: root, next: 0 }];
    seen.add(root);
    for (let top; (top = stack.at(-1)); ) {
      const link = outgoing.get(top.name)?.[top.next++];
      if (!link) {
        finished.push(top.name);
        stack.pop();
      } else if (!seen.has(link.to)) {
        seen.add(link.to);
        stack.push({ name: link.to, next: 0 });
      }
    }
  }
  return finished.reverse();
}

/**
 * Puts each box in the row below the lowest one that leads to it.
 * @param {Map<string, Size>} sizes
 * @param {Link[]} links
 */
function rankBoxes(sizes, links) {
  const names = [...sizes.keys()];
  const outgoing = new Map(names.map((name) => [name, /** @type {Link[]} */ ([])]));
  for (const link of links) outgoing.get(link.from)?.push(link);
  const boxes = new Map([...sizes].map(([name, size]) => [name, newItem(size, 0)]));
  const settled = new Set();
  for (const name of sortBoxes(names, outgoing)) {
    settled.add(name);
    const row = boxes.get(name)?.row ?? 0;
    for (const { to } of outgoing.get(name) ?? []) {
      const target = boxes.get(to);
      if (target && !settled.has(to)) target.row = Math.max(target.row, row + 2);
    }
  }
  return boxes;
}

/**
 * A link from a box to itself gets one point, in the row below.
 * @param {Item} from
 * @param {Item} to
 * @param {Size} label
 * @returns {Route}
 */
function routeBetween(from, to, label) {
  const isUpward = to.row < from.row;
  const [top, bottom] = isUpward ? [to, from] : [from, to];
  const labelRow = from.row + (isUpward ? -1 : 1);
  const items = [top];
  for (let row = top.row + 1; row < bottom.row || row === labelRow; row++) {
    items.push(newItem(row === labelRow ? label : { width: 0, height: 0 }, row));
  }
  if (top !== bottom) items.push(bottom);
  items.slice(1).forEach((item, i) => {
    item.above.push(items[i]);
    items[i].below.push(item);
  });
  return { items, isUpward };
}

/**
 * Moves a row's items towards their neighbours, which both untangles and straightens the edges.
 * Packing from the left pushes items right and packing from the right pushes them left, so the
 * mean of the two is balanced.
 * @param {Item[]} row
 * @param {"above" | "below"} side
 */
function alignRow(row, side) {
  for (const item of row) {
    if (item[side].length) item.x = item[side].reduce((sum, { x }) => sum + x, 0) / item[side].length;
  }
  row.sort((a, b) => a.x - b.x);
  /** @param {number} i */
  const distance = (i) => (row[i].width + row[i + 1].width) / 2 + GAP;
  const fromLeft = row.map(({ x }) => x);
  const fromRight = [...fromLeft];
  for (let i = 1; i < row.length; i++) {
    fromLeft[i] = Math.max(fromLeft[i], fromLeft[i - 1] + distance(i - 1));
    const j = row.length - 1 - i;
    fromRight[j] = Math.min(fromRight[j], fromRight[j + 1] - distance(j));
  }
  row.forEach((item, i) => (item.x = (fromLeft[i] + fromRight[i]) / 2));
}

/**
 * Gives each item its place, and returns the size of the whole.
 * @param {Item[]} items
 */
function place(items) {
  /** @type {Item[][]} */
  const rows = [];
  for (const item of items) (rows[item.row] ??= []).push(item);
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (const row of [...rows].reverse()) alignRow(row, "below");
    for (const row of rows) alignRow(row, "above");
  }
  rows.forEach((row, i) => i % 2 && alignRow(row, "below"));
  const left = items.reduce((least, { x, width }) => Math.min(least, x - width / 2), Infinity);
  const whole = { width: 0, height: MARGIN };
  for (const row of rows) {
    const height = row.reduce((most, item) => Math.max(most, item.height), 0);
    for (const item of row) {
      Object.assign(item, { x: item.x - left + MARGIN, y: whole.height + height / 2, height });
      whole.width = Math.max(whole.width, item.x + item.width / 2 + MARGIN);
    }
    whole.height += height + ROW_GAP;
  }
  return whole;
}

/**
 * Returns the boxes by name, and a route for each link in its order. The first box is the entry.
 * @param {Map<string, Size>} sizes
 * @param {Link[]} links Each joins two of the boxes.
 */
export function layOut(sizes, links) {
  const boxes = rankBoxes(sizes, links);
  /** @param {string} name */
  const box = (name) => /** @type {Item} */ (boxes.get(name));
  const routes = links.map(({ from, to, label }) => routeBetween(box(from), box(to), label));
  const items = new Set([...boxes.values(), ...routes.flatMap((route) => route.items)]);
  return { boxes, routes, ...place([...items]) };
}
