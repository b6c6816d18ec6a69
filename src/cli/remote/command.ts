import { Command, Option } from "commander";
import { createClient, type EchoClient, EchoError } from "../../client/index.ts";
import { serverUrl } from "../../client/server-url.ts";
import { EXIT } from "../errors.ts";
import { DEFAULT_URL, keyFor, originOf } from "./connect.ts";
import { explained } from "./failures.ts";
import { patientFetch, type Send } from "./patience.ts";

/** What the options that say how to print give. */
export interface Output {
  json?: true;
  progress?: true;
}

const HELP = `
ECHO_KEY holds the access key. For a server on this machine it defaults to a
key in .dev.vars: the agent's for emit and run, and otherwise the operator's.

Exit codes: ${EXIT.unavailable} server unavailable, ${EXIT.denied} key refused, ${EXIT.notFound} no such session, key or grant,
${EXIT.failed} job failed, ${EXIT.partial} job partial, ${EXIT.noOutcome} no outcome, ${EXIT.refused} message refused, 1 anything else.`;

const PARAMETERS: Record<string, string> = { schema: "schema_id", search: "q" };

/** Its value has the name of the API's parameter, so that it can be passed on as it is. */
export class Parameter extends Option {
  override attributeName = () => PARAMETERS[this.name()] ?? this.name().replaceAll("-", "_");
}

interface Manner {
  /** Which of the local server's keys to use if there is no `ECHO_KEY`. */
  role?: "agent" | "operator";
  send?: Send;
}

/** A command that calls a server. */
export class RemoteCommand extends Command {
  constructor(name: string, description: string) {
    super(name);
    this.addOption(new Option("--url <url>", "the server").env("ECHO_URL").default(DEFAULT_URL));
    this.description(description).addHelpText("after", HELP);
  }

  override createOption(flags: string, description?: string) {
    return new Parameter(flags, description);
  }

  progressOption(): this {
    return this.option("--progress", "report progress even when standard error is not a terminal");
  }

  /** `work` gets a client, the arguments and the other options. */
  calls<Given extends unknown[]>(
    work: (echo: EchoClient, ...given: Given) => Promise<void>,
    manner?: Manner,
  ): this {
    return this.action(() => {
      const { url, ...options } = this.opts();
      return withClient(
        url,
        (echo) => work(echo, ...([...this.processedArgs, options] as Given)),
        manner,
      );
    });
  }
}

/** Runs `work` with a client of the server, and puts the client's failures in a command's words. */
export function withClient<T>(
  url: string,
  work: (echo: EchoClient) => Promise<T>,
  { role = "operator", send }: Manner = {},
): Promise<T> {
  const token = keyFor(originOf(url), role);
  const echo = createClient({ url, token, fetch: patientFetch(serverUrl(url), send) });
  return work(echo).catch((error) => {
    throw error instanceof EchoError ? explained(error, echo.url) : error;
  });
}
