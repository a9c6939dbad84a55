/**
 * Serialized results as lists of lines, which are equal when the results differ only in what a processor may choose.
 * slimdom and parse5 do the parsing, so the engine is not its own judge.
 * @module
 */
import { type DefaultTreeAdapterMap, parse } from "parse5";
import { Element, type Node, parseXmlDocument, Text } from "slimdom";

const XMLNS = "http://www.w3.org/2000/xmlns/";
const DOCTYPE = /<!DOCTYPE[^>]*>/i;
/** The ids that libxslt generates, and Xylem's. */
const GENERATED_ID = /id[mp]?\d+|d\d+n\d+(?:s\d+)?/g;
/** The `meta` element that the serializer adds, which libxml2 has written in two ways. */
const CONTENT_TYPE = /<meta [^>]*(?:http-equiv="Content-Type"|charset=)[^>]*>/gi;

export interface Layout {
  readonly method?: string;
  readonly indent?: boolean;
}

export function outlineOf(result: string, { method, indent }: Layout): string[] {
  const ids = new Map<string, string>();
  const text = result
    .replace(GENERATED_ID, (id) => ids.get(id) ?? ids.set(id, `id${ids.size}`).get(id)!)
    .replace(/\d*\.\d{10,}/g, (digits) => String(Number(Number(digits).toPrecision(12))));
  if (method === "text") return text.split("\n");
  const doctype = DOCTYPE.exec(text)?.[0].replace(/\s+/g, " ").toLowerCase() ?? [];
  const content = text.replace(/^<\?xml\s[^>]*>/, "").replace(DOCTYPE, "").trim();
  const lines = method === "html" ? htmlLines(parse(content.replace(CONTENT_TYPE, ""))) : xmlLines(content);
  if (!indent) return [doctype, lines].flat();
  // An HTML parser may move the white space between two tags to the text beside them.
  const trimmed = method === "html" ? lines.map((line) => line.replace(/^\n\s*|\n\s*$/g, "")) : lines;
  return [doctype, trimmed.filter((line) => /[^ \t\r\n]/.test(line))].flat();
}

/** Unescaped text can make a result that is not XML. That is compared as text. */
function xmlLines(content: string): string[] {
  let fragment: Element;
  try {
    fragment = parseXmlDocument(`<fragment>${content}</fragment>`, { treatCDataAsText: true }).documentElement!;
  } catch {
    return content.split("\n");
  }
  const linesOf = (node: Node, inScope: ReadonlySet<string>): string[] => {
    if (node instanceof Text) return [node.data.replaceAll("<", "&lt;")];
    if (!(node instanceof Element)) return [`<${node.nodeName} ${node.nodeValue}>`];
    const declared = node.attributes.filter((each) => each.namespaceURI === XMLNS).map(({ value }) => value);
    const added = new Set(declared).difference(inScope);
    const attributes = node.attributes.filter((each) => each.namespaceURI !== XMLNS)
      .map(({ namespaceURI, localName, value }) => `{${namespaceURI ?? ""}}${localName}=${JSON.stringify(value)}`);
    const scope = inScope.union(added);
    return [
      `<{${node.namespaceURI ?? ""}}${node.localName} ${[...added, ...attributes].sort().join(" ")}>`,
      ...node.childNodes.flatMap((child) => linesOf(child, scope)),
      `</${node.localName}>`,
    ];
  };
  // libxslt starts a line after a comment or the like that is outside the elements.
  return fragment.childNodes.filter((child) => !(child instanceof Text) || child.data.trim() !== "")
    .flatMap((child) => linesOf(child, new Set([""])));
}

function htmlLines(node: DefaultTreeAdapterMap["node"]): string[] {
  if ("value" in node) return [node.value.replaceAll("<", "&lt;")];
  if ("data" in node) return [`<!--${node.data}-->`];
  const children = "childNodes" in node ? node.childNodes.flatMap(htmlLines) : [];
  if (!("attrs" in node)) return children;
  const attributes = node.attrs.map(({ name, value }) => `${name}=${JSON.stringify(value)}`);
  return [`<${node.tagName} ${attributes.sort().join(" ")}>`, ...children, `</${node.tagName}>`];
}

/** The first difference between two outlines, with the lines around it. */
export function firstDifference(expected: readonly string[], actual: readonly string[]): string | undefined {
  let index = 0;
  while (index < expected.length && expected[index] === actual[index]) index++;
  if (index === expected.length && index === actual.length) return undefined;
  const show = (lines: readonly string[], from: number, to: number): string =>
    JSON.stringify(lines.slice(Math.max(from, 0), to)).slice(0, 400);
  return `after:    ${show(expected, index - 2, index)}\n` +
    `expected: ${show(expected, index, index + 3)}\nactual:   ${show(actual, index, index + 3)}`;
}
