// A log that is read by its id is always current, so these allow no slack.
import { pathOf, send } from "../clients/http.js";
import { checkDetails, checkMessage, countBy } from "../model/compare.js";
import { iso } from "../model/time.js";
import { check, checkEqual } from "../violation.js";
import { ANY, READERS, REVIEW, STAGE, WORDS } from "./messages.js";

const KEPT_REJECTIONS = 100;

/** The answer with a log's details, or nothing if there is no such log. For when there is no trouble. */
export async function lookUp(sim, { id }) {
  const answer = await send(sim, "olga", "GET", `/api/sessions/${id}`);
  check([200, 404].includes(answer.status), "visible-error", `${answer.asked} failed.`, answer);
  return answer.status === 200 ? answer : undefined;
}

/** The answer, if it is one to look into. A log that the user cannot see must give 404. */
export async function readLog(sim, user, log, path, query) {
  const answer = await send(sim, user, "GET", pathOf(`/api/sessions/${log.id}${path}`, query));
  if (sim.troubles.excuses(answer, log.objectName)) return undefined;
  const status = !log.erased && log.isVisibleTo(user) ? 200 : 404;
  checkEqual(answer.status, status, "status", `${answer.asked} got the wrong status.`);
  return status === 200 ? answer : undefined;
}

export function timeFilter({ random, marks }) {
  const mark = () => random.maybe([random.pick(marks), random.pick(marks.slice(-8))]);
  return { since: mark(), until: random.chance(0.5) ? mark() : undefined };
}

export const messageFilter = (sim) => ({
  schema_id: sim.random.maybe([ANY, STAGE, REVIEW]),
  q: sim.random.maybe(WORDS),
  ...timeFilter(sim),
});

export const asQuery = (filter) => ({
  ...filter,
  since: iso(filter.since),
  until: iso(filter.until),
});

/** A page size that takes `count` items through several pages, but not through very many. */
export const pageSize = (random, count) =>
  random.pick([undefined, 1000, Math.ceil((count + 1) / (2 + random.below(4)))]);

export async function details(sim, log = sim.focus, user = sim.random.pick(READERS)) {
  const answer = await readLog(sim, user, log, "");
  if (answer) checkDetails(answer, log);
}

export async function messages(sim, log = sim.focus, filter = messageFilter(sim)) {
  const user = sim.random.pick([log.user, "olga"]);
  const expected = log.matching(filter).map(({ seq }) => seq);
  const limit = pageSize(sim.random, expected.length);
  const isBackward = sim.random.chance(0.3);
  const seen = [];
  for (let at = isBackward ? log.messages.length + 1 : 0; at !== null; ) {
    const place = isBackward ? { before: at } : { after: at };
    const answer = await readLog(sim, user, log, "/messages", {
      ...asQuery(filter),
      ...place,
      limit,
    });
    if (!answer) return;
    const page = answer.body;
    check(page.messages.length <= (limit ?? 100), "messages", "A page is over its limit.");
    for (const message of page.messages) checkMessage(message, log, "messages");
    seen.splice(isBackward ? 0 : seen.length, 0, ...page.messages.map(({ seq }) => seq));
    at = isBackward ? page.next_before : page.next_after;
  }
  checkEqual(seen, expected, "messages", `The pages of ${log.id} are wrong.`);
}

/** A reader that goes on from a message gives its time, and learns if the log is another. */
export async function resume(sim, log = sim.focus) {
  const after = 1 + sim.random.below(log.messages.length);
  const answer = await readLog(sim, "olga", log, "/messages", { after: after - 1, limit: 1 });
  const [message] = answer?.body.messages ?? [];
  if (!message) return;
  await readLog(sim, "olga", log, "/messages", { after, after_time: message.time });
  const other = { id: log.id, objectName: log.objectName, erased: true };
  const after_time = iso(Date.parse(message.time) - 1);
  const path = sim.random.pick(["/messages", "/tail"]);
  // In an outage a tail answers 200 whatever it is asked, so that an EventSource comes back.
  if (path === "/tail" && sim.troubles.isOut(log.objectName)) return;
  await readLog(sim, "olga", other, path, { after, after_time });
}

export async function exportLog(sim, log = sim.focus) {
  const answer = await send(sim, "olga", "GET", `/api/sessions/${log.id}/export`);
  // The status has left before a later page can fail, so such a failure breaks the connection.
  if (answer.status === 0 && sim.troubles.isOut(log.objectName)) return;
  if (sim.troubles.excuses(answer, log.objectName)) return;
  checkEqual(answer.status, log.erased ? 404 : 200, "status", `${answer.asked} went wrong.`);
  if (log.erased) return;
  const lines = answer.text.split("\n").filter(Boolean).map(JSON.parse);
  for (const line of lines) checkMessage(line, log, "export");
  const all = log.matching({}).map(({ seq }) => seq);
  checkEqual(
    lines.map(({ seq }) => seq),
    all,
    "export",
    `The export of ${log.id} is not whole.`,
  );
}

export async function rejections(sim, log = sim.focus) {
  const answer = await readLog(sim, "olga", log, "/rejections");
  if (!answer) return;
  // Those of one burst are in no known order.
  checkEqual(
    countBy(answer.body.rejections, ({ error }) => error.code),
    countBy(log.refusals.slice(-KEPT_REJECTIONS), ({ code }) => code),
    "rejections",
    `The rejections of ${log.id} are wrong.`,
  );
}
