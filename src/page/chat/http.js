// Asks the server that the page came from.

/** The server has refused a request, or cannot be reached. The message is fit to show. */
export class Refusal extends Error {
  /**
   * @param {string} message
   * @param {number} status It is 0 if no answer came.
   */
  constructor(message, status) {
    super(`${message[0].toUpperCase()}${message.slice(1)}.`);
    this.status = status;
  }
}

/**
 * Sends a GET or, with a body, a POST, and returns the JSON of the answer.
 * @param {string} path
 * @param {object} [body]
 * @param {string} [token]
 */
export async function ask(path, body, token) {
  const headers = new Headers({ "Content-Type": "application/json" });
  if (token) headers.set("Authorization", `Bearer ${token}`);
  const request = body && { method: "POST", headers, body: JSON.stringify(body) };
  const response = await fetch(path, request).catch(() => {
    throw new Refusal("the server cannot be reached", 0);
  });
  if (response.ok) return response.json();
  const refusal = await response.json().catch(() => ({}));
  throw new Refusal(refusal.message || `the server answered ${response.status}`, response.status);
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}
