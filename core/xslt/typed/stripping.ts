/**
 * What is left of a node's type when it is stripped: being an ID or a reference to one (XSLT 3.0, section 4.4.1).
 * @module
 */
import { RowKind } from "../../../wasm/layout.ts";
import type { NodeTable } from "../../tree/table.ts";
import { holdsValueOf, type TypeAnnotation, UNTYPED } from "../../values/types/annotations.ts";
import { xs } from "../../values/types/atomic_types.ts";

/** For elements, and then for attributes. Mixed content is atomized as the text that it is. */
const IDENTIFYING: readonly TypeAnnotation[][] = [UNTYPED, xs.untypedAtomic].map((type) =>
  [xs.ID, xs.IDREF].map((role) => ({ type, content: "mixed", isNilled: false, valueTypes: [role] }))
);

export function withoutType(table: NodeTable, row: number): TypeAnnotation | undefined {
  const annotation = table.annotation(row);
  return annotation &&
    IDENTIFYING[Number(table.kind(row) === RowKind.Attribute)]
      .find(({ valueTypes: [role] }) => holdsValueOf(annotation, role));
}
