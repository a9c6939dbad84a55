/**
 * The IDs of a document and the references to them (XSD 1.1 part 1, section 3.17.5.2), and the names of entities and notations.
 * @module
 */
import { RowKind } from "../../../wasm/layout.ts";
import { spend } from "../../base/budget.ts";
import { quote } from "../../base/error.ts";
import type { QName } from "../../base/qname.ts";
import { splitOnWhitespace, trimWhitespace } from "../../base/whitespace.ts";
import { unparsedEntities } from "../../tree/unparsed_entities.ts";
import { payloadOf } from "../../values/atomic/atomic.ts";
import type { SimpleType, SimpleValue } from "../components.ts";
import type { Check } from "./check.ts";
import type { Site } from "./window.ts";

export class IdTable {
  /** The order of the element that each identifies. A key begins with `#`, which parts it from the text it was cut from. */
  #owners: Map<string, number> | undefined;
  /** Those that have come before their ID. */
  #references: Map<string, Site[]> | undefined;

  constructor(readonly check: Check) {}

  /** Takes a valid value. `isOfAttribute` says that it is the default of an attribute of the element at `row`. */
  note(row: number, { atoms, types }: SimpleValue, isOfAttribute: boolean): void {
    types.forEach(({ builtIn }, i) => {
      if (builtIn !== "NOTATION") return this.#add(row, payloadOf(atoms[i]), builtIn, isOfAttribute);
      const name = payloadOf<QName>(atoms[i]);
      if (this.check.schema.notations.has(name.key)) return;
      this.check.report(row, { id: "cvc-datatype-valid", message: `The schema has no notation ${name}` });
    });
  }

  /** The same for a node whose text is known to be valid for an atomic type, or a list of one. */
  noteText(row: number, { variety, builtIn }: SimpleType): void {
    const text = this.check.table.stringValue(row);
    if (variety.kind !== "list") return this.#add(row, trimWhitespace(text), builtIn, false);
    for (const name of splitOnWhitespace(text)) this.#add(row, name, variety.itemType.builtIn, false);
  }

  #add(row: number, name: string, builtIn: string, isOfAttribute: boolean): void {
    const { check } = this;
    if (builtIn === "ID") this.#declare(row, name, isOfAttribute);
    else if (builtIn === "IDREF") {
      const key = `#${name}`;
      if (this.#owners?.has(key)) return;
      spend(4);
      const sites = (this.#references ??= new Map()).get(key);
      // More than this many could not be reported.
      if (sites === undefined) this.#references.set(key, [check.window.siteOf(row)]);
      else if (sites.length < check.failures.most) sites.push(check.window.siteOf(row));
    } else if (builtIn === "ENTITY" && check.checksEntities && !unparsedEntities(check.table).has(name)) {
      check.report(row, {
        id: "cvc-simple-type",
        message: `The document's DTD declares no unparsed entity ${quote(name)}`,
      });
    }
  }

  /** In XSD 1.1 an ID belongs to the element around it, which may have it more than once. */
  #declare(row: number, name: string, isOfAttribute: boolean): void {
    const { window, table, version } = this.check;
    const element = isOfAttribute || version === "1.0" ? row : table.parent(row);
    if (element < 0 || table.kind(element) === RowKind.Document) return;
    const key = `#${name}`;
    const owner = window.orderOf(element);
    const known = (this.#owners ??= new Map()).get(key);
    spend(4);
    if (known === undefined) this.#owners.set(key, owner);
    else if (known !== owner || version === "1.0") {
      this.check.report(row, { id: "cvc-id", message: `The ID ${quote(name)} is used twice` });
    }
    this.#references?.delete(key);
  }

  /** Call at the end of the document. */
  finish(): void {
    for (const [key, sites] of this.#references ?? []) {
      for (const site of sites) {
        this.check.failures.add(site, { id: "cvc-id", message: `No element has the ID ${quote(key.slice(1))}` });
      }
    }
  }
}
