/**
 * What `xsi:type` and `xsi:nil` say of an element (XSD 1.1 part 1, section 3.3.4.3).
 * @module
 */
import { quote } from "../../base/error.ts";
import { NS, QName } from "../../base/qname.ts";
import { nearest } from "../../base/suggest.ts";
import { trimWhitespace } from "../../base/whitespace.ts";
import { TreeNode } from "../../tree/node.ts";
import { builtInType } from "../built_in.ts";
import type { ElementDeclaration, TypeDefinition } from "../components.ts";
import { blockedFor, isDerivedFrom } from "../derivation.ts";
import { type Fault, readQName } from "../simple/simple_values.ts";
import type { Check } from "./check.ts";
import { wrongNamespace } from "./messages.ts";

export function instanceAttributeOf({ table }: Check, row: number, local: "type" | "nil"): string | undefined {
  const text = new TreeNode(table, row).attribute(NS.xsi, local);
  return text && trimWhitespace(text);
}

/** The type that `xsi:type` names, or `selected` if there is no such attribute. */
export function instanceType(
  check: Check,
  row: number,
  declaration: ElementDeclaration | undefined,
  selected: TypeDefinition,
): TypeDefinition | Fault {
  const written = instanceAttributeOf(check, row, "type");
  if (written === undefined) return selected;
  check.row = row;
  const name = readQName(written, check);
  if (name === undefined) {
    const hint = check.isPartial || !/^[^:]+:[^:]+$/.test(written) ? "" : ". Is its prefix declared?";
    return { id: "cvc-datatype-valid", message: `${quote(written)} is not a valid xs:QName${hint}` };
  }
  const { types, version } = check.schema;
  const named = builtInType(name, version) ?? types.get(name.key);
  if (named === undefined) {
    const names = [...types.keys()].map(QName.fromKey);
    const near = nearest(name.local, names.map(({ local }) => local));
    const hint = wrongNamespace(name, names) ?? (near && `Did you mean ${near}?`);
    return { id: "cvc-elt", message: `The type ${name} is not in the schema${hint ? `. ${hint}` : ""}` };
  }
  if (isDerivedFrom(named, selected, check.isPartial ? [] : blockedFor(declaration, selected))) return named;
  const problem = isDerivedFrom(named, selected) ? "is derived in a way that is blocked for" : "is not derived from";
  return { id: "cvc-elt", message: `The type ${name} ${problem} the type of <${check.table.name(row)}>` };
}

export function isNil(check: Check, row: number, declaration: ElementDeclaration | undefined): boolean | Fault {
  const written = instanceAttributeOf(check, row, "nil");
  if (written === undefined || (declaration === undefined && check.isPartial)) return false;
  if (!/^(true|false|1|0)$/.test(written)) {
    return { id: "cvc-datatype-valid", message: `${quote(written)} is not a valid xs:boolean` };
  }
  const isTrue = written === "true" || written === "1";
  if (declaration === undefined || (check.isPartial && !isTrue)) return false;
  const name = check.table.name(row);
  if (!declaration.isNillable) {
    return { id: "cvc-elt", message: `<${name}> may not ${isTrue ? "be nil" : "have xsi:nil"}` };
  }
  const isFixed = declaration.valueConstraint?.isFixed && !check.isPartial;
  return isTrue && isFixed ? { id: "cvc-elt", message: `<${name}> has a fixed value, so it may not be nil` } : isTrue;
}
