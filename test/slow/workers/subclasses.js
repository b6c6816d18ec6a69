// Users' subclasses of EchoAgent. The setting SUBCLASS chooses which one the server runs.
import { env } from "cloudflare:workers";
import { Agent, getAgentByName } from "agents";
import server, { EchoAgent as Base, echoEmitter, echoSession } from "../../../src/index.ts";
import { parseId } from "../../../src/platform/address.ts";

export { SessionDirectory } from "../../../src/index.ts";

/** It turns to the SDK only when it is asked to. */
class Reminding extends Base {
  initialState = { started: 0, reminded: [] };

  async remind(seconds) {
    await this.schedule(Number(seconds), "reminder", seconds);
  }

  reminder(seconds) {
    this.note(seconds);
  }

  note(text) {
    this.setState({ ...this.state, reminded: [...this.state.reminded, text] });
  }

  recall() {
    return this.state;
  }

  user() {
    return this.props?.user;
  }

  async ownProps(user) {
    await this.updateProps({ user, own: true });
    return this.props;
  }

  workflows() {
    return this.getWorkflows().total;
  }
}

/** It expects to be started on every wake. */
class Hooked extends Reminding {
  async init() {
    await super.init();
    this.userAtStart = this.props.user;
    this.setState({ ...this.state, started: this.state.started + 1 });
  }

  // A plain method does not start the SDK, so an entrance is asked first.
  user() {
    return this.report().then(() => this.userAtStart);
  }
}

export const EchoAgent = { Reminding, Hooked }[env.SUBCLASS];

export class Caller extends Agent {
  emit(user) {
    return echoEmitter(this, this.env.ECHO, { user }).emit("__schemaless__", 1);
  }

  async addServer(user) {
    await this.addMcpServer("plain", this.env.ECHO, { props: { user } });
    return { objectName: "rpc:plain" };
  }
}

const OVER_RPC = {
  session: (user) => echoSession(env.ECHO, { user, name: "job" }).emit("__schemaless__", 1),
  emitter: async (user) => (await getAgentByName(env.CALLER, "one")).emit(user),
  plain: async (user) => (await getAgentByName(env.CALLER, "one")).addServer(user),
};

export default {
  async fetch(request, bindings, ctx) {
    const [, route, id, method, argument] = new URL(request.url).pathname.split("/");
    if (route === "rpc") return Response.json(await OVER_RPC[id](method));
    if (route !== "call") return server.fetch(request, bindings, ctx);
    const stub = bindings.ECHO.getByName(parseId(id)?.objectName ?? id);
    return Response.json((await stub[method](argument)) ?? null);
  },
};
