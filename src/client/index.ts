// `echo-mcp/client`: for browsers, Node and Workers. It needs only `fetch`.

export { type Retries, retrying } from "./backoff.ts";
export { createClient, type EchoClient, type EchoClientOptions, type KeyTerms } from "./client.ts";
export type { EmitOptions, Receipt, SendOptions, Sent } from "./emit.ts";
export { EchoError, type ErrorCode } from "./errors.ts";
export type { ExportOptions, LogExport } from "./export.ts";
export { type FoundMessage, findMessage } from "./find-message.ts";
export type { CallOptions, ClientOptions, Token } from "./http.ts";
export { followJob, type Job, type JobOptions } from "./job.ts";
export { latestBy, type OfSchema } from "./latest-by.ts";
export type {
  AnyPayloads,
  Echoed,
  Hit,
  Message,
  MessagePage,
  PayloadOf,
  SchemaId,
  SearchPage,
} from "./messages.ts";
export type * from "./queries.ts";
export type { ExportFormat } from "./records.ts";
export type * from "./shapes.ts";
export {
  type Connection,
  type FollowOptions,
  type SubscribeOptions,
  subscribe,
  subscribeBatches,
} from "./subscribe.ts";
export type {
  EchoEvent,
  EchoMessageEvent,
  EchoSessionEndedEvent,
  EchoSessionSilentEvent,
  EchoTestEvent,
} from "./webhook.ts";
