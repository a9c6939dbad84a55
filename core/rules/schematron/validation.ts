/**
 * One check of a document: the rules take their nodes, and fire on them.
 * @module
 */
import { checkItems, spend } from "../../base/budget.ts";
import type { XylemError } from "../../base/error.ts";
import type { Frame } from "../../run/code.ts";
import { isCatchable } from "../../run/errors.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { NodeVector, TreeNode } from "../../tree/node.ts";
import { firstOf, type Items, itemsOf, type Value } from "../../values/items.ts";
import { ruleError } from "../../api/checking/evaluation.ts";
import type { Explanation, Rule, RulePattern, SchematronSchema, Wording } from "./components.ts";
import { RuleSet } from "./dispatch.ts";
import type { RuleElement } from "./element.ts";
import { namesIn } from "./needed_names.ts";
import { CANDIDATES, DOCUMENT_SLOT, type Lazy, NODE } from "./scope.ts";

/** The content of a message: an `svrl:text`, or plain text. */
export interface Message {
  readonly element: RuleElement;
  readonly text: TreeNode | string;
}

/** An assertion that failed, or a rule or pattern that raised an error before it got to any. */
export interface Finding {
  readonly element: RuleElement;
  readonly rule: Rule | undefined;
  readonly pattern: RulePattern;
  readonly node: TreeNode;
  /** The row of the node that the rule fired on. */
  readonly row: number;
  /** Whether the test gave a verdict. */
  readonly isDecided: boolean;
  readonly text: Message["text"];
  readonly diagnostics: readonly Message[];
  readonly properties: readonly Message[];
  readonly error: XylemError | undefined;
}

/** What some patterns found in one document. */
export interface DocumentFindings {
  readonly patterns: readonly RulePattern[];
  readonly uri: string | undefined;
  /** The rules with the rows of the nodes that they fired on. A rule comes once for each branch of its context. */
  readonly fired: { readonly rule: Rule; readonly rows: readonly number[] }[];
  /** In the order of those nodes, and for one node in that of the schema. */
  readonly findings: Finding[];
}

/** What checks documents against a schema. */
export function validator(schema: SchematronSchema): (top: TreeNode, evaluation: Evaluation) => DocumentFindings[] {
  const main = new RuleSet(schema.patterns.filter(({ documents }) => documents === undefined));
  const subordinate = schema.patterns.filter(({ documents }) => documents).map((each) => new RuleSet([each]));
  return (top, evaluation) => {
    const frame = schema.layout.newFrame(evaluation);
    const primary = new Validation(top, main, frame);
    primary.run();
    const others = subordinate.flatMap((ruleSet) =>
      primary.documentsOf(ruleSet.patterns[0]).map((document) => new Validation(document, ruleSet, frame))
    );
    for (const other of others) other.run();
    return [primary, ...others].map(({ visit }) => visit);
  };
}

class Validation {
  readonly visit: DocumentFindings;
  readonly #hasName: (name: string) => boolean;
  /** The first error in the message that is being made. */
  #error: XylemError | undefined;

  constructor(readonly top: TreeNode, readonly ruleSet: RuleSet, readonly frame: Frame) {
    this.visit = { patterns: ruleSet.patterns, uri: top.root().documentUri(), fired: [], findings: [] };
    this.#hasName = namesIn(top.table);
  }

