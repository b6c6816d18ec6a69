import { invalid } from "../../echo/errors.ts";
import { wholeNumber } from "../../echo/given.ts";
import { MOST_MESSAGES, READ_TOOL, type Read } from "../view-shapes.ts";
import { outputSchema, READ_ONLY, STRING, type Tool } from "./tool.ts";

const INTEGER = { type: "integer" };

/** The view's own tool. It takes an id, since its conversation outlives the connection and the day. */
export const readSession: Tool = {
  name: READ_TOOL,
  define: () => ({
    title: "Read a session for its view",
    description: "Gives the view the latest messages of one of this user's sessions.",
    inputSchema: {
      type: "object",
      properties: {
        session: STRING,
        created_at: STRING,
        after: INTEGER,
        before: INTEGER,
        schema_id: STRING,
        limit: INTEGER,
        offset: INTEGER,
      },
      required: ["session", "created_at"],
    },
    outputSchema: outputSchema({ log: { anyOf: [{ type: "object" }, { type: "null" }] } }),
    annotations: READ_ONLY,
    _meta: { ui: { visibility: ["app"] } },
  }),
  call({ args }) {
    const { session, created_at, after, before, schema_id, limit, offset } = Object(args);
    const createdAt = typeof created_at === "string" ? Date.parse(created_at) : Number.NaN;
    if (typeof session !== "string" || Number.isNaN(createdAt)) {
      throw invalid("Give the session and created_at of a show_session result.");
    }
    if (typeof (schema_id ?? "") !== "string") throw invalid("schema_id must be a string.");
    const query = {
      after: wholeNumber(after, "after", 0),
      before: wholeNumber(before, "before", 1),
      schema_id: schema_id ?? undefined,
      limit: wholeNumber(limit, "limit", 1, MOST_MESSAGES),
      offset: wholeNumber(offset, "offset", 0),
    };
    return {
      async ask(logs) {
        const read: Read = { log: (await logs.read(session, createdAt, query)) ?? null };
        return { ok: true, ...read };
      },
    };
  },
};
