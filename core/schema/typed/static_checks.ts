/**
 * What a schema tells of a type-checked body before it runs: the constructors that can never be valid, and the steps
 * that can select nothing.
 * @module
 */
import { XylemError } from "../../base/error.ts";
import { NS, QName } from "../../base/qname.ts";
import type { Expr, ExprOf, Variable } from "../../expr/expr.ts";
import { FOCUS, forEachOperand } from "../../expr/operands.ts";
import { staticType } from "../../expr/properties.ts";
import { formatNameTest, type ItemType } from "../../values/types/sequence_type.ts";
import { type ElementDeclaration, fitsPattern, type TypeDefinition } from "../components.ts";
import type { ImportedSchemas } from "./imported.ts";
import { type AllowedContent, allowedContentOf, typesOf } from "./allowed_content.ts";
import { definitionOf } from "./types.ts";
import { ContentCheck, validationOf } from "./validate_expression.ts";
import { suggest, type Validation } from "./validation.ts";

/** What is known of some nodes: they are elements of one of the `types`, or documents that hold one of the `roots`. */
interface Known {
  readonly types: readonly TypeDefinition[];
  readonly roots?: readonly Root[];
}

interface Root {
  readonly name: QName;
  readonly types: readonly TypeDefinition[];
}

type Warn = (warning: XylemError) => void;

/** Throws for a constructor that can never be valid, unless the error would be caught: then it is only a warning. */
export function inspect(body: Expr, schemas: ImportedSchemas, warn: Warn | undefined): void {
  new Inspection(schemas, warn).visit(body, undefined, false);
}

class Inspection {
  readonly #variables = new Map<Variable, Known | undefined>();
  /** The members of the last tuple, which is the one that ends a stream. */
  #tuple: (Known | undefined)[] = [];

  constructor(readonly schemas: ImportedSchemas, readonly warn: Warn | undefined) {}

  visit(expr: Expr, focus: Known | undefined, isCaught: boolean): Known | undefined {
    return this.#follow(expr, focus, isCaught) ?? (this.warn && knownFrom(staticType(expr).item));
  }

  #follow(expr: Expr, focus: Known | undefined, isCaught: boolean): Known | undefined {
    const visit = (operand: Expr, inner: Known | undefined): Known | undefined => this.visit(operand, inner, isCaught);
    switch (expr.kind) {
      case "contextItem":
        return focus;
      case "variable":
        return this.#variables.get(expr.variable);
      case "global": {
        const { external, value } = expr.declaration;
        const validation = external || value === undefined ? undefined : validationOf(value);
        return validation && this.warn && resultOf(validation, staticType(expr).item);
      }
      case "check":
        return visit(expr.operand, focus);
      case "root": {
        const origin = visit(expr.origin, focus);
        return origin?.types.length === 0 ? origin : undefined;
      }
      case "step": {
        const origin = visit(expr.origin, focus);
        const found = origin && this.#step(origin, expr);
        for (const predicate of expr.predicates) visit(predicate, found);
        return found;
      }
      case "path":
      case "map":
        return visit(expr.body, visit(expr.base, focus));
      case "filter": {
        const base = visit(expr.base, focus);
        visit(expr.predicate, base);
        return base;
      }
      case "let":
      case "for":
      case "quantified": {
        this.#variables.set(expr.variable, visit(expr.kind === "let" ? expr.value : expr.base, focus));
        if (expr.kind !== "quantified") return visit(expr.body, focus);
        return void visit(expr.condition, focus);
      }
      case "tuples":
        visit(expr.stream, focus);
        expr.variables.forEach((variable, i) => this.#variables.set(variable, this.#tuple[i]));
        return visit(expr.body, focus);
      case "tuple":
        return void (this.#tuple = expr.members.map((member) => visit(member, focus)));
    }
    if (expr.kind === "instruction" && expr.instruction.reorders) {
      return expr.operands.map((operand) => visit(operand, focus))[0];
    }
    forEachOperand(expr, (operand, usage) => {
      this.visit(
        operand,
        usage & FOCUS ? undefined : focus,
        isCaught || (expr.kind === "try" && operand === expr.body),
      );
    });
    const validation = validationOf(expr);
    if (validation === undefined) return undefined;
    new ContentCheck(validation, (error) => {
      if (!isCaught) throw error;
      this.warn?.(error);
    }).top((expr as ExprOf<"instruction">).operands[0]);
    return this.warn && resultOf(validation, staticType(expr).item);
  }

  #step(origin: Known, step: ExprOf<"step">): Known | undefined {
    const { axis, test } = step;
    if (axis === "self") return origin;
    if (axis !== "child" && axis !== "attribute" && axis !== "descendant" && axis !== "descendant-or-self") return;
    const isDeep = axis.startsWith("descendant");
    const allowed = isDeep ? this.#below(origin) : allowedContentOf(origin.types, this.schemas.components);
    if (axis === "attribute") {
      const isOpen = allowed!.isOpenTo(axis, test) || test.uri === NS.xsi || test.uri === undefined;
      if (!isOpen && !allowed!.names(axis).some((key) => fitsPattern(test, QName.fromKey(key)))) {
        this.#warn(step, allowed!, []);
      }
      return undefined;
    }
    if (allowed === undefined || allowed.isOpenTo("element", test)) return undefined;
    const roots = origin.roots ?? [];
    const found = [...roots, ...[...allowed.elements].map(asRoot)].filter(({ name }) => fitsPattern(test, name));
    const types = found.flatMap((each) => each.types);
    if (axis === "descendant-or-self") {
      return test.nodeKind === undefined ? { types: [...origin.types, ...types], roots } : undefined;
    }
    if (found.length === 0 && test.nodeKind === "element") this.#warn(step, allowed, roots);
    return found.length === 0 || (test.nodeKind ?? "element") !== "element"
      ? undefined
      : { types: [...new Set(types)] };
  }

