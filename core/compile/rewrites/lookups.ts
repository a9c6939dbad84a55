/**
 * `$b/item[@id = $p]` → a lookup of `$p` in an index of `$b/item` on `@id`, which makes the loop around it a join. A
 * sideways step is a window on the nodes that all its origins share, so `preceding::item[@id = $p]` is a lookup too.
 * @module
 */
import { contextItem, emptySequence, literal, newVariable, rebuild, reference } from "../../expr/build.ts";
import type { Expr, ExprOf } from "../../expr/expr.ts";
import { mapOperands } from "../../expr/operands.ts";
import { picksByPosition } from "../../expr/position_bounds.ts";
import {
  CREATES_NODES,
  depends,
  givesNodes,
  HAS_EFFECTS,
  isAtMostOne,
  isPositional,
  ON_POSITION,
  ON_SIZE,
  staticType,
} from "../../expr/properties.ts";
import {
  asRelativeStep,
  asXPath1CallOf,
  comparisonWith,
  integerLiteral,
  isEmptyLiteral,
  standardName,
} from "../../expr/recognize.ts";
import { isSiblingAxis, isSideways, type Sideways } from "../../tree/axes.ts";
import { CODEPOINT_COLLATION } from "../../values/compare/collation.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { ANY_NODE, one } from "../../values/types/sequence_type.ts";
import { overlaps } from "../../values/types/subtyping.ts";
import { atomized } from "../check/coerce.ts";
import { Translator } from "../plan/translate.ts";
import { conjuncts, hasVariables, keyComparison, type Search, searchAmong, searchFor } from "./criteria.ts";
import { goesUp, type PlaceInLoops, splitAtSource } from "./sources.ts";

type Indexed = ExprOf<"indexed">;

/** `origin[predicates…]`, or `origin/step[predicates…]` */
interface Selection {
  readonly origin: Expr;
  readonly step?: ExprOf<"step">;
  readonly predicates: readonly Expr[];
}

const EVERYTHING = searchFor([[]]);

function asSelection(expr: Expr): Selection | undefined {
  if (expr.kind === "filter") {
    const { origin, predicates } = expr.base.kind === "filter"
      ? asSelection(expr.base)!
      : { origin: expr.base, predicates: [] };
    return { origin, predicates: [...predicates, ...conjuncts(expr.predicate)] };
  }
  const step = expr.kind === "path" ? asRelativeStep(expr.body) : expr.kind === "step" ? expr : undefined;
  const origin = expr.kind === "path" ? expr.base : step?.origin;
  return step && { origin: origin!, step, predicates: step.predicates.flatMap(conjuncts) };
}

function filterBy(base: Expr, predicates: readonly Expr[]): Expr {
  return predicates.reduce((inner, predicate) => ({ kind: "filter", at: predicate.at, base: inner, predicate }), base);
}

function stepFrom(base: Expr, step: ExprOf<"step">, changes: Partial<ExprOf<"step">>): Expr {
  const origin = contextItem(step.at, staticType(base).item);
  return { kind: "path", at: step.at, base, body: rebuild(step, { origin, ...changes }) };
}

function selecting({ step }: Selection, origin: Expr, predicates: readonly Expr[]): Expr {
  return step === undefined ? filterBy(origin, predicates) : stepFrom(origin, step, { predicates });
}

/** All the nodes that the sideways step may reach from `origin`, or from any other node under its parent or root. */
function candidatesOf(step: ExprOf<"step">, origin: Expr, predicates: readonly Expr[]): Expr {
  if (isSiblingAxis(step.axis)) {
    const parent = stepFrom(origin, step, { axis: "parent", test: ANY_NODE, predicates: [] });
    return stepFrom(parent, step, { axis: "child", predicates });
  }
  const above = stepFrom(origin, step, { axis: "ancestor-or-self", test: ANY_NODE, predicates: [] });
  return stepFrom(filterBy(above, [literal(1, step.at)]), step, { axis: "descendant", predicates });
}

/** An `indexed` expression, with `parts` made from a reference to the value of its source. */
export function indexedFrom(
  source: Expr,
  search: Search,
  parts: (source: Expr) => Pick<Indexed, "base" | "plain"> & Partial<Pick<Indexed, "axis" | "gives" | "predicates">>,
): Indexed {
  const { at } = source;
  const variable = newVariable(undefined, staticType(source));
  const own = parts(reference(variable, at));
  return { kind: "indexed", at: own.plain.at, source, variable, gives: "items", predicates: [], ...search, ...own };
}

/** Whether the kernel stops by itself after a few nodes of a sideways step. */
function isShortInKernel({ axis, test, predicates }: ExprOf<"step">): boolean {
  const step = new Translator(true).step(axis, test, predicates);
  return step !== undefined && "reach" in step && (step.reach !== undefined || predicates[0].kind === "last");
}

