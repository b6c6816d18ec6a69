import { errorEnvelope, type Failure } from "../echo/errors.ts";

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
