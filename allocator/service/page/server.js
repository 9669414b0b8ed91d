// Requests to the server. A refusal is thrown, with a line for each fault.

import { show, view } from "./state/view.js";

export async function post(route, body, signal) {
  const headers = {
    "Content-Type": "application/json",
    ...(view.token && { Authorization: `Bearer ${view.token}` }),
  };
  const reply = await fetch(route, {
    method: "POST",
    headers,
    body: JSON.stringify(body),
    signal,
  }).catch((error) => {
    throw signal?.aborted ? error : new Error("The server does not answer. Your work is kept.");
  });
  if (reply.ok) return reply;
  if (reply.status === 401) {
    show({ needsToken: true });
    throw new Error("This server needs its token. Enter it at the top, and try again.");
  }
  const failed = { detail: `The server failed, with status ${reply.status}.` };
  throw new Error((await reply.json().catch(() => failed)).detail);
}

export const ask = async (route, body, signal) => (await post(route, body, signal)).json();