/**
 * The selection as a lookup, if that may spare work. With `isSampled`, its user needs only its size or a few of its
 * items, which a sideways step can then give without going through them all.
 */
export function asLookup(expr: Expr, place: PlaceInLoops, isSampled: boolean = false): Expr | undefined {
  const last = expr.kind === "path" ? expr.body : expr;
  if (!isSampled && last.kind === "step" && last.predicates.length === 0) return undefined;
  const selection = asSelection(expr);
  if (selection === undefined || depends(expr, HAS_EFFECTS)) return undefined;
  const { origin, step, predicates } = selection;
  const axis = isSideways(step?.axis) ? step!.axis as Sideways : undefined;
  const countsFromEnd = (predicate: Expr): boolean => step?.axis === "child" && depends(predicate, ON_SIZE);
  // The predicates before `fixed` keep the same items each time, and those from `counted` on depend on what is found.
  const fixed = indexOrLength(predicates, 0, (it) => hasVariables(it) || (axis ? isPositional(it) : countsFromEnd(it)));
  const counted = indexOrLength(predicates, fixed, isPositional);
  const found = searchAmong(predicates.slice(fixed, counted));
  const isCounting = step !== undefined && counted < predicates.length;
  if (isCounting && (axis ? !isAtMostOne(origin) : step.axis !== "child")) return undefined;
  if (found === undefined) {
    const picks = isCounting && picksByPosition(predicates[counted]);
    const isWorthwhile = axis === undefined
      ? picks && (hasVariables(predicates[counted]) || goesUp(origin))
      : isCounting
      ? picks && !isShortInKernel(step!)
      : isSampled;
    if (!isWorthwhile || fixed < counted) return undefined;
  }
  const { search, left } = found ?? { search: EVERYTHING, left: [] };
  const split = axis === undefined
    ? splitAtSource(selecting(selection, origin, predicates.slice(0, fixed)), place)
    : { source: origin, from: (source: Expr) => candidatesOf(step!, source, predicates.slice(0, fixed)) };
  if (split === undefined || depends(split.from(emptySequence(expr.at)), CREATES_NODES)) return undefined;
  // Those after the last that counts stay outside, where a caller that wants one item stops them early.
  const end = isCounting ? predicates.findLastIndex(isPositional) + 1 : counted;
  const lookup = indexedFrom(split.source, search, (source) => {
    const base = split.from(source);
    const plain = axis === undefined
      ? narrowed(base, predicates.slice(fixed, end))
      : selecting(selection, source, predicates.slice(0, end));
    return { base, plain, axis, predicates: isCounting ? [...left, ...predicates.slice(counted, end)] : [] };
  });
  return filterBy(lookup, [...isCounting ? [] : left, ...predicates.slice(end)]);
}

/** `base[predicates…]`, in the step itself where there is one, for the kernel to stop early. */
function narrowed(base: Expr, predicates: readonly Expr[]): Expr {
  const step = base.kind === "path" ? asRelativeStep(base.body) : undefined;
  if (base.kind !== "path" || step === undefined) return filterBy(base, predicates);
  return rebuild(base, { body: rebuild(step, { predicates: [...step.predicates, ...predicates] }) });
}

function indexOrLength(exprs: readonly Expr[], from: number, test: (expr: Expr) => boolean): number {
  const index = exprs.findIndex((expr, i) => i >= from && test(expr));
  return index < 0 ? exprs.length : index;
}

/** The expression as a lookup that gives its items with nothing left to do, whether or not it is one already. */
function asWholeLookup(expr: Expr, place: PlaceInLoops): Indexed | undefined {
  const step = asSelection(expr)?.step;
  const lookup = isSideways(step?.axis) ? asLookup(expr, place, true) : expr;
  return lookup?.kind === "indexed" && lookup.gives === "items" && lookup.predicates.length === 0 ? lookup : undefined;
}

/** `lookup/rest`, where `rest` gives the nodes or values for one item, and `from` puts it after other items. */
interface Continued {
  readonly lookup: Indexed;
  readonly rest: Expr;
  from(items: Expr): Expr;
}

/** A path or its values, as a sideways lookup and what follows it. With `isDownward`, that stays inside each item. */
function asContinued(expr: Expr, place: PlaceInLoops, isDownward: boolean): Continued | undefined {
  const lookup = asWholeLookup(expr, place);
  if (lookup?.axis !== undefined) {
    return { lookup, rest: contextItem(expr.at, staticType(lookup).item), from: (it) => it };
  }
  if (expr.kind === "atomize" || expr.kind === "typedValue") {
    const inner = asContinued(expr.operand, place, isDownward);
    return inner && { ...inner, from: (items) => rebuild(expr, { operand: inner.from(items) }) };
  }
  if (expr.kind !== "path" && expr.kind !== "map") return undefined;
  const { body } = expr;
  if (hasVariables(body) || depends(body, ON_POSITION | ON_SIZE | HAS_EFFECTS)) return undefined;
  const axis = asRelativeStep(body)?.axis;
  // Among several values, XPath 1.0 treats a boolean unlike one that is alone.
  if (isDownward ? axis !== "child" && axis !== "attribute" : !givesNodes(body) && mayBeBoolean(body)) return undefined;
  const inner = asContinued(expr.base, place, isDownward);
  return inner && {
    lookup: inner.lookup,
    rest: inner.rest.kind === "contextItem" ? body : rebuild(expr, { base: inner.rest }),
    from: (items) => rebuild(expr, { base: inner.from(items) }),
  };
}

