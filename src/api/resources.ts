// Each route's handler has the name of its operation.

export * from "./export.ts";
export * from "./faults.ts";
export * from "./grants.ts";
export * from "./import.ts";
export * from "./keys.ts";
export * from "./messages.ts";
export * from "./read-tokens.ts";
export * from "./schemas.ts";
export * from "./search.ts";
export * from "./session-list.ts";
export * from "./sessions.ts";
export * from "./tail.ts";
export * from "./users.ts";
export * from "./webhook.ts";
