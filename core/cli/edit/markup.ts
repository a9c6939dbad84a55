/**
 * Cuts the text of well-formed XML into nodes, tags and attributes, each as it is written.
 * @module
 */

const QUOTED = `"[^"]*"|'[^']*'`;
const COMMENT_OR_INSTRUCTION = String.raw`<!--[^]*?-->|<\?[^]*?\?>`;
const DOCTYPE = String
  .raw`<!DOCTYPE(?:[^>["']|${QUOTED})*(?:\[(?:${COMMENT_OR_INSTRUCTION}|${QUOTED}|[^\]"'])*\]\s*)?>`;
const TEXT = String.raw`(?:[^<]+|<!\[CDATA\[[^]*?\]\]>)+`;
const TAG = `<[^>"']*(?:(?:${QUOTED})[^>"']*)*>`;
const TOKEN = new RegExp(`${TEXT}|${COMMENT_OR_INSTRUCTION}|${DOCTYPE}|(${TAG})`, "y");
const START_TAG = new RegExp(TAG, "y");
const ATTRIBUTE = new RegExp(String.raw`\s+([^\s=]+)\s*=\s*(${QUOTED})`, "g");

export type MarkupKind = "element" | "text" | "comment" | "instruction" | "declaration" | "doctype";

export interface WrittenAttribute {
  /** All of it, with the white space before it. */
  readonly text: string;
  /** The value with its quotes. */
  readonly literal: string;
}

export interface WrittenElement {
  readonly name: string;
  readonly attributes: ReadonlyMap<string, WrittenAttribute>;
  /** What follows the attributes in the start tag: perhaps white space, and then `>` or `/>`. */
  readonly close: string;
  readonly content: string;
  /** It is `""` after `/>`. */
  readonly endTag: string;
}

export function markupKind(node: string): MarkupKind {
  if (node[0] !== "<" || node.startsWith("<![")) return "text";
  if (node[1] === "?") return /^<\?xml\s/.test(node) ? "declaration" : "instruction";
  return node[1] !== "!" ? "element" : node[2] === "-" ? "comment" : "doctype";
}

/** The outermost nodes of some content. Text and the CDATA sections beside it are one node. */
export function nodesIn(content: string): string[] {
  const nodes: string[] = [];
  let [start, depth] = [0, 0];
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(content); match !== null; match = TOKEN.exec(content)) {
    const tag = match[1];
    if (tag !== undefined) depth += tag[1] === "/" ? -1 : tag.endsWith("/>") ? 0 : 1;
    if (depth === 0) nodes.push(content.slice(start, start = TOKEN.lastIndex));
  }
  return nodes;
}

export function startTagOf(element: string): string {
  START_TAG.lastIndex = 0;
  return START_TAG.exec(element)![0];
}

export function elementName(element: string): string {
  return /[^<\s/>]+/.exec(element)![0];
}

export function readElementText(element: string): WrittenElement {
  const tag = startTagOf(element);
  const name = elementName(tag);
  const attributes = new Map<string, WrittenAttribute>();
  let end = 1 + name.length;
  for (const [text, attribute, literal] of tag.matchAll(ATTRIBUTE)) {
    attributes.set(attribute, { text, literal });
    end += text.length;
  }
  const contentEnd = tag.length === element.length ? tag.length : element.lastIndexOf("</");
  const [close, content, endTag] = [tag.slice(end), element.slice(tag.length, contentEnd), element.slice(contentEnd)];
  return { name, attributes, close, content, endTag };
}
