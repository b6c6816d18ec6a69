import { Command, InvalidArgumentError } from "commander";
import { defaultSchemas } from "../paths.ts";

function port(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError("Give a number from 1 to 65535, or 0 for any free port.");
}

export const serveCommand = new Command("serve")
  .description("run the server in local workerd, on loopback")
  .option("--port <port>", "the port; 0 takes any free one", port, 3000)
  .option("--data <dir>", "where logs and sign-ins are kept (default: .echo/data)")
  .option("--schemas <path>", "a folder of schemas, or one file (default: schemas)")
  .action(async (options: { port: number; data?: string; schemas?: string }) => {
    const { serve } = await import("../serve/serve.ts");
    await serve({ ...options, schemas: options.schemas ?? defaultSchemas() });
  });
