/**
 * What the name and the value of a constructed node may be (XQuery 3.1, section 3.9.3).
 * @module
 */
import { parseEQName } from "../../base/eqname.ts";
import type { StaticContext } from "../../expr/static_context.ts";
import { isXmlId } from "../../tree/builder.ts";
import { type Atomic, payloadOf, typeOf } from "../../values/atomic/atomic.ts";
import { fail, quote } from "../../base/error.ts";
import { lengthOf, soleItem, type Value } from "../../values/items.ts";
import { describe } from "../../values/types/matching.ts";
import { isNCName } from "../../base/names.ts";
import { NS, QName } from "../../base/qname.ts";
import type { Receiver } from "../../values/receiver.ts";
import type { NodeKind } from "../../values/types/sequence_type.ts";
import { collapseWhitespace, trimWhitespace } from "../../base/whitespace.ts";

/** The name that an atomized value gives a node. A target or a prefix is the local part of a name in no namespace. */
export function nodeName(kind: NodeKind, value: Value, context: StaticContext): QName {
  if (kind === "namespace" && lengthOf(value) === 0) return new QName("", "");
  const atomic = soleItem(value) as Atomic | undefined;
  const family = atomic === undefined ? undefined : typeOf(atomic).family;
  const isQualified = kind === "element" || kind === "attribute";
  if (family === "QName" && isQualified) return checkedName(kind, payloadOf<QName>(atomic!));
  if (family !== "string" && family !== "untypedAtomic") {
    fail("XPTY0004", `The name of the ${kind} cannot be ${describe(value)}`);
  }
  const text = trimWhitespace(payloadOf<string>(atomic!));
  if (isQualified) return checkedName(kind, parseName(kind, text, context));
  if (!isNCName(text) && !(kind === "namespace" && text === "")) {
    fail(
      kind === "namespace" ? "XQDY0074" : "XQDY0041",
      `The name of the ${kind} must be an NCName, not ${quote(text)}`,
    );
  }
  if (kind !== "namespace" && text.toLowerCase() === "xml") {
    fail("XQDY0064", `A processing instruction cannot be named ${text}`);
  }
  return new QName("", text);
}

function parseName(kind: NodeKind, text: string, { namespaces }: StaticContext): QName {
  return parseEQName(text, namespaces, (kind === "element" && namespaces.get("")) || "", "XQDY0074") ??
    fail("XQDY0074", `${quote(text)} is not a name`);
}

function checkedName(kind: NodeKind, name: QName): QName {
  const { prefix, uri, local } = name;
  const isReserved = prefix === "xmlns" || uri === NS.xmlns ||
    (kind === "attribute" && uri === "" && local === "xmlns") ||
    (prefix === "xml" ? uri !== NS.xml : uri === NS.xml && (prefix !== "" || kind === "element"));
  if (isReserved) fail(kind === "element" ? "XQDY0096" : "XQDY0044", `The name ${name} in ${quote(uri)} is reserved`);
  return kind === "attribute" && prefix === "" && uri !== ""
    ? new QName(uri, local, uri === NS.xml ? "xml" : "ns0")
    : name;
}

/** The string as the value of a node of this kind. */
export function checkedText(kind: NodeKind, value: string): string {
  if (kind === "comment" && (value.includes("--") || value.endsWith("-"))) {
    fail("XQDY0072", `A comment cannot hold "--" or end in "-": ${quote(value)}`);
  }
  if (kind !== "processing-instruction") return value;
  if (value.includes("?>")) fail("XQDY0026", `A processing instruction cannot hold "?>": ${quote(value)}`);
  return value.replace(/^[ \t\r\n]+/, "");
}

/** What takes nodes without children. */
export interface LeafReceiver extends Receiver {
  namespace(prefix: string, uri: string): void;
}

/** Checks the value of a node without children, and sends the node. */
export function leafSender(
  kind: Exclude<NodeKind, "document" | "element">,
  isXslt: boolean = false,
): (target: LeafReceiver, value: string, name: QName) => void {
  switch (kind) {
    case "text":
      return (target, value) => target.text(value);
    case "attribute":
      return (target, value, name) => target.attribute(name, isXmlId(name) ? collapseWhitespace(value) : value);
    case "comment":
      return (target, value) => target.comment(checkedText(kind, value));
    case "processing-instruction":
      return (target, value, name) => target.processingInstruction(name.local, checkedText(kind, value));
    case "namespace":
      return (target, value, { local: prefix }) => {
        // XQuery casts the value to `xs:anyURI`, and XSLT takes it as it is.
        const uri = isXslt ? value : collapseWhitespace(value);
        if (uri === "" || uri === NS.xmlns || prefix === "xmlns" || (prefix === "xml") !== (uri === NS.xml)) {
          fail("XQDY0101", `The prefix ${quote(prefix)} cannot be bound to ${quote(uri)}`);
        }
        target.namespace(prefix, uri);
      };
  }
}
