/**
 * All that a compilation took from outside: the documents and packages that it was given, and the values of its static
 * expressions. Compiling again from that record needs no host and decides nothing anew, so it is what gets stored.
 * @module
 */
import { fail, type XylemError } from "../../base/error.ts";
import { type ArchiveWriter, type NodeReference, optionalText } from "../../tree/archive.ts";
import type { TreeNode } from "../../tree/node.ts";
import { type Items, itemsOf, type Value } from "../../values/items.ts";
import type { StyleElement } from "../read/element.ts";
import { isStorable, restoreValue, type StoredValue, storeValue } from "./values.ts";

/** A module or package, with the URI that it was read under. */
export interface FoundModule {
  readonly node: TreeNode;
  readonly uri: string | undefined;
}

/** The values of one static expression. It has several where its module is read several times. */
interface StaticValues {
  /** The attribute that holds the expression, or the element that declares a static variable. */
  readonly node: TreeNode;
  /** `undefined` stands for a value that is computed again. */
  readonly values: (Items | undefined)[];
  /** How many of them a restored compilation has had. */
  taken: number;
}

/** The record among the details of an archive. */
export interface StoredRecord {
  readonly documents: readonly { readonly uri: string; readonly node: NodeReference }[];
  readonly packages: readonly {
    readonly name: string;
    readonly versions: string;
    readonly uri?: string;
    readonly node: NodeReference;
  }[];
  /** Absent where nothing was imported. */
  readonly schemaNamespaces?: readonly string[];
  readonly statics: readonly { readonly node: NodeReference; readonly values: readonly (StoredValue | null)[] }[];
}

export class CompilationRecord {
  /** What `resolve` gave, parsed, by URI. */
  readonly documents: Map<string, TreeNode> = new Map();
  /** The namespaces for which `xsl:import-schema` found a schema, as it must again when the record is restored. */
  readonly schemaNamespaces: Set<string> = new Set();
  /** The static errors that the compiler recovered from. They are found again, and not stored. */
  readonly warnings: XylemError[] = [];
  /** A static variable whose value can be neither stored nor computed again from the record. */
  unstorable: StyleElement | undefined;
  readonly #packages = new Map<string, FoundModule & { readonly name: string; readonly versions: string }>();
  /** By the identity of their node. */
  readonly #statics = new Map<string, StaticValues>();

  constructor(readonly isRestored: boolean = false) {}

  static restore(stored: StoredRecord, nodeAt: (reference: NodeReference) => TreeNode): CompilationRecord {
    const record = new CompilationRecord(true);
    for (const { uri, node } of stored.documents) record.documents.set(uri, nodeAt(node));
    for (const { name, versions, uri, node } of stored.packages) {
      record.addPackage(name, versions, { node: nodeAt(node), uri: optionalText(uri) });
    }
    for (const namespace of stored.schemaNamespaces ?? []) record.schemaNamespaces.add(namespace);
    for (const each of stored.statics) {
      const node = nodeAt(each.node);
      const values = each.values.map((value) => value === null ? undefined : restoreValue(value, nodeAt));
      record.#statics.set(node.identity, { node, values, taken: 0 });
    }
    return record;
  }

  /** The package that was chosen for a name and a range of versions, if the record is restored. */
  restoredPackage(name: string, versions: string): FoundModule | undefined {
    return this.isRestored ? this.#packages.get(`${name} ${versions}`) : undefined;
  }

  addPackage(name: string, versions: string, { node, uri }: FoundModule): void {
    this.#packages.set(`${name} ${versions}`, { name, versions, node, uri });
  }

  /** The value of the static expression at `node`: what it was when the record was made, or else what `compute` gives. */
  staticValue(node: TreeNode, compute: () => Value): Items {
    let known = this.#statics.get(node.identity);
    if (this.isRestored) return known?.values[Math.min(known.taken++, known.values.length - 1)] ?? itemsOf(compute());
    if (known === undefined) this.#statics.set(node.identity, known = { node, values: [], taken: 0 });
    const index = known.values.push(undefined) - 1;
    return known.values[index] = itemsOf(compute());
  }

  /** The archive must have the principal module already. */
  store(archive: ArchiveWriter): StoredRecord {
    if (this.unstorable !== undefined) {
      const description = `The value of $${
        this.unstorable.token("name")
      } holds a function or the like, which cannot be stored`;
      fail("XYLM0005", description, { at: this.unstorable.at });
    }
    const documents = [...this.documents].map(([uri, node]) => ({ uri, node: archive.add(node) }));
    const packages = [...this.#packages.values()].map(({ name, versions, uri, node }) => (
      { name, versions, uri, node: archive.add(node) }
    ));
    // The others are in packages that were looked at and not chosen.
    const statics = [...this.#statics.values()].filter(({ node }) => archive.has(node)).map(({ node, values }) => ({
      node: archive.add(node),
      values: values.map((value) => value !== undefined && isStorable(value) ? storeValue(value, archive) : null),
    }));
    const schemaNamespaces = this.schemaNamespaces.size === 0 ? undefined : [...this.schemaNamespaces];
    return { documents, packages, statics, schemaNamespaces };
  }
}
