import type { Given } from "../contract/route.ts";
import { elementTexts, textAt } from "../echo/json-text.ts";
import { userInPath } from "../echo/user-path.ts";
import {
  checkedText,
  type EmitOptions,
  emit,
  payloadText,
  type SendOptions,
  send,
} from "./emit.ts";
import { unknownParameter } from "./errors.ts";
import { type ExportOptions, exportLog, type LogExport } from "./export.ts";
import { type CallOptions, type ClientOptions, Http, sessionPath, under } from "./http.ts";
import { type JobOptions, jobAsItGoes } from "./job.ts";
import {
  type AnyPayloads,
  type MessagePage,
  type PayloadOf,
  parsePage,
  type SchemaId,
  type SearchPage,
} from "./messages.ts";
import type {
  FaultQuery,
  GrantQuery,
  MessageQuery,
  SearchQuery,
  SessionQuery,
  StateQuery,
  Terms,
  UserQuery,
} from "./queries.ts";
import type * as Shape from "./shapes.ts";
import { batches, type FollowOptions, oneByOne } from "./subscribe.ts";

export interface EchoClientOptions extends ClientOptions {
  /** What the console shows as the client of the sessions that `emit` makes. */
  clientName?: string;
}

export interface KeyTerms extends Omit<Given<"newKeyBody">, "expires_at"> {
  /** Without it the key works until it is revoked. */
  expires_at?: string | Date;
}

export type EchoClient<Payloads = AnyPayloads> = ReturnType<typeof createClient<Payloads>>;

type With<Query> = Query & CallOptions;
type TokenTerms = Given<"readTokenBody">;

