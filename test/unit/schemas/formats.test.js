import { expect, test } from "vitest";
import { FORMATS } from "../../../src/echo/verdict/formats.ts";

const CASES = {
  "date-time": [
    ["2024-02-29t23:59:59.123456789z", "1998-12-31T15:59:60.5-08:00", "1999-01-01T00:29:60+00:30"],
    [
      "2023-02-29T00:00:00Z",
      "2024-01-01 00:00:00Z",
      "2024-01-01T00:00:00",
      "2024-01-01T00:00:00+0100",
      "1998-12-31T23:58:60Z",
    ],
  ],
  date: [["2000-02-29"], ["1900-02-29", "2024-1-01", "2024-01-01\n", "২024-01-01"]],
  time: [
    ["23:59:60Z", "00:00:00-23:59"],
    ["24:00:00Z", "12:00:00", "12:00:00+01", "24:59:60+01:00"],
  ],
  duration: [
    ["P4W", "PT0S", "P1Y2M3DT4H5M6S", "PT36H"],
    ["P", "PT", "P1YT", "P1W1D", "P1H", "PT1.5S", "P#D", "P1Y2D"],
  ],
  email: [
    ["a.b+c@example.com", '"a @\\"b"@example.com', "a@localhost", "a@[127.0.0.1]", "a@[IPv6:::1]"],
    [
      "a",
      "@example.com",
      "a..b@example.com",
      ".a@example.com",
      "a@b=c.com",
      "a@[1.2.3.400]",
      'a"b@example.com',
      '"a\\"@example.com',
    ],
  ],
  hostname: [
    ["a", "xn--4gbwdl.example", "1host"],
    ["", "-a", "a_b", "a..b", "a".repeat(64)],
  ],
  ipv4: [["192.0.2.1"], ["192.0.2", "192.0.2.256", "192.0.2.01"]],
  ipv6: [
    ["::", "::ffff:192.0.2.1"],
    ["1::2::3", "12345::", "fe80::1%eth0"],
  ],
  uri: [
    [
      "https://u:p@example.com:80/a?b=c/d#e",
      "urn:a:b",
      "mailto:a@example.com",
      "http://[::1]/",
      "file:///a",
      "a:",
    ],
    [
      "/a",
      "//example.com",
      "http://a b",
      "http://a:b/",
      "http://a/%zz",
      "http://[x]/",
      "http://a/é",
      "1a:b",
      "a:#b#c",
      "http://a@b@c",
    ],
  ],
  "uri-reference": [
    ["", "#a", "../a", "//example.com", "./a:b"],
    ["\\a", 'a"b', ":a", "a b"],
  ],
  iri: [["https://例え.jp/é?\ue000#🎉"], ["/é", "é:a", "http://a/\ue000", "http://a/ b"]],
  "iri-reference": [["/é"], ["\\é"]],
  "uri-template": [
    ["/a/{b}{?c,d*}{e.f:3}", "é"],
    ["{a", "a}", "{}", "{a:0}", "a b"],
  ],
  uuid: [
    ["3F2B8C1E-9d4a-0e6f-0a7b-5c0d1e2f3a4b"],
    ["urn:uuid:3f2b8c1e-9d4a-4e6f-8a7b-5c0d1e2f3a4b"],
  ],
  "json-pointer": [
    ["", "/", "/a~0~1"],
    ["a", "/~", "/~2"],
  ],
  "relative-json-pointer": [
    ["0", "1#", "10/a"],
    ["", "/a", "01", "0##"],
  ],
  regex: [
    ["^\\p{L}+$", "\\\\p"],
    ["(", "\\Z", "\\p{Nothing}"],
  ],
  byte: [
    ["", "YQ==", "YWI="],
    ["YQ", "Y===", "YQ==\n!!!"],
  ],
};

test.each(Object.entries(CASES))("%s", (name, [valid, invalid]) => {
  const { test: holds, example } = FORMATS.get(name);
  expect([...valid, example.split('"')[1], 1, null].filter((value) => !holds(value))).toEqual([]);
  expect(invalid.filter(holds)).toEqual([]);
});

test("a megabyte gets its verdict", () => {
  const long = (unit) => unit.repeat(1_000_000 / unit.length);
  const accepting = (text) => Object.keys(CASES).filter((name) => FORMATS.get(name).test(text));
  expect(accepting(`data:${long("a/")}`)).toEqual(expect.arrayContaining(["uri", "iri"]));
  for (const unit of ["a", "a.", "a@", "1", "/", "%", "{a", ":", "é", '"', "\\\\"]) {
    expect(accepting(`x${long(unit)} (`)).toEqual([]);
  }
});
