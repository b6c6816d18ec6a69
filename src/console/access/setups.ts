import type { NewKey } from "../../client/index.ts";
import { SCHEMALESS_ID } from "../../echo/catalog.ts";

const inShell = (host: string, text: string, where = "Run in a shell:") => ({ host, where, text });

function inFile(host: string, file: string, content: string | object) {
  const text = typeof content === "string" ? content : JSON.stringify(content, null, 2);
  return { host, where: `Add to ${file}:`, text };
}

/** How to give a new key to the common hosts. Neither the origin nor a secret needs escaping. */
export function setupsFor({ role, secret }: NewKey, origin: string) {
  const bearer = `Bearer ${secret}`;
  const header = `"Authorization: ${bearer}"`;
  const isReader = role === "reader";
  const payload = '{"hello":"world"}';
  const message = `{"session_name":"hello","schema_id":"${SCHEMALESS_ID}","payload":${payload}}`;
  // With `--no-install`, npx never hands the secret to a package that it has just fetched.
  const command = `ECHO_URL=${origin} ECHO_KEY=${secret} npx --no-install echo-mcp`;
  const direct = [
    inShell(
      "Command line",
      isReader
        ? `${command} sessions`
        : `${command} emit ${SCHEMALESS_ID} '${payload}' --name hello`,
      "Run in a folder where Echo MCP is installed:",
    ),
    inShell(
      "curl",
      `curl -H ${header} ${origin}/api/${isReader ? "sessions" : `messages --json '${message}'`}`,
    ),
  ];
  if (isReader) return direct;

  const url = `${origin}/mcp?naming=model&result=receipt`;
  const headers = { Authorization: bearer };
  const echo = { type: "http", url, headers };
  const isLoopback = /^http:\/\/(localhost|127\.0\.0\.1)(:|$)/.test(origin);
  const allowHttp = origin.startsWith("http:") && !isLoopback ? ["--allow-http"] : [];
  const remote = {
    command: "npx",
    // mcp-remote fills in the variable. On Windows a space in an argument would split it.
    args: ["mcp-remote", url, ...allowHttp, "--header", `Authorization:\${ECHO_AUTH}`],
    env: { ECHO_AUTH: bearer },
  };
  const toml = `[mcp_servers.echo]\nurl = "${url}"\nhttp_headers = { Authorization = "${bearer}" }`;
  return [
    inShell("Claude Code", `claude mcp add --transport http echo "${url}" --header ${header}`),
    inFile("Claude Desktop", "claude_desktop_config.json", { mcpServers: { echo: remote } }),
    inFile("Codex", "~/.codex/config.toml", toml),
    inFile("Cursor", "~/.cursor/mcp.json", { mcpServers: { echo: { url, headers } } }),
    inFile("Gemini CLI", "~/.gemini/settings.json", { mcpServers: { echo } }),
    inFile("VS Code", "your user profile's mcp.json", { servers: { echo } }),
    ...direct,
  ];
}
