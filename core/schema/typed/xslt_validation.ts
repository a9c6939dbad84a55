/**
 * The attributes `validation` and `type` of XSLT (XSLT 3.0, section 25.4), which have rules and codes of their own.
 * @module
 */
import type { Failure } from "../../api/checking/report.ts";
import { fail, XylemError } from "../../base/error.ts";
import type { QName } from "../../base/qname.ts";
import type { Span } from "../../base/source.ts";
import type { DynamicContext } from "../../expr/dynamic_context.ts";
import type { Expr } from "../../expr/expr.ts";
import type { InstructionValidation, ValidationMode } from "../../expr/schemas.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import type { TreeNode } from "../../tree/node.ts";
import { constituentsOf } from "../simple/simple_values.ts";
import type { ImportedSchemas } from "./imported.ts";
import { validateExpr } from "./validate_expression.ts";
import { suggest, Validation } from "./validation.ts";

export class XsltValidation extends Validation implements InstructionValidation {
  override readonly takesInstanceType = true;

  constructor(schemas: ImportedSchemas, mode: ValidationMode, private readonly at: Span, isAttribute: boolean) {
    const invalid = mode === "strict" ? "XTTE1510" : mode === "lax" ? "XTTE1515" : "XTTE1540";
    super(schemas, resolved(schemas, mode, at), { invalid, undeclared: "XTTE1512", malformed: "XTTE1550" });
    if (isAttribute && this.#isComplex) fail("XTSE1530", "An attribute cannot have a complex type", { at });
  }

  /** `"strip"` stands for `xs:untyped`. */
  get #isComplex(): boolean {
    const { mode } = this;
    return typeof mode === "string" ? mode === "strip" : mode.kind === "complex";
  }

  expr(constructor: Expr): Expr {
    return validateExpr(constructor, this, this.at, true);
  }

  override run(node: TreeNode, evaluation?: DynamicContext): TreeNode {
    if (node.kind === "attribute") this.#checkAttribute(node);
    try {
      return super.run(node, evaluation as Evaluation | undefined);
    } catch (error) {
      const { failures } = error as { failures?: readonly Failure[] };
      // IDs are checked only in a document, and are all that concerns it as a whole.
      if (!failures?.every(({ id }) => id === "cvc-id")) throw error;
      throw Object.assign(new XylemError("XTTE1555", (error as XylemError).description), { failures });
    }
  }

  #checkAttribute({ name }: TreeNode): void {
    if (this.#isComplex) fail("XTTE1535", `The attribute ${name} cannot have a complex type`);
    const { mode, schemas } = this;
    const type = typeof mode === "string" ? schemas.components.attributes.get(name!.key)?.type : mode;
    const needsNamespaces = type?.kind === "simple" &&
      constituentsOf(type).some(({ variety }) =>
        variety.kind === "atomic" && (variety.type.family === "QName" || variety.type.family === "NOTATION")
      );
    if (needsNamespaces) {
      fail("XTTE1545", `The attribute ${name} has no element, and so no namespaces for a QName or NOTATION`, {
        hint: "Validate the element that it belongs to.",
      });
    }
  }
}

function resolved(schemas: ImportedSchemas, mode: ValidationMode, at: Span): Validation["mode"] {
  try {
    return Validation.of(schemas, mode, at).mode;
  } catch (error) {
    if (!(error instanceof XylemError) || error.code !== "XQST0104") throw error;
    return fail("XTSE1520", error.description, { at, hint: suggest(mode as QName, schemas.components.types.keys()) });
  }
}
