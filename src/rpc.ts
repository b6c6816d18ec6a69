// For any Worker that has the binding. It imports none of the server.

export type { Failure } from "./echo/errors.ts";
export { type Emitter, type EmitterOptions, echoEmitter } from "./rpc/emitter.ts";
export { EchoError, type Receipt } from "./rpc/receipt.ts";
export {
  type Confirm,
  type EchoSession,
  echoSession,
  type LoggedMessage,
  type ReadToken,
  type SessionInfo,
  type SessionOptions,
} from "./rpc/session.ts";
