/**
 * Most of an identity transform changes nothing. Where the rules of a mode would only copy every node of a subtree,
 * its rows are copied in one go, and no template runs.
 * @module
 */
import { NO_ROW, NOT_CHILD } from "../../../wasm/layout.ts";
import { spend } from "../../base/budget.ts";
import type { Content } from "../../run/construct/content.ts";
import { type NodeVector, TreeNode } from "../../tree/node.ts";
import { PerTable } from "../../tree/per_table.ts";
import type { NodeTable } from "../../tree/table.ts";
import { isElement, modeKey, StyleElement } from "../read/element.ts";
import { copyChildren } from "../run/copies.ts";
import type { Template } from "../run/template.ts";
import type { Mode } from "./modes.ts";

/** An identity template applies templates to attributes and children together, or apart, or copies the attributes. */
type IdentityStyle = "together" | "apart" | "copies";

/** What `xsl:copy` holds in the usual ways to write one, each child as its name and its `select`. */
const IDENTITY_BODIES: readonly [RegExp, IdentityStyle][] = [
  [/^apply-templates (@\*[|,]node\(\)|node\(\)\|@\*)$/, "together"],
  [/^apply-templates @\* apply-templates node\(\)$/, "apart"],
  [/^copy-of @\* apply-templates node\(\)$/, "copies"],
];

/** The style of a template that only copies its node, and applies the templates of `mode` to all that is in it. */
function identityStyle({ element }: Template, mode: Mode): IdentityStyle | undefined {
  if (!element.mayHold("copy")) return undefined;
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

const [UNKNOWN, COPIED, CHANGED] = [0, 1, 2];

/** What is known of one table under one mode. */
interface CopyAnalysis {
  /** By the tag of a row, which holds its kind and name. */
  verdicts: Uint8Array;
  /** The rows from `start` up to `end` are known to be only copied. */
  start: number;
  end: number;
}

export class UnchangedNodes {
  readonly #identities = new Map<Template, IdentityStyle>();
  readonly #visitsAttributes: boolean;
  readonly #analyses = new PerTable((): CopyAnalysis => ({ verdicts: new Uint8Array(0), start: 0, end: 0 }));

  private constructor(readonly mode: Mode) {
    this.#visitsAttributes = mode.onNoMatch === "shallow-copy";
    for (const { template } of mode.rules) {
      const style = identityStyle(template, mode);
      if (style !== undefined) this.#identities.set(template, style);
      this.#visitsAttributes ||= style === "together" || style === "apart";
    }
  }

  /** `undefined` for a mode that is no identity transform, or that must look at each node. */
  static of(mode: Mode): UnchangedNodes | undefined {
    if (mode.isTyped || mode.warnsOnNoMatch || mode.warnsOnMultipleMatch || mode.failsOnMultipleMatch) return undefined;
    const unchanged = new UnchangedNodes(mode);
    return mode.onNoMatch === "shallow-copy" || unchanged.#identities.size > 0 ? unchanged : undefined;
  }

  isShallowCopy(template: Template): boolean {
    return this.#identities.get(template) === "together";
  }

  /** Copies the nodes from `first` on, while they follow one another and are unchanged. Returns how many it copied. */
  copy(nodes: NodeVector, first: number, content: Content): number {
    const { table } = nodes;
    const start = nodes.rowAt(first);
    const parent = table.parent(start);
    if (table.kind(start) & NOT_CHILD || parent === NO_ROW) return 0;
    const limit = this.#firstChanged(table, start, Math.min(table.end(parent), start + MOST_ROWS));
    let next = first;
    let end = start;
    for (; end < limit && next < nodes.length && nodes.rowAt(next) === end && table.end(end) <= limit; next++) {
      end = table.end(end);
    }
    return next > first && copyChildren(table, start, end, content) ? next - first : 0;
  }

  /** The first row from `start` on that is not only copied, or else `end`. */
  #firstChanged(table: NodeTable, start: number, end: number): number {
    const analysis = this.#analyses.of(table);
    if (start < analysis.start || start > analysis.end) analysis.start = analysis.end = start;
    const { tagCount } = table;
    if (analysis.verdicts.length < tagCount) analysis.verdicts = new Uint8Array(2 * tagCount);
    const { verdicts } = analysis;
    let row = analysis.end;
    while ((row = table.skipTags(row, end, verdicts, COPIED)) < end && verdicts[table.tag(row)] === UNKNOWN) {
      verdicts[table.tag(row)] = this.#isCopied(new TreeNode(table, row)) ? COPIED : CHANGED;
    }
    spend((row - analysis.end) >> 4);
    analysis.end = row;
    return Math.min(row, end);
  }

  /** Whether every node of this kind and name is only copied. */
  #isCopied(node: TreeNode): boolean {
    const { kind } = node;
    // A shallow copy inherits the namespace that its original undeclares.
    if (kind === "namespace") return node.stringValue !== "";
    if (kind === "attribute" && !this.#visitsAttributes) return true;
    const { mode } = this;
    const rule = mode.rulesFor(node).at(0);
    if (rule !== undefined) return this.#identities.has(rule.template) && rule.pattern.isDecidedByName;
    return mode.onNoMatch.endsWith("copy") && (mode.onNoMatch !== "text-only-copy" || kind === "text");
  }
}
