// JSON-RPC with the frame's parent, as MCP Apps has it. The library's `App` would do this too, but
// it brings an MCP client and Zod, which are four fifths of the page.

const TIMEOUT_MS = 30_000;
const METHOD_NOT_FOUND = -32601;

type Reply = { result?: unknown; error?: { message?: string } };

const waiting = new Map<unknown, (reply: Reply) => void>();
const handlers = new Map<string, (params: never) => void>([["ping", () => {}]]);
let lastId = 0;

// A sandboxed frame cannot know its parent's origin.
const send = (message: object) => parent.postMessage({ jsonrpc: "2.0", ...message }, "*");

export const notify = (method: string, params: object = {}) => send({ method, params });

/** For a notification, or a request whose answer is empty. */
export const on = <Params>(method: string, handler: (params: Params) => void) =>
  void handlers.set(method, handler);

export function request<Result>(method: string, params: object): Promise<Result> {
  const id = ++lastId;
  return new Promise((resolve, reject) => {
    const timer = setTimeout(settle, TIMEOUT_MS, { error: { message: "No answer came in time." } });
    function settle({ result, error }: Reply) {
      clearTimeout(timer);
      waiting.delete(id);
      if (error) reject(new Error(error.message));
      else resolve(Object(result));
    }
    waiting.set(id, settle);
    send({ id, method, params });
  });
}

addEventListener("message", ({ source, data }) => {
  if (source !== parent || data?.jsonrpc !== "2.0") return;
  const { id, method, params } = data;
  if (method === undefined) return waiting.get(id)?.(data);
  const handler = handlers.get(method);
  handler?.(Object(params) as never);
  if (id === undefined) return;
  const error = { code: METHOD_NOT_FOUND, message: "Method not found" };
  send(handler ? { id, result: {} } : { id, error });
});
