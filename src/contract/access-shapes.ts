import { z } from "zod";
import { time as givenTime } from "../api/input.ts";
import { ROLES } from "../platform/settings.ts";

// What the routes for access take and answer.

const time = z.iso.datetime();

const NAME_RULE =
  "must be 1 to 256 characters, with no ':', ',' or control character, and no space at either end";

export const newKeyBody = z.object({
  // As in ECHO_KEYS, so that a name means one user wherever its key is.
  name: z
    .string(NAME_RULE)
    .max(256, NAME_RULE)
    .refine((name) => /^(?!\s)[^:,\p{Cc}\p{Cs}]+(?<!\s)$/u.test(name), NAME_RULE)
    .describe("The user that its messages are logged under. Several keys can share one."),
  role: z.enum(ROLES, "must be agent, reader or operator"),
  expires_at: givenTime
    .refine((at) => !(at <= Date.now()), "must be in the future")
    .optional()
    .describe("An ISO 8601 time or date. Without it the key works until it is revoked."),
});

export const accessKey = z.object({
  id: z.string(),
  name: z.string(),
  role: z.enum(ROLES),
  created_at: time.nullable().describe("Null for a fixed key."),
  created_by: z.string().nullable().describe("Null for a fixed key."),
  expires_at: time.nullable().describe("An expired key is listed until it is revoked."),
  fixed: z.literal(true).optional().describe("Present for a key of `ECHO_KEYS`."),
});

export const keyList = z.object({ keys: z.array(accessKey) });

export const newKey = accessKey.extend({
  secret: z.string().describe("No later answer has it."),
  inherited_sessions: z.int().min(0).describe("How many sessions this name has already."),
});

export const grantsQuery = z.object({
  user: z.string().optional().describe("The user's exact name."),
});

export const grant = z.object({
  id: z.string(),
  user: z
    .string()
    .nullable()
    .describe("Null for some grants of a release before 0.3.0, until their next renewal."),
  client: z.string().describe("The name that the client gave itself, or else `client_id`."),
  client_id: z.string(),
  scope: z.string().describe("Separated by spaces."),
  created_at: time,
  expires_at: time.nullable().describe("When the client must sign in again, if that is known."),
});

export const grantList = z.object({ grants: z.array(grant).describe("The latest first.") });

export type Grant = z.infer<typeof grant>;
export type AccessKey = z.infer<typeof accessKey>;
export type NewKey = z.infer<typeof newKey>;
