/**
 * The expression that validates a node, and what the schema decides about the constructors in it before they run.
 * @module
 */
import { XylemError } from "../../base/error.ts";
import { NS, QName } from "../../base/qname.ts";
import type { Span } from "../../base/source.ts";
import { rebuild } from "../../expr/build.ts";
import type { Expr, ExprOf } from "../../expr/expr.ts";
import { CONDITIONAL, mapOperands, ONCE, PASSED } from "../../expr/operands.ts";
import { CREATES_NODES, ON_EVALUATION, staticType } from "../../expr/properties.ts";
import type { Forms, RunnableInstruction } from "../../run/code.ts";
import { located } from "../../run/errors.ts";
import { TreeNode } from "../../tree/node.ts";
import { Typed } from "../../values/atomic/atomic.ts";
import { soleItem } from "../../values/items.ts";
import { describe } from "../../values/types/matching.ts";
import { ANY_NODE, one, type SequenceType } from "../../values/types/sequence_type.ts";
import type { ElementDeclaration, TypeDefinition } from "../components.ts";
import { type AllowedContent, allowedContentOf, typesOf } from "./allowed_content.ts";
import { suggest, type Validation } from "./validation.ts";

/** `operand` validated. In XQuery it must be one document or element; XSLT, which has checked it, sets `takesAttribute`. */
export function validateExpr(operand: Expr, validation: Validation, at: Span, takesAttribute: boolean = false): Expr {
  const instruction = new Validate(validation, takesAttribute);
  return { kind: "instruction", at, instruction, operands: [operand], variables: [] };
}

/** The validation that an expression does, if it is one. */
export function validationOf(expr: Expr): Validation | undefined {
  return expr.kind === "instruction" && expr.instruction instanceof Validate ? expr.instruction.validation : undefined;
}

class Validate implements RunnableInstruction {
  readonly name = "validate";
  readonly depends = CREATES_NODES | ON_EVALUATION;
  readonly forms: Forms<ExprOf<"instruction">> = {
    item: ({ operands, at }, compiler) => {
      const code = compiler.value(operands[0]);
      return located(at, (frame) => {
        const value = code(frame);
        const node = soleItem(value);
        if (node instanceof TreeNode && this.#takes(node)) return this.validation.run(node, frame.evaluation);
        throw new XylemError("XQTY0030", `Only one document or element can be validated, not ${describe(value)}`);
      });
    },
  };

  constructor(readonly validation: Validation, readonly takesAttribute: boolean) {}

  #takes({ kind }: TreeNode): boolean {
    return kind === "document" || kind === "element" || (kind === "attribute" && this.takesAttribute);
  }

  usage(): number {
    return ONCE;
  }

  check(expr: ExprOf<"instruction">): Expr {
    return rebuild(expr, { operands: [new ContentCheck(this.validation).top(expr.operands[0])] });
  }

  type([{ item }]: readonly SequenceType[]): SequenceType {
    if (item.kind !== "node") return one(ANY_NODE);
    const { nodeKind, uri, local } = item;
    return one({ kind: "node", nodeKind, uri, local });
  }
}

/** Goes through the constructors under a validation, whose names are written out, beside the types that they will have. */
export class ContentCheck {
  constructor(readonly validation: Validation, readonly report?: (error: XylemError) => void) {}

  /** The operand of the validation, without any validation in it that this one would repeat. */
  top(operand: Expr, isConditional: boolean = false): Expr {
    const { mode, schemas } = this.validation;
    if (operand.kind === "document") {
      const { content } = operand;
      const text = (content.kind === "sequence" ? content.items : [content]).find(isWrittenText);
      if (text !== undefined && !isConditional) this.report?.(this.validation.malformed(text.at));
      return rebuild(operand, { content: this.top(content, isConditional) });
    }
    if (handsOn(operand)) {
      return mapOperands(
        operand,
        (each, usage) => usage & PASSED ? this.top(each, isConditional || (usage & CONDITIONAL) !== 0) : each,
      );
    }
    const name = operand.kind === "element" ? writtenName(operand.name) : undefined;
    if (name === undefined || mode === "strip") return operand;
    const declaration = schemas.components.elements.get(name.key);
    const types = typeof mode === "string" ? declaration && typesOf(declaration) : [mode];
    if (types !== undefined) return this.#element(operand as ExprOf<"element">, types);
    // A branch may give an element that no schema declares, as its way to fail.
    if (mode !== "strict" || isConditional) return operand;
    const mayNameType = this.validation.takesInstanceType && (operand as ExprOf<"element">).content.some(mayGiveType);
    if (!mayNameType) this.report?.(this.validation.undeclared("element", name, operand.at));
    return operand;
  }

