// One device: its state with the reason, its values, its link and its rules.

import { devicePath, get, send } from "./api.js";
import { byId, element, pairs, update } from "./dom.js";
import { fill, onRemove, onSave, run, tell } from "./forms.js";
import { intervalsToSave, intervalsToShow } from "./intervals.js";
import { bringsNoData, explained, statusOf } from "./troubles.js";
import { showUnit } from "./unit.js";
import { age, ago, budget, linkOf, milliseconds, percent, span } from "./words.js";

let shown = null;

/** Whether the page is waiting to say how a poll-now went. */
let awaitsPoll = false;

const path = () => devicePath(shown.cell.name, shown.device.id);

/** Explains the device's status. The page guesses at a cause only if the gateway has reported none. */
function reason({ device, cell, wasHeard, lastPollFailed, slotsSinceAttempt, isFailureCurrent }) {
  const seldom = device.status === "silent" ? " It is very likely not there, so it is tried only now and then." : "";
  if (device.paused) {
    return "It is not polled, and its age counts for nothing, until it is resumed.";
  }
  if (cell.fault || cell.troubles.includes("stalled")) {
    return "Its gateway is not polling just now.";
  }
  if (device.leftOut) {
    return "Its gateway does not poll it. Check that the gateway knows this id.";
  }
  if (device.failing && !wasHeard) {
    return `It has never answered.${isFailureCurrent ? "" : " Check its address and its power."}${seldom}`;
  }
  if (lastPollFailed) {
    return `Its last ${device.failing ? "three polls have" : "poll has"} failed.${seldom}`;
  }
  if (!wasHeard) {
    return slotsSinceAttempt === null ? "It has not been polled yet." : "No poll of it has been answered yet.";
  }
  return isFailureCurrent ? "It answers, but its last poll was incomplete." : "It answers.";
}

/**
 * Shows the device's last failure. It is left out while the cell has a fault, because every poll then fails with that fault, which the
 * top of the page shows.
 */
function failure({ device, cell, failureSeconds, isFailureCurrent, lastPollFailed }) {
  if (!device.lastFailure || cell.fault) {
    return [];
  }
  const toneOfCurrent = lastPollFailed ? "bad" : "warning";
  const heading = element("strong", {}, `Last failure, ${ago(failureSeconds)}`);
  return [element("p", { class: `failure ${isFailureCurrent ? toneOfCurrent : "idle"}` }, heading, device.lastFailure.reason)];
}

function outlook({ device, cell, slotsSinceAttempt, isScheduled, isPending, isWished, wasLeftOut }) {
  const rest = slotsSinceAttempt === null ? 0 : (device.minInterval ?? cell.minInterval) - slotsSinceAttempt;
  if (device.paused || cell.fault || (cell.troubles.includes("stalled") && !isWished)) {
    return "";
  }
  if (isWished) {
    return "It is to be polled at once.";
  }
  if (wasLeftOut) {
    return "The gateway was told to poll it, and left it out of its report.";
  }
  if (isPending) {
    return "It is being polled.";
  }
  if (isScheduled) {
    return "It is to be polled next.";
  }
  if (rest > 0) {
    return `Its rules let it rest for another ${span(rest, cell)}.`;
  }
  if (device.status === "silent") {
    return "";
  }
  return device.budget === null ? "Other devices gain more from a poll just now." : "Its budget is kept for when a poll gains more.";
}

function showStory(story) {
  const { device, cell, wasHeard, slotsSinceAttempt } = story;
  const since = age(device.age, device.ageSeconds);
  const freshness = wasHeard ? `Its data is ${since} old.` : `It was added ${since} ago.`;
  const lastPoll = slotsSinceAttempt === null ? "" : `It was last polled ${span(slotsSinceAttempt, cell)} ago.`;
  update(byId("story"), [
    element("h2", {}, statusOf(device, cell), " ", device.label ?? ""),
    element("p", {}, reason(story)),
    ...failure(story),
    element("p", {}, [freshness, lastPoll, outlook(story)].filter(Boolean).join(" ")),
  ]);
}

