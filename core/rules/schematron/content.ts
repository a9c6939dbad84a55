/**
 * The content of assertions, diagnostics and properties. It is a sequence constructor of XSLT, in which Schematron's
 * own elements have their own meaning.
 * @module
 */
import { QName } from "../../base/qname.ts";
import { contextItem, literal, standardCall } from "../../expr/build.ts";
import type { Expr } from "../../expr/expr.ts";
import type { TreeNode } from "../../tree/node.ts";
import { Typed } from "../../values/atomic/atomic.ts";
import { NO_NAMESPACES } from "../../values/receiver.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { first } from "../../xslt/compile/expressions.ts";
import type { QueryBinding } from "./binding.ts";
import { type RuleElement, SCHEMATRON } from "./element.ts";
import { svrlName } from "./svrl.ts";

/** The elements that mark a part of a message, with their attributes. SVRL has their like. */
const MARKUP: ReadonlyMap<string, readonly string[]> = new Map([["emph", []], ["dir", ["value"]], ["span", ["class"]]]);

/** The constructor of an `svrl:text`, unless the element holds only text. */
export function messageOf(element: RuleElement, binding: QueryBinding): Expr | undefined {
  return element.hasChildElements ? constructed("text", element, binding) : undefined;
}

/** Lowers the elements of Schematron that are somewhere inside `holder`. */
export function foreignTo(holder: RuleElement, binding: QueryBinding): (node: TreeNode) => Expr | undefined {
  return (node) => node.name!.uri === SCHEMATRON ? lower(holder.instantiate(node), binding) : undefined;
}

function lower(element: RuleElement, binding: QueryBinding): Expr {
  const { kind, at } = element;
  if (MARKUP.has(kind)) return constructed(kind, element, binding);
  if (kind === "include") return lower(element.follow(), binding);
  if (kind !== "name" && kind !== "value-of") element.refuse(`<${element.node.name}> is not allowed at this place`);
  const context = binding.contextOf(element);
  const value = kind === "name" && !element.has("path")
    ? standardCall("name", [contextItem(at)], context, at)
    : binding.expression(element, kind === "name" ? "path" : "select");
  return { kind: "leaf", at, nodeKind: "text", content: context.xpath1 ? first(value) : value, context };
}

function constructed(local: string, source: RuleElement, binding: QueryBinding): Expr {
  const { at } = source;
  const context = binding.contextOf(source);
  const named = (name: QName): Expr => literal(new Typed(xs.QName, name), at);
  const attributes = (MARKUP.get(local) ?? []).filter((key) => source.has(key)).map((key): Expr => (
    {
      kind: "leaf",
      at,
      nodeKind: "attribute",
      name: named(new QName("", key)),
      content: literal(source.token(key)!, at),
      context,
    }
  ));
  const content = [...attributes, binding.xslt.content(source.node, foreignTo(source, binding))];
  return { kind: "element", at, name: named(svrlName(local)), namespaces: NO_NAMESPACES, content, context };
}
