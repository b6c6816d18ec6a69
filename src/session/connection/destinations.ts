import type { Channel, Emission, Outcome } from "../../mcp/echo-request.ts";
import type { Options } from "../../mcp/options.ts";
import { failedResult } from "../../mcp/tool-result.ts";
import { namedAddress } from "../../platform/address.ts";
import type { Env } from "../../platform/env.ts";
import { failureOf } from "../../platform/server-log.ts";
import type { Lifetime } from "../log/lifetime.ts";
import type { Session } from "../log/session.ts";
import { echoIn, latestIn } from "../named-sessions.ts";

/** Which log a connection's call goes to: a named session's, or else the connection's own. */
export class Destinations {
  readonly #env: Env;
  readonly #lifetime: Lifetime;

  constructor(env: Env, lifetime: Lifetime) {
    this.#env = env;
    this.#lifetime = lifetime;
  }

  async echo({ message, sessionName }: Emission, channel: Channel, options: Options) {
    try {
      // Looked up afresh, since a person's answer may come after the connection was erased.
      const own = this.#lifetime.live;
      if (!own) return ERASED;
      const chosenByCall = sessionName !== options.sessionName;
      own.store.update({ last_name: chosenByCall ? JSON.stringify(sessionName ?? null) : null });
      if (sessionName === undefined)
        return await this.#lifetime.echo(own, { ...message, ...channel });

      const { user, address, store } = own;
      const via = { transport: address.transport, client: store.record.client ?? undefined };
      const named = namedAddress(user, sessionName, address.transport);
      const request = { ...message, ...channel, via };
      return await echoIn(this.#env, named, { user, name: sessionName }, request);
    } catch (error) {
      return failedResult(failureOf(error, { session: this.#lifetime.address.id }));
    }
  }

  /** With no name given, the log that the connection's last echo went to. */
  latestMessages(own: Session, given: string | undefined): Promise<string> {
    const { user, address, store } = own;
    const name: string | null = given ?? JSON.parse(store.record.last_name ?? "null");
    if (name === null) return own.latestMessages();
    return latestIn(this.#env, namedAddress(user, name, address.transport), user);
  }
}

const ERASED: Outcome = failedResult({
  code: "INVALID_REQUEST",
  message: "This session was erased. Start a new one.",
});
