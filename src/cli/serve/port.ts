import { type AddressInfo, createServer } from "node:net";
import { CliError } from "../errors.ts";

const tryToListen = (port: number, host: string) =>
  new Promise<number | NodeJS.ErrnoException>((resolve) => {
    const probe = createServer().once("error", resolve);
    probe.listen(port, host, () => {
      const bound = (probe.address() as AddressInfo).port;
      probe.close(() => resolve(bound));
    });
  });

/** The port itself if it is free; any free one for 0. */
export async function freePort(port: number): Promise<number> {
  const v4 = await tryToListen(port, "127.0.0.1");
  // A program on [::1] would answer for `localhost` in our place.
  const v6 = typeof v4 === "number" ? await tryToListen(v4, "::1") : v4;
  if (typeof v6 !== "number" && v6.code === "EADDRINUSE") {
    if (port === 0) return freePort(0);
    throw new CliError(
      `Port ${port} is already in use. Stop what is using it, or choose another with --port.`,
    );
  }
  if (typeof v4 !== "number") {
    throw new CliError(`Cannot listen on port ${port} (${v4.code}). Choose another with --port.`);
  }
  return v4;
}