/** `Payloads` is the `EchoPayloads` that `echo-mcp types` writes. */
export function createClient<Payloads = AnyPayloads>(options: EchoClientOptions) {
  const http = new Http(options);
  const { clientName = "echo-mcp-client" } = options;
  const text = (path: string, { signal, label, ...query }: With<Pick<SearchQuery, "label">> = {}) =>
    http.text(path, {
      query: { ...query, label: labelTexts(label) },
      signal,
      dispensable: ["after_time", "order"],
    });
  const get = async <T>(path: string, query?: CallOptions): Promise<T> =>
    JSON.parse(await text(path, query));
  const post = <T>(path: string, body: object, { signal }: CallOptions = {}) =>
    http.json<T>(path, { method: "POST", body: JSON.stringify(body), signal });
  /** For a request whose answer has no body. */
  async function ask(method: "POST" | "DELETE", path: string, call?: CallOptions, body?: object) {
    await http.text(path, { method, body: JSON.stringify(body), signal: call?.signal });
  }
  const userPath = (user: string) => under("/api/users", userInPath(user));

  const listSessions = (query?: With<SessionQuery>) =>
    get<Shape.SessionPage>("/api/sessions", query);
  const getMessages = async (id: string, query?: With<MessageQuery>) =>
    parsePage<MessagePage<Payloads>>(await text(`${sessionPath(id)}/messages`, query));
  const search = async (query?: With<SearchQuery>) =>
    parsePage<SearchPage<Payloads>>(await text("/api/search", query));

  async function grantPage({ signal, ...query }: With<GrantQuery>) {
    const call = { query, signal, dispensable: ["limit"] };
    const { grants, next_cursor = null } = await http.json<Shape.GrantPage>("/api/grants", call);
    return { grants, next_cursor };
  }

  async function openSession(name: string, call: With<Terms & { reopen?: boolean }> = {}) {
    const { labels, silent_after } = call;
    const open = (reopen?: true) =>
      post<Shape.SessionDetail>("/api/sessions", { name, labels, silent_after, reopen }, call);
    return open(call.reopen || undefined).catch(async (error) => {
      if (unknownParameter(error) !== "reopen") throw error;
      // An older server cannot reopen, which matters only if the session has ended.
      const session = await open();
      if (session.ended_at) throw error;
      return session;
    });
  }

  function createReadToken(id: string, call: With<{ lasting: true }>): Promise<Shape.LastingToken>;
  function createReadToken(
    id: string,
    call: With<TokenTerms & { lasting: boolean | undefined }>,
  ): Promise<Shape.ReadToken | Shape.LastingToken>;
  function createReadToken(
    id: string,
    call?: With<{ ttl_seconds?: number }>,
  ): Promise<Shape.ReadToken>;
  async function createReadToken(id: string, call: With<TokenTerms> = {}): Promise<unknown> {
    const body = { ttl_seconds: call.ttl_seconds, lasting: call.lasting || undefined };
    return post(`${sessionPath(id)}/read-tokens`, body, call);
  }

  return {
    /** The server's address, with any path prefix and no slash at its end. */
    url: http.url,
    origin: new URL(http.url).origin,
    getMe: (call?: CallOptions) => get<Shape.Me>("/api/me", call),

    listSchemas: async (call?: CallOptions) =>
      (await get<{ schemas: Shape.ListedSchema[] }>("/api/schemas", call)).schemas,
    /** `schema_text` is the schema's JSON, with its digits and its order of keys. */
    getSchema: async (id: string, call?: CallOptions) =>
      withText<Shape.SchemaDetail>(await text(under("/api/schemas", id), call)),
    /** The schemas that a log has used. A read token opens this too. */
    async getSessionSchemas(id: string, call?: CallOptions) {
      const list = textAt(await text(`${sessionPath(id)}/schemas`, call), ["schemas"]);
      return elementTexts(list ?? "[]").map(withText<Shape.UsedSchema>);
    },

    /** One page, latest activity first unless `order` says otherwise. */
    listSessions,
    sessionPages: (query: With<SessionQuery> = {}) => byCursor(listSessions, query),
    /** How many sessions have each state. */
    getStates: (query?: With<StateQuery>) => get<Shape.StateCounts>("/api/states", query),
    getSession: async (id: string, call?: CallOptions) =>
      get<Shape.SessionDetail>(sessionPath(id), call),
    /**
     * The caller's session of that name, made empty if need be, so a reader can be there first.
     * With `reopen` a new run begins: an ended one takes messages again, and its `seq` goes on.
     */
    openSession,
    /** A token that reads this one log and nothing else, from any origin. `url` shows it live. */
    createReadToken,
    /** All of the log's read tokens stop, and its links with them. */
    stopReadTokens: async (id: string, call?: CallOptions) =>
      ask("DELETE", `${sessionPath(id)}/read-tokens`, call),
    /** Subscribers return, and the name takes no further message. */
    endSession: async (id: string, call?: CallOptions) =>
      ask("POST", `${sessionPath(id)}/end`, call),
    /** For operators. It cannot be undone. */
    eraseSession: async (id: string, call?: CallOptions) => ask("DELETE", sessionPath(id), call),
    /** For operators: the webhook tries now. `after` replays from, or skips to, that `seq`; `skip` gives up one event. */
    redeliver: async (id: string, call: With<Given<"redeliverBody">> = {}) =>
      ask("POST", `${sessionPath(id)}/redeliver`, call, {
        after: call.after,
        skip: call.skip || undefined,
      }),

    getMessages,
    /** Every page of `getMessages`, ascending. Throws `NOT_FOUND` sooner than mix two logs. */
    async *messagePages(id: string, query: With<MessageQuery> = {}) {
      let { after_time } = query;
      for (let after: number | null = query.after ?? 0; after !== null; ) {
        const page: MessagePage<Payloads> = await getMessages(id, { ...query, after, after_time });
        after = page.next_after;
        after_time = page.messages.at(-1)?.time;
        yield page;
      }
    },
    /** The latest 100 refused echoes, newest first. */
    getRejections: async (id: string, call?: CallOptions) =>
      (await get<{ rejections: Shape.Rejection[] }>(`${sessionPath(id)}/rejections`, call))
        .rejections,
    getTimeline: async (id: string, query?: With<{ buckets?: number }>) =>
      get<Shape.Timeline>(`${sessionPath(id)}/timeline`, query),
    /** A whole log, of any size. */
    exportLog: (id: string, query?: ExportOptions): Promise<LogExport> =>
      exportLog(http, id, query),
    /**
     * For operators: restores consecutive `lines` of a JSONL export. `after_time` is the `time` of
     * the line before them. It is safe to repeat.
     */
    async importMessages(
      session: Shape.Session,
      lines: string[],
      { after_time, signal }: With<{ after_time?: string }> = {},
    ) {
      const head = JSON.stringify({ session, after_time }).slice(0, -1);
      const call = { method: "POST", body: `${head},"messages":[${lines}]}`, signal } as const;
      return http.json<Shape.ImportStep>(`${sessionPath(session.id)}/import`, call);
    },
    /** The session's messages, past and then live, each once. Returns at its end. */
    subscribe: (id: string, query?: FollowOptions) =>
      oneByOne(batches<Payloads>(http, id, query), query?.signal),
    /** As `subscribe`, with the messages that arrive together in one array. */
    subscribeBatches: (id: string, query?: FollowOptions) => batches<Payloads>(http, id, query),
    /** How the session stands, with its current run's messages: now, and after each change. */
    followJob: (id: string, query?: JobOptions) => jobAsItGoes<Payloads>(http, id, query),

    /** One page of a search across sessions, latest first. */
    search,
    searchPages: (query: With<SearchQuery> = {}) => byCursor(search, query),
    getFaults: (query?: With<FaultQuery>) => get<Shape.Faults>("/api/faults", query),
    /** The names of the users whose sessions the caller can list. */
    listUsers: async (query?: With<UserQuery>) =>
      (await get<{ users: string[] }>("/api/users", query)).users,
    /** For operators: how many logs a user has, and how many are being erased. */
    getUser: async (user: string, call?: CallOptions) => get<Shape.UserLogs>(userPath(user), call),
    /** For operators: starts to erase all of a user's logs. `getUser` tells how far it is. */
    eraseUser: async (user: string, { signal }: CallOptions = {}) =>
      http.json<Shape.UserLogs>(`${userPath(user)}/sessions`, { method: "DELETE", signal }),

    /** For operators. Only this answer has the secret. */
    createKey({ name, role, expires_at, signal }: With<KeyTerms>) {
      // `JSON.stringify` would send an invalid date as null, and the key would never expire.
      const expiry = expires_at instanceof Date ? (expires_at.toJSON() ?? "invalid") : expires_at;
      return post<Shape.NewKey>("/api/keys", { name, role, expires_at: expiry }, { signal });
    },
    /** For operators: those of `ECHO_KEYS`, and then the others, oldest first. */
    listKeys: async ({ signal }: CallOptions = {}) =>
      (await get<{ keys: Shape.AccessKey[] }>("/api/keys", { signal })).keys,
    /** For operators. The key stops working, with every token and cookie that came from it. */
    revokeKey: async (id: string, call?: CallOptions) =>
      ask("DELETE", under("/api/keys", id), call),
    /** For operators: the clients that have signed in through OAuth, latest first. */
    listGrants: async ({ user, signal }: With<{ user?: string }> = {}) =>
      (await http.json<{ grants: Shape.Grant[] }>("/api/grants", { query: { user }, signal }))
        .grants,
    /** For operators: the same, a page at a time. An older server gives them all in one. */
    grantPages: (query: With<GrantQuery> = {}) => byCursor(grantPage, query),
    /** For operators: signs that client out. */
    revokeGrant: async (id: string, call?: CallOptions) =>
      ask("DELETE", under("/api/grants", id), call),

    /** Resolves once the message is durable. A refusal throws an `EchoError`. */
    emit: async <Id extends SchemaId<Payloads>>(
      schemaId: Id,
      payload: PayloadOf<Payloads, Id>,
      call?: EmitOptions,
    ) => emit<PayloadOf<Payloads, Id>>(http, clientName, schemaId, payloadText(payload), call),
    /** As `emit`, for a payload that is JSON text, whose digits and key order are kept. */
    emitText: async <Id extends SchemaId<Payloads>>(
      schemaId: Id,
      json: string,
      call?: EmitOptions,
    ) => emit<PayloadOf<Payloads, Id>>(http, clientName, schemaId, checkedText(json), call),
    /** As `emit`, but without MCP, to a named session, and with its labels and patience. */
    send: async <Id extends SchemaId<Payloads>>(
      schemaId: Id,
      payload: PayloadOf<Payloads, Id>,
      call: SendOptions,
    ) => send(http, clientName, schemaId, payloadText(payload), call),
    /** As `send`, for a payload that is JSON text. */
    sendText: async (schemaId: SchemaId<Payloads>, json: string, call: SendOptions) =>
      send(http, clientName, schemaId, checkedText(json), call),
  };
}

const labelTexts = (label: SearchQuery["label"]) =>
  label && typeof label === "object" && !Array.isArray(label)
    ? Object.entries(label).map((pair) => pair.join("="))
    : label;

const withText = <Schema>(json: string): Schema & { schema_text: string } => ({
  ...JSON.parse(json),
  schema_text: textAt(json, ["schema"]) ?? "null",
});

async function* byCursor<
  Query extends { cursor?: string },
  Page extends { next_cursor: string | null },
>(getPage: (query: Query) => Promise<Page>, query: Query): AsyncGenerator<Page, void> {
  for (let cursor: string | null | undefined = query.cursor; cursor !== null; ) {
    const page = await getPage({ ...query, cursor });
    cursor = page.next_cursor;
    yield page;
  }
}
