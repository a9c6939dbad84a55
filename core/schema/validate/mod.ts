/**
 * One check of a tree or of a stream, from start to finish.
 * @module
 */
import type { Failure } from "../../api/checking/report.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import type { TreeNode } from "../../tree/node.ts";
import type { NodeTable } from "../../tree/table.ts";
import { contentTypeOf, type SchemaComponents } from "../components.ts";
import type { TypedCopy } from "../typed/typed_copy.ts";
import { Assessment, type AssessmentMode } from "./assessment.ts";
import { Check } from "./check.ts";
import { ENOUGH, Failures } from "./failures.ts";
import { StreamWindow } from "./stream_window.ts";
import { type TableWindow, WholeTree } from "./window.ts";

export interface AssessmentOptions {
  /** It runs the assertions. The caller runs the check under its limits. */
  readonly evaluation: Evaluation;
  /** The default is `"strict"`. */
  readonly mode?: AssessmentMode;
  /** Receives the nodes with their types and defaults. */
  readonly copy?: TypedCopy;
  /** The check ends when it has this many. By default there is no bound. */
  readonly maxFailures?: number;
  /** Checks only values and assertions. */
  readonly isPartial?: boolean;
  /** `false` leaves out IDs and the references to them, as XQuery and XSLT do for an element. */
  readonly checksIds?: boolean;
  /** `false` lets an `xs:ENTITY` be any name, as XQuery and XSLT do. */
  readonly checksEntities?: boolean;
  /** `false` does without the kernel. */
  readonly optimize?: boolean;
  /** Gives the rows of the tree again, with their lines and columns, if a failure needs them. */
  readonly withLocations?: () => NodeTable;
}

/** The failures of a document, an element or an attribute, in document order. */
export function assess(top: TreeNode, schema: SchemaComponents, options: AssessmentOptions): Failure[] {
  const { copy, mode = "strict" } = options;
  const window = new WholeTree(top, options.withLocations);
  const assessment = begin(window, schema, options);
  const { check } = assessment;
  const isDocument = top.kind === "document";
  untilEnough(() => {
    if (top.kind === "attribute") return assessLoneAttribute(top, check, mode, copy);
    if (isDocument) copy?.startDocument();
    assessment.walk(window);
    if (isDocument) copy?.endDocument();
    check.ids?.finish();
  });
  return check.failures.list();
}

function begin(window: TableWindow, schema: SchemaComponents, options: AssessmentOptions): Assessment {
  const { evaluation, mode = "strict", copy, maxFailures = Infinity, isPartial = false, checksIds = !isPartial } =
    options;
  const check = new Check(schema, evaluation, new Failures(maxFailures), window, isPartial, checksIds);
  check.checksEntities = options.checksEntities ?? true;
  return new Assessment(check, mode, copy, options.optimize);
}

/** Returns whether the work was done to its end. */
function untilEnough(work: () => void): boolean {
  try {
    work();
    return true;
  } catch (thrown) {
    if (thrown !== ENOUGH) throw thrown;
    return false;
  }
}

function assessLoneAttribute(
  attribute: TreeNode,
  check: Check,
  mode: AssessmentMode,
  copy: TypedCopy | undefined,
): void {
  const { index: row, stringValue: text } = attribute;
  const name = attribute.name!;
  const declaration = typeof mode === "string" ? check.schema.attributes.get(name.key) : undefined;
  const content = typeof mode === "string" ? declaration?.type : contentTypeOf(mode);
  const type = content?.kind === "simple" ? content : undefined;
  if (type === undefined && mode !== "lax") {
    check.report(row, { id: "cvc-attribute", message: `The schema declares no attribute ${name.key}` });
  }
  const value = type && check.read(row, text, type, declaration?.valueConstraint);
  copy?.attribute(name, text, value && { type: type!, value });
}

/** The check of a document that comes a window at a time. */
export class StreamAssessment {
  #window: StreamWindow | undefined;
  #assessment: Assessment | undefined;
  /** Whether it has found as many failures as are wanted. */
  isOver = false;

  constructor(readonly schema: SchemaComponents, readonly options: AssessmentOptions) {}

  /** Takes a table whose rows from `start` on are new, and in which the parser has yet to finish `innermostOpen`. */
  add(table: NodeTable, start: number, innermostOpen: number): void {
    if (this.isOver) return table.dispose();
    const window = this.#window = StreamWindow.after(this.#window, table, start, innermostOpen);
    const assessment = this.#assessment ??= begin(window, this.schema, this.options);
    this.isOver = !untilEnough(() => assessment.walk(window, window.inherited));
  }

  finish(): Failure[] {
    const { ids, failures } = this.#assessment!.check;
    if (!this.isOver) untilEnough(() => ids?.finish());
    this.#window!.table.dispose();
    return failures.list();
  }
}
