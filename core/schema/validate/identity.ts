/**
 * `xs:unique`, `xs:key` and `xs:keyref` (XSD 1.1 part 1, section 3.11.4), checked as the elements go by. Selectors and
 * fields go only downwards, so nothing is held but the keys, and the references that have come before theirs.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { quote } from "../../base/error.ts";
import type { QName } from "../../base/qname.ts";
import { fitsPattern, type IdentityConstraint, type Selection, type SimpleValue } from "../components.ts";
import { valueKey } from "../simple/comparison.ts";
import type { AssessedAttribute } from "./attributes.ts";
import type { Check } from "./check.ts";
import type { Site } from "./window.ts";

/** What an element gives a field. An invalid value has been reported already. */
export type FieldValue = SimpleValue | "nil" | "invalid" | "complex";

/** The keys of one constraint. One that two different descendants have brought is `false`. */
type KeyTable = Map<string, boolean>;

/** One constraint on one element. */
interface Scope {
  readonly constraint: IdentityConstraint;
  readonly keys: KeyTable;
  /** Of a keyref: the scope of its key on the same element, and the references that are not known to hold. */
  target: Scope | undefined;
  readonly pending: Map<string, { readonly text: string; readonly sites: Site[] }>;
}

/** An element that a selector has chosen, and what each of its fields has found. */
interface Tuple {
  readonly scope: Scope;
  readonly values: (FieldValue | undefined)[];
  /** The element or attribute that each field has found, or `SEVERAL`. */
  readonly nodes: (object | undefined)[];
}

const SEVERAL = {};

/** One path of a selector, or of a tuple's field, of which `position` steps have been matched. */
interface Cursor {
  readonly path: Selection["paths"][number];
  readonly position: number;
  readonly scope: Scope;
  readonly tuple: Tuple | undefined;
  readonly field: number;
}

/** What the constraints have to do with one open element. */
export class IdentityFrame {
  /** Those that go on to its children. */
  readonly cursors: Cursor[] = [];
  readonly scopes: Scope[] = [];
  readonly tuples: Tuple[] = [];
  /** The fields that it is the value of. */
  readonly fields: Cursor[] = [];
  /** The keys that its descendants have brought, where a keyref further out wants them. */
  tables: Map<IdentityConstraint, KeyTable> | undefined;
}

/** Whether a child of this name, or anything in it, can matter to the constraints around it. */
export function concerns(parent: IdentityFrame | undefined, name: QName): boolean {
  return parent !== undefined &&
    parent.cursors.some(({ path, position }) =>
      (path.isDescendant && position === 0) || fitsPattern(path.steps[position], name)
    );
}

export class IdentityCheck {
  /** For each key, how many keyrefs to it are open. */
  readonly #wanted = new Map<IdentityConstraint, number>();

  constructor(readonly check: Check) {}

  start(
    parent: IdentityFrame | undefined,
    name: QName,
    constraints: readonly IdentityConstraint[],
    attributes: readonly AssessedAttribute[],
  ): IdentityFrame {
    const frame = new IdentityFrame();
    for (const cursor of parent?.cursors ?? []) {
      const { path, position } = cursor;
      spend(1);
      if (path.isDescendant && position === 0) this.#arrive(frame, cursor, attributes);
      if (position < path.steps.length && fitsPattern(path.steps[position], name)) {
        this.#arrive(frame, { ...cursor, position: position + 1 }, attributes);
      }
    }
    for (const constraint of constraints) {
      const scope: Scope = { constraint, keys: new Map(), target: undefined, pending: new Map() };
      frame.scopes.push(scope);
      const { referenced, selector } = constraint;
      if (referenced !== undefined) this.#wanted.set(referenced, (this.#wanted.get(referenced) ?? 0) + 1);
      for (const path of selector.paths) {
        this.#arrive(frame, { path, position: 0, scope, tuple: undefined, field: 0 }, attributes);
      }
    }
    for (const scope of frame.scopes) {
      scope.target = frame.scopes.find((other) => other.constraint === scope.constraint.referenced);
    }
    return frame;
  }

