import { useMayEmit } from "../data/me.ts";
import { Snippet } from "../parts/copy-button.tsx";
import { Link } from "../router.tsx";

export function GettingStarted({ seesAll }: { seesAll: boolean }) {
  const mayEmit = useMayEmit();
  const url = `${location.origin}/mcp`;
  const isLocal = ["localhost", "127.0.0.1"].includes(location.hostname);
  const demo = location.port === "3000" ? "" : ` -- --url ${location.origin}`;
  return (
    <section class="card getting-started">
      <h2>Waiting for the first message</h2>
      <p>
        A session appears here a moment after its first <code>echo</code>.
        {!seesAll && " You see your own sessions; an operator sees everyone's."}
      </p>
      {mayEmit && (
        <div class="ways">
          <section>
            <h3>Connect an agent</h3>
            <p>
              Give any MCP client this address. It signs in through the browser, or sends an access
              key as a bearer token.
            </p>
            <Snippet label="address" text={url} />
            <p>In Claude Code:</p>
            <Snippet label="command" text={`claude mcp add --transport http echo ${url}`} />
          </section>
          <section>
            <h3>Send one yourself</h3>
            <p>Pick a schema, edit its example and make a real call.</p>
            <Link class="button primary" href="/inspector">
              Open the inspector
            </Link>
            {isLocal && <p>Or, in a checkout of Echo MCP, play an agent's run:</p>}
            {isLocal && <Snippet label="demo's command" text={`npm run demo${demo}`} />}
          </section>
        </div>
      )}
    </section>
  );
}
