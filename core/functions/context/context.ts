import { timezoneToDuration } from "../dates/dates.ts";
import { type Builtin, defineContextual } from "../define.ts";

/** Context functions (F&O 3.1, section 15), but for `fn:position` and `fn:last`, which the compiler knows itself. */
export const contextFunctions: readonly Builtin[] = [
  defineContextual("fn:current-dateTime() as xs:dateTimeStamp", (call) => call.dynamicContext.now),
  defineContextual("fn:current-date() as xs:date", (call) => call.dynamicContext.now.as("date")),
  defineContextual("fn:current-time() as xs:time", (call) => call.dynamicContext.now.as("time")),
  defineContextual(
    "fn:implicit-timezone() as xs:dayTimeDuration",
    (call) => timezoneToDuration(call.dynamicContext.timezone),
  ),
  defineContextual("fn:default-collation() as xs:string", (call) => call.staticContext.collation.uri),
  defineContextual("fn:default-language() as xs:language", () => "en"),
  defineContextual("fn:static-base-uri() as xs:anyURI?", (call) => call.staticContext.baseUri),
];
