// Puts the service's judgement of a cell or a device into words. The page judges nothing by itself.

import { element, link } from "./dom.js";
import { count, lastReport } from "./words.js";

const badge = (tone, text) => element("span", { class: `badge ${tone}` }, text);

/** Each trouble has a tone and a name. It has a cause if the gateway has given one, and otherwise an explanation. */
const troubles = {
  "unavailable": () => ({ tone: "bad", name: "Unavailable", explanation: "No node holds the cell just now." }),
  "fault": cell => ({ tone: "bad", name: "Cannot poll", cause: cell.fault }),
  "stalled": (cell, isTimed) => ({
    tone: "bad",
    name: "Gateway stalled",
    explanation:
      `Its last report came ${lastReport(cell)}.${isTimed ? "" : " Ages in slots stand still meanwhile, so the data is older than they say."}`,
  }),
  "outage": ({ remarks }) => ({
    tone: "bad",
    name: remarks.failure ? "Every poll fails" : "Outage suspected",
    cause: remarks.failure,
    explanation: "Every poll fails, and the gateway gives no reason. It may itself be out of order.",
  }),
  "failing-devices": cell => ({
    tone: cell.failing + cell.paused === cell.devices ? "bad" : "warning",
    name: count(cell.failing, "failing device"),
    cause: cell.troubles.includes("outage") ? null : cell.remarks.failure,
    explanation: "Every recent poll of these has failed:",
  }),
  "left-out-devices": cell => ({
    tone: "warning",
    name: `${count(cell.leftOut, "device")} left out`,
    explanation: "The gateway is told to poll these, and keeps leaving them out of its reports:",
  }),
  "incomplete-polls": ({ remarks }) =>
    ({ tone: "warning", name: `${count(remarks.incompleteDevices, "device")} with missing values`, cause: remarks.incomplete }),
  "overloaded": cell => ({ tone: "warning", name: "Rules ask too much", explanation: cell.overload }),
  "intervals-missed": () => ({
    tone: "warning",
    name: "Intervals missed",
    explanation: "In the last 15 minutes a device has missed its maxInterval or maxAge. There are too few polls, or too many failed.",
  }),
  "silent-devices": cell =>
    ({ tone: "warning", name: count(cell.silent, "silent device"), explanation: "Each seems gone, and is tried only now and then." }),
  "no-data": cell => ({
    tone: "idle",
    name: "No data yet",
    explanation: cell.quietSeconds === null ? "No gateway has reported." : `The gateway's last report came ${lastReport(cell)}.`,
  }),
};

/** The troubles that stop the data of every device. */
const ofGateway = ["fault", "stalled", "outage"];

const described = cell => cell.troubles.map(trouble => troubles[trouble](cell));

export function stateOf(cell) {
  if (cell.troubles.length) {
    return described(cell).map(({ tone, name }) => badge(tone, name));
  }
  return [cell.devices > cell.paused ? badge("good", "Fine") : badge("idle", cell.devices ? "All paused" : "No devices")];
}

export const causeOf = cell => described(cell).find(trouble => trouble.cause)?.cause ?? "";

/** Lists a cell's troubles. A device's page has no `failing` ids, and gets only the troubles that bear on every device. */
export function explained({ summary, cell, failing, leftOut }) {
  const named = { "failing-devices": [failing, summary.failing], "left-out-devices": [leftOut, summary.leftOut] };
  return summary.troubles.filter(kind => failing || ofGateway.includes(kind)).map(kind => {
    const { tone, name, cause, explanation } = troubles[kind](summary, cell.slotMs !== null);
    const [ids, total] = named[kind] ?? [[], 0];
    const more = total > ids.length ? ["and more"] : [];
    const links = element("p", { class: "ids" }, ...ids.map(device => link({ cell: cell.name, device }, device)), ...more);
    return element("li", { class: tone }, element("strong", {}, `${name}.`), ` ${cause ?? explanation}`, ids.length ? links : null);
  });
}

export const bringsNoData = cell => cell.troubles.some(kind => ofGateway.includes(kind));

/** An active device is not shown in green while its gateway brings no data. */
export function statusOf(device, cell) {
  if (device.failing) {
    return badge("bad", device.status === "silent" ? "Failing, silent" : "Failing");
  }
  if (device.leftOut && !cell.fault) {
    return badge("warning", "Left out");
  }
  if (device.status === "active" && bringsNoData(cell)) {
    return badge("idle", "No new data");
  }
  return badge(device.status, { "active": "Active", "silent": "Silent", "never-heard": "Never heard", "paused": "Paused" }[device.status]);
}
