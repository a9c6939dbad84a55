/**
 * The attributes of a start tag, which wait until its namespaces are settled.
 * @module
 */
import { checkBytes, spend } from "../../base/budget.ts";
import type { QName } from "../../base/qname.ts";
import type { TreeBuilder } from "../../tree/builder.ts";
import type { TreeNode } from "../../tree/node.ts";
import type { Receiver } from "../../values/receiver.ts";
import type { TypeAnnotation } from "../../values/types/annotations.ts";

/** A string, or a node with a row, whose string value a tree takes without decoding it. */
export type AttributeValue = string | TreeNode;

/** What an attribute takes, beside its name and value, while its start tag is open. */
const ATTRIBUTE_SIZE = 200;
const FEW_ATTRIBUTES = 8;

export class PendingAttributes {
  /** The arrays serve one tag after another, so only this many entries are in use. */
  count = 0;
  readonly names: QName[] = [];
  readonly #values: AttributeValue[] = [];
  /** The index of each by its key, once they are too many to compare in turn. */
  #indexes: Map<string, number> | undefined;
  /** The types of those that are copies and keep them. */
  #types: Map<AttributeValue, TypeAnnotation> | undefined;
  #bytes = 0;

  /** Returns `false` if it takes the place of another of that name. */
  set(name: QName, value: AttributeValue): boolean {
    const length = typeof value === "string" ? value.length : 0;
    spend(1 + (length >> 4));
    const index = this.#indexOf(name);
    this.names[index] = name;
    this.#values[index] = value;
    if (index < this.count) return false;
    checkBytes(this.#bytes += ATTRIBUTE_SIZE + name.local.length + name.uri.length + length);
    this.#indexes?.set(name.key, index);
    this.count++;
    return true;
  }

  keepType(original: TreeNode, annotation: TypeAnnotation): void {
    (this.#types ??= new Map()).set(original, annotation);
  }

  /** Sends them all, and forgets them. `builder` is the receiver again, if it builds a tree. */
  send(receiver: Receiver, builder: TreeBuilder | undefined): void {
    const { count } = this;
    const types = this.#types;
    this.count = this.#bytes = 0;
    this.#indexes = this.#types = undefined;
    for (let i = 0; i < count; i++) {
      const name = this.names[i], value = this.#values[i];
      if (typeof value === "string") receiver.attribute(name, value);
      else if (builder === undefined) receiver.attribute(name, value.stringValue);
      else {
        builder.attributeOf(name, value.table, value.index);
        if (types?.has(value)) builder.annotate(builder.lastRow, types.get(value)!);
      }
    }
  }

  /** Where the name is, or would go. */
  #indexOf(name: QName): number {
    const { names, count } = this;
    if (count > FEW_ATTRIBUTES) return (this.#indexes ??= indexesOf(names.slice(0, count))).get(name.key) ?? count;
    let index = 0;
    while (index < count && !names[index].equals(name)) index++;
    return index;
  }
}

function indexesOf(names: readonly QName[]): Map<string, number> {
  return new Map(names.map(({ key }, index) => [key, index]));
}
