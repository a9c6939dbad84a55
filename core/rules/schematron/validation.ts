/**
 * One check of a document: a single walk that serves all the patterns.
 * @module
 */
import { RowKind, Section } from "../../../wasm/layout.ts";
import type { Frame } from "../../run/code.ts";
import { isCatchable } from "../../run/errors.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { NODE_KINDS } from "../../tree/kinds.ts";
import { TreeNode } from "../../tree/node.ts";
import { checkItems, spend } from "../../values/budget.ts";
import type { XylemError } from "../../values/error.ts";
import { firstOf, itemsOf } from "../../values/items.ts";
import { ruleError } from "../evaluation.ts";
import type { Assertion, Pattern, Rule, Schema, Wording } from "./components.ts";
import { type Candidate, Dispatch } from "./dispatch.ts";
import type { RuleElement } from "./element.ts";
import { DOCUMENT, NODE } from "./scope.ts";

/** The content of a message: an `svrl:text`, or plain text. */
export interface Message {
  readonly element: RuleElement;
  readonly text: TreeNode | string;
}

/** An assertion that failed, or a rule or pattern that raised an error before it got to any. */
export interface Finding {
  readonly element: RuleElement;
  readonly rule: Rule | undefined;
  readonly pattern: Pattern;
  readonly node: TreeNode;
  /** Its place in {@link Visit.fired}. */
  readonly firing: number;
  /** Whether the test gave a verdict. */
  readonly isDecided: boolean;
  readonly text: Message["text"];
  readonly diagnostics: readonly Message[];
  readonly properties: readonly Message[];
  readonly error: XylemError | undefined;
}

/** What some patterns found in one document. */
export interface Visit {
  readonly patterns: readonly Pattern[];
  readonly uri: string | undefined;
  /** A rule for each time that it fired. */
  readonly fired: Rule[];
  readonly findings: Finding[];
}

/** What checks documents against a schema. */
export function validator(schema: Schema): (top: TreeNode, evaluation: Evaluation) => Visit[] {
  const main = new Dispatch(schema.patterns.filter(({ documents }) => documents === undefined));
  const subordinate = schema.patterns.filter(({ documents }) => documents).map((each) => new Dispatch([each]));
  return (top, evaluation) => {
    const frame = schema.layout.newFrame(evaluation);
    const primary = new Walk(top, main, frame);
    primary.run();
    const walks = subordinate.flatMap((dispatch) =>
      primary.documentsOf(dispatch.patterns[0]).map((document) => new Walk(document, dispatch, frame))
    );
    for (const walk of walks) walk.run();
    return [primary, ...walks].map(({ visit }) => visit);
  };
}

class Walk {
  readonly visit: Visit;
  readonly #hasName: (local: string) => boolean;
  readonly #relevant = new Map<Rule, readonly Assertion[]>();
  /** The first error in the message that is being made. */
  #error: XylemError | undefined;

  constructor(readonly top: TreeNode, readonly dispatch: Dispatch, readonly frame: Frame) {
    this.visit = { patterns: dispatch.patterns, uri: top.root().documentUri(), fired: [], findings: [] };
    const names = new Set(top.table.names().map(({ local }) => local));
    this.#hasName = (local) => names.has(local);
  }

  run(): void {
    const { top, dispatch, frame } = this;
    const { table } = top;
    const end = table.end(top.index);
    // A row's tag holds its kind and the number of its name.
    const byTag = new Map<number, readonly Candidate[]>();
    frame.slots[DOCUMENT] = top;
    spend(end - top.index);
    for (let row = top.index; row < end; row++) {
      const tag = table.cell(Section.Tags, row);
      let candidates = byTag.get(tag);
      if (candidates === undefined) {
        const kind = table.kind(row);
        candidates = kind === RowKind.Namespace ? [] : dispatch.candidates(NODE_KINDS[kind], table.name(row));
        byTag.set(tag, candidates);
      }
      if (candidates.length > 0) this.#offer(new TreeNode(table, row), candidates);
    }
  }

