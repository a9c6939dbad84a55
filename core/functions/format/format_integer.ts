import type { Integer } from "../../values/atomic/atomic.ts";
import { fail, quote } from "../../base/error.ts";
import { type Builtin, define } from "../define.ts";
import { cachePictures } from "./arguments.ts";
import { parseDigitPattern } from "./digits.ts";
import { DECIMAL, formatInteger, SEQUENCES } from "./numbering.ts";

/** Formatting integers (F&O 3.1, section 4.6). Any language falls back to English, as the specification allows. */
export const formatIntegerFunctions: readonly Builtin[] = [
  define(
    "fn:format-integer($value as xs:integer?, $picture as xs:string, $lang as xs:string? := ()) as xs:string",
    (value: Integer | undefined, picture: string) => value === undefined ? "" : integerFormatter(picture)(value),
  ),
];

/** The formatter for a picture of `fn:format-integer`, such as `#,##0` or `Ww;o`. Raises FODF1310 for a bad one. */
export const integerFormatter: (picture: string) => (value: Integer) => string = cachePictures((picture) => {
  const refuse = (reason: string): never => fail("FODF1310", `Invalid picture ${quote(picture)}: ${reason}`);
  const semicolon = picture.lastIndexOf(";");
  const token = semicolon < 0 ? picture : picture.slice(0, semicolon);
  const modifier = picture.slice(token.length + 1);
  if (token === "") refuse("it has no format token");
  if (!/^([co](\([^\n\r]+\))?)?[at]?$/.test(modifier)) refuse(`${quote(modifier)} is not a format modifier`);
  const numbering = parseDigitPattern(token, refuse) ?? SEQUENCES.get(token) ?? DECIMAL;
  const ordinal = modifier.startsWith("o");
  return (value) => formatInteger(value, numbering, ordinal);
});
