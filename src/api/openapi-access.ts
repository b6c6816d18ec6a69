import * as shapes from "../contract/access-shapes.ts";
import { inPath, jsonContent, operation } from "./openapi-operations.ts";

// The part of the OpenAPI document that is about access.

export const ACCESS_SCHEMAS = {
  KeyList: shapes.keyList,
  NewKey: shapes.newKey,
  GrantList: shapes.grantList,
};

const WHO = "for an operator's access key, never an OAuth token";

const json = (description: string, name: keyof typeof ACCESS_SCHEMAS, status = 200) => ({
  [status]: { description, content: jsonContent(name) },
});

export const ACCESS_PATHS: Record<string, object> = {
  "/api/keys": {
    get: operation(
      "listKeys",
      `All access keys; ${WHO}`,
      json("Those, with no secret.", "KeyList"),
    ),
    post: operation("createKey", `Make an access key; ${WHO}`, json("It.", "NewKey", 201), {
      body: shapes.newKeyBody,
    }),
  },
  "/api/keys/{id}": {
    parameters: inPath("id"),
    delete: operation(
      "revokeKey",
      `Revoke a key that is not fixed, with its tokens and cookies; ${WHO}`,
      { 204: { description: "Revoked." } },
      {},
      [400, 404],
    ),
  },
  "/api/grants": {
    get: operation(
      "listGrants",
      `The clients that have signed in; ${WHO}`,
      json("Those.", "GrantList"),
      { query: shapes.grantsQuery },
    ),
  },
  "/api/grants/{id}": {
    parameters: inPath("id"),
    delete: operation(
      "revokeGrant",
      `Sign a client out; ${WHO}`,
      { 204: { description: "Signed out." } },
      {},
      [404],
    ),
  },
};
