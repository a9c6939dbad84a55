/**
 * The place of a node among those that `xsl:number` counts (XSLT 3.0, section 12.3).
 * @module
 */
import { NO_ROW, NOT_CHILD } from "../../../wasm/layout.ts";
import { partitionPoint } from "../../base/binary_search.ts";
import { forgive, spend } from "../../base/budget.ts";
import { retry, settle } from "../../base/retry.ts";
import { andThen, catching, gather } from "../../base/suspension.ts";
import type { Resumable } from "../../base/task.ts";
import { contextItem, emptySequence, reference } from "../../expr/build.ts";
import type { Expr } from "../../expr/expr.ts";
import { CONDITIONAL, FOCUS, LOOP, ONCE, SEALED, TESTED } from "../../expr/operands.ts";
import { ON_EVALUATION, propertiesOf } from "../../expr/properties.ts";
import { FOCUS_POSITION, FOCUS_SIZE, type ResumableCodes, type RunnableInstruction } from "../../run/code.ts";
import type { Compiler } from "../../run/compiler.ts";
import { located } from "../../run/errors.ts";
import { TreeNode } from "../../tree/node.ts";
import type { NodeTable } from "../../tree/table.ts";
import { Typed } from "../../values/atomic/atomic.ts";
import { arrayOf, isItems, type Items, itemsOf, type Value } from "../../values/items.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { ANY_NODE, one, zeroOrMore } from "../../values/types/sequence_type.ts";
import { apply, instruction, type InstructionExpr, optionalFocus, sharing, treatAs } from "../compile/expressions.ts";
import { optionalExpression } from "../compile/lowering.ts";
import { type Scope, withCurrent } from "../compile/scope.ts";
import { branchesByName, parsePattern, patternTestOf } from "../match/patterns.ts";
import type { StyleElement } from "../read/element.ts";

type Test = (node: TreeNode) => boolean;
type Previous = (node: TreeNode) => TreeNode | undefined;

/** The node before this one in document order, leaving out attributes and namespaces. */
function previousNode(node: TreeNode): TreeNode | undefined {
  const { table, index, kind } = node;
  if (kind === "attribute" || kind === "namespace" || table.parent(index) === NO_ROW) return node.parent();
  let row = index - 1;
  while (table.kind(row) & NOT_CHILD) row--;
  return new TreeNode(table, row);
}

function previousSibling(node: TreeNode): TreeNode | undefined {
  const { table, index } = node;
  let row = previousNode(node)?.index;
  const parent = node.rank === 0 ? table.parent(index) : index;
  if (row === undefined || row === parent) return undefined;
  for (; table.parent(row) !== parent; row = table.parent(row)) spend(1);
  return new TreeNode(table, row);
}

/** Goes back to the nearest of the `candidates`, which are in document order, or to the nearest that is a sibling. */
function previousAmong(candidates: Items<TreeNode>, isSibling: boolean): Previous {
  return ({ table, index }) => {
    const parent = table.parent(index);
    for (let i = partitionPoint(candidates.length, (i) => candidates.at(i)!.index < index) - 1; i >= 0; i--) {
      const candidate = candidates.at(i)!;
      if (!isSibling || table.parent(candidate.index) === parent) return candidate;
      if (candidate.index <= parent) break;
      spend(1);
    }
  };
}

/** By {@link keyOf} a node of one table: the count up to it. It keeps the numbering of a long list linear. */
type Counts = Map<number | string, number>;

function keyOf(node: TreeNode): number | string {
  return node.rank === 0 ? node.index : node.identity;
}

/** How many nodes pass `counts`, going back from `start` as far as one that passes `stops`. */
function countBack(
  start: TreeNode,
  previous: Previous,
  counts: Test,
  stops: Test | undefined,
  known: Counts | undefined,
): number {
  let total = 0;
  for (let node: TreeNode | undefined = start; node !== undefined; node = previous(node)) {
    spend(1);
    const earlier = known?.get(keyOf(node));
    total += earlier ?? Number(counts(node));
    if (earlier !== undefined || stops?.(node)) break;
  }
  known?.set(keyOf(start), total);
  return total;
}

function placeOf(
  node: TreeNode,
  element: StyleElement,
  counts: Test,
  stops: Test | undefined,
  known: Counts | undefined,
  candidates: Items<TreeNode> | undefined,
): number[] {
  const [level, { dialect1 }] = [element.get("level")?.trim() ?? "single", element.context];
  const previous = candidates
    ? previousAmong(candidates, level !== "any")
    : level === "any"
    ? previousNode
    : previousSibling;
  // A count that is known tests fewer nodes, so an attempt after a wait must not count again.
  const count = (start: TreeNode, limit?: Test): number =>
    settle(() => retry(() => countBack(start, previous, counts, limit, known)));
  if (level === "any") return [count(node, stops)].filter((total) => total > 0 || dialect1);
  const place: number[] = [];
  for (let above: TreeNode | undefined = node; above !== undefined; above = above.parent()) {
    spend(1);
    // XSLT 1.0 counts only below the node that `from` matches.
    if (dialect1 && stops?.(above)) break;
    if (counts(above)) place.push(count(above));
    if ((level === "single" && place.length > 0) || stops?.(above)) break;
  }
  return place.reverse();
}

/** A sequence up to this long is told from others by its items, and a longer one by being the same object. */
const LONGEST_SPELLED = 8;

/** The counts that one `xsl:number` has made, apart for each case in which its patterns may match other nodes. */
class KnownCounts {
  readonly #byCase = new Map<number | string, Counts>();
  readonly #numbers = new WeakMap<object, number>();
  #objects = 0;

