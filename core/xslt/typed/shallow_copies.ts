/**
 * The types that the built-in rule `shallow-copy` leaves: an element is `xs:anyType`, and an attribute keeps its own.
 * @module
 */
import { RowKind } from "../../../wasm/layout.ts";
import type { Content } from "../../run/construct/content.ts";
import { TreeBuilder } from "../../tree/builder.ts";
import type { NodeTable } from "../../tree/table.ts";
import { ANY_TYPE_ANNOTATION, isNamespaceSensitive, type TypeAnnotation } from "../../values/types/annotations.ts";

/** An attribute such as `xsi:type` cannot keep its type apart from its element, and must not stop a built-in rule. */
export function survivesAlone(annotation: TypeAnnotation | undefined): boolean {
  return !isNamespaceSensitive(annotation);
}

/** For a range of rows that has just been copied whole, and without types. */
export function annotateShallowCopies(table: NodeTable, start: number, end: number, { sink }: Content): void {
  const builder = sink instanceof TreeBuilder ? sink : sink.builder;
  if (builder === undefined) return;
  // Text may have been joined to what came before, so the rows are paired from the end.
  for (let row = end - 1, copy = builder.lastRow; row >= start; row--) {
    const kind = table.kind(row);
    if (kind !== RowKind.Element && kind !== RowKind.Attribute) continue;
    while (builder.table.kind(copy) !== kind) copy--;
    const annotation = kind === RowKind.Element ? ANY_TYPE_ANNOTATION : table.annotation(row);
    if (annotation !== undefined && survivesAlone(annotation)) builder.annotate(copy, annotation);
    copy--;
  }
}