  run(): void {
    const { top, frame, visit } = this;
    frame.slots[DOCUMENT_SLOT] = top;
    // Of each pattern, only the first rule that matches a node fires. By row, this holds the last pattern that had one.
    const takenBy = new Array<RulePattern | undefined>(top.table.end(top.index) - top.index);
    for (const [{ rule, needs, filter }, offered] of this.ruleSet.candidates(top)) {
      if (!needs.every(this.#hasName)) continue;
      const free = offered.filter((row) => takenBy[row - top.index] !== rule.pattern);
      const rows = filter === undefined || free.length === 0 ? free : this.#matching(rule, filter, free);
      if (rows.length === 0) continue;
      for (const row of rows) takenBy[row - top.index] = rule.pattern;
      this.#fire(rule, rows);
    }
    visit.findings.sort((a, b) => a.row - b.row);
  }

  /** The subordinate documents of a pattern. */
  documentsOf(pattern: RulePattern): TreeNode[] {
    const { frame, top } = this;
    frame.slots[NODE] = top.root();
    try {
      return Array.from(itemsOf(pattern.documents!.run(frame))) as TreeNode[];
    } catch (thrown) {
      this.#recordError(pattern.element, undefined, pattern, ruleError(thrown));
      return [];
    }
  }

  /** An error in a pattern means that one node does not match (XSLT 3.0, section 5.5.4), unless it is a variable's. */
  #matching(rule: Rule, filter: Lazy<Value>, rows: readonly number[]): readonly number[] {
    const { frame, top: { table } } = this;
    frame.slots[NODE] = new TreeNode(table, rows[0]);
    frame.slots[CANDIDATES] = new NodeVector(table, rows);
    try {
      const nodes = itemsOf(filter.run(frame)) as Items<TreeNode>;
      return nodes instanceof NodeVector ? nodes.rows : Array.from(nodes, ({ index }) => index);
    } catch (thrown) {
      const error = ruleError(thrown);
      if (isCatchable(error)) {
        return rows.length === 1 ? [] : rows.flatMap((row) => this.#matching(rule, filter, [row]));
      }
      this.visit.fired.push({ rule, rows: [rows[0]] });
      this.#recordError(rule.element, rule, rule.pattern, error);
      return [];
    }
  }

  #fire(rule: Rule, rows: readonly number[]): void {
    const { frame, top: { table } } = this;
    // Those that this document cannot fail are not even compiled.
    const all = rule.assertions();
    const assertions = all.filter(({ needs }) => needs.every(this.#hasName));
    this.visit.fired.push({ rule, rows });
    spend(all.length + rows.length * assertions.length);
    for (const row of rows) {
      frame.slots[NODE] = new TreeNode(table, row);
      for (let i = 0; i < assertions.length; i++) {
        let error: XylemError | undefined;
        try {
          if (assertions[i].test.run(frame) !== assertions[i].failsOn) continue;
        } catch (thrown) {
          error = ruleError(thrown);
        }
        this.#record(assertions[i].explanation(), rule, error);
      }
    }
  }

  #record(explanation: Explanation, rule: Rule, error: XylemError | undefined): void {
    const { frame, visit } = this;
    const message = (wording: Wording): Message => ({ element: wording.element, text: this.#textOf(wording) });
    this.#error = error;
    const node = frame.slots[NODE] as TreeNode;
    const subject = this.#attempt(explanation.subject);
    addFinding(visit, {
      ...message(explanation),
      rule,
      pattern: rule.pattern,
      node: subject ?? node,
      row: node.index,
      isDecided: error === undefined,
      diagnostics: explanation.diagnostics.map(message),
      properties: explanation.properties.map(message),
      error: this.#error,
    }, frame.evaluation);
  }

  #recordError(element: RuleElement, rule: Rule | undefined, pattern: RulePattern, error: XylemError): void {
    const { frame: { slots, evaluation }, visit } = this;
    const node = slots[NODE] as TreeNode;
    addFinding(visit, {
      element,
      rule,
      pattern,
      node,
      row: node.index,
      isDecided: false,
      text: rule === undefined ? "The pattern's documents cannot be read" : "The rule's context cannot be tested",
      diagnostics: [],
      properties: [],
      error,
    }, evaluation);
  }

  /** A message that cannot be computed still has its fixed words. */
  #textOf({ element, content }: Wording): Message["text"] {
    return this.#attempt(content) ?? element.node.stringValue;
  }

  #attempt(code: Wording["content"]): TreeNode | undefined {
    try {
      return code && firstOf(code.run(this.frame)) as TreeNode | undefined;
    } catch (thrown) {
      const error = ruleError(thrown);
      this.#error ??= error;
      return undefined;
    }
  }
}

/** Failures count towards the limits `items` and `memory`, as a result would. */
function addFinding({ findings }: DocumentFindings, finding: Finding, { budget }: Evaluation): void {
  checkItems(findings.push(finding));
  budget.keep([
    finding.text,
    finding.error?.message,
    ...[...finding.diagnostics, ...finding.properties].map(({ text }) => text),
  ]);
}
