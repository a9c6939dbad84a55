import assert from "node:assert/strict";
import { ANY_TYPE_ANNOTATION } from "../../core/values/types/annotations.ts";
import { xs } from "../../core/values/types/atomic_types.ts";
import { evaluate, parseXml, restore, snapshot } from "../../mod.ts";
import { treeNodeOf } from "../../core/api/node.ts";
import { QName } from "../../core/base/qname.ts";
import { CopyingBuilder } from "../../core/tree/copying_builder.ts";

const query = (text, context?) => evaluate(text, context, { language: "xquery" });
const UNTYPED = "descendant-or-self::* ! (. instance of element(*, xs:untyped))";

Deno.test("annotations survive the growth of a table, and are copied only when asked for", () => {
  const integer = { type: xs.integer, content: "atomic", isNilled: false, valueTypes: [xs.integer] };
  const expected = Array.from(
    { length: 3000 },
    (_, row) => row < 100 ? undefined : [integer, ANY_TYPE_ANNOTATION][row % 7],
  );
  const builder = new CopyingBuilder();
  for (const [row, annotation] of expected.entries()) {
    builder.startElement(new QName("", "e"), new Map());
    if (annotation !== undefined) builder.annotate(builder.openRow, annotation);
    if (row > 0) builder.endElement();
  }
  builder.endElement();
  const { table } = builder.finish();
  const annotationsOf = (each) => expected.map((_, row) => each.annotation(row));
  assert.deepEqual(annotationsOf(table), expected);

  for (const keeps of [true, false]) {
    const copier = new CopyingBuilder();
    copier.startElement(new QName("", "e"), new Map());
    copier.copyRows(table, 1, table.rows, keeps);
    copier.endElement();
    assert.deepEqual(annotationsOf(copier.finish().table), expected.map((each) => keeps ? each : undefined));
    assert.equal(copier.table.isTyped, keeps);
  }
});

Deno.test("a snapshot keeps which elements are xs:anyType", () => {
  const typed = query("declare construction preserve; (<x/>, <a xml:id='i'><b/>text<c/></a>)").nodes()[1];
  const bytes = snapshot(typed);
  assert.deepEqual(query(UNTYPED, restore(bytes)).toArray(), [false, false, false]);
  assert.deepEqual(snapshot(restore(bytes)), bytes);
  const copy = query("copy $c := . modify insert node <n/> into $c return $c", restore(bytes));
  assert.deepEqual(query(UNTYPED, copy).toArray(), [false, false, false, true]);
});

Deno.test("an untyped document has no annotations, even after a snapshot", () => {
  assert.equal(treeNodeOf(restore(snapshot(parseXml("<a xml:id='i'><b/></a>")))).table.isTyped, false);
});
