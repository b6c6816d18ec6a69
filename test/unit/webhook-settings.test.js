import { expect, test } from "vitest";
import { assertKnownSchemas, settingsOf } from "../../src/platform/settings.ts";

const secretOf = (bytes, fill = 1) => `whsec_${Buffer.alloc(bytes, fill).toString("base64")}`;
const SECRET = secretOf(32);
const ON = { WEBHOOK_URL: "https://app.example/hidden?key=hidden", WEBHOOK_SECRET: SECRET };

test("the webhook is off without a URL", () => {
  expect(settingsOf({ ...ON, WEBHOOK_URL: " ", WEBHOOK_SCHEMAS: "a" }).webhook).toBeUndefined();
});

test("its settings are read as people write them", () => {
  const secrets = [secretOf(24), secretOf(64, 255)];
  const given = { WEBHOOK_SECRET: ` ${secrets.join(" , ")},\n`, WEBHOOK_SCHEMAS: "a, b," };
  expect(settingsOf({ ...ON, ...given }).webhook).toEqual({
    url: ON.WEBHOOK_URL,
    isCallable: true,
    secrets,
    schemas: ["a", "b"],
  });
  expect(settingsOf({ ...ON, WEBHOOK_SCHEMAS: " , " }).webhook.schemas).toBeUndefined();
});

test.each(["http://localhost:4000", "http://127.0.0.1/a?b=c@d", "http://[::1]:1/"])(
  "plain HTTP is taken for %s",
  (WEBHOOK_URL) => expect(settingsOf({ ...ON, WEBHOOK_URL }).webhook.url).toBe(WEBHOOK_URL),
);

test.each([
  ["WEBHOOK_URL", "http://app.example/hidden"],
  ["WEBHOOK_URL", "http://localhost.app.example/hidden"],
  ["WEBHOOK_URL", "app.example/hidden"],
  ["WEBHOOK_URL", "ftp://localhost/hidden"],
  ["WEBHOOK_URL", "https://user:hidden@app.example/"],
  ["WEBHOOK_URL", "https://app.example/hidden, https://other.example/"],
  ["WEBHOOK_SECRET", ""],
  ["WEBHOOK_SECRET", " , "],
  ["WEBHOOK_SECRET", SECRET.slice("whsec_".length)],
  ["WEBHOOK_SECRET", secretOf(23)],
  ["WEBHOOK_SECRET", SECRET.slice(0, -1)],
  ["WEBHOOK_SECRET", `${SECRET},whsec_hidden-hidden-hidden-hidden-hidden-`],
  ["WEBHOOK_SECRET", `${SECRET},${SECRET},${SECRET}`],
])("%s=%s is refused by name, and is not quoted", (name, value) => {
  const read = () => settingsOf({ ...ON, [name]: value });
  expect(read).toThrow(new RegExp(`^${name} .*must`));
  expect(read).not.toThrow(/hidden|AQEB/);
});

test("an unknown schema id is a bad setting", () => {
  const check = (WEBHOOK_SCHEMAS) => () =>
    assertKnownSchemas(settingsOf({ ...ON, WEBHOOK_SCHEMAS }), ["a", "b"]);
  expect(check("b,__schemaless__")).not.toThrow();
  expect(check("")).not.toThrow();
  expect(check("a,B")).toThrow("WEBHOOK_SCHEMAS entry 2 is not the id of a schema.");
});
