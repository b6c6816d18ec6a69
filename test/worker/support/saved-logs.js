import { namedAddress } from "../../../src/platform/address.ts";
import { getJson, post, request, upTo } from "../../support/wire.js";
import { ANY, olga, unique } from "./front-door.js";

export const iso = (time) => new Date(time).toISOString();

export const exported = async (id) =>
  new TextDecoder().decode(await (await request(olga, `/api/sessions/${id}/export`)).bytes());

/** What `export --dir` would keep of a session. */
export async function save(id) {
  const { counts, log_bytes, expires_at, webhook, outcome_seq, ...session } = await getJson(
    olga,
    `/api/sessions/${id}`,
  );
  return { session, lines: (await exported(id)).split("\n").slice(0, -1) };
}

/** A saved log of alice's that this server has never had, with a message a millisecond. */
export function savedLog(count, { name = unique("job"), from = Date.now() - 3_600_000 } = {}) {
  const user = "alice";
  const lines = upTo(count).map((seq) =>
    JSON.stringify({ seq, time: iso(from + seq), user, schema_id: ANY, payload: { name, seq } }),
  );
  const session = {
    id: namedAddress(user, name, "sse").id,
    ...{ user, client: "old-client", transport: "sse", name, created_at: iso(from) },
    last_message_at: count > 0 ? iso(from + count) : null,
    last_activity_at: iso(from + count),
    ...{ ended_at: null, message_count: count, rejection_count: 0 },
  };
  return { id: session.id, name, from, session, lines };
}

/** Sends the messages from `first` to `last`, and gives the answer's body. */
export async function send({ session, lines }, first = 1, last = lines.length, who = olga) {
  const after_time = first > 1 ? JSON.parse(lines[first - 2]).time : undefined;
  const head = JSON.stringify({ session, after_time }).slice(0, -1);
  const body = `${head},"messages":[${lines.slice(first - 1, last)}]}`;
  return (await post(who, `/api/sessions/${session.id}/import`, body)).json();
}

/** A session as the list has it, with the runs that a backup takes from its details. */
export async function entryOf(id) {
  const { sessions } = await getJson(olga, "/api/sessions?limit=1000");
  const entry = sessions.find((one) => one.id === id);
  return entry && { ...entry, runs: (await getJson(olga, `/api/sessions/${id}`)).runs };
}

export const textOf = ({ lines }) => lines.map((line) => `${line}\n`).join("");
