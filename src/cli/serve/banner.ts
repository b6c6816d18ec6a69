import { printable } from "../../echo/printable.ts";
import { DEV_VARS } from "../dev-vars.ts";
import { type Exposure, isEveryAddress } from "./gateway.ts";

interface Started {
  origin: string;
  data: string;
  schemaIds: string[];
  madeKeys: string | undefined;
  port: number;
  exposure: Exposure | undefined;
}

function exposed({ host, names }: Exposure, port: number): string[] {
  const who = isEveryAddress(host) ? "this machine, on any of its networks," : host;
  const own = isEveryAddress(host) ? [] : [host.includes(":") ? `[${host}]` : host];
  return [
    `Whoever can reach ${who} can reach port ${port}: MCP, the log API, the console and sign-in.`,
    "They still need a key. Traffic is not encrypted, so others on the way can read keys and payloads.",
    ...[...names, ...own].map((name) => `  http://${name}:${port}/mcp`),
    "It answers to localhost, to an IP address, and to each name of --allow-host.",
    "",
  ];
}

export function banner({ origin, data, schemaIds, madeKeys, port, exposure }: Started): string {
  // Claude Desktop keeps one connection for all conversations, so its model names each task.
  const desktop = {
    mcpServers: {
      echo: {
        command: "npx",
        args: ["mcp-remote", `${origin}/mcp?naming=model&view=live&result=receipt`],
      },
    },
  };
  const keys = madeKeys
    ? [
        `New access keys (name:role:secret), saved in ${DEV_VARS}. Sign in with the secret alone.`,
        ...madeKeys.split(",").map((key) => `  ${key}`),
      ]
    : [`Access keys are in ECHO_KEYS, from the environment or else ${DEV_VARS}.`];
  return [
    "Echo MCP is running. Ctrl+C stops it.",
    "",
    `  MCP         ${origin}/mcp`,
    `  Legacy SSE  ${origin}/sse`,
    `  Console     ${origin}/console`,
    `  Schemas     ${printable(schemaIds.join(", ")) || "none but __schemaless__"}`,
    `  Data        ${printable(data)}`,
    "",
    ...(exposure ? exposed(exposure, port) : []),
    ...keys,
    "",
    "For Claude Desktop, add this to claude_desktop_config.json:",
    JSON.stringify(desktop, null, 2),
    "",
  ].join("\n");
}
