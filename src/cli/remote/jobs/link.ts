import type { EchoClient } from "../../../client/index.ts";
import { LIMITS } from "../../../echo/limits.ts";
import { tooOld } from "../failures.ts";
import { persistently } from "../patience.ts";

/** A link to watch the session, which works for `seconds` or else for a week. */
export async function linkTo(echo: EchoClient, id: string, seconds?: number, lasting?: true) {
  const ttl_seconds = lasting ? undefined : (seconds ?? LIMITS.readTokenSeconds);
  const { url, ...token } = await persistently(() =>
    echo.createReadToken(id, { ttl_seconds, lasting }),
  );
  if (!url) throw tooOld(echo.url);
  return { url, ...token };
}
