import type { z } from "zod";
import type { failure } from "../../api/shapes.ts";

export type Failure = z.infer<typeof failure>;
export type Query = Record<string, string | number | undefined>;

export class ApiError extends Error {
  /** 0 when no answer came. */
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export const asError = (thrown: unknown): Error =>
  thrown instanceof Error ? thrown : new Error(String(thrown));

export const isNotFound = (error: unknown) => error instanceof ApiError && error.status === 404;

export function withQuery(path: string, query: Query): string {
  const params = new URLSearchParams();
  for (const [name, value] of Object.entries(query)) {
    if (value !== undefined && value !== "") params.set(name, String(value));
  }
  return params.size > 0 ? `${path}?${params}` : path;
}

export const sessionApi = (id: string) => `/api/sessions/${encodeURIComponent(id)}`;

/** `fetch`, with a failure of the network put in a person's words. */
export const reach = (url: string, init?: RequestInit): Promise<Response> =>
  fetch(url, init).catch(() => {
    throw new ApiError(0, "The server cannot be reached.");
  });

export async function failureOf(response: Response): Promise<ApiError> {
  const body: { error?: Partial<Failure> } | null = await response.json().catch(() => null);
  const message = body?.error?.message ?? `The server answered HTTP ${response.status}.`;
  return new ApiError(response.status, message);
}

/** A request with the console's cookie. Anything but success is thrown as an `ApiError`. */
export async function request(url: string, init?: RequestInit): Promise<Response> {
  const response = await reach(url, init);
  if (response.ok) return response;
  // Without a cookie, the same address serves the sign-in page.
  if (response.status === 401) location.reload();
  throw await failureOf(response);
}

export const getJson = async <T>(url: string, signal?: AbortSignal): Promise<T> =>
  (await request(url, { signal })).json();
