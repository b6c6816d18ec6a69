import { expect, onTestFinished, test, vi } from "vitest";
import { watchSession } from "../../../src/console/session/watch-session.ts";

test("a session that the directory lacks is asked ever more rarely, until it has news", async () => {
  const session = { id: "s", last_activity_at: "2026-01-31T00:00:00.000Z", rejection_count: 0 };
  const askedAt = [];
  let turn = 0;
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const { poll } = watchSession(
    {
      listSessions: async () => ({ sessions: [] }),
      getSession: async () => askedAt.push(turn) && { ...session },
    },
    "s",
  );
  for (; turn < 100; turn++) {
    if (turn === 70) session.rejection_count++;
    await poll();
    vi.advanceTimersByTime(2000);
  }
  expect(askedAt).toEqual([0, 1, 3, 7, 15, 31, 62, 93, 94, 96]);
});
