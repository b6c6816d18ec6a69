import type { BuildOptions } from "esbuild";

export const FOR_BROWSERS = {
  outdir: "assets",
  write: false,
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  // Given here because esbuild ignores tsconfig files under node_modules.
  jsx: "automatic",
  jsxImportSource: "preact",
  tsconfigRaw: { compilerOptions: { verbatimModuleSyntax: true } },
  logLevel: "silent",
} satisfies BuildOptions;
