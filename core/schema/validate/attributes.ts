/**
 * Checks the attributes of one element (XSD 1.1 part 1, section 3.4.4.2), and supplies those that have defaults.
 * @module
 */
import { NOT_CHILD, RowKind } from "../../../wasm/layout.ts";
import { NS, type QName } from "../../base/qname.ts";
import {
  type AttributeDeclaration,
  type AttributeUse,
  derivedFrom,
  type SimpleValue,
  type TypeDefinition,
} from "../components.ts";
import type { AttributeTyping } from "../typed/typed_copy.ts";
import { describeWildcard } from "../wildcards.ts";
import type { Check } from "./check.ts";
import { attributeGovernedBy } from "./governing.ts";
import { alternativesText, meantName, nameHint } from "./messages.ts";

export interface AssessedAttribute {
  readonly name: QName;
  readonly text: string;
  /** Absent if it was not checked, or is invalid. */
  readonly typing: AttributeTyping | undefined;
  readonly isInvalid: boolean;
  readonly isInheritable: boolean;
  /** Whether it is a default, which the document does not have. */
  readonly isSupplied: boolean;
}

/** Without a type, nothing is checked. The values of the rows before `unchecked` have been checked already. */
export function assessAttributes(
  check: Check,
  element: number,
  type: TypeDefinition | undefined,
  unchecked: number,
): AssessedAttribute[] {
  const { table } = check;
  const attributes: AssessedAttribute[] = [];
  const strays: number[] = [];
  for (let row = element + 1, end = table.end(element); row < end && table.kind(row) & NOT_CHILD; row++) {
    if (table.kind(row) !== RowKind.Attribute) continue;
    const [name, text] = [table.name(row), table.stringValue(row)];
    const governed = type === undefined ? "unchecked" : attributeGovernedBy(name, type, check.schema);
    if (typeof governed === "string") {
      if (governed !== "unchecked" && !check.isPartial) strays.push(row);
      attributes.push({
        name,
        text,
        typing: undefined,
        isInvalid: governed !== "unchecked",
        isInheritable: false,
        isSupplied: false,
      });
      continue;
    }
    // What is wrong with `xsi:type` or `xsi:nil` has been said, and a schema's location is only a hint.
    const isQuiet = row < unchecked || (name.uri === NS.xsi && !("isRequired" in governed));
    const value = isQuiet
      ? check.peek(row, text, governed.type)
      : check.read(row, text, governed.type, governed.valueConstraint);
    attributes.push(assessed(governed, name, text, Array.isArray(value) ? undefined : value, false));
  }
  if (type === undefined) return attributes;
  const absent = absentUses(check, type, attributes);
  for (const use of absent) {
    // An attribute of `xsi` takes no default.
    if (use.isRequired || use.name.uri === NS.xsi) continue;
    const value = check.readDefault(element, use.valueConstraint!, use.type, true);
    attributes.push(assessed(use, use.name, use.valueConstraint!.text, value, true));
  }
  if (!check.isPartial) reportNames(check, element, type, strays, absent, attributes);
  return attributes;
}

function assessed(
  { type, isInheritable }: AttributeDeclaration,
  name: QName,
  text: string,
  value: SimpleValue | undefined,
  isSupplied: boolean,
): AssessedAttribute {
  return { name, text, typing: value && { type, value }, isInvalid: value === undefined, isInheritable, isSupplied };
}

/** Those that are required or have a default, and are not there. */
function absentUses(
  { schema }: Check,
  type: TypeDefinition,
  present: readonly AssessedAttribute[],
): readonly AttributeUse[] {
  if (type.kind === "simple") return [];
  const uses = derivedFrom(
    schema,
    type.attributeUses,
    () =>
      [...type.attributeUses.values()].filter(({ isRequired, valueConstraint }) =>
        isRequired || valueConstraint !== undefined
      ),
  );
  if (uses.length === 0) return uses;
  const keys = new Set(present.map(({ name }) => name.key));
  return uses.filter(({ name }) => !keys.has(name.key));
}

/** A misspelt attribute is one failure, even if the one that was meant is required. */
function reportNames(
  check: Check,
  element: number,
  type: TypeDefinition,
  strays: readonly number[],
  absent: readonly AttributeUse[],
  attributes: readonly AssessedAttribute[],
): void {
  const { table, schema } = check;
  const owner = table.name(element);
  const excused = new Set<QName | undefined>();
  for (const row of strays) {
    const name = table.name(row);
    if (attributeGovernedBy(name, type, schema) === "undeclared") {
      check.report(row, {
        id: "cvc-wildcard",
        message: `The attribute ${name} of <${owner}> needs a declaration, and the schema has no attribute ${name.key}`,
      });
      continue;
    }
    const { attributeUses, attributeWildcard } = type.kind === "complex"
      ? type
      : { attributeUses: undefined, attributeWildcard: undefined };
    const free = [...attributeUses?.values() ?? []].map(({ name }) => name)
      .filter((each) => !attributes.some(({ name, isSupplied }) => !isSupplied && name.equals(each)));
    const words = [...free.map(String), ...attributeWildcard ? [describeWildcard(attributeWildcard, "attribute")] : []];
    const expected = words.length === 0 ? "" : ` Expected ${alternativesText(words)}.`;
    excused.add(meantName(name, free));
    check.report(row, {
      id: type.kind === "simple" ? "cvc-type" : "cvc-complex-type",
      message: `The attribute ${name} is not allowed on <${owner}>.${expected}${nameHint(name, free, String)}`,
    });
  }
  for (const { name, isRequired } of absent) {
    if (!isRequired || excused.has(name)) continue;
    check.report(element, { id: "cvc-complex-type", message: `<${owner}> needs the attribute ${name.display}` });
  }
  if (schema.version === "1.0" && attributes.filter(({ typing }) => typing?.type.builtIn === "ID").length > 1) {
    check.report(element, { id: "cvc-complex-type", message: `<${owner}> has more than one attribute that is an ID` });
  }
}
