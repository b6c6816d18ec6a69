import type { Channel } from "../../log/echo-request.ts";
import type { Lifetime } from "../../log/lifetime.ts";
import type { Session } from "../../log/session.ts";
import type { Options } from "../../mcp/options.ts";
import type { EchoReply } from "../../mcp/tool-result.ts";
import { failedResult, replyOf } from "../../mcp/tool-result.ts";
import type { Emission } from "../../mcp/tools/emission.ts";
import type { Logs } from "../../mcp/tools/inquiry.ts";
import { type Address, namedAddress, parseId } from "../../platform/address.ts";
import type { Env } from "../../platform/env.ts";
import { echoFailureOf } from "../../platform/server-log.ts";
import { forwardEcho, latestIn } from "../named-sessions.ts";
import { openToView, viewReader } from "../viewing.ts";
import { remember } from "./memory.ts";

/** Which log a connection's call goes to: a named session's, or else the connection's own. */
export class Destinations {
  readonly #env: Env;
  readonly #lifetime: Lifetime;

  constructor(env: Env, lifetime: Lifetime) {
    this.#env = env;
    this.#lifetime = lifetime;
  }

  async send({ message, sessionName }: Emission, channel: Channel, options: Options) {
    try {
      // Looked up afresh, since a person's answer may come after the connection was erased.
      const own = this.#lifetime.live;
      if (!own) return ERASED;
      const { user } = own;
      const named = sessionName === undefined ? undefined : addressOfName(own, sessionName);
      // Not the name, which is the model's text and would outlive the erasure of its log.
      const chosenByCall = sessionName !== options.sessionName;
      remember(own, { last_session: (chosenByCall && named?.id) || null });
      if (!named) {
        const decision = await this.#lifetime.submit(own, { ...message, ...channel });
        return replyOf(own.address.id, decision);
      }

      const request = { ...message, ...channel, via: viaOf(own) };
      return await forwardEcho(this.#env, named, { user, name: sessionName }, request);
    } catch (error) {
      return failedResult(echoFailureOf(error, { session: this.#lifetime.address.id }));
    }
  }

  /** With no name given, the log that the connection's last echo went to. */
  latestMessages(own: Session, given: string | undefined): Promise<string> {
    const address = given === undefined ? lastAddress(own) : addressOfName(own, given);
    return address ? latestIn(this.#env, address, own.user) : own.latestMessages();
  }

  logs(own: Session): Logs {
    const { user } = own;
    return {
      open: async (name) =>
        name === undefined
          ? own.summary
          : openToView(this.#env, addressOfName(own, name), { user, name, ...viaOf(own) }),
      read: viewReader(this.#env, user, own),
    };
  }
}

const viaOf = ({ address, store }: Session) => ({
  transport: address.transport,
  client: store.record.client ?? undefined,
});

const addressOfName = ({ user, address }: Session, name: string) =>
  namedAddress(user, name, address.transport);

function lastAddress(own: Session): Address | undefined {
  const last = own.store.record.last_session ?? "";
  // Format 2 kept the name, as JSON.
  return last.startsWith('"') ? addressOfName(own, JSON.parse(last)) : parseId(last);
}

const ERASED: EchoReply = failedResult({
  code: "INVALID_REQUEST",
  message: "This session was erased. Start a new one.",
});