function showLink({ device, cell, wasHeard }) {
  const link = linkOf(device, cell, wasHeard);
  const none = device.estimate ? "nothing is known of it before the device has answered" : "none is declared, and this cell's policy learns none";
  const source = link?.isLearned ? "as learned from its polls" : "as declared";
  const later = cell.slotMs ? `${span(1, cell)} later` : "in the next slot";
  byId("link-note").textContent = link ? source : none;
  update(byId("device-link"), pairs({
    ...device.usualDurationMs && { "Usual answer time": milliseconds(device.usualDurationMs) },
    ...device.advisedWaitMs && { "Advised wait, for its latest poll": milliseconds(device.advisedWaitMs) },
    ...link && {
      "Would answer now": bringsNoData(cell) ? "–" : percent(device.belief),
      "Answers when present": link.answers,
      [`A good link is still good ${later} (α)`]: percent(link.alpha),
      [`A bad link is still bad ${later} (β)`]: percent(link.beta),
    },
  }));
}

function showRules({ device, cell }) {
  const interval = name => {
    if (device[name] !== null) {
      return span(device[name], cell);
    }
    return cell[name] === null ? "no limit" : `${span(cell[name], cell)}, as the cell`;
  };
  update(byId("device-rules"), pairs({
    "Weight: how much its age counts": String(device.weight),
    "Least time between polls": interval("minInterval"),
    "Most time between polls": interval("maxInterval"),
    "Most time after a failed poll": interval("probeInterval"),
    "Highest age": interval("maxAge"),
    "Budget": device.budget === null ? "none of its own" : budget(device).join(", with "),
  }));
}

/** Says how a poll-now went, once it has ended. */
function showPoll({ device, isWished, isPending, lastPollFailed, isFailureCurrent }) {
  if (!awaitsPoll || isWished || isPending) {
    return;
  }
  awaitsPoll = false;
  const why = isFailureCurrent ? [device.lastFailure.reason] : [];
  const answered = isFailureCurrent ? ["alarm", "It answered the poll only in part."] : ["done", "It answered the poll."];
  const outcome = lastPollFailed ? ["alarm", "The poll failed."] : answered;
  tell(byId("actions"), device.paused ? ["hint", "It was paused before the poll."] : [...outcome, ...why]);
}

const edit = fields => send("PATCH", `dashboard/${path()}`, fields);

onSave(byId("rules"), edits => edit(intervalsToSave(edits, shown.cell.slotMs)));
onRemove(byId("remove"), () => ({
  path: path(),
  question: `Remove the device “${shown.device.id}”, and all that was learned of it?`,
  next: { cell: shown.cell.name },
}));
byId("poll-now").addEventListener("click", () => run(byId("actions"), async isOpen => {
  await send("POST", `${path()}/poll`);
  awaitsPoll ||= isOpen();
  return [["hint", "Waiting for the gateway to poll it…"]];
}));
byId("pause").addEventListener("click", () => run(byId("actions"), async () => {
  awaitsPoll = false;
  const { paused } = await edit({ paused: !shown.device.paused });
  return [["done", paused ? "Paused." : "Resumed."]];
}));

export default {
  id: "device",
  title: place => place.device,
  enter: () => awaitsPoll = false,
  load: place => get(`dashboard/${devicePath(place.cell, place.device)}`),

  show({ story, unit }) {
    shown = story;
    update(byId("device-troubles"), explained(story));
    showStory(story);
    showPoll(story);
    showUnit(unit);
    showLink(story);
    showRules(story);
    fill(byId("rules"), intervalsToShow(byId("rules"), story.device, story.cell.slotMs));
    byId("rules").hidden = byId("remove").hidden = story.cell.ownedByFile;
    byId("rules-note").hidden = !story.cell.ownedByFile;
    byId("pause").textContent = story.device.paused ? "Resume" : "Pause";
    byId("poll-now").hidden = story.device.paused;
  },
};
