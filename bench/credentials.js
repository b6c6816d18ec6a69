// What a credential adds to an echo: a key of ECHO_KEYS, a key made at run time, and an OAuth token.
// A token is read from KV on each call, so that no cache of ours can hide a revocation.
import { createClient } from "../src/client/index.ts";
import { oauthTokens } from "../test/support/oauth.js";
import { ratio, throughput } from "./support/busy.js";
import { SMALL, streamable } from "./support/callers.js";
import { latencies, mapAwaited, mapValues, median, progress } from "./support/measure.js";
import { startOurs, withServers } from "./support/servers.js";

const SIZES = {
  full: { keys: 1000, calls: 1000, busy: { warmUps: 2, rounds: 9, ms: 2000 } },
  small: { keys: 30, calls: 200, busy: { warmUps: 1, rounds: 5, ms: 500 } },
};

// Each new key is a line in the server's log.
const start = () => startOurs({ onLog() {} });

export const credentials = () => withServers({ ours: start }, ({ ours }) => compare(ours));

async function compare({ url, key }) {
  const size = SIZES[process.argv.includes("--small") ? "small" : "full"];
  const operator = createClient({ url, token: key });
  let stored;
  for (let n = 0; n < size.keys; n++) {
    stored = await operator.createKey({ name: `user-${n}`, role: "agent" });
  }
  const bearers = {
    fixed_key: key,
    stored_key: stored.secret,
    oauth_token: (await oauthTokens(url, key)).access_token,
  };
  const openers = mapValues(bearers, (bearer) => () => streamable({ url, key: bearer }));

  progress("Credentials: calls a second");
  const rates = await throughput(openers, size.busy);
  progress("Credentials: lone calls");
  const calls = await mapAwaited(openers, async (open) => (await open()).echo.bind(null, SMALL));
  const times = await latencies(calls, size.calls);
  return {
    credentials: mapValues(bearers, (_, name) => ({
      per_second: median(rates[name]),
      rate_vs_fixed_key: ratio(rates[name], rates.fixed_key),
      rate_vs_oauth_token: ratio(rates[name], rates.oauth_token),
      p50_ms: median(times[name]),
      time_vs_fixed_key: ratio(times[name], times.fixed_key),
      time_vs_oauth_token: ratio(times[name], times.oauth_token),
    })),
  };
}
