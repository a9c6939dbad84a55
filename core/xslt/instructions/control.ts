/**
 * The instructions that choose, repeat or pass on, and those for maps.
 * @module
 */
import { checkItems, filling, spend } from "../../base/budget.ts";
import { fail } from "../../base/error.ts";
import { NS, QName } from "../../base/qname.ts";
import { emptySequence, literal, newVariable } from "../../expr/build.ts";
import { Call } from "../../expr/dynamic_context.ts";
import { ERROR_VARIABLES, type Expr } from "../../expr/expr.ts";
import { MAY_WAIT, ON_EVALUATION } from "../../expr/properties.ts";
import { compileRegex, groupText } from "../../functions/regex/mod.ts";
import type { RunnableInstruction } from "../../run/code.ts";
import { ArrayItem } from "../../values/array.ts";
import type { Atomic } from "../../values/atomic/atomic.ts";
import { atomicToString } from "../../values/atomic/lexical.ts";
import { type Item, itemsOf, type Value } from "../../values/items.ts";
import { MapBuilder, MapItem } from "../../values/map.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { describe } from "../../values/types/matching.ts";
import { ANY_MAP, ANY_NODE, ANY_SEQUENCE, one, optional } from "../../values/types/sequence_type.ts";
import {
  apply,
  asItem,
  choice,
  coerce,
  computed,
  EXISTS,
  first,
  forEach,
  forEachRecord,
  recoded,
  sequence,
  sharing,
} from "../compile/expressions.ts";
import { attributeTemplate, expression, type Lowerings } from "../compile/lowering.ts";
import type { Package } from "../compile/package.ts";
import { changed, inner, refocused, type Scope } from "../compile/scope.ts";
import { selectOrContent, sequenceConstructor, withoutFallbacks } from "../compile/sequence_constructor.ts";
import { isElement, type StyleElement } from "../read/element.ts";
import { accumulatorsUsedBy, restrictAccumulators } from "../run/accumulators.ts";
import { copyOf } from "../run/copies.ts";
import { nodeAt } from "../run/documents.ts";
import { validationAskedBy } from "../typed/validation.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import type { TreeNode } from "../../tree/node.ts";
import { readNameTest } from "../run/whitespace.ts";
import { sorted } from "./sort.ts";

function choose(element: StyleElement, scope: Scope): Expr {
  const [whens, rest] = element.split("when");
  const [otherwise, extra] = rest as StyleElement[];
  if (whens.length === 0 || extra !== undefined) {
    element.fail("XTSE0010", `${element.name} holds one xsl:when or more, and then one xsl:otherwise at most`);
  }
  const branches = whens.map((when) => [expression(when, "test", scope), sequenceConstructor(when, scope)]);
  return branches.reduceRight(
    (rest, [test, body]) => choice(test, body, rest),
    otherwise === undefined ? emptySequence(element.at) : sequenceConstructor(otherwise, scope),
  );
}

function forEachItem(element: StyleElement, scope: Scope): Expr {
  const [sorts, body] = element.split("sort");
  const items = sorted(expression(element, "select", scope), sorts, scope);
  return forEach(items, sequenceConstructor(element, refocused(scope), body));
}

function performSort(element: StyleElement, scope: Scope): Expr {
  const [sorts, body] = element.split("sort");
  if (sorts.length === 0) element.fail("XTSE0010", `${element.name} needs an xsl:sort`);
  return sorted(selectOrContent(element, inner(scope), "XTSE1040", body), sorts, scope);
}

function tryCatch(element: StyleElement, outer: Scope): Expr {
  const children = withoutFallbacks(element.children);
  const start = children.findIndex((child) => isElement(child, "catch"));
  const [catches, rest] = element.split("catch", children.slice(start));
  if (start < 0 || rest.length > 0) element.fail("XTSE0010", `${element.name} must end with one xsl:catch or more`);
  const scope = { ...outer, tailOf: undefined };
  return {
    kind: "try",
    at: element.at,
    body: selectOrContent(element, scope, "XTSE3140", children.slice(0, start)),
    codes: catches.map((each) =>
      each.has("errors") ? each.tokens("errors").map((token) => readNameTest(each, token, "")) : [ANY_NODE]
    ),
    handlers: catches.map((each) => selectOrContent(each, scope, "XTSE3150")),
    variables: ERROR_VARIABLES.map((local) => newVariable(new QName(NS.err, local, "err"))),
    checksPlace: isContent(element),
  };
}

/** Whether what an instruction gives goes straight into a tree, and is not the value of a variable or a function. */
function isContent({ parent }: StyleElement): boolean {
  if (parent === undefined || parent.kind === "function" || parent.has("as") && parent.kind !== "") return false;
  return !/^(if|choose|when|otherwise|for-each|for-each-group|iterate|sequence|try|catch)$/.test(parent.kind) ||
    isContent(parent);
}

