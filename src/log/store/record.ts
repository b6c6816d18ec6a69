import type { Transport } from "../../contract/transport.ts";

// A session's record is one row, since rows are the bill. It is in parts, and one file writes each.

/** These values are also what a record of an earlier format has in the columns that it lacks. */
export const BLANK_PARTS = {
  /** Whose log it is, and from when to when. Written by `log/session.ts`. */
  lifetime: {
    user: "",
    name: null as string | null,
    client: null as string | null,
    /** For a named session: that of its first message, if it is not the one in its id. */
    transport: null as Transport | null,
    /** For an RPC session that a second user has joined: the last `seq` that is surely `user`'s. */
    shared_after: null as number | null,
    created_at: 0,
    /** The last request, kept up only while the log is empty. */
    seen_at: 0,
    ended_at: null as number | null,
    /** The session is gone for every caller, and its storage is about to be. */
    erased: 0,
    /** When an import made the session here. Its `created_at` is the saved log's. */
    imported_at: null as number | null,
    /** The JSON of its `Imported`, once an import has made it or added to it. */
    imported: null as string | null,
  },
  /** What a client says once, and not again after an eviction. Written by `connection/memory.ts`. */
  connection: {
    /** Whether the client can put a question to its person. */
    can_ask: 0,
    /** Whether the client has MCP Apps. */
    can_show: 0,
    /** For an RPC connection, which has no URL: its options, as a query. */
    options: null as string | null,
    /** For a connection whose calls name their sessions: the last one's id. Format 2 has its name. */
    last_session: null as string | null,
  },
  /** The JSON of its `StoredJob`: labels, patience and runs. Written by `log/job.ts`. */
  job: { job: null as string | null },
  /** Written by `log/listing.ts`. */
  listing: {
    /** Whether the directory may take its entry for the last word. It is set before it is told. */
    filed: 1,
    /** How many calls to the directory have failed in a row. */
    report_failures: 0,
  },
  /** Written by `log/webhook/progress.ts`. */
  webhook: {
    /** The JSON of its `Progress`. */
    outbox: null as string | null,
    /** Whether the last try failed. */
    undelivered: 0,
  },
  /** The JSON of its `Refusals`. Written by `log/refusals.ts`. */
  refusals: { refusals: null as string | null },
};

export type Parts = typeof BLANK_PARTS;

export type SessionRecord = Parts["lifetime"] &
  Parts["connection"] &
  Parts["job"] &
  Parts["listing"] &
  Parts["webhook"] &
  Parts["refusals"] & {
    /** Rises with each change of `REPORTED`, so that the directory can tell a late report. */
    revision: number;
  };

/** What the latest import said of a session, beyond its messages. */
export interface Imported {
  /** A backup has only their number. */
  lost_rejections: number;
  last_activity_at: number;
  ended_at: number | null;
  /** The JSON of the labels and the patience that it brought. */
  terms?: string;
  /** Of the call that finished the import. */
  mark: string;
}

export const BLANK_RECORD: SessionRecord = Object.assign(
  { revision: 0 },
  ...Object.values(BLANK_PARTS),
);

/** The columns that the directory hears of. */
export const REPORTED: (keyof SessionRecord)[] = [
  "client",
  "shared_after",
  "ended_at",
  "transport",
  "filed",
  "undelivered",
  "imported",
  "job",
];
