/**
 * Most of an identity transform changes nothing, and the built-in rules most often only pass text on. Where the rules
 * of a mode would treat every node of a subtree alike, the subtree is dealt with in one go, and no template runs.
 * @module
 */
import { NO_ROW, NOT_CHILD, RowKind } from "../../../wasm/layout.ts";
import { spend } from "../../base/budget.ts";
import type { Content } from "../../run/construct/content.ts";
import { type NodeVector, TreeNode } from "../../tree/node.ts";
import { PerTable } from "../../tree/per_table.ts";
import { skipTags } from "../../tree/rows.ts";
import type { NodeTable } from "../../tree/table.ts";
import { carriesUnescaped } from "../../tree/unescaped.ts";
import { copyChildren } from "../run/copies.ts";
import type { Template } from "../run/template.ts";
import { annotateShallowCopies } from "../typed/shallow_copies.ts";
import { asIdentityTemplate, type IdentityTemplate } from "./identity_templates.ts";
import type { Mode, TemplateRule } from "./modes.ts";

/** What becomes of such a subtree. */
type Treatment = "copy" | "text" | "skip";

/** A longer run is done in parts, so that a stream can pause. */
const MOST_ROWS = 4096;

const [UNKNOWN, ALIKE, SPECIAL] = [0, 1, 2];
/** A text node has no name. */
const TEXT_TAG: number = RowKind.Text;

/** What is known of one table under one mode. */
interface Analysis {
  /** By the tag of a row, which holds its kind and name. */
  verdicts: Uint8Array;
  /** The rows from `start` up to `end` are known to be treated alike. */
  start: number;
  end: number;
}

function dropsAll({ pattern, template }: TemplateRule): boolean {
  return pattern.isDecidedByName && template.isEmpty;
}

export class WholeSubtrees {
  readonly #identities = new Map<Template, IdentityTemplate>();
  readonly #treatment: Treatment;
  readonly #analyses = new PerTable((): Analysis => ({ verdicts: new Uint8Array(0), start: 0, end: 0 }));

  constructor(readonly mode: Mode) {
    for (const { template } of mode.rules) {
      const identity = asIdentityTemplate(template, mode.key);
      if (identity !== undefined) this.#identities.set(template, identity);
    }
    const { onNoMatch } = mode;
    // Beside the built-in rules, an identity template for a few names is just one more rule.
    const copies = onNoMatch === "shallow-copy" ||
      mode.rules.some(({ template, pattern: { test, kinds } }) =>
        this.#identities.has(template) && test.local === undefined && kinds.includes("element")
      );
    const dropsText = mode.rules.some((rule) => rule.pattern.kinds.includes("text") && dropsAll(rule));
    this.#treatment = copies ? "copy" : onNoMatch === "text-only-copy" && !dropsText ? "text" : "skip";
  }

  /** The built-in rule preserves types, so it is like an identity template only where they are stripped anyway. */
  isShallowCopy(template: Template, content: Content): boolean {
    return this.#identities.size > 0 && this.#identities.get(template)?.isShallowCopy === true &&
      !(content.isInsideNode ? content.keepsTypes : this.mode.context.typed);
  }

