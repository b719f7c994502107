// All cells, with those in trouble first.

import { Refused, cellPath, get, send } from "./api.js";
import { byId, element, link } from "./dom.js";
import { onSubmit } from "./forms.js";
import { PagedTable } from "./pages.js";
import { count, lastReport, number, stateOf } from "./words.js";

const search = byId("cell-search");
const table = new PagedTable(byId("cell-rows"), byId("cell-pager"), [search]);

function row(cell) {
  const isKnown = !cell.troubles.includes("unavailable");
  return element(
    "tr", {},
    element("td", { class: "name" }, link({ cell: cell.name }, cell.name)),
    element("td", { class: "name" }, ...stateOf(cell), cell.fault ? element("small", {}, cell.fault) : null),
    element("td", { class: "number" }, isKnown ? lastReport(cell) : ""),
    element("td", { class: "number roomy" }, isKnown ? number(cell.devices) : ""));
}

function verdict({ all, inTrouble, devices }) {
  return inTrouble
    ? `${number(inTrouble)} of ${count(all, "cell")} ${inTrouble === 1 ? "needs" : "need"} attention`
    : `${count(all, "cell")} with ${count(devices, "device")}, and no trouble`;
}

async function exists(name) {
  try {
    return Boolean(await get(cellPath(name)));
  } catch (error) {
    if (error.status === 404) {
      return false;
    }
    throw error;
  }
}

onSubmit(byId("new-cell"), async ({ name, k, slotMs }) => {
  const cell = name.value.trim();
  if (await exists(cell)) {
    throw new Refused(409, { detail: `There is a cell “${cell}” already.` });
  }
  await send("PUT", cellPath(cell), { k: k.valueAsNumber, slotMs: slotMs.value ? slotMs.valueAsNumber : null });
  location.hash = new URLSearchParams({ cell });
  return ["Created."];
});

export default {
  id: "cells",
  title: () => "All cells",
  load: () => get("dashboard/cells", { search: search.value, offset: table.offset }),

  show(board) {
    byId("welcome").hidden = board.devices > 0 || board.inTrouble > 0;
    byId("first-list").hidden = !board.cells.some(cell => cell.name === "default");
    byId("cells-verdict").textContent = verdict(board);
    table.show(board.cells.map(row), board.total, "No cell has that in its name.");
  },
};