  #element(element: ExprOf<"element">, types: readonly TypeDefinition[]): Expr {
    const allowed = allowedContentOf(types, this.validation.schemas.components);
    const parent = writtenName(element.name)!;
    return rebuild(element, { content: element.content.map((part) => this.#content(part, allowed, parent)) });
  }

  #content(expr: Expr, allowed: AllowedContent, parent: QName): Expr {
    if (handsOn(expr)) {
      return mapOperands(expr, (each, usage) => usage & PASSED ? this.#content(each, allowed, parent) : each);
    }
    const inner = validationOf(expr);
    const constructor = inner === undefined ? expr : (expr as ExprOf<"instruction">).operands[0];
    const isAttribute = constructor.kind === "leaf" && constructor.nodeKind === "attribute";
    const name = isAttribute || constructor.kind === "element" ? writtenName(constructor.name) : undefined;
    if (name === undefined) return expr;
    const kind = isAttribute ? "attribute" : "element";
    if (!allowed.allows(kind, name)) {
      const description = `The ${kind} ${name} is not allowed in <${parent}>`;
      const hint = suggest(name, allowed.names(kind)) ?? allowed.describe(kind);
      this.report?.(new XylemError(this.validation.codes.invalid, description, { at: constructor.at, hint }));
      return expr;
    }
    const declarations = constructor.kind === "element" ? allowed.declarations(name) : undefined;
    if (declarations === undefined) return expr;
    if (inner !== undefined && !declarations.every((each) => repeats(inner, each))) return expr;
    return this.#element(constructor as ExprOf<"element">, declarations.flatMap(typesOf));
  }
}

/** Whether an element with this declaration is validated just as `inner` would validate it. */
function repeats({ mode, schemas }: Validation, declaration: ElementDeclaration): boolean {
  if (typeof mode === "string") {
    return mode !== "strip" && schemas.components.elements.get(declaration.name.key) === declaration;
  }
  const { type, alternatives, isNillable, valueConstraint } = declaration;
  return type === mode && alternatives.length === 0 && !isNillable && valueConstraint === undefined;
}

/** Whether some content may hold the attribute `xsi:type`. */
function mayGiveType(expr: Expr): boolean {
  if (expr.kind === "sequence") return expr.items.some(mayGiveType);
  if (expr.kind === "leaf" && expr.nodeKind === "attribute") return (writtenName(expr.name)?.uri ?? NS.xsi) === NS.xsi;
  const { item } = staticType(expr);
  return item.kind === "node" ? (item.nodeKind ?? "attribute") === "attribute" : item.kind !== "atomic";
}

function isWrittenText(expr: Expr): boolean {
  const content = expr.kind === "leaf" && expr.nodeKind === "text" ? expr.content : undefined;
  const text = content?.kind === "literal" ? content.value.at(0) : undefined;
  return typeof text === "string" && text !== "";
}

/** Whether the items of some operands become the result, and nothing looks at them on the way. */
function handsOn({ kind }: Expr): boolean {
  return ["sequence", "if", "let", "for", "map", "path", "tuples", "window"].includes(kind);
}

function writtenName(name: Expr | undefined): QName | undefined {
  const item = name?.kind === "literal" ? name.value.at(0) : undefined;
  return item instanceof Typed && item.value instanceof QName ? item.value : undefined;
}
