import { sleep } from "../../../client/backoff.ts";
import { sessionPath } from "../../../client/http.ts";
import type { SearchPage, SessionPage, WebhookTest } from "../../../client/index.ts";
import { PROBE } from "../../../echo/probe.ts";
import { FRESH_MS } from "../sessions/all-sessions.ts";
import { Finding, Skip } from "./finding.ts";
import type { Probe } from "./probe.ts";
import { type Answer, messageOf, parsed, type Target } from "./target.ts";

// The checks of what becomes of the probe's messages. Each gives what it found to be well.

/** The server waits so long for the receiver. */
const RECEIVER_SECONDS = 15;

const DIRECTORY_MEND =
  "If a proxy or a cache rule stores /api, turn that off. Otherwise look for directory_down in the server's log, and check the DIRECTORY binding.";

/** `emit` sends one more message while the tail is open. */
export function tail(target: Target, probe: Probe, emit: () => Promise<void>): Promise<string> {
  return target.stream(`${sessionPath(probe.id)}/tail?after=${probe.seq}`, async (next) => {
    await emit();
    const sentAt = Date.now();
    while (Object(parsed(await next("A new message"))).seq < probe.seq);
    return `a new message arrived ${Date.now() - sentAt} ms after its reply`;
  });
}

async function soon(isSo: () => Promise<boolean>): Promise<boolean> {
  for (const deadline = Date.now() + FRESH_MS; Date.now() < deadline; await sleep(200)) {
    if (await isSo()) return true;
  }
  return isSo();
}

async function isListed(target: Target, probe: Probe): Promise<boolean> {
  const { sessions } = await target.json<SessionPage>(`/api/sessions?name=${probe.name}`);
  return sessions.some(({ id }) => id === probe.id);
}

export async function listing(target: Target, probe: Probe): Promise<string> {
  if (await soon(() => isListed(target, probe))) return "the session is listed";
  throw new Finding(`The session was not listed in ${FRESH_MS / 1000} s.`, DIRECTORY_MEND);
}

export async function search(target: Target, probe: Probe): Promise<string> {
  const { created_at } = await target.json<{ created_at: string }>(sessionPath(probe.id));
  const query = new URLSearchParams({ q: PROBE.payload, user: target.user, since: created_at });
  const isFound = async () => {
    // The latest created sessions come first, so the probe's is on the first page.
    const { messages } = await target.json<SearchPage>(`/api/search?${query}`);
    return messages.some(({ session }) => session === probe.id);
  };
  if (await soon(isFound)) return "the message is found";
  throw new Finding(`The message was not found in ${FRESH_MS / 1000} s.`, DIRECTORY_MEND);
}

export async function webhook(target: Target): Promise<string> {
  const call = { method: "POST", moreSeconds: RECEIVER_SECONDS } as const;
  const answer = await target.ask("/api/webhook/test", call);
  if (/^(The webhook is off|There is no such route)/.test(messageOf(answer))) {
    throw new Skip("none is set");
  }
  const { delivered, error }: WebhookTest = Object(answer.json);
  if (delivered) return "the receiver took an echo.test event";
  if (typeof error !== "string") throw target.unexpected(answer);
  throw new Finding(error, mendForReceiver(error));
}

function mendForReceiver(error: string): string {
  const status = Number(/HTTP (\d+)/.exec(error)?.[1]);
  if (!status) return "Check WEBHOOK_URL, and that the receiver is running and answers at once.";
  // Cloudflare gives these itself, when no receiver has answered.
  if (status === 530)
    return "Check the host name in WEBHOOK_URL, and that it has a public DNS record.";
  if (status === 525 || status === 526)
    return "Give the receiver a certificate for its name, from a public authority.";
  if (status < 400 || status === 404 || status === 405) {
    return "Set WEBHOOK_URL to the exact address at which the receiver takes a POST.";
  }
  const signature =
    "Give the receiver the server's WEBHOOK_SECRET, and have it verify the body before parsing it.";
  if (status === 401 || status === 403) return signature;
  return `Have the receiver answer with a 2xx to event types that it does not want, such as echo.test. ${signature}`;
}

export async function erasure(target: Target, probe: Probe): Promise<string> {
  const answers = await Promise.all(
    [probe.id, ...probe.connections].map((id) => target.ask(sessionPath(id), { method: "DELETE" })),
  );
  const left = `The session ${probe.name} erases itself in ${PROBE.lifetimeMs / 60_000} minutes.`;
  const isAbsent = (answer: Answer) => messageOf(answer).startsWith("There is no such session");
  const refusal = answers.find((answer) => answer.status !== 204 && !isAbsent(answer));
  if (refusal) {
    const { message, mend } = target.unexpected(refusal);
    throw new Finding(message, `${mend} ${left}`);
  }
  if (probe.seq === 0) throw new Skip("no echo was logged");
  const isGone = async () =>
    isAbsent(await target.ask(sessionPath(probe.id))) && !(await isListed(target, probe));
  if (await soon(isGone)) return "the session is erased, and is no longer listed";
  throw new Finding("The session still shows after its erasure.", DIRECTORY_MEND);
}
