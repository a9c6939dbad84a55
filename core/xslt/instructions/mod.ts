/**
 * The table of instructions. To add one, lower it in its family's file; to add a family, name it here.
 * @module
 */
import type { Expr } from "../../expr/expr.ts";
import type { Lowering } from "../compile/lowering.ts";
import type { Scope } from "../compile/scope.ts";
import { exslDocument } from "../exslt/document.ts";
import { extensionInstructions } from "../exslt/mod.ts";
import type { StyleElement } from "../read/element.ts";
import { conditionalInstructions } from "./conditional_content.ts";
import { controlInstructions } from "./control.ts";
import { copyInstructions } from "./copying.ts";
import { evaluateInstructions } from "./evaluate.ts";
import { groupingInstructions } from "./grouping.ts";
import { invocationInstructions } from "./invocations.ts";
import { iterateInstructions } from "./iterate.ts";
import { mergeInstructions } from "./merge.ts";
import { nodeInstructions } from "./nodes.ts";
import { numberInstructions } from "./number.ts";
import { resultInstructions } from "./results.ts";

export const INSTRUCTION_LOWERINGS: ReadonlyMap<string, Lowering> = new Map(Object.entries({
  ...conditionalInstructions,
  ...controlInstructions,
  ...copyInstructions,
  ...evaluateInstructions,
  ...groupingInstructions,
  ...invocationInstructions,
  ...iterateInstructions,
  ...mergeInstructions,
  ...nodeInstructions,
  ...numberInstructions,
  ...resultInstructions,
  ...extensionInstructions,
  document: (element: StyleElement, scope: Scope): Expr =>
    (element.isXslt11Document ? exslDocument : nodeInstructions.document)(element, scope),
}));
