// What a consumer's compiler must work out from its `EchoPayloads`.
import { expectTypeOf } from "vitest";
import {
  createClient,
  type EchoEvent,
  type ErrorCode,
  findMessage,
  latestBy,
  type Message,
  subscribe,
} from "../../../../src/client/index.ts";
import { useMessages } from "../../../../src/client/react.ts";

type Step = { name: string };
type Payloads = { step: Step; count: number };

const options = { url: "", session: "" };
const echo = createClient<Payloads>(options);

for await (const message of subscribe<Payloads>(options)) {
  expectTypeOf(message.schema_id).toEqualTypeOf<"step" | "count" | "__schemaless__">();
  if (message.schema_id === "step") expectTypeOf(message.payload).toEqualTypeOf<Step>();
  if (message.schema_id === "__schemaless__") expectTypeOf(message.payload).toBeUnknown();
}
for await (const message of subscribe(options)) {
  expectTypeOf(message.schema_id).toEqualTypeOf<string>();
  expectTypeOf(message.payload).toBeUnknown();
}

const found = findMessage<Payloads>(null);
if (found?.schema_id === "count") expectTypeOf(found.payload).toBeNumber();

declare const event: EchoEvent<Payloads>;
if (event.type === "echo.session_ended") expectTypeOf(event.data.message_count).toBeNumber();
else if (event.data.schema_id === "step") expectTypeOf(event.data.payload).toEqualTypeOf<Step>();
if (event.type === "echo.session_silent")
  expectTypeOf(event.data.name).toEqualTypeOf<string | null>();
// As a receiver was written before that event.
if (event.type !== "echo.session_ended") expectTypeOf(event.data.seq).toBeNumber();

expectTypeOf((await echo.createReadToken("")).expires_at).toBeString();
expectTypeOf((await echo.createReadToken("", { lasting: true })).url).toBeString();
await echo.search({ since: new Date(), label: { pr: "12" } });
await echo.listSessions({ state: ["failed", "silent"] });
expectTypeOf((await echo.getStates()).partial).toBeNumber();

const { messages, error } = useMessages<Payloads>(options);
expectTypeOf(error?.code).toEqualTypeOf<ErrorCode | undefined>();
expectTypeOf(messages).toEqualTypeOf<Message<Payloads>[]>();
const latest = latestBy(messages, "step", ({ name }) => name).get("");
expectTypeOf(latest?.payload).toEqualTypeOf<Step | undefined>();
latestBy([] as Message[], "any", (payload) => expectTypeOf(payload).toBeUnknown());

expectTypeOf((await echo.emit("count", 1)).payload).toBeNumber();
expectTypeOf(echo.emit<"step">)
  .parameter(1)
  .toEqualTypeOf<Step>();
expectTypeOf<"other">().not.toExtend<Parameters<typeof echo.emit>[0]>();
