import { streamableClient } from "../../test/support/wire.js";

/** Gives a function that reads the view's page, as a host does. */
export async function viewReader(server) {
  const host = await streamableClient(server, { query: "view=live" });
  const { tools } = (await host.ask("tools/list")).result;
  const uri = tools.find(({ name }) => name === "show_session")._meta.ui.resourceUri;
  return async () => (await host.ask("resources/read", { uri })).result.contents[0].text;
}
