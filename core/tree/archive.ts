/**
 * Several trees and details about them as one string of bytes: the form in which stylesheets and rules are stored.
 * `docs/stored.md` describes it; what any release wrote, every later one must read.
 * @module
 */
import { LimitError } from "../base/budget.ts";
import { XylemError } from "../base/error.ts";
import { corrupt, envelope, ENVELOPE_HEADER_SIZE, openEnvelope, seal, type StoredFormat } from "./envelope.ts";
import { kernel } from "./kernel/kernel.ts";
import { TreeNode } from "./node.ts";
import { readSnapshot, writeSnapshot } from "./snapshot.ts";

/** A node in the details: the number of its tree, and its row there. */
export type NodeReference = readonly [tree: number, row: number];

export class ArchiveWriter {
  readonly #snapshots: Uint8Array[] = [];
  /** By the identity of a root. */
  readonly #numbers = new Map<string, number>();

  /** Whether the tree of a node has been added. */
  has(node: TreeNode): boolean {
    return this.#numbers.has(node.root().identity);
  }

  /** Adds the tree of a node, unless it is there. */
  add(node: TreeNode): NodeReference {
    const root = node.root();
    if (!this.has(root)) this.#numbers.set(root.identity, this.#snapshots.push(writeSnapshot(root)) - 1);
    return [this.#numbers.get(root.identity)!, node.index - root.index];
  }

  finish(format: StoredFormat, details: object): Uint8Array<ArrayBuffer> {
    return seal(envelope(format, this.#snapshots, { trees: this.#snapshots.map(({ length }) => length), ...details }));
  }
}

/** Gives what `read` makes of the details. They have passed the checksum, so only forged ones can make it throw. */
export function readArchive<Details, Result>(
  format: StoredFormat,
  stored: Uint8Array,
  read: (details: Details, nodeAt: (reference: NodeReference) => TreeNode) => Result,
): Result {
  const { address, json } = openEnvelope(format, stored);
  kernel.release(address);
  try {
    const details = JSON.parse(json) as Details & { trees: number[] };
    let end = ENVELOPE_HEADER_SIZE;
    const trees = details.trees.map((size) => readSnapshot(stored.subarray(end, end += size)).table);
    return read(details, ([tree, row]) => {
      if (!Number.isInteger(row) || row < 0 || row >= trees[tree].rows) throw new TypeError("There is no such row");
      return new TreeNode(trees[tree], row);
    });
  } catch (error) {
    if (error instanceof LimitError || (error instanceof XylemError && error.code === "XYLM0005")) throw error;
    return corrupt(format, "its details cannot be read");
  }
}

/** For a text among the details, which may be absent. */
export function optionalText(value: unknown): string | undefined {
  if (value === undefined || typeof value === "string") return value;
  throw new TypeError("It is no string");
}
