import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import puppeteer from "puppeteer-core";

/** On top of those with which Puppeteer turns off updates and telemetry. */
const QUIET = {
  // No name but the loopback's is looked up, so nothing of Firefox's own leaves the machine.
  "network.dns.disabled": true,
  "network.trr.mode": 5,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  "toolkit.telemetry.enabled": false,
  "app.update.enabled": false,
};

/** The installed Firefox, headless, over WebDriver BiDi. The caller closes it. */
export function launchFirefox() {
  const { FIREFOX, PATH = "" } = process.env;
  const onPath = (name) => PATH.split(delimiter).map((folder) => join(folder, name));
  const candidates = FIREFOX ? [FIREFOX] : ["firefox-esr", "firefox"].flatMap(onPath);
  const executablePath = candidates.find((path) => existsSync(path));
  if (!executablePath) {
    throw new Error("This test needs Firefox. Put it on PATH, or set FIREFOX to its executable.");
  }
  return puppeteer.launch({ browser: "firefox", executablePath, extraPrefsFirefox: QUIET });
}
