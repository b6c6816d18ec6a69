import { SCHEMALESS_ID } from "../../../echo/catalog.ts";
import { PROBE } from "../../../echo/probe.ts";
import { VERSION } from "../../../echo/version.ts";
import { namedAddress } from "../../../platform/address.ts";
import { Finding, strippedHeader } from "./finding.ts";
import { type Answer, messageOf, parsed, type Target } from "./target.ts";

const CLIENT = { name: "echo-mcp-doctor", version: VERSION };
const STATEFUL = "2025-11-25";
const STATELESS = "2026-07-28";

const rpc = (method: string, params: object, id?: number) =>
  JSON.stringify({ jsonrpc: "2.0", id, method, params });

const initialize = (protocolVersion: string) =>
  rpc("initialize", { protocolVersion, capabilities: {}, clientInfo: CLIENT }, 0);

/** Sends the probe's message to one named session, by each HTTP transport. */
export class Probe {
  readonly name = PROBE.namePrefix + crypto.randomUUID();
  /** The sessions of the connections that were opened. */
  readonly connections: string[] = [];
  /** The last `seq` that the server has acknowledged. */
  seq = 0;
  readonly #target: Target;

  constructor(target: Target) {
    this.#target = target;
  }

  /** Worked out here, so that the session can be erased even if no reply gets through. */
  get id(): string {
    return namedAddress(this.#target.user, this.name, "stateless-http").id;
  }

  async streamable(): Promise<void> {
    const target = this.#target;
    const opened = await target.ask("/mcp", { method: "POST", body: initialize(STATEFUL) });
    if (opened.status !== 200) throw target.unexpected(opened);
    const id = opened.headers.get("Mcp-Session-Id");
    if (!id) throw strippedHeader("Mcp-Session-Id", "responses");
    this.connections.push(id);
    const headers = { "Mcp-Session-Id": id, "MCP-Protocol-Version": STATEFUL };
    const answer = await target.ask("/mcp", { method: "POST", headers, body: this.#call() });
    if (messageOf(answer).startsWith("Send initialize first")) {
      throw strippedHeader("Mcp-Session-Id", "requests");
    }
    this.#accept(answer);
  }

  async stateless(): Promise<void> {
    const headers = {
      "MCP-Protocol-Version": STATELESS,
      "Mcp-Method": "tools/call",
      "Mcp-Name": "echo",
    };
    const body = this.#call({
      "io.modelcontextprotocol/protocolVersion": STATELESS,
      "io.modelcontextprotocol/clientInfo": CLIENT,
      "io.modelcontextprotocol/clientCapabilities": {},
    });
    const answer = await this.#target.ask("/mcp", { method: "POST", headers, body });
    const said = messageOf(answer).toLowerCase();
    const lost = Object.keys(headers).find((name) => said.includes(name.toLowerCase()));
    if (lost) throw strippedHeader(lost, "requests");
    this.#accept(answer);
  }

  sse(): Promise<void> {
    const target = this.#target;
    return target.stream("/sse", async (next) => {
      const id = /sessionId=([\w-]+)/.exec(await next("The first event"))?.[1] ?? "";
      if (id) this.connections.push(id);
      async function exchange(body: string): Promise<Answer> {
        const answer = await target.ask(`/sse/message?sessionId=${id}`, { method: "POST", body });
        if (answer.status !== 202) throw target.unexpected(answer);
        return { ...answer, status: 200, json: parsed(await next("A reply")) };
      }
      await exchange(initialize("2024-11-05"));
      this.#accept(await exchange(this.#call()));
      if (target.url === target.origin) return;
      throw new Finding(
        "An echo came back, but the stream tells clients to post to /sse/message, without the path.",
        "Have the proxy pass on /sse/message too, or give clients /mcp.",
        { level: "warn" },
      );
    });
  }

  /** The name is in the body, where no proxy drops it: without it this would be a real message. */
  #call(meta?: object): string {
    const _meta = { ...meta, "echo-mcp/session-name": this.name };
    const args = { schema_id: SCHEMALESS_ID, payload: JSON.parse(PROBE.payload) };
    return rpc("tools/call", { name: "echo", arguments: args, _meta }, 1);
  }

  #accept(answer: Answer): void {
    const { result } = Object(answer.json);
    if (answer.status !== 200 || !result) throw this.#target.unexpected(answer);
    const { structuredContent: json, _meta: meta } = result;
    if (result.isError) {
      throw new Finding(
        `The echo was refused: ${messageOf({ json })}`,
        "Read the server's log. On the free plan, check that the day's allowance is not spent.",
      );
    }
    if (JSON.stringify(json?.payload) !== PROBE.payload || meta?.["echo-mcp/session"] !== this.id) {
      throw new Finding(
        "The echo came back changed, or went to another session.",
        "Update the server, and have any proxy leave bodies and their encoding as they are.",
      );
    }
    this.seq = meta["echo-mcp/seq"];
  }
}
