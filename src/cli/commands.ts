import type { Commands } from "./program.ts";
import { REMOTE_COMMANDS } from "./remote/commands.ts";

export const COMMANDS: Commands = {
  init: async () => (await import("./commands/init.ts")).initCommand,
  serve: async () => (await import("./commands/serve.ts")).serveCommand,
  build: async () => (await import("./commands/build.ts")).buildCommand,
  check: async () => (await import("./commands/check.ts")).checkCommand,
  types: async () => (await import("./commands/types.ts")).typesCommand,
  ...REMOTE_COMMANDS,
  async doctor() {
    const { doctorCommand } = await import("./remote/commands/doctor.ts");
    return doctorCommand(async (target) =>
      (await import("./build/earlier-schemas.ts")).schemas(target),
    );
  },
};
