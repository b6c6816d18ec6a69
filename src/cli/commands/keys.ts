import { Command } from "commander";
import { DEV_VARS, localSettings, newKeys, saveKeys } from "../serve/local-settings.ts";

export const keysCommand = new Command("keys")
  .description("print a value for ECHO_KEYS: one new agent key and one new operator key")
  .option(
    "--local",
    `print the local keys instead, first saving new ones in ${DEV_VARS} if need be`,
  )
  .action(({ local }: { local?: true }) => {
    console.log(local ? (localSettings().ECHO_KEYS ?? saveKeys(newKeys())) : newKeys());
  });
