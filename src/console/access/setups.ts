import type { NewKey } from "../../client/index.ts";

export interface Setup {
  host: string;
  where: string;
  text: string;
}

const json = (value: object) => JSON.stringify(value, null, 2);

/** How to give a new key to the common hosts. Neither the origin nor a secret needs escaping. */
export function setupsFor({ role, secret }: NewKey, origin: string): Setup[] {
  const commandLine = {
    host: "Command line",
    where: "Run in a shell:",
    text: `ECHO_URL=${origin} ECHO_KEY=${secret} echo-mcp sessions`,
  };
  const bearer = `Bearer ${secret}`;
  const curl = {
    host: "curl",
    where: "Run in a shell:",
    text: `curl -H "Authorization: ${bearer}" ${origin}/api/sessions`,
  };
  if (role === "reader") return [commandLine, curl];

  const url = `${origin}/mcp?naming=model&result=receipt`;
  const headers = { Authorization: bearer };
  const isLoopback = /^http:\/\/(localhost|127\.0\.0\.1)(:|$)/.test(origin);
  const allowHttp = origin.startsWith("http:") && !isLoopback ? ["--allow-http"] : [];
  return [
    {
      host: "Claude Code",
      where: "Run in a shell:",
      text: `claude mcp add --transport http echo "${url}" --header "Authorization: ${bearer}"`,
    },
    {
      host: "Claude Desktop",
      where: "Add to claude_desktop_config.json:",
      text: json({
        mcpServers: {
          echo: {
            command: "npx",
            // mcp-remote fills in the variable. On Windows a space in an argument would split it.
            args: ["mcp-remote", url, ...allowHttp, "--header", `Authorization:\${ECHO_AUTH}`],
            env: { ECHO_AUTH: bearer },
          },
        },
      }),
    },
    {
      host: "Codex",
      where: "Add to ~/.codex/config.toml:",
      text: `[mcp_servers.echo]\nurl = "${url}"\nhttp_headers = { Authorization = "${bearer}" }`,
    },
    {
      host: "Cursor",
      where: "Add to ~/.cursor/mcp.json:",
      text: json({ mcpServers: { echo: { url, headers } } }),
    },
    {
      host: "Gemini CLI",
      where: "Add to ~/.gemini/settings.json:",
      text: json({ mcpServers: { echo: { type: "http", url, headers } } }),
    },
    {
      host: "VS Code",
      where: "Add to your user profile's mcp.json:",
      text: json({ servers: { echo: { type: "http", url, headers } } }),
    },
    commandLine,
    curl,
  ];
}
