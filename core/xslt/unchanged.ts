/**
 * Most of an identity transform changes nothing. Where the rules of a mode would only copy every node of a subtree,
 * its rows are copied in one go, and no template runs.
 * @module
 */
import { NOT_CHILD, Section } from "../../wasm/layout.ts";
import type { Content } from "../run/content.ts";
import { words as memory } from "../tree/kernel.ts";
import { type NodeVector, TreeNode } from "../tree/node.ts";
import { type NodeTable, sectionStart } from "../tree/table.ts";
import { spend } from "../values/budget.ts";
import { nodeMatches } from "../values/matching.ts";
import { copyChildren } from "./copies.ts";
import { isElement, StyleElement } from "./element.ts";
import { modeKey } from "./instructions/invocations.ts";
import type { Mode } from "./modes.ts";
import type { Template } from "./template.ts";

/** How an identity template deals with attributes. */
export type IdentityStyle = "applies templates" | "copies";

/** What `xsl:copy` holds in the usual ways to write one, each child as its name and its `select`. */
const IDENTITY_BODIES: readonly [RegExp, IdentityStyle][] = [
  [/^apply-templates (@\*[|,]node\(\)|node\(\)\|@\*)$/, "applies templates"],
  [/^apply-templates @\* apply-templates node\(\)$/, "applies templates"],
  [/^copy-of @\* apply-templates node\(\)$/, "copies"],
];

/** The style of a template that only copies its node, and applies the templates of `mode` to all that is in it. */
function identityStyle({ element }: Template, mode: Mode): IdentityStyle | undefined {
  const [copy, other] = element.children;
  if (element.has("as") || !isElement(copy, "copy") || other !== undefined || copy.attributes.size > 0) {
    return undefined;
  }
  const parts = copy.children.map((child) => {
    if (!(child instanceof StyleElement) || child.children.length > 0) return "";
    if ([...child.attributes.keys()].some((key) => key !== "select" && key !== "mode")) return "";
    const token = child.token("mode") ?? "#default";
    if (child.kind === "apply-templates" && token !== "#current" && modeKey(child, token) !== mode.key) return "";
    return `${child.kind} ${child.tokens("select").join("") || "node()"}`;
  });
  return IDENTITY_BODIES.find(([pattern]) => pattern.test(parts.join(" ")))?.[1];
}

/** A longer run is copied in parts, so that a stream can pause. */
const MOST_ROWS = 4096;

/** What is known of one table under one mode. */
interface Survey {
  /** By the tag of a row, which holds its kind and name: whether such a node is only copied. */
  readonly verdicts: (boolean | undefined)[];
  /** The rows from `start` up to `end` are. */
  start: number;
  end: number;
}

export class UnchangedNodes {
  readonly #identities = new Set<Template>();
  readonly #visitsAttributes: boolean;
  readonly #newSurvey = (): Survey => ({ verdicts: [], start: 0, end: 0 });

  private constructor(readonly mode: Mode) {
    this.#visitsAttributes = mode.onNoMatch === "shallow-copy";
    for (const { template } of mode.rules) {
      const style = identityStyle(template, mode);
      if (style !== undefined) this.#identities.add(template);
      this.#visitsAttributes ||= style === "applies templates";
    }
  }

  /** `undefined` for a mode that is no identity transform, or that must look at each node. */
  static of(mode: Mode): UnchangedNodes | undefined {
    if (mode.isTyped || mode.warnsOnNoMatch || mode.warnsOnMultipleMatch || mode.failsOnMultipleMatch) return undefined;
    const unchanged = new UnchangedNodes(mode);
    return mode.onNoMatch === "shallow-copy" || unchanged.#identities.size > 0 ? unchanged : undefined;
  }

  /** Copies the nodes from `first` on, while they follow one another and are unchanged. Returns how many it copied. */
  copy(nodes: NodeVector, first: number, content: Content): number {
    const { table } = nodes;
    const start = nodes.rowAt(first);
    if (table.kind(start) & NOT_CHILD) return 0;
    const survey = table.derived(this.#newSurvey);
    const parent = table.parent(start);
    let [next, end] = [first, start];
    for (; next < nodes.length && nodes.rowAt(next) === end && table.parent(end) === parent; next++) {
      const after = table.end(end);
      if (after - start > MOST_ROWS || !this.#areUnchanged(table, survey, end, after)) break;
      end = after;
    }
    return next > first && copyChildren(table, start, end, content) ? next - first : 0;
  }

  #areUnchanged(table: NodeTable, survey: Survey, start: number, end: number): boolean {
    if (start < survey.start || start > survey.end) survey.start = survey.end = start;
    const { verdicts } = survey;
    const tags = sectionStart(table.block.address, Section.Tags) >> 2;
    let row = survey.end;
    while (row < end && (verdicts[memory[tags + row]] ??= this.#isCopied(new TreeNode(table, row)))) row++;
    spend((row - survey.end) >> 4);
    survey.end = row;
    return row >= end;
  }

  /** Whether every node of this kind and name is only copied. */
  #isCopied(node: TreeNode): boolean {
    const { kind } = node;
    if (kind === "namespace" || (kind === "attribute" && !this.#visitsAttributes)) return true;
    const { mode } = this;
    const rule = mode.rulesFor(node).find(({ pattern }) =>
      pattern.test.element || pattern.test.annotation || nodeMatches(node, pattern.test)
    );
    if (rule !== undefined) return this.#identities.has(rule.template) && rule.pattern.isDecidedByName;
    return mode.onNoMatch.endsWith("copy") && (mode.onNoMatch !== "text-only-copy" || kind === "text");
  }
}
