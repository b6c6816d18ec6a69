// The timers that are pending. They stand for the work that trails a reply.
export const pending = new Set();

const { setTimeout, clearTimeout } = globalThis;

globalThis.setTimeout = (work, ...rest) => {
  const id = setTimeout(
    (...args) => {
      pending.delete(id);
      work(...args);
    },
    ...rest,
  );
  pending.add(id);
  return id;
};

globalThis.clearTimeout = (id) => {
  pending.delete(id);
  clearTimeout(id);
};
