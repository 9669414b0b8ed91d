// Long work on the server, one job at a time: with its progress, and a way to cancel it.

import { ask, post } from "../server.js";
import { faultsOf } from "../state/faults.js";
import { work } from "../state/store.js";
import { show, view } from "../state/view.js";
import { goTo } from "./focus.js";

const POLL_EVERY = 400; // ms

// Gives what `read` makes of the reply, or nothing if it was refused or cancelled.
export async function runJob(doing, route, body, read) {
  view.job?.cancel();
  const [control, started] = [new AbortController(), Date.now()];
  const name = crypto.getRandomValues(new Uint32Array(4)).join("-");
  const job = { text: doing, seconds: 0, cancel: () => control.abort() };
  const watch = async () => {
    const { progress } = await ask(`page/progress?job=${name}`, {}).catch(() => ({}));
    if (view.job !== job) return;
    Object.assign(job, { text: progress || doing, seconds: (Date.now() - started) / 1000 });
    show();
    setTimeout(watch, POLL_EVERY);
  };
  show({ job, faults: [], notice: null });
  setTimeout(watch, POLL_EVERY);
  try {
    // To abort closes the connection, at which the server frees the worker.
    return await read(await post(`${route}?job=${name}`, body, control.signal));
  } catch (error) {
    if (!control.signal.aborted) refuse(error.message);
    else if (view.job === job) show({ notice: { text: "Cancelled." } });
  } finally {
    if (view.job === job) show({ job: null });
  }
}

export function refuse(detail) {
  show({ faults: faultsOf(detail, work.problem) });
  if (!goTo(view.faults.find((fault) => fault.path)?.path))
    document.getElementById("faults")?.focus();
}
