import { localKey } from "../dev-vars.ts";
import { CliError, EXIT } from "../errors.ts";
import { quoted } from "./terminal/output.ts";

export const DEFAULT_URL = "http://localhost:3000";

const LOOPBACK = new Set(["localhost", "127.0.0.1", "[::1]"]);

/** The origin of `url`, which must be an HTTP address. */
export function originOf(url: string): string {
  const parsed = URL.parse(url);
  if (parsed?.protocol === "http:" || parsed?.protocol === "https:") return parsed.origin;
  throw new CliError(`${quoted(url)} is not a server's address, such as ${DEFAULT_URL}.`);
}

/** `ECHO_KEY`, or else a key that `serve` saved here. A saved key never leaves this machine. */
export function keyFor(origin: string, role: "agent" | "operator"): string {
  const isLocal = LOOPBACK.has(new URL(origin).hostname);
  const key = process.env.ECHO_KEY?.trim() || (isLocal ? localKey(role) : undefined);
  if (!key) {
    const hint = isLocal ? ", or run this in the folder where the server was started" : "";
    throw new CliError(`Set ECHO_KEY to an access key for ${origin}${hint}.`, EXIT.denied);
  }
  // Checked here because fetch would quote a bad header, secret and all.
  if (!/^[\x20-\x7e]+$/.test(key)) {
    throw new CliError("ECHO_KEY has a character that no access key has.", EXIT.denied);
  }
  return key;
}
