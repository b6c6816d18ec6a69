import type { NewKey } from "../../client/index.ts";

const inShell = (host: string, text: string) => ({ host, where: "Run in a shell:", text });

function inFile(host: string, file: string, content: string | object) {
  const text = typeof content === "string" ? content : JSON.stringify(content, null, 2);
  return { host, where: `Add to ${file}:`, text };
}

/** How to give a new key to the common hosts. Neither the origin nor a secret needs escaping. */
export function setupsFor({ role, secret }: NewKey, origin: string) {
  const bearer = `Bearer ${secret}`;
  const header = `"Authorization: ${bearer}"`;
  const forReading = [
    inShell("Command line", `ECHO_URL=${origin} ECHO_KEY=${secret} echo-mcp sessions`),
    inShell("curl", `curl -H ${header} ${origin}/api/sessions`),
  ];
  if (role === "reader") return forReading;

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
    ...forReading,
  ];
}
