import type { Labels } from "../../../echo/labels.ts";
import type { Parameter, RemoteCommand } from "../command.ts";
import { moreLabels, notEmpty, patience } from "../options.ts";

export interface JobOptions {
  name: string;
  label?: Labels;
  silent_after?: number;
}

/** Adds the options that say which session a command feeds, and on what terms. */
export const withJobOptions = (command: RemoteCommand, name: Parameter) =>
  command
    .addOption(name.argParser(notEmpty).makeOptionMandatory())
    .option("--label <key=value>", "label the session; can be repeated", moreLabels)
    .option("--silent-after <duration>", "how long it may be quiet before it is silent", patience);
