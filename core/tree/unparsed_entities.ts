/**
 * The unparsed entities of a document. The DTD declares them, and they stay with the table and its snapshots.
 * @module
 */
import type { NodeTable } from "./table.ts";

export interface UnparsedEntity {
  readonly uri: string;
  readonly publicId: string | undefined;
}

const noUnparsedEntities = (): Map<string, UnparsedEntity> => new Map();

/** The unparsed entities that a document's DTD declares, by name. */
export function unparsedEntities(table: NodeTable): Map<string, UnparsedEntity> {
  return table.derived(noUnparsedEntities);
}

export function copyEntities(from: NodeTable, to: NodeTable): void {
  for (const [name, entity] of unparsedEntities(from)) unparsedEntities(to).set(name, entity);
}
