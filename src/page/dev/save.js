// The dialog that saves the conversation as a test.

import { fill, part } from "../chat/dom.js";
import { ask, messageOf } from "../chat/http.js";

const dialog = part("save-dialog", HTMLDialogElement);
const name = part("test-name", HTMLInputElement);
const outcome = part("save-outcome", HTMLElement);

/**
 * @param {string} text
 * @param {"good" | "error"} tone
 */
function report(text, tone) {
  outcome.className = `save-outcome notice ${tone}`;
  fill(outcome, text);
}

part("save-close", HTMLButtonElement).addEventListener("click", () => dialog.close());
part("save-form", HTMLFormElement).addEventListener("submit", async (event) => {
  event.preventDefault();
  try {
    const { file } = await ask("/api/tests", { name: name.value });
    report(`Saved ${file}, and it passes.`, "good");
  } catch (error) {
    report(messageOf(error), "error");
  }
});

export function openSaveDialog() {
  fill(outcome);
  dialog.showModal();
  name.select();
}
