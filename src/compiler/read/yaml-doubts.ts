// Finds YAML that is valid, and reads otherwise than it looks.
import { isScalar, isSeq, type Pair, type ParsedNode, type Scalar, visit } from "yaml";
import { clip } from "../../echo/text.ts";
import type { Doubt } from "./json-file.ts";

/** Keywords whose values a payload is compared with. */
const VALUES = /^(enum|const|default)$/;
/** Keywords in which every character counts. */
const EXACT = /^(enum|const|pattern|format|required|\$ref)$/;
const TEXT = /^(description|title|pattern|enum|const|default)$/;

const QUOTE_IT = "If it is text, put it in quotes.";

export function doubtsIn(root: ParsedNode, text: string): Doubt[] {
  const doubts: Doubt[] = [];
  const doubt = ({ range }: Scalar, message: string | undefined) => {
    if (message) doubts.push({ offset: range?.[0] ?? 0, message });
  };
  visit(root, {
    Map(_, map) {
      const type = map.get("type");
      const types = isSeq(type) ? type.toJSON() : [type ?? []].flat();
      for (const { key, value } of map.items as Pair[]) {
        if (!isScalar(key)) continue;
        const keyword = String(key.source);
        if (map.flow && value === null) {
          doubt(
            key,
            `${clip(keyword, 40)} is read as a key with no value. In braces, text that has a comma needs quotes, and a colon needs a space after it.`,
          );
        }
        for (const item of isSeq(value) ? value.items : [value]) {
          if (isScalar(item))
            doubt(
              item,
              cutShort(item, keyword, text) ??
                asText(item, keyword, text) ??
                asValue(item, keyword, types),
            );
        }
      }
    },
  });
  return doubts;
}

function cutShort({ type, source, anchor, range }: Scalar, keyword: string, text: string) {
  if (type !== "PLAIN" || !TEXT.test(keyword)) return undefined;
  const [start = 0, end = 0] = range ?? [];
  const [, comment] = /^[ \t]*(#[^\s#]\S*)/.exec(text.slice(end, end + 80)) ?? [];
  if (comment)
    return `${clip(comment, 40)} starts a comment, and is not part of the value. ${QUOTE_IT}`;
  if (anchor && !text.includes(`*${anchor}`, start)) {
    return `&${clip(anchor, 40)} is read as an anchor, and is not part of the value. ${QUOTE_IT}`;
  }
  return source === "" && keyword === "enum" ? "An empty item is read as null." : undefined;
}

function asText({ type, value, range }: Scalar, keyword: string, text: string) {
  if (typeof value !== "string" || !EXACT.test(keyword) || value.startsWith("(?x"))
    return undefined;
  const written = text.slice(range?.[0], range?.[1]).trimEnd();
  const isBlock = type?.startsWith("BLOCK");
  if (isBlock && value.endsWith("\n")) {
    return `This ${keyword} ends with a line break, which ${written[0]} keeps. Use ${written[0]}- to drop it.`;
  }
  if (
    written.split("\n").length > (isBlock ? 2 : 1) &&
    /\s/.test(value) &&
    (keyword === "pattern" || type === "PLAIN")
  ) {
    return `The lines of this ${keyword} are joined with white space, which becomes part of it. Write it on one line.`;
  }
  if (keyword !== "pattern") return undefined;
  if (type === "QUOTE_DOUBLE") {
    const [escaped] = /\\[aeLNP_]/.exec(written.replaceAll("\\\\", "")) ?? [];
    return (
      escaped &&
      `In double quotes, YAML turns ${escaped} into another character. Use single quotes.`
    );
  }
  const isDoubled = /\\\\[dswDSW.]/.test(value) && !value.replaceAll("\\\\", "").includes("\\");
  return isDoubled
    ? "Outside double quotes, \\\\ stays two backslashes, and so matches a backslash. Write one."
    : undefined;
}

/** Where a `type` is given, a listed value that does not fit it has a warning of its own. */
function asValue({ type, value, source = "" }: Scalar, keyword: string, types: unknown[]) {
  if (type !== "PLAIN" || value instanceof Date) return undefined;
  const isFree = VALUES.test(keyword) && (types.length === 0 || keyword === "default");
  if (typeof value === "string") {
    const isSwitch =
      isFree &&
      /^(yes|no|on|off)$/i.test(source) &&
      keyword !== "enum" &&
      !types.includes("string");
    return isSwitch
      ? `${source} is read as text. Write true or false, or put it in quotes.`
      : undefined;
  }
  const isRespelt = ![String(value), "~", ""].includes(source) && !/^-?\d+\.\d*[1-9]$/.test(source);
  const isDoubtful = types.length === 0 ? isRespelt : types.join() === "string" && value !== null;
  if (!(isFree && isDoubtful) && !/^[-+]?0\d+$/.test(source)) return undefined;
  const read = /number|bigint/.test(typeof value) ? `the number ${value}` : `${value}`;
  return `${clip(source, 40)} is read as ${clip(read, 50)}. ${QUOTE_IT}`;
}
