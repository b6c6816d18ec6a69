import { isIP } from "node:net";
import { Command, InvalidArgumentError } from "commander";

function port(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError("Give a number from 1 to 65535, or 0 for any free port.");
}

function address(text: string): string {
  if (text === "localhost") return "127.0.0.1";
  if (isIP(text)) return text;
  throw new InvalidArgumentError(
    "Give an IP address of this machine, or 0.0.0.0 for all. A name goes in --allow-host.",
  );
}

function moreNames(text: string, before: string[] = []): string[] {
  const names = text.split(",").map((name) => name.trim().toLowerCase());
  if (names.every((name) => /^[\w-]+(\.[\w-]+)*$/.test(name))) return [...before, ...names];
  throw new InvalidArgumentError(
    "Give a host name such as host.docker.internal, with no scheme, port or wildcard.",
  );
}

export const serveCommand = new Command("serve")
  .description("run the server in local workerd, on loopback unless --host is given")
  .option("--port <port>", "the port; 0 takes any free one", port, 3000)
  .option("--data <dir>", "where logs and sign-ins are kept (default: .echo/data)")
  .option("--schemas <path>", "a folder of schemas, or one file (default: as for build)")
  .option("--host <address>", "also listen here, in plain HTTP; 0.0.0.0 is every network", address)
  .option("--allow-host <name>", "a name that callers may use for it; repeat for more", moreNames)
  .action(async (options) => (await import("../serve/serve.ts")).serve(options));
