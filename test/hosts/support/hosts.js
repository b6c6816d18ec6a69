// What each host needs besides its recipe in the docs: the scripted model, and no calls home.
const PLATFORM = `linux-${process.arch}`;
const KEY = "made-up-key";

const prepareClaude = (_, modelUrl) => ({
  ANTHROPIC_BASE_URL: modelUrl,
  ANTHROPIC_API_KEY: KEY,
  CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: "1",
  DISABLE_TELEMETRY: "1",
  DISABLE_AUTOUPDATER: "1",
  // The default with Anthropic's own API.
  ENABLE_TOOL_SEARCH: "true",
});

/** A library's recipe is a part of a program, which has these. */
const GIVEN = `
const { JOB: job, TASK: prompt, ECHO_KEY } = process.env;
const headers = { Authorization: \`Bearer \${ECHO_KEY}\` };`;

export const HOSTS = {
  "Claude Code": {
    programs: { claude: `@anthropic-ai/claude-code-${PLATFORM}/claude` },
    prepare: prepareClaude,
  },
  "Claude Agent SDK": {
    programs: {},
    prepare: prepareClaude,
    program: (recipe) => `${GIVEN}\n${recipe}`,
  },
  Codex: {
    programs: { codex: "@openai/codex/bin/codex.js" },
    prepare(sandbox, modelUrl) {
      sandbox.append(
        "~/.codex/config.toml",
        `model_provider = "scripted"
check_for_update_on_startup = false
analytics.enabled = false
feedback.enabled = false
features.plugins = false

[model_providers.scripted]
name = "scripted"
base_url = "${modelUrl}/v1"
wire_api = "responses"
env_key = "MODEL_KEY"
`,
      );
      return { MODEL_KEY: KEY };
    },
  },
  OpenCode: {
    programs: { opencode: `opencode-${PLATFORM}/bin/opencode` },
    prepare: (_, modelUrl) => ({
      OPENCODE_DISABLE_AUTOUPDATE: "1",
      OPENCODE_DISABLE_MODELS_FETCH: "1",
      OPENCODE_DISABLE_DEFAULT_PLUGINS: "1",
      OPENCODE_DISABLE_LSP_DOWNLOAD: "1",
      OPENCODE_CONFIG_CONTENT: JSON.stringify({
        model: "scripted/model",
        share: "disabled",
        agent: { title: { disable: true } },
        provider: {
          scripted: {
            npm: "@ai-sdk/openai-compatible",
            options: { baseURL: `${modelUrl}/v1`, apiKey: KEY },
            models: { model: {} },
          },
        },
      }),
    }),
  },
  "Gemini CLI": {
    programs: { gemini: "@google/gemini-cli/bundle/gemini.js" },
    prepare(sandbox, modelUrl) {
      const settings = {
        security: { auth: { selectedType: "gemini-api-key" } },
        privacy: { usageStatisticsEnabled: false },
        telemetry: { enabled: false },
        general: { enableAutoUpdate: false, enableAutoUpdateNotification: false },
      };
      sandbox.append("~/.gemini/settings.json", JSON.stringify(settings));
      return {
        GOOGLE_GEMINI_BASE_URL: modelUrl,
        GEMINI_API_KEY: KEY,
        GEMINI_MODEL: "gemini-2.5-pro",
      };
    },
  },
  Mastra: {
    programs: {},
    prepare: (_, modelUrl) => ({ MASTRA_TELEMETRY_DISABLED: "1", MODEL_URL: `${modelUrl}/v1` }),
    program: (recipe) => `${GIVEN}
const { MODEL_URL } = process.env;
const model = { providerId: "scripted", modelId: "model", url: MODEL_URL, apiKey: "${KEY}" };
${recipe}
for (const result of toolResults) console.log(JSON.stringify(result));`,
  },
};
