// The table of a cell's devices.

import { cellPath, get } from "./api.js";
import { byId, element, link as linkTo } from "./dom.js";
import { PagedTable, pageSize } from "./pages.js";
import { age, badge, linkOf, percent, statuses } from "./words.js";

const search = byId("device-search");
const status = byId("device-status");
const table = new PagedTable(byId("device-rows"), byId("device-pager"), [search, status]);
const headers = byId("device-head").querySelectorAll("button");
let sort = "age";

function sortBy(order) {
  sort = order;
  for (const header of headers) {
    const isAscending = sort.startsWith("-") !== (header.dataset.sort === "id");
    const direction = isAscending ? "ascending" : "descending";
    header.parentElement.ariaSort = sort.endsWith(header.dataset.sort) ? direction : null;
  }
  table.turnTo(0);
}

/** Shows why a device's polls fail, for as long as they do. Once the device answers again, only its own page shows the last reason. */
function reasonOf(device, { cell, troubled }) {
  const holds = device.status === "silent" || device.status === "never-heard" || troubled.includes(device.id);
  return holds && device.lastFailure && !cell.fault ? element("small", { class: "reason warning" }, device.lastFailure.reason) : null;
}

/** A listing does not say whether a silent or paused device was ever heard, so only an active one's link counts as learned. */
function row(device, overview) {
  const { cell } = overview;
  const link = linkOf(device, cell, device.status === "active");
  return element(
    "tr", {},
    element(
      "td", { class: "name" },
      linkTo({ cell: cell.name, device: device.id }, device.id), device.label ? element("small", {}, device.label) : null,
      reasonOf(device, overview)),
    element("td", {}, badge(device.status, statuses[device.status])),
    element("td", { class: "number" }, age(device.age, device.ageSeconds)),
    element("td", { class: "number roomy" }, link || device.status === "silent" ? percent(device.belief) : "–"),
    element("td", { class: "number roomy" }, link?.answers ?? "–"),
    element("td", { class: "number roomy" }, String(device.weight)));
}

headers.forEach(header => header.addEventListener("click", () => sortBy(sort === header.dataset.sort ? `-${sort}` : header.dataset.sort)));

export function resetDevices() {
  search.value = "";
  status.value = "";
  sortBy("age");
}

export const loadDevices = cell =>
  get(`${cellPath(cell)}/devices`, { search: search.value, status: status.value, sort, offset: table.offset, limit: pageSize });

export const showDevices = (page, overview) =>
  table.show(page.devices.map(device => row(device, overview)), page.total, "No device matches.");
