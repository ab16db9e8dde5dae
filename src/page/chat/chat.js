// The chat itself: the transcript, and the box in which the user types.

import { drawCard } from "./card.js";
import { element, fill, part } from "./dom.js";
import { messageOf } from "./http.js";
import { drawMarkdown } from "./markdown.js";

export class Chat {
  #transcript = part("transcript", HTMLElement);
  #problem = part("problem", HTMLElement);
  #box = part("message-box", HTMLInputElement);
  #pending = element("div", "turn pending");
  #isBusy = false;
  #deliver;

  /** @param {(message: Message) => Promise<void>} deliver Sends it, and then calls `add`. */
  constructor(deliver) {
    this.#deliver = deliver;
    part("composer", HTMLFormElement).addEventListener("submit", async (event) => {
      event.preventDefault();
      const text = this.#box.value;
      if (!text.trim() || this.#isBusy) return;
      this.#box.value = "";
      if (!(await this.send({ text }))) this.#box.value ||= text;
    });
    part("greet", HTMLButtonElement).addEventListener("click", () => {
      this.#box.focus();
      this.send({ text: "Hello" });
    });
  }

  /**
   * Shows the message while it is under way, and returns whether it arrived.
   * @param {Message} message
   */
  async send(message) {
    if (this.#isBusy) return false;
    this.#isBusy = true;
    this.complain("");
    fill(this.#pending, drawSent(message), element("div", "typing", "Working…"));
    this.#transcript.append(this.#pending);
    this.#pending.scrollIntoView({ block: "nearest" });
    try {
      await this.#deliver(message);
      return true;
    } catch (error) {
      this.complain(messageOf(error));
      return false;
    } finally {
      this.#pending.remove();
      this.#isBusy = false;
    }
  }

  /**
   * Adds a turn to the transcript, and returns its element.
   * @param {Message} sent
   * @param {Reply[]} replies
   * @param {import("./dom.js").Child[]} notes
   */
  add(sent, replies, ...notes) {
    const drawn = replies.flatMap((reply) => this.#drawReply(reply));
    const turn = element("div", "turn", drawSent(sent), ...drawn, ...notes);
    this.#pending.remove();
    this.#transcript.append(turn);
    this.#transcript.scrollTop = turn.offsetTop;
    return turn;
  }

  clear() {
    fill(this.#transcript);
    this.complain("");
  }

  focus() {
    this.#box.focus();
  }

  /** @param {string} text */
  complain(text) {
    fill(this.#problem, text);
  }

  /** @param {Reply} reply */
  #drawReply({ text, card, extensions }) {
    /** @param {object} json */
    const draw = (json) => drawCard(json, (message) => this.send(message));
    const attachments = Array.isArray(extensions?.attachments) ? extensions.attachments : [];
    return [
      text && element("div", "bubble bot", drawMarkdown(text)),
      card && draw(card),
      ...attachments.map((each) =>
        each?.content?.type === "AdaptiveCard"
          ? draw(each.content)
          : element("div", "notice", `An attachment: ${each?.name ?? each?.contentType}`),
      ),
    ];
  }
}

/** @param {Message} sent */
function drawSent({ text, label }) {
  const drawn = element("div", text ? "bubble user" : "bubble user pressed", text || label || "Submit");
  drawn.dir = "auto";
  return drawn;
}