  /** Deals with the nodes from `first` on, while they follow one another and are treated alike. Returns how many. */
  take(nodes: NodeVector, first: number, content: Content): number {
    const { table } = nodes;
    const start = nodes.rowAt(first);
    const analysis = this.#analyses.of(table);
    const tag = table.tag(start);
    const verdict = tag < analysis.verdicts.length ? analysis.verdicts[tag] : UNKNOWN;
    if (verdict === SPECIAL || tag & NOT_CHILD || !content.isInsideNode) return 0;
    // Where types can be kept, identity templates and the built-in rule may differ over them.
    if (this.#treatment === "copy" && content.keepsTypes && this.#identities.size > 0) return 0;
    const parent = table.parent(start);
    if (parent === NO_ROW) return 0;
    // Most often it is one text node between elements that have rules.
    const isAlone = verdict === ALIKE && tag === TEXT_TAG &&
      (first + 1 === nodes.length || analysis.verdicts[table.tag(nodes.rowAt(first + 1))] === SPECIAL);
    if (isAlone) return spend(1), this.#write(table, start, start + 1, content) ? 1 : 0;
    const limit = this.#firstSpecial(table, analysis, start, Math.min(table.end(parent), start + MOST_ROWS));
    let next = first;
    let end = start;
    for (; end < limit && next < nodes.length && nodes.rowAt(next) === end && table.end(end) <= limit; next++) {
      end = table.end(end);
    }
    spend(next - first);
    return next > first && this.#write(table, start, end, content) ? next - first : 0;
  }

  /** Deals with the children of a node if they are one text node at most, as most are. Returns whether it did. */
  takeLeaf({ table, index, rank }: TreeNode, content: Content): boolean {
    const end = table.end(index);
    const last = end - 1;
    // Attributes come first, so a last row that is one, or is the node itself, leaves room for no child.
    const isOwn = last === index || table.parent(last) === index;
    if (!isOwn || rank !== 0 || !content.isInsideNode) return false;
    if (last === index || table.kind(last) & NOT_CHILD) return true;
    const isOnly = last - 1 === index || (table.kind(last - 1) & NOT_CHILD && table.parent(last - 1) === index);
    if (!isOnly || table.tag(last) !== TEXT_TAG || this.#analyses.of(table).verdicts[TEXT_TAG] !== ALIKE) return false;
    spend(1);
    return this.#write(table, last, end, content);
  }

  #write(table: NodeTable, start: number, end: number, content: Content): boolean {
    const treatment = this.#treatment;
    if (treatment === "copy" && (end > start + 1 || table.kind(start) !== RowKind.Text || carriesUnescaped(table))) {
      const isCopied = copyChildren(table, start, end, content);
      if (isCopied && content.keepsTypes) annotateShallowCopies(table, start, end, content);
      return isCopied;
    }
    if (treatment !== "skip" && table.textOffset(start) < table.textOffset(end)) content.textOfRows(table, start, end);
    return true;
  }

  /** The first row from `start` on that is not treated like the others, or else `end`. */
  #firstSpecial(table: NodeTable, analysis: Analysis, start: number, end: number): number {
    if (start < analysis.start || start > analysis.end) analysis.start = analysis.end = start;
    let row = analysis.end;
    while ((row = skipTags(table, row, end, analysis.verdicts, ALIKE)) < end) {
      const tag = table.tag(row);
      if (tag >= analysis.verdicts.length) analysis.verdicts = new Uint8Array(2 * table.tagCount);
      if (analysis.verdicts[tag] !== UNKNOWN) break;
      analysis.verdicts[tag] = this.#isAlike(new TreeNode(table, row)) ? ALIKE : SPECIAL;
    }
    spend((row - analysis.end) >> 4);
    analysis.end = row;
    return Math.min(row, end);
  }

  /** Whether every node of this kind and name gets the treatment. */
  #isAlike(node: TreeNode): boolean {
    if (this.#treatment === "copy") return this.#isCopied(node);
    const { kind } = node;
    const { onNoMatch } = this.mode;
    if (onNoMatch !== "text-only-copy" && !onNoMatch.endsWith("skip")) return false;
    if (kind === "namespace" || (kind === "attribute" && onNoMatch === "text-only-copy")) return true;
    const rule = this.mode.rulesFor(node).at(0);
    if (kind === "element") return rule === undefined;
    const givesText = rule === undefined && kind === "text" && onNoMatch === "text-only-copy";
    return (rule === undefined || dropsAll(rule)) && givesText === (kind === "text" && this.#treatment === "text");
  }

  #isCopied(node: TreeNode): boolean {
    const { kind } = node;
    // A shallow copy inherits the namespace that its original undeclares.
    if (kind === "namespace") return node.stringValue !== "";
    const { mode } = this;
    const identities = [...this.#identities.values()];
    const isCopiedByParent = ({ copiesAttributes }: IdentityTemplate): boolean =>
      kind === "attribute" && copiesAttributes;
    if (!identities.every((identity) => isCopiedByParent(identity) || identity.visits.includes(kind))) return false;
    if (mode.onNoMatch !== "shallow-copy" && identities.every(isCopiedByParent)) return true;
    const rule = mode.rulesFor(node).at(0);
    if (rule !== undefined) return this.#identities.has(rule.template) && rule.pattern.isDecidedByName;
    return mode.onNoMatch.endsWith("copy") && (mode.onNoMatch !== "text-only-copy" || kind === "text");
  }
}
