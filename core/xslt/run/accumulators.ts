/**
 * Accumulators (XSLT 3.0, section 18.2). One walks a tree only as far as its values have been asked for, so its rules
 * may read the earlier values of any other.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { fail } from "../../base/error.ts";
import { QName } from "../../base/qname.ts";
import { retry, settle } from "../../base/retry.ts";
import { catching, later } from "../../base/suspension.ts";
import { type Resumable, SUSPENDED } from "../../base/task.ts";
import { newVariable } from "../../expr/build.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import type { TreeNode } from "../../tree/node.ts";
import type { Items, Value } from "../../values/items.ts";
import { ANY_NODE } from "../../values/types/sequence_type.ts";
import type { Compilation } from "../compile/compilation.ts";
import { coerce } from "../compile/expressions.ts";
import { declaredType, expression } from "../compile/lowering.ts";
import type { Package } from "../compile/package.ts";
import { selectOrContent } from "../compile/sequence_constructor.ts";
import { type Alternative, alternativesOf } from "../match/patterns.ts";
import type { StyleElement } from "../read/element.ts";
import type { Body } from "./body.ts";

export type Phase = "start" | "end";

interface AccumulatorRule {
  readonly phase: string;
  readonly patterns: readonly Alternative[];
  readonly body: Body;
}

/** How far an accumulator has come through one tree. */
interface Walk {
  readonly nodes: Items<TreeNode>;
  started: number;
  readonly open: TreeNode[];
  value: Value;
  isRunning: boolean;
  /** By row. */
  readonly values: Record<Phase, Map<number, Value>>;
}

/** By the identity of a root: the keys of the accumulators that apply to its tree, where not all do. */
const newRestrictions = (): Map<string, readonly string[]> => new Map();
/** By the identity of a root: how to find the node whose values a node of that copy has. */
const newOriginals = (): Map<string, (copy: TreeNode) => TreeNode> => new Map();

export function restrictAccumulators(node: TreeNode, keys: readonly string[], evaluation: Evaluation): void {
  const restrictions = evaluation.state(newRestrictions);
  const { identity } = node.root();
  restrictions.set(identity, [...new Set([...restrictions.get(identity) ?? [], ...keys])]);
}

/** Gives the nodes of a deep copy, and any copied ancestors, the accumulators' values of their originals. */
export function copyAccumulators(original: TreeNode, copy: TreeNode, evaluation: Evaluation): TreeNode {
  let twins: Map<number, TreeNode> | undefined;
  const pair = (): Map<number, TreeNode> => {
    const [from, to] = [original, copy].map((node) => [
      ...node.select("descendant-or-self", ANY_NODE),
      ...[...node.select("ancestor", ANY_NODE)].reverse(),
    ]);
    let next = 0;
    return new Map(to.map((node) => {
      // Validation takes white space out of a copy, and puts in default text.
      if (node.kind !== "text") { while (from[next].kind === "text") next++; }
      else if (from[next]?.kind !== "text") return [node.index, from[next - 1]];
      return [node.index, from[next++]];
    }));
  };
  evaluation.state(newOriginals).set(copy.root().identity, (node) => (twins ??= pair()).get(node.index)!);
  return copy;
}

/** The keys that a `use-accumulators` attribute names. */
export function accumulatorsUsedBy(element: StyleElement, { accumulators }: Package): string[] {
  const tokens = element.tokens("use-accumulators");
  if (tokens.join() === "#all") return [...accumulators.keys()].sort();
  const keys = tokens.map((token) => element.resolve(token, "", "XTSE3300").key);
  if (new Set(keys).size < keys.length || keys.some((key) => !accumulators.has(key))) {
    element.fail("XTSE3300", `use-accumulators must name different accumulators that exist: ${tokens.join(" ")}`);
  }
  return keys.sort();
}

export class Accumulator {
  readonly #name: QName;
  #initial!: Body;
  /** The last declared is the first. */
  #rules: readonly AccumulatorRule[] = [];
  readonly #newWalks = (): Map<string, Walk> => new Map();

  constructor(readonly element: StyleElement) {
    this.#name = element.ownName();
  }

  compile(compilation: Compilation): void {
    const { element } = this;
    const type = declaredType(element);
    const purpose = { code: "XPTY0004", subject: `The value of the accumulator ${this.#name.display}` };
    if (element.children.length === 0) element.fail("XTSE0010", `${element.name} needs a rule`);
    this.#initial = compilation.linker.body(
      () => coerce(expression(element, "initial-value", { compilation }), type, purpose),
      [],
      ANY_NODE,
    );
    this.#rules = element.all("accumulator-rule").reverse().map((rule) => ({
      phase: rule.token("phase") ?? "start",
      patterns: alternativesOf(rule, "match", compilation),
      body: compilation.linker.body(
        () => coerce(selectOrContent(rule, { compilation }, "XTSE0010"), type, purpose),
        [newVariable(new QName("", "value"), type)],
        ANY_NODE,
      ),
    }));
  }

  valueAt(node: TreeNode, phase: Phase, evaluation: Evaluation): Resumable<Value> {
    const root = node.root();
    const { identity } = root;
    const original = evaluation.state(newOriginals).get(identity)?.(node);
    if (original !== undefined) return this.valueAt(original, phase, evaluation);
    if (evaluation.state(newRestrictions).get(identity)?.includes(this.#name.key) === false) {
      fail("XTDE3362", `The accumulator ${this.#name.display} does not apply to this tree`, {
        hint: "Name it in use-accumulators.",
      });
    }
    const walks = evaluation.state(this.#newWalks);
    let walk = walks.get(identity);
    if (walk === undefined) {
      const values = { start: new Map(), end: new Map() };
      const nodes = root.select("descendant-or-self", ANY_NODE);
      walks.set(identity, walk = { nodes, started: 0, open: [], value: undefined, isRunning: false, values });
    }
    const values = walk.values[phase];
    if (values.has(node.index)) return values.get(node.index);
    if (walk.isRunning) fail("XTDE3400", `The accumulator ${this.#name.display} depends on itself`);
    walk.isRunning = true;
    const run = (): Resumable<Value> => {
      while (!values.has(node.index)) if (retry(() => this.#advance(walk, evaluation)) === SUSPENDED) return later(run);
      walk.isRunning = false;
      return values.get(node.index);
    };
    return catching(run, (error) => {
      walks.delete(identity);
      throw error;
    });
  }

  /** It may be tried again, so it changes the walk only at its end. */
  #advance(walk: Walk, evaluation: Evaluation): void {
    spend(1);
    const [next, parent] = [walk.nodes.at(walk.started), walk.open.at(-1)];
    const before = walk.started === 0 ? settle(() => this.#initial.evaluate(evaluation, next!)) : walk.value;
    const starts = next !== undefined && (parent === undefined || parent.contains(next));
    const [node, phase] = starts ? [next, "start" as const] : [parent!, "end" as const];
    const rule = this.#rules.find((each) =>
      each.phase === phase && each.patterns.some((pattern) => pattern.matches(node, evaluation))
    );
    walk.value = rule === undefined ? before : settle(() => rule.body.evaluate(evaluation, node, before));
    walk.values[phase].set(node.index, walk.value);
    if (!starts) return void walk.open.pop();
    walk.open.push(node);
    walk.started++;
  }
}
