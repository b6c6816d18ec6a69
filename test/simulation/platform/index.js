// Wraps any release's Worker. It knows the bindings' names, and no method or table.
import { simulatedEnv } from "./calls.js";
import { simulatedClass } from "./objects.js";

export { Stage } from "./stage.js";

export function simulated(server) {
  let bindings;

  /** Plays a Worker of a user's that holds the binding. */
  async function emitOverRpc({ user, name, terms, schema_id, payload, key }) {
    const { labels, silent_after: silentAfter } = terms ?? {};
    const session = server.echoSession(bindings.ECHO, { user, name, labels, silentAfter });
    try {
      return Response.json(await session.emit(schema_id, payload, { idempotencyKey: key }));
    } catch ({ failure, message }) {
      return Response.json({ error: failure ?? { message } });
    }
  }

  return {
    EchoAgent: simulatedClass(server.EchoAgent, "ECHO", simulatedEnv),
    SessionDirectory: simulatedClass(server.SessionDirectory, "DIRECTORY", simulatedEnv),
    worker: {
      async fetch(request, env, ctx) {
        bindings ??= simulatedEnv(env);
        const { pathname } = new URL(request.url);
        if (pathname === "/stage") return env.STAGE.getByName("stage").fetch(request);
        if (pathname === "/rpc") return emitOverRpc(await request.json());
        return server.default.fetch(request, bindings, ctx);
      },
    },
  };
}
