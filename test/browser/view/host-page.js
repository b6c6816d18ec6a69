// A chat's side of MCP Apps, for the browser. The test's MCP client answers `window.callTool`.
import { AppBridge, PostMessageTransport } from "@modelcontextprotocol/ext-apps/app-bridge";

/** What the specification has a host enforce for a view that declares no domains. */
const POLICY =
  "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:; connect-src 'none'";

window.openView = async ({ html, args, result, capabilities, hostContext }) => {
  const frame = document.createElement("iframe");
  frame.sandbox = "allow-scripts";
  document.body.append(frame);
  const info = { name: "test-host", version: "1" };
  const bridge = new AppBridge(null, info, capabilities, { hostContext });
  window.bridge = bridge;
  const calls = [];
  bridge.oncalltool = (params) => {
    calls.push(window.callTool(params));
    return calls.at(-1);
  };
  // Messages keep their order, so the answer to a ping comes after all that was sent before it.
  window.settled = async () => {
    const ping = () => bridge.request({ method: "ping" });
    await ping();
    while (calls.length > 0) {
      await Promise.allSettled(calls.splice(0));
      await ping();
      await ping();
    }
  };
  bridge.onopenlink = ({ url }) => window.openLink(url);
  bridge.onsizechange = ({ height }) => {
    frame.style.height = `${height}px`;
  };
  const isReady = new Promise((resolve) => {
    bridge.oninitialized = resolve;
  });
  await bridge.connect(new PostMessageTransport(frame.contentWindow, frame.contentWindow));
  const policy = `<meta http-equiv="Content-Security-Policy" content="${POLICY}">`;
  frame.srcdoc = html.replace("<head>", `<head>${policy}`);
  await isReady;
  await bridge.sendToolInput({ arguments: args });
  await (result ? bridge.sendToolResult(result) : bridge.sendToolCancelled({}));
};
