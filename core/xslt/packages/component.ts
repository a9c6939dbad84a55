/**
 * Components: the declarations that one package can offer to another (XSLT 3.0, section 3.5.3).
 * @module
 */
import { QName } from "../../base/qname.ts";
import type { GlobalVariable, UserFunction } from "../../expr/declarations.ts";
import type { Mode } from "../match/modes.ts";
import type { StyleElement } from "../read/element.ts";
import { XSL } from "../read/vocabulary.ts";
import type { Template } from "../run/template.ts";

export type PackageComponent =
  & {
    readonly name: QName;
    /** Its declaration. For a mode that has none, the outermost element. */
    readonly element: StyleElement;
    /** Each use of a package is compiled anew, so a component is overridden once at most. */
    overriddenBy?: PackageComponent;
  }
  & (
    | { readonly kind: "template"; readonly value: Template }
    | { readonly kind: "attribute-set"; readonly value: Template; readonly declarations: readonly StyleElement[] }
    | { readonly kind: "function"; readonly value: UserFunction; readonly overridesHost: boolean }
    | { readonly kind: "variable"; readonly value: GlobalVariable; readonly isRequired: boolean }
    | { readonly kind: "mode"; readonly value: Mode }
  );

/** The name by which an overriding declaration refers to the one that it overrides. */
export const ORIGINAL: QName = new QName(XSL, "original", "xsl");

export function arityOf(component: PackageComponent): number | undefined {
  return component.kind === "function" ? component.value.parameters.length : undefined;
}

function withArity(name: string, arity: number | undefined): string {
  return arity === undefined ? name : `${name}#${arity}`;
}

/** What two components have in common if they cannot be in one package. */
export function identifierOf(kind: PackageComponent["kind"], key: string, arity?: number): string {
  return `${kind} ${withArity(key, arity)}`;
}

export function describeComponent(component: PackageComponent): string {
  return `${component.kind} ${withArity(component.name.display, arityOf(component))}`;
}

/** What a reference to the component means, once every package has been declared. */
export function effectiveComponent<Kind extends PackageComponent>(component: Kind): Kind {
  while (component.overriddenBy !== undefined) component = component.overriddenBy as Kind;
  return component;
}

/** The `xsl:use-package` in whose `xsl:override` a declaration stands, if it does. */
export function overriddenUse({ parent }: StyleElement): StyleElement | undefined {
  return parent?.kind === "override" ? parent.parent : undefined;
}
