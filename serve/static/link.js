// The line to the server. It holds the state, as panels; this side only asks, and shows.

import { forTab } from "./dom.js";

const TOO_BUSY = "the server has too many connections; close what else uses it, and try again";
export const panels = {};
const listeners = [], waiting = [], unsent = new Set(), refused = new Set();
let isSending = false, awaitedSerial = 0, isOnline = true;

// `listener` gets the names of the panels that have changed. With none, only `isUnsettled` may have.
export function listen(listener) {
  listeners.push(listener);
}

function tell(names = []) {
  const changed = new Set(names);
  if (panels.status) for (const listener of listeners) listener(changed);
}

export const online = () => isOnline;

// Whether the page holds an edit that the panels do not show yet.
export function isUnsettled() {
  return unsent.size > 0 || waiting.some((one) => one.edits) || panels.status.serial < awaitedSerial;
}

// Whether a request of this `topic` is still to be answered.
export const isAsking = (topic) => waiting.some((one) => one.topic === topic);

// Whether the fields hold a design that may be saved, pinned, studied or exported.
export const isUsable = () => isOnline && Boolean(panels.design?.key) && !refused.size;

// A field holds text that has not become a part of the design: not yet, or never if it `isRefused`.
export function setUnsent(key, isUnsent, isRefused) {
  unsent[isUnsent ? "add" : "delete"](key);
  refused[isUnsent && isRefused ? "add" : "delete"](key);
  tell();
}

// Requests go one at a time. One that still waits gives way to the next of its `topic`, and is answered with null.
export function ask(action, values = {}, { topic = null, edits = false } = {}) {
  return new Promise((answer) => {
    const last = waiting.at(-1);
    if (topic && waiting.length > 1 && last.topic === topic) waiting.pop().answer(null);
    waiting.push({ action, values, topic, edits, answer });
    if (!isSending) send();
    if (edits) tell();
  });
}

async function send() {
  isSending = true;
  while (waiting.length) {
    const { action, values, edits, answer } = waiting[0];
    let found;
    try {
      const request = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(values) };
      const response = isOnline && (await fetch(`/actions/${action}`, request));
      found = response.ok ? await response.json() : { error: response.status === 503 ? TOO_BUSY : await response.text() };
    } catch {
      found = { error: "the server does not answer" };
    }
    if (edits) awaitedSerial = found.serial ?? 0;
    waiting.shift();
    answer(found);
    await null; // The asker hears first.
    tell();
  }
  isSending = false;
}

// A browser allows six connections to a host, so a tab that is out of sight gives its own up.
export function connect() {
  let source = null;
  const setOnline = (value) => {
    isOnline = value;
    tell();
  };
  const follow = () => {
    source?.close();
    if (document.hidden && panels.status && !panels.errand?.is_running) return;
    source = new EventSource("/events");
    source.onmessage = ({ data }) => {
      const news = JSON.parse(data);
      if (panels.server && news.server && news.server !== panels.server) {
        forTab.set("typed", null); // That was typed into another design.
        return location.reload();
      }
      Object.assign(panels, news);
      isOnline = true;
      tell(Object.keys(news));
    };
    source.onerror = () => setOnline(false);
    source.addEventListener("closed", () => setOnline(false));
  };
  document.addEventListener("visibilitychange", follow);
  follow();
}
