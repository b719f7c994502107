// Asks the service for the chosen cell twice a second, and keeps the history that the page has seen.

import { byId, showFirstSteps, showOverview } from "./view.js";

const refreshMilliseconds = 500;
const historyLength = 600;
const chooser = byId("cell");
let history = [];
let namesAskedAt = -Infinity;

class Refused extends Error {
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

async function get(path) {
  const key = sessionStorage.getItem("key");
  const response = await fetch(`dashboard/${path}`, { headers: key ? { Authorization: `Bearer ${key}` } : {}, signal: AbortSignal.timeout(10_000) });
  const body = await response.json();
  if (!response.ok) {
    throw new Refused(response.status, body.detail);
  }
  return body;
}

/** Lists the cells. Unless the address names one, a newcomer is shown the first that has devices. */
async function listCells() {
  const names = await get("cells");
  const wanted = new URLSearchParams(location.hash.slice(1)).get("cell");
  const other = names.find(name => name !== "default");
  const chosen = names.includes(wanted) ? wanted : other && !(await get("cells/default")).cell.deviceCount ? other : "default";
  if (names.join() !== Array.from(chooser.options, option => option.value).join()) {
    chooser.replaceChildren(...names.map(name => new Option(name, name)));
  }
  chooser.value = chosen;
  namesAskedAt = performance.now();
}

function remember({ cell, silentAge }) {
  const last = history.at(-1);
  history = last?.name === cell.name && last.slot <= cell.slot ? history.filter(point => point.slot < cell.slot).slice(-historyLength) : [];
  history.push({ name: cell.name, slot: cell.slot, age: cell.totalAge - silentAge });
}

function show(section, problem = "") {
  ["sign-in", "empty", "overview"].forEach(id => byId(id).hidden = id !== section);
  byId("problem").textContent = problem;
  byId("problem").hidden = !problem;
}

async function refresh() {
  if (performance.now() - namesAskedAt > 5000) {
    await listCells();
  }
  const overview = await get(`cells/${encodeURIComponent(chooser.value)}`);
  if (overview.cell.deviceCount === 0) {
    show("empty");
    showFirstSteps(overview.cell);
    return;
  }
  show("overview", overview.cell.outageSuspected ? "Every poll fails. The gateway itself seems to be out, so nothing is learned for now." : "");
  remember(overview);
  showOverview(overview, history);
}

function explain(error) {
  namesAskedAt = -Infinity;
  if (error.status === 401 || error.status === 403) {
    show("sign-in", sessionStorage.getItem("key") ? error.message : "");
  } else {
    show(history.length ? "overview" : "", error instanceof Refused ? error.message : "The service does not answer. Trying again…");
  }
}

chooser.addEventListener("change", () => location.hash = new URLSearchParams({ cell: chooser.value }));
addEventListener("hashchange", () => namesAskedAt = -Infinity);
byId("sign-in").addEventListener("submit", event => {
  event.preventDefault();
  sessionStorage.setItem("key", byId("key").value.replace(/[^!-~]/g, ""));
});

while (true) {
  if (!document.hidden) {
    await refresh().catch(explain);
  }
  await new Promise(resolve => setTimeout(resolve, refreshMilliseconds));
}
