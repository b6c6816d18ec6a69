import { createClient, EchoError, type Failure } from "../../client/index.ts";

async function withCookie(url: string, init: RequestInit): Promise<Response> {
  const response = await fetch(url, init);
  // Without a cookie, the page's own address serves the sign-in form.
  if (response.status === 401) location.reload();
  return response;
}

/** The log API, as the person who is signed in. */
export const echo = createClient({ url: location.origin, fetch: withCookie });

// The rest is for what the client does not cover: the console's own routes, schemas, and /mcp.

/** `fetch`, with a failure of the network put in a person's words. */
export const reach = (url: string, init: RequestInit, send = fetch as typeof withCookie) =>
  send(url, init).catch(() => {
    throw new EchoError({ code: "UNAVAILABLE", message: `Cannot reach ${location.origin}.` });
  });

export async function failureOf(response: Response): Promise<EchoError> {
  const body: { error?: Partial<Failure> } | null = await response.json().catch(() => null);
  const message = body?.error?.message ?? `The server answered HTTP ${response.status}.`;
  return new EchoError({ code: "UNEXPECTED_RESPONSE", message }, response.status);
}

async function send(path: string, init: RequestInit): Promise<Response> {
  const response = await reach(path, init, withCookie);
  if (!response.ok) throw await failureOf(response);
  return response;
}

export const postToConsole = (route: "token" | "sign-out") =>
  send(`/console/${route}`, { method: "POST" });

export const readFromApi = async (path: string) => (await send(path, {})).text();
