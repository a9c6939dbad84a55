/**
 * `for $b at $i in B where $b/@id = $a …` → a loop over only those items of `B` that an index finds. This is for the
 * conditions that could not become predicates. They stay where they are, so the index may find too many.
 * @module
 */
import { letIn, literal, newVariable, rebuild, reference } from "../../expr/build.ts";
import type { Expr, ExprOf, Variable } from "../../expr/expr.ts";
import { FOCUS, SEALED } from "../../expr/operands.ts";
import {
  CREATES_NODES,
  depends,
  HAS_EFFECTS,
  ON_FOCUS,
  propertiesOf,
  staticType,
  uses,
} from "../../expr/properties.ts";
import { isEmptyLiteral } from "../../expr/recognize.ts";
import { BARE_CONTEXT } from "../../expr/static_context.ts";
import { substitute, withFreshVariables } from "../../expr/substitute.ts";
import { conjuncts, searchAmong } from "./criteria.ts";
import { indexedFrom } from "./lookups.ts";
import { builtInCall } from "./rewrite.ts";
import { type PlaceInLoops, remembered, splitAtSource } from "./sources.ts";
import { usesOf } from "./usage.ts";

type Loop = ExprOf<"for" | "quantified">;

/** What must hold for the body to give anything, in terms of the variables that are bound outside it. */
function necessaryConditions(body: Expr): Expr[] {
  // The most expressions that a condition may have once its variables are written out.
  const LARGEST_CONDITION = 64;
  if (body.kind === "if") {
    if (!isEmptyLiteral(body.otherwise) || depends(body.condition, HAS_EFFECTS)) return [];
    return [...conjuncts(body.condition), ...necessaryConditions(body.then)];
  }
  if (body.kind === "for" && !depends(body.base, HAS_EFFECTS)) {
    const { variable, position } = body;
    return necessaryConditions(body.body).filter((it) => !uses(it, variable) && !(position && uses(it, position)));
  }
  if (body.kind !== "let" || depends(body.value, HAS_EFFECTS)) return [];
  const { variable, value } = body;
  return necessaryConditions(body.body).flatMap((condition) => {
    if (!uses(condition, variable)) return [condition];
    if (depends(value, CREATES_NODES) || usesOf(variable, condition).usage & (FOCUS | SEALED)) return [];
    const whole = substitute(condition, variable, () => withFreshVariables(value));
    return propertiesOf(whole).size <= LARGEST_CONDITION ? [whole] : [];
  });
}

/** The condition with `.` and `position()` for the loop's variables, if it can be read that way. */
function asPredicate(condition: Expr, loop: Loop): Expr[] {
  const position = loop.kind === "for" ? loop.position : undefined;
  const isMisread = (variable: Variable): boolean => (usesOf(variable, condition).usage & (FOCUS | SEALED)) !== 0;
  if (depends(condition, ON_FOCUS) || isMisread(loop.variable) || (position && isMisread(position))) return [];
  const itemType = staticType(loop.base).item;
  const predicate = substitute(condition, loop.variable, ({ at }) => ({ kind: "contextItem", at, itemType }));
  return [position ? substitute(predicate, position, ({ at }) => ({ kind: "position", at })) : predicate];
}

export function joinedLoop(loop: Loop, place: PlaceInLoops): Expr | undefined {
  const { base, at } = loop;
  if (base.kind === "indexed" || (loop.kind === "for" ? loop.allowingEmpty : loop.quantifier !== "some")) return;
  if (loop.kind === "quantified" && depends(loop.condition, HAS_EFFECTS)) return undefined;
  const conditions = loop.kind === "for" ? necessaryConditions(loop.body) : conjuncts(loop.condition);
  const search = searchAmong(conditions.flatMap((condition) => asPredicate(condition, loop)))?.search;
  const split = search && splitAtSource(base, place);
  if (search === undefined || split === undefined) return undefined;
  if (loop.kind === "quantified" || loop.position === undefined) {
    const found = indexedFrom(split.source, search, (it) => ({ base: split.from(it), plain: split.from(it) }));
    return rebuild(loop, { base: found });
  }
  const all = newVariable(undefined, staticType(base));
  const positions = indexedFrom(reference(all, at), search, (items) => ({
    base: items,
    plain: { kind: "range", at, first: literal(1, at), last: builtInCall("count", [items], at), context: BARE_CONTEXT },
    gives: "positions",
  }));
  const item: Expr = { kind: "filter", at, base: reference(all, at), predicate: reference(loop.position, at) };
  const body = letIn(loop.variable, item, loop.body, at);
  const joined = rebuild(loop, { variable: loop.position, position: undefined, base: positions, body });
  return letIn(all, remembered(base, split), joined, at);
}
