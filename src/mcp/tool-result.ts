import { acceptedJson, errorEnvelope, type Failure } from "../echo/errors.ts";
import type { Decision, Question } from "../log/echo-request.ts";
import { META } from "./meta.ts";

export interface ToolResult {
  /** JSON text, which becomes both `structuredContent` and the text block. */
  json: string;
  isError?: true;
  meta?: Record<string, unknown>;
}

export const failedResult = (failure: Failure): ToolResult => ({
  json: JSON.stringify(errorEnvelope(failure)),
  isError: true,
});

/** What a session answers to an echo. Releases send it to each other during a deploy. */
export type EchoReply = ToolResult | { question: Question };

export function replyOf(sessionId: string, decision: Decision): EchoReply {
  if ("question" in decision) return decision;
  if ("failure" in decision) return failedResult(decision.failure);
  const { seq, schema_id, payload, confirmed } = decision.logged;
  return {
    json: acceptedJson(schema_id, payload),
    meta: {
      [META.session]: sessionId,
      [META.seq]: seq,
      ...(decision.wasDecoded && { [META.decoded]: true }),
      ...(confirmed === 1 && { [META.confirmed]: true }),
    },
  };
}

/** The JSON of a CallToolResult, spliced as text so that digits and key order survive. */
export function toolResultText({ json, isError, meta }: ToolResult, more?: object): string {
  const rest = JSON.stringify({
    content: [{ type: "text", text: json }],
    isError,
    _meta: meta,
    ...more,
  });
  return `{"structuredContent":${json},${rest.slice(1)}`;
}