  /** The subordinate documents of a pattern. */
  documentsOf(pattern: Pattern): TreeNode[] {
    const { frame, top } = this;
    frame.slots[NODE] = top.root();
    try {
      return Array.from(itemsOf(pattern.documents!.run(frame))) as TreeNode[];
    } catch (thrown) {
      this.#recordError(pattern.element, undefined, pattern, ruleError(thrown, frame.evaluation));
      return [];
    }
  }

  /** Of each pattern, only the first rule that matches a node fires. */
  #offer(node: TreeNode, candidates: readonly Candidate[]): void {
    const { frame } = this;
    frame.slots[NODE] = node;
    spend(candidates.length);
    let served: Pattern | undefined;
    for (let i = 0; i < candidates.length; i++) {
      const { rule, condition } = candidates[i];
      if (rule.pattern === served) continue;
      try {
        if (condition !== undefined && !condition.run(frame)) continue;
      } catch (thrown) {
        // An error in a pattern means that the node does not match (XSLT 3.0, section 5.5.4), unless it is a variable's.
        const error = ruleError(thrown, frame.evaluation);
        if (isCatchable(error)) continue;
        this.visit.fired.push(rule);
        this.#recordError(rule.element, rule, served = rule.pattern, error);
        continue;
      }
      served = rule.pattern;
      this.#fire(rule);
    }
  }

  #fire(rule: Rule): void {
    const { frame } = this;
    const assertions = this.#assertionsOf(rule);
    this.visit.fired.push(rule);
    spend(assertions.length);
    for (let i = 0; i < assertions.length; i++) {
      const assertion = assertions[i];
      let error: XylemError | undefined;
      try {
        if (assertion.test.run(frame) !== assertion.failsOn) continue;
      } catch (thrown) {
        error = ruleError(thrown, frame.evaluation);
      }
      this.#record(assertion, rule, error);
    }
  }

  /** Those that this document could fail. The others are not even compiled. */
  #assertionsOf(rule: Rule): readonly Assertion[] {
    let assertions = this.#relevant.get(rule);
    if (assertions === undefined) {
      spend(rule.assertions.length);
      this.#relevant.set(rule, assertions = rule.assertions.filter(({ needs }) => needs.every(this.#hasName)));
    }
    return assertions;
  }

  #record(assertion: Assertion, rule: Rule, error: XylemError | undefined): void {
    const { frame, visit } = this;
    const message = (wording: Wording): Message => ({ element: wording.element, text: this.#textOf(wording) });
    this.#error = error;
    const subject = this.#attempt(assertion.subject);
    addFinding(visit, {
      ...message(assertion),
      rule,
      pattern: rule.pattern,
      node: subject ?? frame.slots[NODE] as TreeNode,
      firing: visit.fired.length - 1,
      isDecided: error === undefined,
      diagnostics: assertion.diagnostics.map(message),
      properties: assertion.properties.map(message),
      error: this.#error,
    }, frame.evaluation);
  }

  #recordError(element: RuleElement, rule: Rule | undefined, pattern: Pattern, error: XylemError): void {
    const { frame: { slots, evaluation }, visit } = this;
    addFinding(visit, {
      element,
      rule,
      pattern,
      node: slots[NODE] as TreeNode,
      firing: rule === undefined ? -1 : visit.fired.length - 1,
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
      const error = ruleError(thrown, this.frame.evaluation);
      this.#error ??= error;
      return undefined;
    }
  }
}

/** Failures count towards the limits `items` and `memory`, as a result would. */
function addFinding({ findings }: Visit, finding: Finding, { budget }: Evaluation): void {
  checkItems(findings.push(finding));
  budget.keep([
    finding.text,
    finding.error?.message,
    ...[...finding.diagnostics, ...finding.properties].map(({ text }) => text),
  ]);
}
