import { keys } from "../../support/keys.js";
import { Violation } from "../violation.js";

const PATIENCE_MS = 90_000;

export const bearerOf = (user) => ({ Authorization: `Bearer ${keys[user]}` });

/** A path with the parameters of `query` that have a value. An array is repeated. */
export function pathOf(path, query = {}) {
  const given = Object.entries(query).filter(([, value]) => value !== undefined && value !== null);
  const pairs = given.flatMap(([name, value]) => [value].flat().map((one) => [name, one]));
  return pairs.length > 0 ? `${path}?${new URLSearchParams(pairs)}` : path;
}

/** One whole exchange. The status is 0 if the connection broke. */
export function send({ world, trace }, user, method, path, body, more) {
  const headers = {
    ...bearerOf(user),
    ...(body && { "Content-Type": "application/json" }),
    ...more,
  };
  const asked = `${user} ${method} ${path}`;
  trace.add(`> ${asked} ${body ?? ""}`);
  return new Promise((resolve, reject) => {
    const answer = { asked, sentAt: world.now, text: "" };
    const cancel = world.after(PATIENCE_MS, () => reject(new Violation("no-answer", asked)));
    const on = {
      head: ({ status, headers }) => Object.assign(answer, { status, headers }),
      text({ text }) {
        answer.text += text;
      },
      end({ error }) {
        cancel();
        answer.span = { from: answer.sentAt, to: world.now };
        if (error) Object.assign(answer, { status: 0, headers: {}, text: error });
        if (answer.headers["content-type"]?.startsWith("application/json"))
          answer.body = JSON.parse(answer.text);
        trace.add(`< ${answer.status} ${answer.text}`);
        resolve(answer);
      },
    };
    world.request(path, { method, headers, body }, on);
  });
}
