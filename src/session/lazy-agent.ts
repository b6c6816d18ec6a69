import { LifecycleCapability, type LifecycleJobOutcome } from "agents/lifecycle";
import { McpAgent } from "agents/mcp";
import { Alarm, type AlarmStore } from "../platform/alarm.ts";
import type { Env } from "../platform/env.ts";
import { noteAwake } from "../platform/local-host.ts";

// Every reliance on the Agents SDK's internals is in this file, and rows.test.js and
// subclass.test.js fail when an upgrade moves one. Started, the SDK writes some 60 rows to a new
// object and more at each wake, so it waits until a subclass has a use for it. These hold today:
//
// - Its constructor makes its tables in `_ensureSchema`, and it reads them through `sql`, but
//   for two methods on workflows.
// - It traces that constructor through `_withAgentSpan`, at a tenth of what a wake adds to an echo.
// - It starts before each `async` method of a subclass, and not before a plain one.
// - Once started it owns the alarm, which it sets from the table `cf_agents_jobs`.
// - `addMcpServer` calls `__unsafe_ensureInitialized` with the props. Its own calls pass nothing.
// - `props` is no field of its own, and only `updateProps` and `onStart` assign it.

const CAPABILITY = "echo-mcp";
const JOB = "upkeep";

/** A subclass that has one of these expects the SDK to call it. */
const HOOKS = ["init", "onStart", "onAlarm"];

/** Keeps our alarm as the object's own, or as a job in the SDK's queue once the SDK has started. */
class SharedAlarm extends LifecycleCapability implements AlarmStore {
  readonly alarm: Alarm;
  readonly #storage: DurableObjectStorage;
  readonly #onStart: () => void;
  #inQueue = false;

  constructor(storage: DurableObjectStorage, work: () => Promise<number>, onStart: () => void) {
    super(CAPABILITY);
    this.alarm = new Alarm(this, work);
    this.#storage = storage;
    this.#onStart = onStart;
  }

  /** Whether a subclass has work in the queue. A job of ours may be there from an earlier wake. */
  get hasOtherJobs(): boolean {
    const found = (query: string) => this.#storage.sql.exec(query).toArray().length > 0;
    return (
      found("SELECT 1 FROM sqlite_master WHERE name = 'cf_agents_jobs'") &&
      found(`SELECT 1 FROM cf_agents_jobs WHERE capability != '${CAPABILITY}' LIMIT 1`)
    );
  }

  async getAlarm(): Promise<number | null> {
    return this.#inQueue ? (this.lifecycle.jobs.get(JOB)?.time ?? null) : this.#storage.getAlarm();
  }

  async setAlarm(time: number): Promise<void> {
    if (this.#inQueue) await this.lifecycle.jobs.push({ id: JOB, fn: JOB, time });
    else await this.#storage.setAlarm(time);
  }

  override async onStart(): Promise<void> {
    this.#onStart();
    const own = (await this.#storage.getAlarm()) ?? Infinity;
    this.#inQueue = true;
    await this.alarm.load();
    // A second lets a session open before an object with none is cleared away.
    if (this.alarm.dueAt === Infinity)
      await this.alarm.by(own < Infinity ? own : Date.now() + 1000);
    else if (!this.hasOtherJobs) await this.alarm.by(own);
  }

  /** A job that was pushed during its own run outranks the outcome. */
  async onJob(): Promise<LifecycleJobOutcome> {
    await this.alarm.ring();
    return undefined;
  }
}

type Done = void | Promise<void>;

const declaresHook = new WeakMap<object, boolean>();

/** Must see each class before the SDK does, since that copies inherited methods into it. */
function hasHooks(prototype: object): boolean {
  if (prototype === LazyAgent.prototype) return false;
  let declares = declaresHook.get(prototype);
  declares ??= HOOKS.some((hook) => Object.hasOwn(prototype, hook));
  declaresHook.set(prototype, declares);
  return hasHooks(Object.getPrototypeOf(prototype)) || declares;
}

/** An McpAgent without its transports, whose machinery waits until it is needed. */
export abstract class LazyAgent extends McpAgent<Env> {
  readonly #shared = new SharedAlarm(
    this.ctx.storage,
    () => this._onAlarmDue(),
    () => this.#makeSdkTables(),
  );
  readonly #hasHooks: boolean;
  #hasSdkTables = false;
  #awake: Promise<void> | undefined;

  // The SDK leaves names with an underscore alone, and a subclass is unlikely to meet them.

  /** Runs once after each wake, before the first call is served. */
  protected abstract _onWake(): Promise<void>;
  /** Gives the time at which it is next due. */
  protected abstract _onAlarmDue(): Promise<number>;
  /** An agent has called `addMcpServer`. No other call shows a second caller's props. */
  protected abstract _onRpcCaller(props: unknown): Promise<void>;
  /** The user of the object's session, if it has one. */
  protected abstract _user(): string | undefined;

  constructor(ctx: DurableObjectState, env: Env) {
    const hooked = hasHooks(new.target.prototype);
    super(ctx, env);
    this.#hasHooks = hooked;
    this.lifecycle.use(this.#shared);
  }

  protected get _alarm(): Alarm {
    return this.#shared.alarm;
  }

  /** Every entrance goes through here, and is a plain method so as not to start the SDK. */
  protected _enter<T>(serve: () => T | Promise<T>): Promise<T> {
    this.#awake ??= this.#wake().catch((error) => {
      this.#awake = undefined;
      throw error;
    });
    return this.#awake.then(serve);
  }

