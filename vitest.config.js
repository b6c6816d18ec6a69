import { defineConfig } from "vitest/config";

const project = (name, more) => ({
  test: { name, include: [`test/${name}/**/*.test.js`], testTimeout: 60_000, hookTimeout: 120_000 },
  ...more,
});

export default defineConfig({
  test: { projects: [project("unit"), project("e2e"), project("browser"), project("package")] },
});