function mayBeBoolean(expr: Expr): boolean {
  return overlaps(staticType(expr).item, xs.boolean);
}

/** `@k = preceding::item/@k` → whether a lookup of `@k` finds any. */
export function sidewaysComparison(expr: ExprOf<"generalComparison">, place: PlaceInLoops): Expr | undefined {
  const { subject, operator, other } = comparisonWith((side) => asContinued(side, place, false) !== undefined, expr) ??
    {};
  // The kernel remembers where a step found nothing, which is enough for a constant.
  if (other === undefined || (other.kind === "literal" && place.isAmongSiblings)) return undefined;
  const { lookup, rest, from } = asContinued(subject!, place, false)!;
  const comparison = keyComparison(expr, operator!, rest, other);
  const [criteria, ...alternatives] = lookup.alternatives;
  if (comparison === undefined || alternatives.length > 0 || criteria.some((it) => it.operator !== "eq")) {
    return undefined;
  }
  const earlier = criteria.map((each) => ({ ...each, key: lookup.keys[each.key], probe: lookup.probes[each.key] }));
  const plain = mapOperands(expr, (operand) => operand === subject ? from(lookup.plain) : operand);
  return rebuild(lookup, { ...searchFor([[...earlier, comparison]]), gives: "existence", plain });
}

/** A call that needs less than all the items of a lookup, or `index-of`, which is one. */
export function callOnLookup(call: ExprOf<"call">, place: PlaceInLoops): Expr | undefined {
  const [first, ...others] = call.args;
  const callOn = (arg: Expr): Expr => rebuild(call, { args: [arg, ...others] });
  const isSumOfXPath1 = asXPath1CallOf("sum", call) !== undefined;
  switch (isSumOfXPath1 ? "sum" : standardName(call)) {
    case "count": {
      // The kernel counts on from the sibling before.
      if (place.isAmongSiblings && first.kind === "step" && first.axis === "preceding-sibling") return undefined;
      const lookup = asWholeLookup(first, place);
      return lookup && rebuild(lookup, { gives: "count", plain: callOn(lookup.plain) });
    }
    case "sum": {
      const sum = isSumOfXPath1 || integerLiteral(others[0]) === 0 ? asContinued(first, place, true) : undefined;
      if (sum?.lookup.axis !== "preceding-sibling") return undefined;
      const { lookup, rest, from } = sum;
      const { at } = rest;
      const summands: Expr = isSumOfXPath1
        ? { kind: "map", at, base: rest, body: call.context.dialect1!.argument(contextItem(at), one(xs.double))! }
        : rest;
      return rebuild(lookup, {
        gives: "sum",
        keys: [...lookup.keys, atomized(summands, call.context.typed)],
        plain: callOn(from(lookup.plain)),
      });
    }
    case "subsequence":
    case "tail": {
      const lookup = asWholeLookup(first, place);
      return lookup === undefined || lookup === first ? undefined : callOn(lookup);
    }
    case "index-of": {
      const [probe, collation] = others;
      if (call.context.collation !== CODEPOINT_COLLATION || !isEmptyLiteral(collation)) return undefined;
      const split = depends(probe, HAS_EFFECTS) ? undefined : splitAtSource(first, place);
      const key = contextItem(call.at, staticType(first).item);
      return split &&
        indexedFrom(split.source, searchFor([[{ key, probe, operator: "eq", rules: "value" }]]), (source) => ({
          base: split.from(source),
          plain: callOn(split.from(source)),
          gives: "positions",
        }));
    }
  }
}

/** A sideways step that is bound to a variable, or of which a position is picked, needs no copy of its nodes. */
export function sampledSideways(expr: ExprOf<"filter" | "let">, place: PlaceInLoops): Expr | undefined {
  const items = expr.kind === "let" ? expr.value : expr.base;
  if (expr.kind === "filter" && (!picksByPosition(expr.predicate) || integerLiteral(expr.predicate) === 1)) return;
  const lookup = items.kind === "indexed" ? undefined : asWholeLookup(items, place);
  return lookup && mapOperands(expr, (operand) => operand === items ? lookup : operand);
}
