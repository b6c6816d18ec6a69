import { createHash, randomBytes } from "node:crypto";

/** 256 random bits, safe in a URL, a header and a cookie. */
export const randomSecret = (): string => randomBytes(32).toString("base64url");

/** What is stored in place of a secret. */
export const digest = (text: string): string => createHash("sha256").update(text).digest("hex");