  /** All that may lie below some nodes, at any depth, unless a wildcard lets anything in. */
  #below({ types, roots = [] }: Known): AllowedContent | undefined {
    const all = new Set([...types, ...roots.flatMap((root) => root.types)]);
    while (true) {
      const [allowed, size] = [allowedContentOf([...all], this.schemas.components), all.size];
      if (allowed.isOpenTo("element", { kind: "node" })) return undefined;
      for (const declaration of allowed.elements) typesOf(declaration).forEach((type) => all.add(type));
      if (all.size === size) return allowed;
    }
  }

  #warn({ axis, test, at }: ExprOf<"step">, allowed: AllowedContent, roots: readonly Root[]): void {
    if (test.local === undefined) return;
    const kind = axis === "attribute" ? axis : "element";
    const names = [...roots.map(({ name }) => name.key), ...allowed.names(kind)];
    const hint = suggest(new QName(test.uri ?? "", test.local), names) ??
      (roots.length > 0 ? undefined : allowed.describe(kind));
    const description = `The step selects nothing: the schema allows no ${kind} ${formatNameTest(test)} there`;
    this.warn!(new XylemError("XPST0005", description, { at, hint }));
  }
}

function asRoot(declaration: ElementDeclaration): Root {
  return { name: declaration.name, types: typesOf(declaration) };
}

/** What a test such as `schema-element(N)` or `document-node(element(N, T))` says. */
function knownFrom(test: ItemType): Known | undefined {
  if (test.kind !== "node") return undefined;
  const named = test.element ?? test;
  const each = (named.declared?.substitutes ?? [named]).map(({ uri, local, annotation, nodeKind }) => ({
    name: local === undefined ? undefined : new QName(uri ?? "", local),
    type: nodeKind === "element" && annotation !== undefined ? definitionOf(annotation) : undefined,
  }));
  if (each.length === 0 || each.some(({ type }) => type === undefined)) return undefined;
  if (test.element === undefined) return { types: each.map(({ type }) => type!) };
  if (each.some(({ name }) => name === undefined)) return undefined;
  return { types: [], roots: each.map(({ name, type }) => ({ name: name!, types: [type!] })) };
}

/** What is known of the result of a validation, whose kind and name may be known. */
function resultOf({ mode, schemas }: Validation, test: ItemType): Known | undefined {
  if (test.kind !== "node" || mode === "strip" || test.nodeKind === "attribute") return undefined;
  if (typeof mode !== "string") return test.nodeKind === "element" ? { types: [mode] } : undefined;
  const roots = [...schemas.components.elements.values()].filter(({ name }) => fitsPattern(test, name)).map(asRoot);
  if (roots.length === 0 || (mode === "lax" && test.local === undefined)) return undefined;
  return {
    types: test.nodeKind === "document" ? [] : roots.flatMap(({ types }) => types),
    roots: test.nodeKind === "element" ? undefined : roots,
  };
}
