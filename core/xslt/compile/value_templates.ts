/**
 * Strings from sequences: the rules of simple content (XSLT 3.0, section 5.7.2), and value templates (section 5.6).
 * @module
 */
import { checkBytes } from "../../base/budget.ts";
import { fail } from "../../base/error.ts";
import type { Source } from "../../base/source.ts";
import { atomized } from "../../compile/check/coerce.ts";
import { literal } from "../../expr/build.ts";
import type { Expr } from "../../expr/expr.ts";
import { isAtMostOne, staticType } from "../../expr/properties.ts";
import { isEmptyLiteral } from "../../expr/recognize.ts";
import type { StaticContext } from "../../expr/static_context.ts";
import { parseEnclosed } from "../../syntax/mod.ts";
import { isAtomic } from "../../values/atomic/atomic.ts";
import { atomicToString } from "../../values/atomic/lexical.ts";
import { atomize } from "../../values/atomize.ts";
import { itemsOf, NodeItem, type Value } from "../../values/items.ts";
import { firstForString } from "../dialect/conversions.ts";
import { apply, choice, computed, type InstructionExpr, STRING } from "./expressions.ts";

/** Text nodes that are next to each other are joined with no separator. */
function joinSimpleContent(value: Value, separator: string): string {
  const items = itemsOf(value);
  let text = "";
  let previous: "text" | "other" | undefined;
  const add = (part: string, kind: "text" | "other"): void => {
    text += previous === undefined || (previous === "text" && kind === "text") ? part : separator + part;
    checkBytes(text.length);
    previous = kind;
  };
  for (const item of items) {
    if (isAtomic(item)) add(atomicToString(item), "other");
    else if (!(item instanceof NodeItem) || item.typeAnnotation !== undefined) {
      for (const atomic of atomize(item)) add(atomicToString(atomic), "other");
    } else if (item.kind !== "text") add(item.stringValue, "other");
    else if (item.stringValue !== "") add(item.stringValue, "text");
  }
  return text;
}

const SIMPLE_CONTENT = {
  ...computed("simple content", STRING, (_, value: Value, separator: string) => joinSimpleContent(value, separator), 0),
  /** Where the rule for text nodes cannot apply, this is XQuery's way to make a string. */
  check(expr: InstructionExpr, typed?: boolean): Expr {
    const { operands: [content, separator], at } = expr;
    const { item } = staticType(content);
    const isPlain = item.kind === "atomic" || (item.kind === "node" && (item.nodeKind ?? "text") !== "text");
    const isAlike = separator.kind === "literal" &&
      (separator.value.at(0) === " " ? isPlain || isAtMostOne(content) : isAtMostOne(atomized(content, typed)));
    return isAlike ? { kind: "template", at, parts: [atomized(content, typed)] } : expr;
  },
};

export function simpleContent(content: Expr, separator: Expr): Expr {
  return joinedText(content) ?? apply(SIMPLE_CONTENT, [content, separator], content.at);
}

/** The string of content that only makes text nodes, without those nodes. */
export function joinedText(content: Expr): Expr | undefined {
  if (content.kind === "leaf") return content.nodeKind === "text" ? content.content : undefined;
  if (isEmptyLiteral(content)) return literal("", content.at);
  const branches = content.kind === "if"
    ? [content.then, content.otherwise]
    : content.kind === "sequence"
    ? content.items
    : [];
  const parts = branches.flatMap((branch) => joinedText(branch) ?? []);
  if (parts.length === 0 || parts.length < branches.length) return undefined;
  return content.kind === "if"
    ? choice(content.condition, parts[0], parts[1])
    : { kind: "template", at: content.at, parts };
}

/** The string, if the expression is a constant one. */
export function constantOf(expr: Expr | undefined): string | undefined {
  const item = expr?.kind === "literal" && expr.value.length === 1 ? expr.value.at(0) : undefined;
  return typeof item === "string" ? item : undefined;
}

/** An expression that gives one string: a literal if the template has no expressions. `adapt` sees each of those. */
export function parseValueTemplate(source: Source, context: StaticContext, adapt: (expr: Expr) => Expr): Expr {
  const { text } = source;
  const at = { source, start: 0, end: text.length };
  const parts: Expr[] = [];
  const brace = /[{}]/g;
  let fixed = "";
  let from = 0;
  for (let match = brace.exec(text); match !== null; match = brace.exec(text)) {
    const { index, 0: bracket } = match;
    const place = { source, start: index, end: index + 1 };
    fixed += text.slice(from, index);
    if (text[index + 1] === bracket) {
      fixed += bracket;
      from = index + 2;
    } else {
      const hint = `Write ${bracket}${bracket} for the character itself.`;
      if (bracket === "}") fail("XTSE0370", 'This "}" closes no expression', { at: place, hint });
      if (!text.includes("}", index)) fail("XTSE0350", 'This "{" is never closed', { at: place, hint });
      const { expr, end } = parseEnclosed(source, index + 1, context);
      if (fixed !== "") parts.push(literal(fixed, at));
      parts.push(simpleContent(context.xpath1 ? firstForString(adapt(expr), context) : adapt(expr), literal(" ", at)));
      fixed = "";
      from = end;
    }
    brace.lastIndex = from;
  }
  fixed += text.slice(from);
  if (fixed !== "" || parts.length === 0) parts.push(literal(fixed, at));
  return parts.length === 1 ? parts[0] : { kind: "template", at, parts };
}
