import { effectiveBooleanValue } from "../../values/atomize.ts";
import type { Items } from "../../values/items.ts";
import { type Builtin, define } from "../define.ts";

/** Functions on boolean values (F&O 3.1, section 7). */
export const booleanFunctions: readonly Builtin[] = [
  define("fn:true() as xs:boolean", () => true),
  define("fn:false() as xs:boolean", () => false),
  define("fn:boolean($arg as item()*) as xs:boolean", (items: Items) => effectiveBooleanValue(items)),
  define("fn:not($arg as item()*) as xs:boolean", (items: Items) => !effectiveBooleanValue(items)),
];
