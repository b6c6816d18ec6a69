// Preloaded into a command that runs with --expose-gc. Prints the most that it held at any request, in MB.
const { fetch } = globalThis;
let most = 0;

globalThis.fetch = (...args) => {
  globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  most = Math.max(most, (heapUsed + external) / 1e6);
  return fetch(...args);
};

process.on("exit", () => console.log(most));
