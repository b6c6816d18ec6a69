/** A `reader` reads everyone's logs, and changes nothing. */
export const ROLES = ["agent", "reader", "operator"] as const;

export type Role = (typeof ROLES)[number];
