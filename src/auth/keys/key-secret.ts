import { randomBytes } from "node:crypto";
import { checksum } from "../../platform/address.ts";

// The secret of a stored key: a prefix for secret scanners, 192 random bits, and a checksum, so that
// a mistyped one is refused with no storage read. Secrets are out there: never change the form.

const FORM = /^(echomcp_[0-9a-f]{48})([0-9a-z]{7})$/;

export function newKeySecret(): string {
  const body = `echomcp_${randomBytes(24).toString("hex")}`;
  return body + checksum(body);
}

export function isKeySecret(text: string): boolean {
  const [, body, check] = FORM.exec(text) ?? [];
  return body !== undefined && check === checksum(body);
}
