import { expect } from "vitest";

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export const eventually = (read) => expect.poll(read, { timeout: 20_000, interval: 100 });
