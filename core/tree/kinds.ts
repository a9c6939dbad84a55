/**
 * Converts between the names of node kinds and their numbers in a table's rows.
 * @module
 */
import { RowKind } from "../../wasm/layout.ts";
import type { NodeKind } from "../values/types/sequence_type.ts";

export const ROW_KINDS: Readonly<Record<NodeKind, RowKind>> = {
  "document": RowKind.Document,
  "element": RowKind.Element,
  "text": RowKind.Text,
  "comment": RowKind.Comment,
  "processing-instruction": RowKind.ProcessingInstruction,
  "attribute": RowKind.Attribute,
  "namespace": RowKind.Namespace,
};

/** The inverse of {@link ROW_KINDS}. */
export const NODE_KINDS: readonly NodeKind[] = Object.entries(ROW_KINDS).reduce<NodeKind[]>((kinds, [name, kind]) => {
  kinds[kind] = name as NodeKind;
  return kinds;
}, []);
