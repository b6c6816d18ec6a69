import { backoff, retrying } from "../../client/backoff.ts";
import { type EchoError, hasCode } from "../../client/errors.ts";
import { type ClientOptions, Http, sessionPath } from "../../client/http.ts";
import { type MessagePage, parsePage } from "../../client/messages.ts";
import type { Session, SessionDetail, UsedSchema } from "../../client/shapes.ts";
import { follow } from "../../client/subscribe.ts";
import { guidesFrom } from "../schema/guides.ts";
import { type Facts, Log } from "./log.ts";
import type { Source } from "./source.ts";

/** Keeps a log up to date from the API and its tail, across runs, until it is stopped. */
export class LiveLog implements Source {
  log: Log;
  /** As the server last told it. `last_message_at` also moves with each message. */
  session: Session | undefined;
  connection: "live" | "reconnecting" | "refused" | "gone" | "broken" = "live";
  readonly onChange: () => void;
  readonly guides = guidesFrom((id) => this.#schema(id));
  readonly #http: Http;
  readonly #id: string;
  readonly #stopped = new AbortController();
  #schemas: Promise<UsedSchema[]> = Promise.resolve([]);

  constructor(server: ClientOptions, id: string, onChange: () => void) {
    this.#http = new Http(server);
    this.#id = id;
    this.onChange = onChange;
    this.log = new Log(this);
    void this.#keepUp();
  }

  stop(): void {
    this.#stopped.abort();
  }

  async read({ after = 0, ...query }: Parameters<Source["read"]>[0]) {
    // With `after` the API would give the first of the range, and not the last.
    const text = await this.#get("/messages", { ...query, created_at: this.session?.created_at });
    const page = parsePage<MessagePage>(text);
    const messages = page.messages.filter(({ seq }) => seq > after);
    return { messages, more: (page.next_before ?? 0) > after + 1 };
  }

  async #keepUp(): Promise<void> {
    try {
      await this.#follow();
    } catch (error) {
      if (this.#stopped.signal.aborted) return;
      this.log = new Log(this);
      // It may have been put back from a backup, and be there still.
      if (hasCode(error, "ERASED")) return this.#keepUp();
      if (hasCode(error, "NOT_FOUND")) return this.#tell("gone");
      this.#tell(hasCode(error, "UNAUTHORIZED") ? "refused" : "broken");
    }
  }

  async #follow(): Promise<void> {
    const { message_count: after, created_at } = await this.#readDetails();
    const { signal } = this.#stopped;
    const onConnection = ({ state }: { state: string }) =>
      this.#tell(state === "reconnecting" ? state : "live");
    const options = { after, created_at, stop: "never", signal, onConnection } as const;
    for await (const news of follow(this.#http, this.#id, options, true)) {
      const known = news.session ?? this.session;
      if (!known) continue;
      // Only the details list the runs.
      if (known.run_after !== this.session?.run_after) await this.#readDetails();
      const last = news.messages.at(-1);
      const message_count = Math.max(known.message_count, last?.seq ?? 0);
      if (message_count < this.log.current.last || (known.run_after ?? 0) < this.log.current.after)
        continue;
      this.session = {
        ...known,
        message_count,
        last_message_at: last?.time ?? known.last_message_at,
      };
      await this.log.update(factsOf(this.session), news.messages);
    }
  }

  async #readDetails(): Promise<Session> {
    const { counts, runs, outcome_seq, ...session }: SessionDetail = JSON.parse(
      await this.#get(""),
    );
    this.session = session;
    await this.log.update(
      { ...factsOf(session), runs, outcome_seq, schema_ids: Object.keys(counts) },
      [],
    );
    return session;
  }

  /** One answer has all that the log has used so far. */
  async #schema(id: string): Promise<unknown> {
    const among = (schemas: UsedSchema[]) => schemas.find(({ schema_id }) => schema_id === id);
    const asked = this.#schemas;
    const known = among(await asked.catch(() => []));
    if (!known && asked === this.#schemas) {
      this.#schemas = this.#get("/schemas").then((text) => JSON.parse(text).schemas);
    }
    // A log outlives its schemas.
    return (known ?? among(await this.#schemas))?.schema ?? null;
  }

  async #get(path: string, query?: object): Promise<string> {
    const { signal } = this.#stopped;
    let hasFailed = false;
    const waitMs = (failures: number, error: EchoError) => {
      hasFailed = true;
      this.#tell("reconnecting");
      return backoff(failures, error);
    };
    const ask = () => this.#http.text(sessionPath(this.#id) + path, { query, signal });
    const text = await retrying(ask, { signal, waitMs });
    if (hasFailed) this.#tell("live");
    return text;
  }

  #tell(connection: LiveLog["connection"]): void {
    if (this.connection === "live" || this.connection === "reconnecting")
      this.connection = connection;
    this.onChange();
  }
}

const factsOf = ({ name, ended_at, message_count, state, run_after }: Session): Facts => ({
  name,
  ended: ended_at !== null,
  message_count,
  state,
  run_after,
});
