import { createHash } from "node:crypto";

/** Providers allow 64 characters, and clients put the server's name in front. */
const LONGEST = 48;
const HASH_LENGTH = 8;

const plainName = (id: string) => `echo_${id.replace(/\W/gu, "_")}`;

/**
 * The tool's name for each id. One that is too long, or that two ids share, ends in a hash of its
 * id, so that no name depends on the order of the schemas. The `reserved` names are not given.
 */
export function toolNames(ids: readonly string[], reserved: readonly string[] = []): string[] {
  const claims = Map.groupBy(ids, plainName);
  const taken = new Set([...claims.keys(), ...reserved]);
  return ids.map((id) => {
    const plain = plainName(id);
    const isOwner = plain === `echo_${id}` || claims.get(plain)?.length === 1;
    if (isOwner && !reserved.includes(plain) && plain.length <= LONGEST) return plain;
    let [name, hash] = [plain, id];
    while (taken.has(name)) {
      hash = createHash("sha256").update(hash).digest("hex");
      name = `${plain.slice(0, LONGEST - HASH_LENGTH - 1)}_${hash.slice(0, HASH_LENGTH)}`;
    }
    taken.add(name);
    return name;
  });
}
