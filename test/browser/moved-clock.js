/** Keeps `window.answered()` waiting for as long as the page waits for an answer, but for a tail's. */
function trackAnswers() {
  const pending = new Set();
  const track = (promise) => {
    const done = promise.catch(() => {}).then(() => pending.delete(done));
    pending.add(done);
    return promise;
  };
  const [send, text] = [window.fetch, Response.prototype.text];
  const json = Response.prototype.json;
  window.fetch = (url, init) => track(send(url, init));
  Response.prototype.text = function () {
    return track(text.call(this));
  };
  Response.prototype.json = function () {
    return track(json.call(this));
  };
  window.answered = async () => {
    do {
      await Promise.all(pending);
      await scheduler.yield();
    } while (pending.size > 0);
  };
}

/**
 * Opens `path` on a clock that only the test moves. The function that it gives lets so many
 * seconds pass, `step` at a time, and gives the log API's requests meanwhile, but for tails.
 */
export async function openOnMovedClock(page, path) {
  await page.addInitScript(trackAnswers);
  await page.clock.install();
  await page.clock.pauseAt(Date.now() + 1000);
  await page.goto(path);
  const asked = [];
  page.on("request", (request) => {
    const { pathname } = new URL(request.url());
    if (pathname.startsWith("/api/") && !pathname.endsWith("/tail")) asked.push(pathname);
  });
  async function letPass(seconds, { step = 1, eachStep } = {}) {
    const from = asked.length;
    for (let passed = 0; passed < seconds; passed += step) {
      await eachStep?.();
      await page.clock.runFor(step * 1000);
      await page.evaluate(() => window.answered());
    }
    return asked.slice(from);
  }
  // The first loads follow one another, each on a timer of the page's.
  await letPass(1, { step: 0.125 });
  return letPass;
}
