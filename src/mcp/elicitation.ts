import * as z from "zod";
import type { Answer, Question } from "../log/echo-request.ts";
import { APPROVAL_FIELD } from "./meta.ts";

const capabilities = z.object({
  elicitation: z.object({ form: z.unknown().optional(), url: z.unknown().optional() }),
});

/** An empty `elicitation` capability means forms (MCP 2025-11-25, Elicitation, Capabilities). */
export function canAsk(clientCapabilities: unknown): boolean {
  const modes = capabilities.safeParse(clientCapabilities).data?.elicitation;
  return modes !== undefined && (modes.form !== undefined || modes.url === undefined);
}

/**
 * The person approves or not, and cannot edit the payload. The field is required and has no
 * default, since a headless host accepts by itself a form that needs no input.
 */
const FORM = {
  type: "object",
  properties: {
    [APPROVAL_FIELD]: { type: "boolean", title: "Send this message" },
  },
  required: [APPROVAL_FIELD],
};

export const elicitation = ({ message }: Question) => ({
  method: "elicitation/create",
  params: { message, requestedSchema: FORM },
});

const result = z.object({ action: z.enum(["accept", "decline"]), content: z.unknown().optional() });

/** An accept that leaves the field out approves: programs written for an empty form send that. */
export function actionOf(elicitResult: unknown): Answer["action"] {
  const answer = result.safeParse(elicitResult).data;
  if (!answer) return "cancel";
  return (Object(answer.content)[APPROVAL_FIELD] ?? true) === true ? answer.action : "decline";
}
