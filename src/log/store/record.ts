import type { Transport } from "../../contract/transport.ts";

// A session's record is one row, since rows are the bill. It is in parts, and one file writes each.

export interface Parts {
  /** Whose log it is, and from when to when. Written by `log/session.ts`. */
  lifetime: {
    user: string;
    name: string | null;
    client: string | null;
    /** For a named session: that of its first message, if it is not the one in its id. */
    transport: Transport | null;
    /** For an RPC session that a second user has joined: the last `seq` that is surely `user`'s. */
    shared_after: number | null;
    created_at: number;
    /** The last request, kept up only while the log is empty. */
    seen_at: number;
    ended_at: number | null;
    /** The session is gone for every caller, and its storage is about to be. */
    erased: number;
    /** When an import made the session here. Its `created_at` is the saved log's. */
    imported_at: number | null;
    /** The JSON of its `Imported`, once an import has made it or added to it. */
    imported: string | null;
  };
  /** What a client says once, and not again after an eviction. Written by `connection/memory.ts`. */
  connection: {
    /** Whether the client can put a question to its person. */
    can_ask: number;
    /** Whether the client has MCP Apps. */
    can_show: number;
    /** For an RPC connection, which has no URL: its options, as a query. */
    options: string | null;
    /** For a connection whose calls name their sessions: the last one's id. Format 2 has its name. */
    last_session: string | null;
  };
  /** Written by `log/listing.ts`. */
  listing: {
    /** Whether the directory may take its entry for the last word. It is set before it is told. */
    filed: number;
    /** How many calls to the directory have failed in a row. */
    report_failures: number;
  };
  /** Written by `log/webhook/progress.ts`. */
  webhook: {
    /** The JSON of its `Progress`. */
    outbox: string | null;
    /** Whether the last try failed. */
    undelivered: number;
  };
  /** The JSON of its `Refusals`. Written by `log/refusals.ts`. */
  refusals: { refusals: string | null };
}

export type SessionRecord = Parts["lifetime"] &
  Parts["connection"] &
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
  /** Of the call that finished the import. */
  mark: string;
}

/** Also what a record of an earlier format has in the columns that it lacks. */
export const BLANK_PARTS: Parts = {
  lifetime: {
    user: "",
    name: null,
    client: null,
    transport: null,
    shared_after: null,
    created_at: 0,
    seen_at: 0,
    ended_at: null,
    erased: 0,
    imported_at: null,
    imported: null,
  },
  connection: { can_ask: 0, can_show: 0, options: null, last_session: null },
  listing: { filed: 1, report_failures: 0 },
  webhook: { outbox: null, undelivered: 0 },
  refusals: { refusals: null },
};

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
];