  /** A subclass's hooks wait for the session, so that they find its user in `props`. */
  protected async _onOpened(): Promise<void> {
    if (!this.#hasHooks) return;
    await this.lifecycle.start().catch((error) => {
      this.#awake = undefined;
      throw error;
    });
  }

  /**
   * Deletes all that is stored, and tells whether the object goes on. It does unless a subclass may
   * hold state of its own: a restart would break the stubs of agents that wait for a reply.
   */
  protected async _discard(): Promise<boolean> {
    this._alarm.forget();
    if (this.#isSubclass || this.lifecycle.isStarted()) {
      await this.destroy();
      return false;
    }
    await this.ctx.storage.deleteAll();
    return true;
  }

  init(): Promise<void> {
    return Promise.resolve();
  }

  // McpAgent's own would connect its transport, and take the first caller's props for everyone's.
  override onStart(): Promise<void> {
    return this.init();
  }

  override alarm(): Promise<void> {
    noteAwake(this.env, this.ctx.id.name ?? "");
    return this.#needsSdk ? super.alarm() : this._alarm.ring();
  }

  // The SDK's own would start it. The runtime completes the closing handshake.
  override webSocketClose(..._: Parameters<NonNullable<DurableObject["webSocketClose"]>>): Done {}
  override webSocketError(..._: Parameters<NonNullable<DurableObject["webSocketError"]>>): Done {}

  override __unsafe_ensureInitialized(...args: [props?: Record<string, unknown>]): Promise<void> {
    if (args.length === 0) return super.__unsafe_ensureInitialized();
    return this._enter(() => this._onRpcCaller(args[0]));
  }

  protected override _ensureSchema(): void {}

  override sql<Row = Record<string, string | number | boolean | null>>(
    strings: TemplateStringsArray,
    ...values: (string | number | boolean | null)[]
  ): Row[] {
    if (strings.some((part) => part.includes("cf_agent"))) this.#makeSdkTables();
    return super.sql<Row>(strings, ...values);
  }

  override getWorkflows(
    ...args: Parameters<McpAgent["getWorkflows"]>
  ): ReturnType<McpAgent["getWorkflows"]> {
    this.#makeSdkTables();
    return super.getWorkflows(...args);
  }

  override deleteWorkflows(...args: Parameters<McpAgent["deleteWorkflows"]>) {
    this.#makeSdkTables();
    return super.deleteWorkflows(...args);
  }

  /** Whether this is of a user's class, and not an `EchoAgent` as it ships. */
  get #isSubclass(): boolean {
    return Object.getPrototypeOf(this.constructor) !== LazyAgent;
  }

  get #needsSdk(): boolean {
    if (this.lifecycle.isStarted() || (this.#hasHooks && this._user() !== undefined)) return true;
    return this.#isSubclass && this.#shared.hasOtherJobs;
  }

  async #wake(): Promise<void> {
    if (this.#needsSdk) await this.lifecycle.start();
    await this._alarm.load();
    await this._onWake();
  }

  #makeSdkTables(): void {
    if (this.#hasSdkTables) return;
    this.#hasSdkTables = true;
    super._ensureSchema();
  }
}

// An accessor, but the SDK's types call it a property. McpAgent would store it, in a row of its own.
Object.defineProperty(LazyAgent.prototype, "props", {
  get(this: LazyAgent) {
    const user = this._user();
    return user === undefined ? undefined : { user };
  },
  // A subclass that keeps props of its own there reads back what it wrote.
  set(this: LazyAgent, value: unknown) {
    Object.defineProperty(this, "props", { value, writable: true, configurable: true });
  },
});

type SpanArguments = [
  name: string,
  phase: string,
  attributes: object,
  run: (end: () => void) => unknown,
];

// An override, but the SDK's types call the method private. The constructor has no work left to trace.
Object.defineProperty(LazyAgent.prototype, "_withAgentSpan", {
  value(this: LazyAgent, ...args: SpanArguments): unknown {
    const [, phase, , run] = args;
    if (phase === "initialization") return run(() => {});
    return Reflect.get(McpAgent.prototype, "_withAgentSpan").apply(this, args);
  },
});
