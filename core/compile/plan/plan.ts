/**
 * The planner: hands the kernel the largest pieces of paths that it understands. It is the last pass, because the
 * fallback of a kernel expression is not an operand, and a later change would not reach it.
 * @module
 */
import { contextItem, rebuild } from "../../expr/build.ts";
import type { Expr, ExprOf } from "../../expr/expr.ts";
import { mapOperands } from "../../expr/operands.ts";
import { givesNodes, isPositional, staticType } from "../../expr/properties.ts";
import { isReverseAxis, isSideways } from "../../tree/axes.ts";
import { PathProgram, type Step } from "../../tree/paths/program.ts";
import { Translator } from "./translate.ts";

/** A path on its way into the kernel. */
interface Chain {
  /** Where the kernel starts, already planned. */
  readonly base: Expr;
  readonly steps: readonly Step[];
  /** The steps as an expression again, from any base. */
  readonly restore: (base: Expr) => Expr;
  readonly translator: Translator;
}

export function plan(expr: Expr): Expr {
  return new Planner(true).plan(expr);
}

class Planner {
  /** Without `predicates`, the kernel gets only what it never declines. */
  constructor(readonly predicates: boolean) {}

  readonly plan = (expr: Expr): Expr => {
    const { kind } = expr;
    const isPath = kind === "step" || kind === "root" || kind === "path" || kind === "filter" || kind === "combine";
    return isPath && givesNodes(expr) ? this.#finish(this.#chain(expr), expr) : mapOperands(expr, this.plan);
  };

  #start(base: Expr): Chain {
    return { base, steps: [], restore: (start) => start, translator: new Translator(this.predicates) };
  }

  /** `like` has the type of the result. */
  #finish({ base, steps, restore, translator }: Chain, like: Expr): Expr {
    if (steps.length === 0) return base;
    return {
      kind: "kernel",
      at: like.at,
      base,
      program: new PathProgram(steps, translator.kinds),
      parameters: translator.parameters.map(this.plan),
      type: staticType(like),
      fallback: translator.hasPredicates ? (start) => new Planner(false).plan(restore(start)) : restore,
    };
  }

  #close(chain: Chain): Expr {
    return this.#finish(chain, chain.restore(chain.base));
  }

  #chain(expr: Expr): Chain {
    switch (expr.kind) {
      case "root":
        return extend(
          this.#chain(expr.origin),
          [{ move: "root" }],
          (origin) => pathOf(origin, rebuild(expr, { origin: focusOn(origin) })),
        );
      case "step":
        return this.#step(this.#chain(expr.origin), expr, true);
      case "filter":
        if (givesNodes(expr.base)) return this.#filter(this.#chain(expr.base), expr.predicate);
        break;
      case "path":
        if (givesNodes(expr)) return this.#path(this.#chain(expr.base), expr.body);
        break;
      case "combine": {
        const origin = commonOrigin(expr);
        const chain = origin && this.#start(origin);
        const steps = chain?.translator.path(expr, true);
        if (steps !== undefined) return extend(chain!, steps, (base) => pathOf(base, expr));
      }
    }
    return this.#start(mapOperands(expr, this.plan));
  }

  #path(chain: Chain, body: Expr): Chain {
    if (body.kind === "step" && body.origin.kind === "contextItem") return this.#step(chain, body, false);
    const steps = chain.translator.path(body, false);
    if (steps !== undefined && steps.length > 0) return extend(chain, steps, (base) => pathOf(base, body));
    return this.#start(pathOf(this.#close(chain), this.plan(body)));
  }

  /** With `single`, the chain leads to one node, the step's origin. */
  #step(chain: Chain, step: ExprOf<"step">, single: boolean): Chain {
    const from = (base: Expr, predicates: readonly Expr[]): Expr =>
      pathOf(base, rebuild(step, { origin: focusOn(base), predicates }));
    for (let taken = step.predicates.length; taken >= 0; taken--) {
      const inside = step.predicates.slice(0, taken);
      const rest = step.predicates.slice(taken);
      // The rest will count over all the step's nodes in document order, which is right only from one node, forwards.
      if (rest.some(isPositional) && (!single || isReverseAxis(step.axis))) break;
      // The step's own closure searches outwards, and stops at the position.
      if (rest.some(isPositional) && isSideways(step.axis) && !isPositional(rest[0])) break;
      const translated = chain.translator.step(step.axis, step.test, inside);
      if (translated === undefined) continue;
      const stepped = extend(chain, [translated], (base) => from(base, inside));
      return rest.reduce((before, predicate) => this.#filter(before, predicate), stepped);
    }
    const base = this.#close(chain);
    if (single) return this.#start(rebuild(step, { origin: base, predicates: step.predicates.map(this.plan) }));
    return this.#start(pathOf(base, this.plan(step)));
  }

  #filter(chain: Chain, predicate: Expr): Chain {
    const filter = (base: Expr, test: Expr): Expr => ({ kind: "filter", at: predicate.at, base, predicate: test });
    // Picking by position from a sequence that is already there needs no kernel.
    const worthwhile = chain.steps.length > 0 || !isPositional(predicate);
    const whole = worthwhile ? chain.translator.whole(predicate) : undefined;
    if (whole !== undefined) return extend(chain, [whole], (base) => filter(base, predicate));
    return this.#start(filter(this.#close(chain), this.plan(predicate)));
  }
}

function extend(chain: Chain, steps: readonly Step[], restore: (base: Expr) => Expr): Chain {
  const { base, translator } = chain;
  return { base, steps: chain.steps.concat(steps), restore: (start) => restore(chain.restore(start)), translator };
}

function pathOf(base: Expr, body: Expr): Expr {
  return { kind: "path", at: body.at, base, body };
}

function focusOn(base: Expr): Expr {
  return contextItem(base.at, staticType(base).item);
}

/** The `.` that the first branch of a union starts from, with its check. */
function commonOrigin(expr: Expr): Expr | undefined {
  if (expr.kind === "combine") return commonOrigin(expr.left);
  if (expr.kind === "path" || expr.kind === "filter") return commonOrigin(expr.base);
  return expr.kind === "step" || expr.kind === "root" ? expr.origin : undefined;
}