  /** A cursor has come to an element. */
  #arrive(frame: IdentityFrame, cursor: Cursor, attributes: readonly AssessedAttribute[]): void {
    const { path, position, scope, tuple, field } = cursor;
    if (position < path.steps.length || (path.isDescendant && position === 0)) frame.cursors.push(cursor);
    if (position < path.steps.length) return;
    if (tuple === undefined) return this.#select(frame, scope, attributes);
    const find = (node: object): void =>
      void (tuple.nodes[field] = (tuple.nodes[field] ?? node) === node ? node : SEVERAL);
    if (path.attribute === undefined) {
      find(frame);
      frame.fields.push(cursor);
      return;
    }
    for (const attribute of attributes) {
      if (!fitsPattern(path.attribute, attribute.name) || (attribute.typing === undefined && !attribute.isInvalid)) {
        continue;
      }
      find(attribute);
      tuple.values[field] = attribute.typing?.value ?? "invalid";
    }
  }

  #select(frame: IdentityFrame, scope: Scope, attributes: readonly AssessedAttribute[]): void {
    if (frame.tuples.some((tuple) => tuple.scope === scope)) return;
    const tuple: Tuple = { scope, values: [], nodes: [] };
    spend(4 + frame.tuples.length);
    frame.tuples.push(tuple);
    scope.constraint.fields.forEach(({ paths }, field) => {
      for (const path of paths) this.#arrive(frame, { path, position: 0, scope, tuple, field }, attributes);
    });
  }

  /** Returns the parent's frame, which it makes if it has keys to hand up. */
  end(
    frame: IdentityFrame,
    parent: IdentityFrame | undefined,
    row: number,
    value: FieldValue,
    isNillable: boolean,
  ): IdentityFrame | undefined {
    for (const { tuple, field, scope: { constraint } } of frame.fields) {
      tuple!.values[field] = value;
      if (!isNillable || constraint.kind !== "key") continue;
      tuple!.values[field] = "invalid";
      this.#report(row, constraint, `cannot have <${this.check.table.name(row)}> as a field, since that may be nil`);
    }
    for (const tuple of frame.tuples) this.#enter(tuple, row);
    for (const { constraint, keys } of frame.scopes) {
      if (!this.#wanted.get(constraint)) continue;
      // Its own keys take the place of any that its descendants have brought.
      const brought = (frame.tables ??= new Map()).get(constraint);
      for (const key of brought === undefined ? [] : keys.keys()) brought!.set(key, true);
      frame.tables.set(constraint, brought ?? keys);
    }
    for (const scope of frame.scopes) if (scope.constraint.kind === "keyref") this.#resolve(scope, frame);
    for (const [constraint, keys] of frame.tables ?? []) {
      if (this.#wanted.get(constraint)) handUp(keys, constraint, parent ??= new IdentityFrame());
    }
    return parent;
  }

  #enter({ scope, values, nodes }: Tuple, row: number): void {
    const { constraint, keys, target, pending } = scope;
    const { fields, kind } = constraint;
    for (let i = 0; i < fields.length; i++) {
      const problem = nodes[i] === SEVERAL
        ? "selects more than one node"
        : values[i] === "complex"
        ? "selects an element that has no simple value"
        : values[i] === undefined && kind === "key"
        ? "is missing"
        : undefined;
      if (problem !== undefined) {
        return this.#report(
          row,
          constraint,
          `has the field ${fields[i].text}, which ${problem} in <${this.check.table.name(row)}>`,
        );
      }
    }
    if (!fields.every((_, i) => typeof values[i] === "object")) return;
    const found = values as SimpleValue[];
    const key = found.length === 1 ? valueKey(found[0]) : found.map(valueKey).join("\x01");
    const text = (): string => found.map(({ normalized }) => quote(normalized)).join(", ");
    if (kind !== "keyref") {
      if (keys.has(key)) this.#report(row, constraint, `has the value ${text()} twice`);
      keys.set(key, true);
    } else if (!target?.keys.has(key)) {
      const reference = pending.get(key) ?? { text: text(), sites: [] };
      // More than this many could not be reported.
      if (reference.sites.length < this.check.failures.most) reference.sites.push(this.check.window.siteOf(row));
      pending.set(key, reference);
    }
  }

  #resolve({ constraint, pending }: Scope, frame: IdentityFrame): void {
    const key = constraint.referenced!;
    const keys = frame.tables?.get(key);
    this.#wanted.set(key, this.#wanted.get(key)! - 1);
    for (const [value, { text, sites }] of pending) {
      if (keys?.get(value)) continue;
      const problem = keys?.has(value) ? "has in more than one place" : "does not have";
      const message =
        `The keyref ${constraint.name.local} has the value ${text}, which the ${key.kind} ${key.name.local} ${problem}`;
      for (const site of sites) this.check.failures.add(site, { id: "cvc-identity-constraint", message });
    }
  }

  #report(row: number, { kind, name }: IdentityConstraint, problem: string): void {
    const noun = kind === "unique" ? "unique constraint" : kind;
    this.check.report(row, { id: "cvc-identity-constraint", message: `The ${noun} ${name.local} ${problem}` });
  }
}

/** The smaller table goes into the larger, so that no key is moved often. */
function handUp(keys: KeyTable, constraint: IdentityConstraint, parent: IdentityFrame): void {
  const others: KeyTable = (parent.tables ??= new Map()).get(constraint) ?? new Map();
  const [smaller, larger] = keys.size < others.size ? [keys, others] : [others, keys];
  spend(smaller.size);
  for (const [key, isSingle] of smaller) larger.set(key, isSingle && !larger.has(key));
  parent.tables.set(constraint, larger);
}