const ANALYZE = computed("analyze-string", ANY_SEQUENCE, (_, input: Atomic = "", pattern: string, flags: string) => {
  const text = atomicToString(input);
  const regex = recoded({ FORX0001: "XTDE1145", FORX0002: "XTDE1140" }, () => compileRegex(pattern, flags));
  return filling<Item[]>([], (records) => {
    const add = (part: string, groups?: string[]): void => {
      spend(1 + (groups?.length ?? 0));
      checkItems(records.push(ArrayItem.of([part, asItem(groups && { groups })])));
    };
    regex.analyze(text, (spans) => {
      const groups = regex.parents.map((_, group) => groupText(text, spans, group));
      add(groups[0], groups);
    }, add);
  });
});

function analyzeString(element: StyleElement, scope: Scope): Expr {
  const { at } = element;
  const kinds = element.children.map((child) => (child as StyleElement).kind).join(" ");
  if (!kinds.includes("matching")) element.fail("XTSE1130", `${element.name} says nothing about any substring`);
  if (!/^(matching-substring ?)?(non-matching-substring ?)?(fallback ?)*$/.test(kinds)) {
    element.fail("XTSE0010", `The children of ${element.name} are out of order`);
  }
  const select = expression(element, "select", scope);
  const purpose = { code: "XPTY0004", subject: `The input of ${element.name}` };
  const records = apply(ANALYZE, [
    coerce(element.isBackwardsCompatible ? first(select) : select, optional(xs.string), purpose),
    attributeTemplate(element, "regex", scope)!,
    attributeTemplate(element, "flags", scope) ?? literal("", at),
  ], at);
  return forEachRecord(records, literal("", at), (member) =>
    sharing(first(member(1)), (captured) => {
      const within = changed(refocused(scope), { captured });
      const [matching, other] = ["matching-substring", "non-matching-substring"].map((kind) =>
        sequence(element.all(kind).map((child) => sequenceConstructor(child, within)), at)
      );
      return choice(apply(EXISTS, [captured], at), matching, other);
    }));
}

const MAP = computed("map", one(ANY_MAP), (_, maps: Value) => {
  const builder = new MapBuilder();
  for (const map of itemsOf(maps)) {
    if (!(map instanceof MapItem)) fail("XTTE3375", `xsl:map takes maps, not ${describe(map)}`);
    spend(map.size);
    for (const { key, value } of map.entries()) {
      if (!builder.add(key, value)) fail("XTDE3365", `The map has the key ${describe(key)} twice`);
    }
  }
  return builder.build();
}, 0);

function sourceDocument(element: StyleElement, scope: Scope): Expr {
  const { at } = element;
  const document = apply(documentReader(element, scope.compilation.declared), [
    attributeTemplate(element, "href", scope)!,
  ], at);
  return forEach(document, sequenceConstructor(element, refocused(scope)));
}

/** Reads the document at a URI, for an element that may say which accumulators apply to it. */
export function documentReader(element: StyleElement, declared: Package): RunnableInstruction {
  const accumulators = accumulatorsUsedBy(element, declared);
  const validation = validationAskedBy(element);
  const stripsTypes = element.context.typed && element.token("validation") === "strip";
  const withTypes = (node: TreeNode, evaluation: Evaluation): TreeNode => {
    if (validation === undefined) return stripsTypes && node.table.isTyped ? copyOf(node, evaluation, false) : node;
    const copy = validation.run(node, evaluation);
    copy.table.documentUri = node.documentUri();
    return declared.stripper?.strip(copy) ?? copy;
  };
  return computed("source-document", optional(ANY_NODE), ({ evaluation }, href: Atomic) => {
    const found = nodeAt(declared, new Call(element.context, evaluation, element.at), atomicToString(href));
    const node = found && withTypes(found, evaluation);
    if (node !== undefined) restrictAccumulators(node, accumulators, evaluation);
    return node;
  }, ON_EVALUATION | MAY_WAIT);
}

export const controlInstructions: Lowerings = {
  "if": (element, scope) =>
    choice(expression(element, "test", scope), sequenceConstructor(element, scope), emptySequence(element.at)),
  "choose": choose,
  "for-each": forEachItem,
  "perform-sort": performSort,
  "sequence": (element, scope) => selectOrContent(element, { ...scope, iteration: undefined }, "XTSE3185"),
  "fork": (element, scope) => sequenceConstructor(element, inner(scope)),
  "try": tryCatch,
  "analyze-string": analyzeString,
  "source-document": sourceDocument,
  "map": (element, scope) => apply(MAP, [sequenceConstructor(element, inner(scope))], element.at),
  "map-entry": (element, scope) => ({
    kind: "mapConstructor",
    at: element.at,
    keys: [expression(element, "key", scope)],
    values: [selectOrContent(element, inner(scope), "XTSE3280")],
  }),
};
