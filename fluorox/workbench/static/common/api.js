// Requests to the server. A refusal is thrown as a Problem, which holds the command's message.

export class Problem extends Error {
  constructor(notice) {
    super(notice.text);
    this.notice = notice;
  }
}

export const refusal = (text, code = "bad_input") =>
  new Problem({ level: "error", code, text, remedy: [] });

const UNREACHABLE =
  "The workbench does not answer. If it was stopped, start it again and open the new address.";

export const address = (action, query = {}) => `api/${action}?${new URLSearchParams(query)}`;

export async function request(url, options) {
  const response = await fetch(url, options).catch(() => null);
  if (response?.ok) return response;
  const reply = await response?.json().catch(() => null);
  throw reply?.error ? new Problem(reply.error) : refusal(UNREACHABLE, "unreachable");
}

export const get = async (action, query) => (await request(address(action, query))).json();

export async function post(action, form = {}) {
  const headers = { "content-type": "application/json" };
  const options = { method: "POST", headers, body: JSON.stringify(form) };
  return (await request(`api/${action}`, options)).json();
}

/** The notice of a Problem. Any other error is a fault of this page, and goes on. */
export function noticeOf(error) {
  if (error instanceof Problem) return error.notice;
  throw error;
}

/** Makes `work` run one at a time. Calls that come meanwhile make it run once more. */
export function coalesced(work) {
  let running = null;
  let again = false;
  async function loop() {
    try {
      while (again) {
        again = false;
        await work();
      }
    } finally {
      running = null;
    }
  }
  return () => {
    again = true;
    running ??= loop();
    return running;
  };
}

/** Runs each piece of work after the last, so that changes arrive in the order they were made. */
export function queue() {
  let last = Promise.resolve();
  return (work) => {
    const result = last.then(work);
    last = result.catch(() => {});
    return result;
  };
}

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
