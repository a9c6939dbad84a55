/**
 * Choosing among many rules such as `e[@type = 'a']` and `e[@type = 'b']` by one look at the attribute.
 * @module
 */
import { QName } from "../../base/qname.ts";
import { comparisonWith } from "../../expr/recognize.ts";
import type { TreeNode } from "../../tree/node.ts";
import { CODEPOINT_COLLATION } from "../../values/compare/collation.ts";
import { constantOf } from "../compile/value_templates.ts";
import type { StepExpr } from "./pattern_paths.ts";

/** An attribute and a value, without which an element cannot match a pattern. */
export interface RequiredAttribute {
  readonly name: QName;
  readonly value: string;
}

/** What the first predicate of a step, as it was parsed, requires, if it is `@name = 'value'`. */
export function attributeRequiredBy(step: StepExpr | undefined): RequiredAttribute | undefined {
  let predicate = step?.predicates[0];
  while (predicate?.kind === "logical" && predicate.operator === "and") predicate = predicate.left;
  if (predicate?.kind !== "generalComparison" && predicate?.kind !== "valueComparison") return undefined;
  if (predicate.context.collation !== CODEPOINT_COLLATION) return undefined;
  const { subject, operator, other } = comparisonWith(({ kind }) => kind === "step", predicate) ?? {};
  const value = constantOf(other);
  if (operator !== "eq" || value === undefined || subject?.kind !== "step") return undefined;
  const { axis, origin, predicates, test: { uri, local } } = subject;
  const isPlain = axis === "attribute" && origin.kind === "contextItem" && predicates.length === 0;
  return isPlain && uri !== undefined && local !== undefined ? { name: new QName(uri, local), value } : undefined;
}

/** With fewer rules than this on one attribute, trying each is as quick. */
const WORTH_A_TABLE = 3;

/** The rules of a list that the value of one attribute leaves, in the order of the list. */
export class RulesByAttribute<Rule> {
  readonly #byValue = new Map<string | undefined, Rule[]>();
  readonly #others: Rule[] = [];

  private constructor(
    private readonly name: QName,
    private readonly rules: readonly Rule[],
    requiredBy: (rule: Rule) => RequiredAttribute | undefined,
  ) {
    for (const rule of rules) {
      const required = requiredBy(rule);
      if (!required?.name.equals(name)) {
        for (const list of [this.#others, ...this.#byValue.values()]) list.push(rule);
      } else this.#byValue.set(required.value, [...this.#byValue.get(required.value) ?? this.#others, rule]);
    }
  }

  /** A table on the attribute that most of the rules ask about, or `null` where none is worth it. */
  static of<Rule>(
    rules: readonly Rule[],
    requiredBy: (rule: Rule) => RequiredAttribute | undefined,
  ): RulesByAttribute<Rule> | null {
    const counts = new Map<string, number>();
    for (const { name } of rules.flatMap((rule) => requiredBy(rule) ?? [])) {
      counts.set(name.key, (counts.get(name.key) ?? 0) + 1);
    }
    const [key, count] = [...counts].reduce((most, entry) => entry[1] > most[1] ? entry : most, ["", 0]);
    return count < WORTH_A_TABLE ? null : new RulesByAttribute(QName.fromKey(key), rules, requiredBy);
  }

  rulesFor(node: TreeNode): readonly Rule[] {
    // The typed value of a list, for one, can equal a string that its text is not.
    if (node.table.isValidated) return this.rules;
    return this.#byValue.get(node.attribute(this.name.uri, this.name.local)) ?? this.#others;
  }
}
