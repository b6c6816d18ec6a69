// The client writes the API's types out by hand. This fails to compile when they part.
import { expectTypeOf } from "vitest";
import type { z } from "zod";
import type * as queries from "../../../../src/api/input.ts";
import type * as Client from "../../../../src/client/index.ts";
import type * as Access from "../../../../src/contract/access-shapes.ts";
import type * as Api from "../../../../src/contract/shapes.ts";
import type { Failure } from "../../../../src/echo/errors.ts";

expectTypeOf<Client.Me>().toEqualTypeOf<Api.Me>();
expectTypeOf<Client.AccessKey>().toEqualTypeOf<Access.AccessKey>();
expectTypeOf<Client.NewKey>().toEqualTypeOf<Access.NewKey>();
expectTypeOf<Client.Grant>().toEqualTypeOf<Access.Grant>();
expectTypeOf<Client.Session>().toEqualTypeOf<Api.Session>();
expectTypeOf<Client.SessionDetail>().toEqualTypeOf<Api.SessionDetail>();
// An older server's answer has no `uncounted`.
expectTypeOf<Required<Client.SessionPage>>().toEqualTypeOf<Api.SessionPage>();
expectTypeOf<Client.ReadToken>().toEqualTypeOf<Api.ReadToken>();
expectTypeOf<Client.Rejection>().toEqualTypeOf<Api.Rejection>();
expectTypeOf<Client.ImportStep>().toEqualTypeOf<Api.ImportStep>();
expectTypeOf<Client.Timeline>().toEqualTypeOf<Api.Timeline>();
expectTypeOf<Client.Faults>().toEqualTypeOf<Api.FaultReport>();
expectTypeOf<Client.UserLogs>().toEqualTypeOf<Api.UserStatus>();
expectTypeOf<Exclude<Failure["code"], "INVALID_SCHEMA_DEFINITION">>().toExtend<Client.ErrorCode>();

type Sent<Message> = Omit<Message, "payload_text">;
expectTypeOf<Sent<Client.Message>>().toEqualTypeOf<Api.Message>();
expectTypeOf<Sent<Client.Hit>>().toEqualTypeOf<Api.Hit>();

type Paging<Page> = Omit<Page, "messages">;
expectTypeOf<Paging<Client.MessagePage>>().toEqualTypeOf<Paging<Api.MessagePage>>();
expectTypeOf<Paging<Client.SearchPage>>().toEqualTypeOf<Paging<Api.SearchPage>>();

type Names<Query> = keyof z.output<Query>;
expectTypeOf<keyof Client.SessionQuery>().toEqualTypeOf<Names<typeof queries.sessionsQuery>>();
expectTypeOf<keyof Client.MessageQuery>().toEqualTypeOf<Names<typeof queries.messagesQuery>>();
expectTypeOf<keyof Client.SearchQuery>().toEqualTypeOf<Names<typeof queries.searchQuery>>();
expectTypeOf<keyof Client.FaultQuery>().toEqualTypeOf<Names<typeof queries.faultsQuery>>();
