/**
 * The assertions of complex types and the tests of type alternatives (XSD 1.1 part 1, sections 3.13.4 and 3.12.4).
 * @module
 */
import type { QName } from "../../base/qname.ts";
import { buildTree } from "../../tree/builder.ts";
import { TreeNode } from "../../tree/node.ts";
import type { Atomic } from "../../values/atomic/atomic.ts";
import { EMPTY } from "../../values/items.ts";
import type { ElementDeclaration, SchemaAssertion, TypeDefinition } from "../components.ts";
import { assertionFault } from "../simple/simple_values.ts";
import { TypedCopy } from "../typed/typed_copy.ts";
import type { Check } from "./check.ts";
import type { Site } from "./window.ts";

/** An element whose type has assertions. */
export interface Asserted {
  readonly site: Site;
  readonly name: QName;
  /** Its row in the copy. */
  readonly copied: number;
  readonly assertions: readonly SchemaAssertion[];
  /** Its `$value`. */
  value: readonly Atomic[];
  /** Whether something in it has failed, so that an error in a test is likely to come of that. */
  isSpoilt: boolean;
}

/** An outermost element with assertions, which is copied with its types so that they can be run when it ends. */
export class AssertedTree {
  readonly copy: TypedCopy;
  readonly elements: Asserted[] = [];

  constructor(readonly check: Check, row: number) {
    this.copy = new TypedCopy(new TreeNode(check.table, row).baseUri());
  }

  run(): void {
    const { evaluation, failures, isPartial } = this.check;
    try {
      for (const { site, name, copied, assertions, value, isSpoilt } of this.elements) {
        this.copy.asRoot(copied, (root) => {
          for (const assertion of assertions) {
            const verdict = assertion.test.run(evaluation, root, value);
            if (verdict === true || (verdict !== false && isSpoilt && !isPartial)) continue;
            failures.add(site, assertionFault(assertion, verdict, `<${name}>`));
          }
        });
      }
    } finally {
      this.copy.dispose();
    }
  }
}

/** The inheritable attributes of an element and its ancestors, by `QName.key`. */
export type Inherited = ReadonlyMap<string, { readonly name: QName; readonly text: string }>;

/** Conditional type assignment. Its tests see only the attributes, untyped. */
export function selectedType(
  check: Check,
  row: number,
  { type, alternatives }: ElementDeclaration,
  inherited: Inherited | undefined,
): TypeDefinition {
  if (alternatives.length === 0) return type;
  const element = new TreeNode(check.table, row);
  const attributes = new Map(inherited);
  for (const { name, stringValue } of element.attributes()) {
    attributes.set(name!.key, { name: name!, text: stringValue });
  }
  const bare = buildTree((receiver) => {
    receiver.startElement(element.name!, check.scope.current);
    for (const { name, text } of attributes.values()) receiver.attribute(name, text);
    receiver.endElement();
  }, check.table.baseUri);
  const chosen = alternatives.find(({ test }) =>
    test === undefined || test.run(check.evaluation, bare, EMPTY) === true
  );
  bare.table.dispose();
  return chosen?.type ?? type;
}