  for({ id }: NodeTable, values: readonly Value[]): Counts {
    const key = values.length === 0 ? id : id + JSON.stringify(values.map((value) => this.#keyOf(value)));
    if (!this.#byCase.has(key)) this.#byCase.set(key, new Map());
    return this.#byCase.get(key)!;
  }

  #keyOf(value: Value): unknown {
    if (typeof value !== "object") return `${typeof value} ${value}`;
    if (value instanceof TreeNode) return value.identity;
    if (value instanceof Typed && typeof value.value !== "object") {
      return [String(value.type), this.#keyOf(value.value as Value), Object.is(value.value, -0)];
    }
    if (isItems(value) && value.length <= LONGEST_SPELLED) return arrayOf(value).map((item) => this.#keyOf(item));
    if (!this.#numbers.has(value)) this.#numbers.set(value, this.#objects++);
    return this.#numbers.get(value);
  }
}

/**
 * The place of a node. The operands are the node, the tests for `count` and `from`, and the nodes of the document that
 * `count` selects, each a literal if absent. The last is of use only if the optimizer has made it a lookup.
 */
function counting(element: StyleElement, { compilation }: Scope): RunnableInstruction {
  const newCounts = (): KnownCounts => new KnownCounts();
  const value = (
    { operands: [subject, countTest, fromTest, selected], at }: InstructionExpr,
    compiler: Compiler,
  ): ResumableCodes["value"] => {
    const patterns = [countTest, fromTest];
    const within = compiler.withFocus();
    const slot = within.focus!;
    const select = compiler.item(subject);
    const codes = ["count", "from"].map((name, i) =>
      element.has(name) ? within.resumable("boolean", patterns[i]) : undefined
    );
    const branches = ["count", "from"].map((name, i) => codes[i] && branchesByName(element, name, compilation));
    const variables = patterns.flatMap((pattern) => propertiesOf(pattern).variables)
      .map((variable) => compiler.resumable("value", reference(variable, at)));
    const lookUp = selected.kind === "indexed" ? compiler.resumable("value", selected) : undefined;
    return located(at, (frame) => {
      const node = select(frame) as TreeNode;
      const [count, from] = codes.map((code, i): Test | undefined =>
        code && ((candidate) => {
          if (branches[i]!.forNode(candidate).length === 0) return false;
          frame.slots[slot] = candidate;
          frame.slots[slot + FOCUS_POSITION] = frame.slots[slot + FOCUS_SIZE] = 1;
          return settle(() => code(frame));
        })
      );
      const { kind, name } = node;
      const isAlike: Test = (other) => other.kind === kind && other.name?.key === name?.key;
      const canLookUp = lookUp !== undefined && node.rank === 0 && node.root().kind === "document";
      return andThen(canLookUp ? catching(() => lookUp(frame), forgive) : undefined, (found) => {
        const candidates = found === undefined ? undefined : itemsOf(found) as Items<TreeNode>;
        // Whatever the variables, the same candidates give the same counts.
        const deciding: Resumable<Value[]> = candidates
          ? [candidates]
          : gather(variables.length, (i) => variables[i](frame));
        return andThen(deciding, (values) => {
          const known = frame.evaluation.state(newCounts).for(
            node.table,
            count ? values : [...values, kind, name?.key],
          );
          return retry(() => placeOf(node, element, count ?? isAlike, from, known, candidates));
        });
      });
    });
  };
  return instruction({
    name: "number",
    depends: ON_EVALUATION,
    usage: (operand) =>
      operand === 0 ? ONCE : operand === 3 ? CONDITIONAL : LOOP | CONDITIONAL | FOCUS | SEALED | TESTED,
    type: () => zeroOrMore(xs.integer),
    forms: { value },
  });
}

export function placeExpression(element: StyleElement, scope: Scope): Expr {
  const { at } = element;
  const select = optionalExpression(element, "select", scope);
  const node = treatAs(
    select ?? optionalFocus(at),
    one(ANY_NODE),
    select ? "XTTE1000" : "XTTE0990",
    "What is numbered",
  );
  const tests = ["count", "from"].map((name) =>
    element.has(name) ? patternTestOf(element, name, scope) : emptySequence(at)
  );
  const pattern = selectablePattern(element, scope);
  if (pattern === undefined) return apply(counting(element, scope), [node, ...tests, emptySequence(at)], at);
  return sharing(node, (origin) => {
    const all: Expr = {
      kind: "step",
      at,
      origin: contextItem(at),
      axis: "descendant-or-self",
      test: ANY_NODE,
      predicates: [],
    };
    const base: Expr = { kind: "path", at, base: { kind: "root", at, origin }, body: all };
    return apply(counting(element, scope), [origin, ...tests, { kind: "path", at, base, body: pattern }], at);
  });
}

/**
 * The `count` pattern, if it uses variables and is one step to a child, so that `//pattern` selects all that it matches.
 * At any level, `from` must be tried on the other nodes too, so there is no skipping them.
 */
function selectablePattern(element: StyleElement, { compilation }: Scope): Expr | undefined {
  if (!element.has("count") || (element.token("level") === "any" && element.has("from"))) return undefined;
  const source = element.source("count");
  if (!source.text.includes("$")) return undefined;
  const pattern = parsePattern(source, element.context, compilation);
  const isChildStep = pattern.kind === "step" && pattern.axis === "child" && pattern.test.nodeKind === "element";
  return isChildStep && withCurrent(pattern, { compilation, place: "pattern" }) === pattern ? pattern : undefined;
}
