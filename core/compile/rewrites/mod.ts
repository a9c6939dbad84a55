/**
 * The optimizer: local rules until none applies, then the passes that need to see a whole body.
 * @module
 */
import type { Expr, Kind } from "../../expr/expr.ts";
import { mapOperands } from "../../expr/operands.ts";
import { propertiesOf } from "../../expr/properties.ts";
import { constantRewrites } from "./constants.ts";
import { countRewrites } from "./counts.ts";
import { hoistInvariants } from "./hoisting.ts";
import { useIndexes } from "./indexes.ts";
import { inliningRewrites } from "./inlining.ts";
import { loopRewrites } from "./loops.ts";
import { chooseModes } from "./modes.ts";
import { pathRewrites } from "./paths.ts";
import { positionRewrites } from "./positions.ts";
import type { Optimizer, Rewrite } from "./rewrite.ts";
import { anchorRoots } from "./roots.ts";

export type { Optimizer };

const RULES = new Map<Kind, Rewrite[]>();
for (
  const rule of [constantRewrites, inliningRewrites, loopRewrites, pathRewrites, countRewrites, positionRewrites].flat()
) {
  for (const kind of rule.kinds) RULES.set(kind, [...RULES.get(kind) ?? [], rule]);
}

/** The whole-body passes, each with the kinds of expression without which it has nothing to do. */
const PASSES: readonly { needs: readonly Kind[]; run(expr: Expr, optimizer: Optimizer, isFunction: boolean): Expr }[] =
  [
    { needs: ["let"], run: chooseModes },
    { needs: ["root"], run: anchorRoots },
    {
      needs: ["for", "map", "path", "filter", "step", "quantified", "window", "tuples", "instruction"],
      run: hoistInvariants,
    },
    { needs: ["variable"], run: useIndexes },
  ];

/** How many expressions the rules may visit: so many for any body, and so many more for each expression in it. */
const LEAST_EFFORT = 5000;
const EFFORT_PER_EXPRESSION = 30;

/** An expression with the same value. With `isFunction` it is a body that may run many times in one evaluation. */
export function optimize(root: Expr, optimizer: Optimizer, isFunction: boolean): Expr {
  const finished = new Set<Expr>();
  const kinds = new Set<Kind>();
  let effort = LEAST_EFFORT + EFFORT_PER_EXPRESSION * propertiesOf(root).size;
  const simplify = (given: Expr): Expr => {
    kinds.add(given.kind);
    if (finished.has(given) || --effort < 0) return given;
    const expr = mapOperands(given, simplify);
    for (const rule of RULES.get(expr.kind) ?? []) {
      const replacement = rule.apply(expr, optimizer);
      if (replacement === undefined) continue;
      optimizer.fired?.add(rule.name);
      return simplify(replacement);
    }
    finished.add(expr);
    return expr;
  };
  return PASSES.reduce(
    (expr, { needs, run }) => needs.some((kind) => kinds.has(kind)) ? run(expr, optimizer, isFunction) : expr,
    simplify(root),
  );
}
