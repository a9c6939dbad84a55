/**
 * The constraints on element and attribute declarations (XSD 1.1 part 1, sections 3.2.6, 3.3.6 and 3.5.6).
 * @module
 */
import { NS } from "../../base/qname.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { isEmptiable } from "../automata/particles.ts";
import { builtInSimpleType } from "../built_in.ts";
import {
  type AttributeDeclaration,
  type AttributeUse,
  contentTypeOf,
  type ElementDeclaration,
  type SchemaComponents,
  type SimpleType,
  type TypeDefinition,
  type ValueConstraint,
} from "../components.ts";
import { isDerivedFrom } from "../derivation.ts";
import type { SchemaElement } from "../read/schema_element.ts";
import { valueKey } from "../simple/comparison.ts";
import { readSimpleValue, valueContext } from "../simple/simple_values.ts";
import { nameOfType } from "./simple_types.ts";

export function checkElementDeclaration(declaration: ElementDeclaration, schema: SchemaComponents): void {
  const { source, type, valueConstraint, name } = declaration;
  if (valueConstraint !== undefined) {
    const content = contentTypeOf(type);
    if (content.kind === "simple") checkValueConstraint(valueConstraint, content, source, schema);
    else if (content.kind !== "mixed" || !isEmptiable(content.particle)) {
      source.refuse(`<${name}> cannot have a default or fixed value, since its type cannot hold text alone`);
    }
  }
  for (const head of declaration.heads) {
    if (isDerivedFrom(type, head.type, head.final)) continue;
    const reason = isDerivedFrom(type, head.type)
      ? "derived in a way for which that is final"
      : "not derived from its type";
    source.refuse(`<${name}> cannot substitute for <${head.name}>: its type is ${reason}`);
  }
  for (const alternative of declaration.alternatives) {
    if (alternative.type === builtInSimpleType(xs.error) || isDerivedFrom(alternative.type, type, declaration.block)) {
      continue;
    }
    source.refuse(`The alternative ${nameOfType(alternative.type)} is not validly derived from the type of <${name}>`);
  }
}

export function checkAttributeDeclaration(
  attribute: AttributeDeclaration | AttributeUse,
  schema: SchemaComponents,
): void {
  const { name, type, valueConstraint } = attribute;
  const source = attribute.source!;
  if ("declaration" in attribute) {
    if (!keepsFixedValue(attribute, attribute.declaration)) {
      source.refuse(`The attribute ${name.display} is declared with a fixed value, which its use cannot change`);
    }
  } else if (name.local === "xmlns") source.refuse("No attribute can be called xmlns");
  else if (name.uri === NS.xsi) source.refuse(`No attribute can be declared in the namespace ${NS.xsi}`);

  if (valueConstraint !== undefined) checkValueConstraint(valueConstraint, type, source, schema);
}

function checkValueConstraint(
  { text, namespaces, isFixed }: ValueConstraint,
  type: SimpleType,
  source: SchemaElement,
  { version }: SchemaComponents,
): void {
  const value = readSimpleValue(text, type, valueContext(namespaces, version));
  if (Array.isArray(value)) source.refuse(`The ${isFixed ? "fixed" : "default"} value is invalid: ${value[0].message}`);
  if (version === "1.0" && isIdType(type)) source.refuse("An ID cannot have a default or fixed value");
}

export function isIdType({ variety }: SimpleType): boolean {
  return variety.kind === "atomic" && variety.type === xs.ID;
}

interface Constrained {
  readonly type: TypeDefinition;
  readonly valueConstraint: ValueConstraint | undefined;
}

/** Whether `derived` has any value fixed that `base` has. */
export function keepsFixedValue(derived: Constrained, base: Constrained): boolean {
  if (!base.valueConstraint?.isFixed) return true;
  if (!derived.valueConstraint?.isFixed) return false;
  if (derived.valueConstraint.text === base.valueConstraint.text) return true;
  const [a, b] = [derived, base].map(({ type, valueConstraint }) => {
    const content = contentTypeOf(type);
    const { text, namespaces } = valueConstraint!;
    const value = content.kind === "simple" ? readSimpleValue(text, content, valueContext(namespaces, "1.1")) : [];
    return Array.isArray(value) ? `string ${text}` : valueKey(value);
  });
  return a === b;
}

export function haveSameAlternatives(
  { alternatives: a }: ElementDeclaration,
  { alternatives: b }: ElementDeclaration,
): boolean {
  return a.length === b.length && a.every(({ test, type }, i) => type === b[i].type && test?.text === b[i].test?.text);
}

/** Why an element of a restriction cannot take the place of one of the same name in the base type, if it cannot. */
export function whyNotNarrower(
  derived: ElementDeclaration,
  base: ElementDeclaration,
  { version }: SchemaComponents,
): string | undefined {
  if (derived === base) return undefined;
  if (derived.isNillable && !base.isNillable) return "may be nil, as it may not in the base type";
  if (!keepsFixedValue(derived, base)) return "lacks the fixed value that it has in the base type";
  if (!base.block.every((word) => derived.block.includes(word))) return "blocks less than it does in the base type";
  const [fewer, more] = version === "1.0" ? [derived, base] : [base, derived];
  if (!fewer.identityConstraints.every((constraint) => more.identityConstraints.includes(constraint))) {
    return "has other identity constraints than in the base type";
  }
  if (!haveSameAlternatives(derived, base)) return "has other type alternatives than in the base type";
  if (isDerivedFrom(derived.type, base.type, ["extension"])) return undefined;
  return `has the type ${nameOfType(derived.type)}, which is no restriction of ${nameOfType(base.type)}`;
}
