/**
 * From the XML representation of JSON (F&O 3.1, section 17.4.2) back to JSON text, checking it on the way.
 * @module
 */
import type { TreeNode } from "../../tree/node.ts";
import { checkBytes, spend } from "../../base/budget.ts";
import { fail, quote } from "../../base/error.ts";
import { doubleToString, parseDouble } from "../../values/atomic/lexical.ts";
import { describe } from "../../values/types/matching.ts";
import { NS } from "../../base/qname.ts";
import { isWhitespace, trimWhitespace } from "../../base/whitespace.ts";
import { escapeJson, normalizeJsonEscapes } from "./json_strings.ts";

/** A `map` or `array` element that is being written. */
interface Container {
  readonly members: readonly TreeNode[];
  /** The keys so far, for a map. */
  readonly keys: Set<string> | undefined;
  written: number;
}

/** `fn:xml-to-json` */
export function xmlToJson(input: TreeNode, indent: boolean): string {
  const open: Container[] = [];
  const newLine = (): string => indent ? `\n${"  ".repeat(open.length)}` : "";
  let json = "";
  const write = (text: string): void => {
    spend(1 + (text.length >> 4));
    checkBytes(json.length + text.length);
    json += text;
  };
  const writeValue = (element: TreeNode): void => {
    const type = checkElement(element, open.at(-1));
    if (type !== "map" && type !== "array") return write(scalar(element, type));
    write(type === "map" ? "{" : "[");
    open.push({ members: childElements(element), keys: type === "map" ? new Set() : undefined, written: 0 });
  };

  writeValue(topElement(input));
  while (open.length > 0) {
    const container = open.at(-1)!;
    const { members, keys } = container;
    if (container.written === members.length) {
      open.pop();
      write((members.length > 0 ? newLine() : "") + (keys === undefined ? "]" : "}"));
      continue;
    }
    write((container.written > 0 ? "," : "") + newLine());
    const member = members[container.written++];
    if (keys !== undefined) write(`"${keyOf(member, keys)}":${indent ? " " : ""}`);
    writeValue(member);
  }
  return json;
}

function invalid(node: TreeNode, problem: string): never {
  return fail("FOJS0006", `Not the XML representation of JSON: ${describe(node)} ${problem}`);
}

function topElement(input: TreeNode): TreeNode {
  if (input.kind === "element") return input;
  if (input.kind !== "document") invalid(input, "is neither a document nor an element");
  const elements = childElements(input);
  return elements.length === 1 ? elements[0] : invalid(input, `has ${elements.length} elements instead of one`);
}

function childElements(parent: TreeNode): TreeNode[] {
  const elements: TreeNode[] = [];
  for (const child of parent.children()) {
    if (child.kind === "element") elements.push(child);
    else if (child.kind === "text" && !isWhitespace(child.stringValue)) {
      invalid(parent, `contains the text ${quote(child.stringValue)}`);
    }
  }
  return elements;
}

/** Checks the namespace and the attributes' names, and returns the local name. */
function checkElement(element: TreeNode, parent: Container | undefined): string {
  const { uri, local: type } = element.name!;
  if (uri !== NS.fn) invalid(element, `is not in the namespace ${NS.fn}`);
  for (const attribute of element.attributes()) {
    const { uri, local } = attribute.name!;
    if (uri !== "" && uri !== NS.fn) continue;
    // The top element may have been picked out of a larger tree, so it may have any of the three.
    const allowed = local === "escaped"
      ? parent === undefined || type === "string"
      : (local === "key" || local === "escaped-key") && (parent === undefined || parent.keys !== undefined);
    if (!allowed || uri === NS.fn) invalid(element, `cannot have the attribute ${attribute.name} here`);
  }
  return type;
}

function keyOf(member: TreeNode, seen: Set<string>): string {
  const written = member.attribute("", "key") ?? invalid(member, "is in a map but has no key attribute");
  const key = escapeJson(written, flag(member, "escaped-key"));
  const canonical = normalizeJsonEscapes(key);
  if (seen.has(canonical)) invalid(member, `repeats the key ${quote(written)}`);
  seen.add(canonical);
  return key;
}

function scalar(element: TreeNode, type: string): string {
  for (const child of element.children()) if (child.kind === "element") invalid(element, "contains an element");
  const text = element.stringValue;
  switch (type) {
    case "string":
      return `"${escapeJson(text, flag(element, "escaped"))}"`;
    case "number": {
      const number = parseDouble(text) ?? NaN;
      return Number.isFinite(number) ? doubleToString(number) : invalid(element, `has ${quote(text)} for a number`);
    }
    case "boolean":
      return String(booleanIn(element, text));
    case "null":
      return isWhitespace(text) ? "null" : invalid(element, "is not empty");
    default:
      return invalid(element, "is not one of map, array, string, number, boolean and null");
  }
}

function flag(element: TreeNode, attribute: string): boolean {
  return booleanIn(element, element.attribute("", attribute) ?? "false");
}

function booleanIn(element: TreeNode, text: string): boolean {
  const word = trimWhitespace(text);
  if (word === "true" || word === "1") return true;
  return word === "false" || word === "0" ? false : invalid(element, `has ${quote(text)} for a boolean`);
}
