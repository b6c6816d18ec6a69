// Generated from schemas/ at build time. `alias` in wrangler.jsonc says where it is.
declare module "echo-mcp/catalog" {
  const schemas: import("../echo/types.ts").BuiltinSchema[];
  export default schemas;
}
