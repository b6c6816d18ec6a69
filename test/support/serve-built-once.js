// For `node --import`: gives `serve` the test run's bundles, in place of new ones.
import { registerHooks } from "node:module";

const BUILT_ONCE = new URL("built-once.js", import.meta.url).href;

registerHooks({
  resolve(specifier, context, next) {
    const isBundler = /^\.\.\/build\/(worker|console|catalog)\.ts$/.test(specifier);
    const isForServe = context.parentURL?.endsWith("/src/cli/serve/serve.ts");
    return next(isBundler && isForServe ? BUILT_ONCE : specifier, context);
  },
});
