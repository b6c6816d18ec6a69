import { once } from "node:events";

/** Speaks the DevTools protocol to the product's isolate. */
export async function inspect({ runtime }) {
  const url = await runtime.getInspectorURL();
  const socket = new WebSocket(new URL("/core:user:echo-mcp", url), {
    headers: { Origin: "http://localhost" },
  });
  await once(socket, "open");
  const waiting = new Map();
  socket.onmessage = ({ data }) => {
    const { id, result, error } = JSON.parse(data);
    waiting.get(id)?.(error ? Promise.reject(new Error(error.message)) : result);
  };
  const call = (method, params) =>
    new Promise((resolve) => {
      const id = waiting.size + 1;
      waiting.set(id, resolve);
      socket.send(JSON.stringify({ id, method, params }));
    });
  return {
    call,
    close: () => socket.close(),
    /** What the isolate holds after a full collection, in MB. */
    async heldMb() {
      // workerd has no other way to ask for a collection.
      await call("HeapProfiler.takeHeapSnapshot");
      const { usedSize, backingStorageSize = 0 } = await call("Runtime.getHeapUsage");
      return (usedSize + backingStorageSize) / 1e6;
    },
  };
}
