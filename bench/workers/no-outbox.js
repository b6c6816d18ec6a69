// The product with the webhook's code taken out of an echo's path.
import { Outbox } from "../../src/log/webhook/outbox.ts";

Object.assign(Outbox.prototype, {
  dueAt: () => Infinity,
  notice() {},
  deliver() {},
  announceEnd() {},
});

export { default, EchoAgent, SessionDirectory } from "../../src/index.ts";
