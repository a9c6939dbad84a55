/**
 * Most of a large rule set is about elements that any one document lacks: `not(a/b)` cannot be false where there is no
 * `b`. Knowing that from the names alone spares compiling the test as well as running it.
 * @module
 */
import { NO_ROW, RowKind } from "../../../wasm/layout.ts";
import type { Expr } from "../../expr/expr.ts";
import { comparisonWith, integerLiteral, standardName } from "../../expr/recognize.ts";
import type { NodeTable } from "../../tree/table.ts";
import type { ComparisonOperator } from "../../values/compare/compare.ts";

/**
 * Local names, of which a tree must have every one. `a/b` stands for a child or attribute `b` of an `a`. Leaving one out
 * is always safe.
 */
type Names = readonly string[];

const NONE: Names = [];

/** What a count of 0 gives, when it is compared with a number. */
const WITH_ZERO: Readonly<Record<ComparisonOperator, (other: number) => boolean>> = {
  eq: (other) => 0 === other,
  ne: (other) => 0 !== other,
  lt: (other) => 0 < other,
  le: (other) => 0 <= other,
  gt: (other) => 0 > other,
  ge: (other) => 0 >= other,
};

/** The names without which an expression, not yet type-checked, cannot have this effective boolean value. */
export function namesNeeded(test: Expr, verdict: boolean): Names {
  if (test.kind === "logical") {
    // The right operand is not reached, and so raises no error, where the left one decides.
    const left = namesNeeded(test.left, verdict);
    if (verdict === (test.operator === "and")) return left;
    return common(left, namesNeeded(test.right, verdict));
  }
  const count = comparisonWith((operand) => standardName(operand) === "count", test);
  const bound = count && integerLiteral(count.other);
  if (count?.subject.kind === "call" && bound !== undefined) {
    return WITH_ZERO[count.operator](bound) === verdict ? NONE : namesOnPath(count.subject.args[0]) ?? NONE;
  }
  if (test.kind !== "call") return verdict ? namesOnPath(test) ?? NONE : NONE;
  const name = standardName(test);
  if (name === "not" || name === "boolean") return namesNeeded(test.args[0], verdict === (name === "boolean"));
  return name === (verdict ? "exists" : "empty") ? namesOnPath(test.args[0]) ?? NONE : NONE;
}

/** The names without which a path selects nothing, the last first; `undefined` if it might leave the tree. */
function namesOnPath(expr: Expr): Names | undefined {
  switch (expr.kind) {
    case "contextItem":
      return NONE;
    case "root":
      return namesOnPath(expr.origin);
    case "filter":
      return namesOnPath(expr.base);
    case "step": {
      const { local } = expr.test;
      const before = namesOnPath(expr.origin);
      return before === undefined || local === undefined || expr.axis === "namespace" ? before : [local, ...before];
    }
    case "path": {
      const [before, after] = [namesOnPath(expr.base), namesOnPath(expr.body)];
      return before && after && after.concat(before, parentAndChild(expr.base, expr.body));
    }
    case "combine": {
      const [left, right] = [namesOnPath(expr.left), namesOnPath(expr.right)];
      return left && right && common(left, right);
    }
    default:
      return undefined;
  }
}

/** `a/b`, where a path goes from a step that selects `a` straight down to `b`. */
function parentAndChild(base: Expr, body: Expr): Names {
  const parent = base.kind === "path" ? base.body : base;
  if (parent.kind !== "step" || body.kind !== "step" || body.origin.kind !== "contextItem") return NONE;
  const [above, below] = [parent.test.local, body.test.local];
  const goesDown = body.axis === "child" || body.axis === "attribute";
  return goesDown && above !== undefined && below !== undefined ? [`${above}/${below}`] : NONE;
}

/** In a larger table, finding which names are under which would cost more than the tests that it spares. */
const MOST_ROWS_FOR_PAIRS = 10_000;

/** Tells whether a table may have what one of the names stands for. */
export function namesIn(table: NodeTable): (name: string) => boolean {
  // In HTML a name may be written in another case than the table has.
  if (table.isHtml) return () => true;
  const names = new Set(table.names().map(({ local }) => local));
  const { rows, tagCount } = table;
  if (rows > MOST_ROWS_FOR_PAIRS) return (name) => names.has(name) || name.includes("/");
  const seen = new Set<number>();
  for (let row = 0; row < rows; row++) {
    const parent = table.parent(row);
    if (parent === NO_ROW || table.kind(row) === RowKind.Text) continue;
    if (seen.size === seen.add(table.tag(parent) * tagCount + table.tag(row)).size) continue;
    names.add(`${table.name(parent).local}/${table.name(row).local}`);
  }
  return (name) => names.has(name);
}

function common(a: Names, b: Names): Names {
  return a.filter((name) => b.includes(name));
}
