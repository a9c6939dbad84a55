/**
 * Recognizing identity templates by what their expressions select, however those are spelled.
 * @module
 */
import type { Expr } from "../../expr/expr.ts";
import { attempt } from "../../run/errors.ts";
import { parseExpression } from "../../syntax/mod.ts";
import type { NodeKind } from "../../values/types/sequence_type.ts";
import { isElement, modeKey, StyleElement } from "../read/element.ts";
import type { Template } from "../run/template.ts";

/** A template that only copies its node and goes on with what is inside. */
export interface IdentityTemplate {
  /** The kinds of the attributes and children that it applies templates to. */
  readonly visits: readonly NodeKind[];
  /** Whether it copies the attributes itself. */
  readonly copiesAttributes: boolean;
  /** Whether one instruction visits them all, so that it is the built-in rule `shallow-copy`. */
  readonly isShallowCopy: boolean;
}

const CHILD_KINDS: readonly NodeKind[] = ["element", "text", "comment", "processing-instruction"];

/** `mode` is the key of the mode in which it must go on. */
export function asIdentityTemplate({ element }: Template, mode: string): IdentityTemplate | undefined {
  if (!element.mayHold("copy")) return undefined;
  const [copy, other] = element.children;
  if (element.has("as") || !isElement(copy, "copy") || other !== undefined || copy.attributes.length > 0) return;
  const selections = copy.children.map((child) => child instanceof StyleElement ? selectionOf(child, mode) : undefined);
  const all = inTurn(selections);
  if (all === undefined) return undefined;
  const copiesAttributes = isElement(copy.children[0], "copy-of");
  return {
    visits: copiesAttributes ? all.slice(1) : all,
    copiesAttributes,
    isShallowCopy: selections.length === 1 && all.length > CHILD_KINDS.length,
  };
}

/** The kinds that an instruction selects, if it applies templates in the mode or else copies the attributes. */
function selectionOf(instruction: StyleElement, mode: string): readonly NodeKind[] | undefined {
  const { kind, children, attributes, context } = instruction;
  if (children.length > 0 || attributes.some(({ key }) => key !== "select" && key !== "mode")) return;
  const kinds = instruction.has("select")
    ? attempt(() => kindsSelectedBy(parseExpression(instruction.source("select"), context)), undefined)
    : CHILD_KINDS;
  if (kind === "copy-of") return isAttributes(kinds) ? kinds : undefined;
  const token = instruction.token("mode") ?? "#default";
  return kind === "apply-templates" && (token === "#current" || modeKey(instruction, token) === mode)
    ? kinds
    : undefined;
}

/** If it selects all the attributes and children of some kinds, in document order, then those kinds. */
function kindsSelectedBy(expr: Expr): readonly NodeKind[] | undefined {
  if (expr.kind === "sequence") return inTurn(expr.items.map(kindsSelectedBy));
  if (expr.kind === "combine" && expr.operator === "union") {
    const [left, right] = [kindsSelectedBy(expr.left), kindsSelectedBy(expr.right)];
    return left && right && [...new Set([...left, ...right])];
  }
  if (expr.kind !== "step" || expr.origin.kind !== "contextItem" || expr.predicates.length > 0) return undefined;
  const { nodeKind, local, uri, annotation, element } = expr.test;
  if ([local, uri, annotation, element].some((part) => part !== undefined)) return undefined;
  const kinds: readonly NodeKind[] = expr.axis === "attribute"
    ? ["attribute"]
    : expr.axis === "child"
    ? CHILD_KINDS
    : [];
  return kinds.length === 0 ? undefined : kinds.filter((kind) => (nodeKind ?? kind) === kind);
}

/** Selections one after another keep document order only if the attributes come first, and all the rest together. */
function inTurn(selections: readonly (readonly NodeKind[] | undefined)[]): readonly NodeKind[] | undefined {
  const [first, second] = selections;
  if (selections.length === 1) return first;
  return selections.length === 2 && isAttributes(first) && second?.includes("attribute") === false
    ? ["attribute", ...second]
    : undefined;
}

function isAttributes(kinds: readonly NodeKind[] | undefined): boolean {
  return kinds?.length === 1 && kinds[0] === "attribute";
}
