import type { Commands } from "../program.ts";

/** The commands that only call a server. They run on Node 20, and from the client's package too. */
export const REMOTE_COMMANDS: Commands = {
  emit: async () => (await import("./commands/emit.ts")).emitCommand,
  run: async () => (await import("./commands/run.ts")).runCommand,
  wait: async () => (await import("./commands/wait.ts")).waitCommand,
  end: async () => (await import("./commands/end.ts")).endCommand,
  share: async () => (await import("./commands/share.ts")).shareCommand,
  sessions: async () => (await import("./commands/sessions.ts")).sessionsCommand,
  logs: async () => (await import("./commands/logs.ts")).logsCommand,
  search: async () => (await import("./commands/search.ts")).searchCommand,
  faults: async () => (await import("./commands/faults.ts")).faultsCommand,
  export: async () => (await import("./commands/export.ts")).exportCommand,
  import: async () => (await import("./commands/import.ts")).importCommand,
  erase: async () => (await import("./commands/erase.ts")).eraseCommand,
  redeliver: async () => (await import("./commands/redeliver.ts")).redeliverCommand,
  keys: async () => (await import("./commands/keys.ts")).keysCommand,
  grants: async () => (await import("./commands/grants.ts")).grantsCommand,
  doctor: async () => (await import("./commands/doctor.ts")).doctorCommand(),
};
