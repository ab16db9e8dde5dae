// What the chat and the server say to each other. src/host/turn/chat.h is the other side.

/** What a user sends. `value` is a button's data with the card's inputs, and `label` its title. */
interface Message {
  text?: string;
  value?: object;
  label?: string;
  locale?: string;
}

interface Reply {
  text?: string;
  card?: object;
  extensions?: { attachments?: unknown };
}
