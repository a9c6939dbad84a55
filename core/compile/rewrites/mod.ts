/**
 * The optimizer: local rules until none applies, then the passes that need to see a whole body.
 * @module
 */
import type { Expr, Kind } from "../../expr/expr.ts";
import { mapOperands } from "../../expr/operands.ts";
import { holds, HOLDS_INVARIANT, propertiesOf } from "../../expr/properties.ts";
import { constantRewrites } from "./constants.ts";
import { countRewrites } from "./counts.ts";
import { hoistInvariants } from "./hoisting.ts";
import { useIndexes } from "./indexes.ts";
import { inliningRewrites } from "./inlining.ts";
import { loopRewrites } from "./loops.ts";
import { pathRewrites } from "./paths.ts";
import { positionRewrites } from "./positions.ts";
import type { Optimizer, Rewrite } from "./rewrite.ts";
import { anchorRoots } from "./roots.ts";
import { chooseStrategies } from "./strategies.ts";

export type { Optimizer };

const RULES = new Map<Kind, Rewrite[]>();
for (
  const rule of [constantRewrites, inliningRewrites, loopRewrites, pathRewrites, countRewrites, positionRewrites].flat()
) {
  for (const kind of rule.kinds) RULES.set(kind, [...RULES.get(kind) ?? [], rule]);
}

/** How many expressions the rules may visit: so many for any body, and so many more for each expression in it. */
const LEAST_EFFORT = 5000;
const EFFORT_PER_EXPRESSION = 30;

/** An expression with the same value. With `isFunction` it is a body that may run many times in one evaluation. */
export function optimize(root: Expr, optimizer: Optimizer, isFunction: boolean): Expr {
  let effort = LEAST_EFFORT + EFFORT_PER_EXPRESSION * propertiesOf(root).size;
  const simplify = (given: Expr): Expr => {
    if (given.properties?.isSimplified || --effort < 0) return given;
    const expr = mapOperands(given, simplify);
    const rules = RULES.get(expr.kind);
    for (let i = 0; rules !== undefined && i < rules.length; i++) {
      const replacement = rules[i].apply(expr, optimizer);
      if (replacement === undefined) continue;
      optimizer.fired?.add(rules[i].name);
      return simplify(replacement);
    }
    propertiesOf(expr).isSimplified = true;
    return expr;
  };
  const simplified = simplify(root);
  const hoisted = hoistInvariants(anchorRoots(chooseStrategies(simplified), optimizer), optimizer);
  return isFunction || holds(simplified, HOLDS_INVARIANT) ? useIndexes(hoisted, optimizer, isFunction) : hoisted;
}
