import { cpSync, existsSync, mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../support/server.js";
import { succeed } from "./user-shell.js";

/** What a clone would have, with the changes that are not yet committed. */
export async function copyCheckout(folder) {
  const files = await succeed(ROOT, "git", "ls-files", "-z", "-co", "--exclude-standard");
  for (const file of files.split("\0").filter(Boolean)) {
    if (existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(folder, file));
  }
}

/** Gives the tarball's path. It packs a copy, since packing rebuilds the dist/ that other tests use. */
export async function packCheckout(folder) {
  const copy = mkdtempSync(join(folder, "checkout-"));
  await copyCheckout(copy);
  symlinkSync(join(ROOT, "node_modules"), join(copy, "node_modules"), "junction");
  const name = await succeed(copy, "npm", "pack", "-s", "--pack-destination", folder);
  rmSync(copy, { recursive: true });
  return join(folder, name.trim());
}
