import { NS, QName } from "../../base/qname.ts";
import { andThen } from "../../base/suspension.ts";
import type { Items } from "../../values/items.ts";
import { RaisedError } from "../../values/raised_error.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { type Builtin, define, defineContextual } from "../define.ts";

const UNIDENTIFIED = new QName(NS.err, "FOER0000", "err");

/** Errors and diagnostics (F&O 3.1, section 3). */
export const errorFunctions: readonly Builtin[] = [
  define(
    "fn:error($code as xs:QName? := (), $description as xs:string := (), $error-object as item()* := ()) as item()*",
    (code: QName = UNIDENTIFIED, description: string = "Raised by fn:error()", items: Items) => {
      throw new RaisedError(code, description, items);
    },
    // The specification's result type `none`, which no signature can spell.
    { effects: true, infer: () => ({ item: xs.error, occurs: 0 }) },
  ),
  defineContextual(
    "fn:trace($value as item()*, $label as xs:string := '') as item()*",
    (call, value: Items, label: string) => andThen(call.dynamicContext.trace(value, label), () => value),
    { effects: true, waits: true, infer: ([value]) => value },
  ),
];
