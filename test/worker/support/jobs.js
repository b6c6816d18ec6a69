import { runInDurableObject } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { onTestFinished } from "vitest";
import { settingsOf } from "../../../src/platform/settings.ts";
import { getJson, postJson } from "../../support/wire.js";
import { modernClient } from "./clients.js";
import { alice, olga, STAGE, unique } from "./front-door.js";
import { directoryObject } from "./objects.js";

/** Its `action` is an outcome, and its `note` a headline. */
export const STEP = "step-v1";

export const detailsOf = (id) => getJson(olga, `/api/sessions/${id}`);

/** Sets SILENT_AFTER until the test ends. */
export async function setPatience(seconds) {
  const ofObjects = await runInDurableObject(directoryObject(), (one) => settingsOf(one.env));
  const set = (value) => {
    for (const settings of [ofObjects, settingsOf(env)]) settings.silentAfter = value;
  };
  set(seconds);
  onTestFinished(() => set(undefined));
}

/** A named session of alice's. */
export async function startJob(terms, name = unique("job")) {
  const open = (more) => postJson(alice, "/api/sessions", { name, ...more });
  const { id } = await open(terms);
  const { echo } = await modernClient(alice, { name });
  return {
    id,
    name,
    open,
    echo,
    stage: (stage, stage_status) => echo(STAGE, { stage, stage_status }),
    finish: (action, note) => echo(STEP, { action, note }),
    end: () => postJson(alice, `/api/sessions/${id}/end`),
    details: () => detailsOf(id),
    listed: async () => (await getJson(olga, `/api/sessions?name=${name}`)).sessions[0],
  };
}
