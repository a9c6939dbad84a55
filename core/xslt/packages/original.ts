/**
 * `xsl:original`: the name by which an overriding declaration refers to the component that it overrides.
 * @module
 */
import { rebuild } from "../../expr/build.ts";
import type { Expr } from "../../expr/expr.ts";
import { mapOperands } from "../../expr/operands.ts";
import { FunctionTable } from "../../functions/library.ts";
import type { Package } from "../compile/package.ts";
import type { StyleElement } from "../read/element.ts";
import { describeComponent, ORIGINAL, type PackageComponent } from "./component.ts";

/** What `xsl:original` means within `element`, if it is of this kind. */
export function originalAt<Kind extends PackageComponent["kind"]>(
  element: StyleElement,
  kind: Kind,
  originals: ReadonlyMap<StyleElement, PackageComponent>,
): Extract<PackageComponent, { kind: Kind }> | undefined {
  let declaration = element;
  while (declaration.parent !== undefined && !originals.has(declaration)) declaration = declaration.parent;
  const original = originals.get(declaration);
  if (original?.kind !== kind) return undefined;
  if (original.element.token("visibility") === "abstract") {
    element.fail("XTSE3075", `xsl:original is the ${describeComponent(original)}, which is abstract`);
  }
  return original as Extract<PackageComponent, { kind: Kind }>;
}

/** Binds `xsl:original` in the body of a function or the value of a variable, which `declaration` declares. */
export function withOriginal(root: Expr, declaration: StyleElement, { originals }: Package): Expr {
  if (!originals.has(declaration)) return root;
  const visit = (outer: Expr): Expr => {
    const expr = mapOperands(outer, visit);
    if (expr.kind === "variableName" && expr.name.equals(ORIGINAL)) {
      const original = originalAt(declaration, "variable", originals);
      return original === undefined ? expr : { kind: "global", at: expr.at, declaration: original.value };
    }
    if ((expr.kind !== "namedCall" && expr.kind !== "functionName") || !expr.name.equals(ORIGINAL)) return expr;
    const original = originalAt(declaration, "function", originals);
    if (original === undefined) return expr;
    const functions = new FunctionTable([original.value]);
    return rebuild(expr, { name: original.name, context: { ...expr.context, functions } });
  };
  return visit(root);
}
