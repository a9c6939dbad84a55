/**
 * Functions that resolve and escape URIs.
 * @module
 */
import { checkBytes, spend } from "../../base/budget.ts";
import { hex } from "../../base/characters.ts";
import { fail, quote } from "../../base/error.ts";
import { replaceMatches } from "../../base/text_builder.ts";
import { isAbsoluteUri, isValidUri, resolveUri } from "../../base/uri.ts";
import type { Call } from "../../expr/dynamic_context.ts";
import { type Builtin, define, defineContextual } from "../define.ts";

/** A base must be absolute and hierarchical, and have no fragment. */
const BASE = /^[a-z][a-z\d+.-]*:(?=[^#]*$)[^?]*\//i;

/** Functions that manipulate URIs (F&O 3.1, section 6). */
export const uriFunctions: readonly Builtin[] = [
  defineContextual("fn:resolve-uri($relative as xs:string?, $base as xs:string := ()) as xs:anyURI?", resolve),
  define("fn:encode-for-uri($uri-part as xs:string?) as xs:string", encodeForUri),
  define("fn:iri-to-uri($iri as xs:string?) as xs:string", escaping(/[^!-~]{1,999}|[<>"{}|\\^`]/gu)),
  define("fn:escape-html-uri($uri as xs:string?) as xs:string", escaping(/[^ -~]{1,999}/gu)),
];

function resolve(call: Call, relative?: string, base = call.staticContext.baseUri): string | undefined {
  if (relative === undefined) return undefined;
  spend((relative.length + (base?.length ?? 0)) >> 2);
  if (!isValidUri(relative)) fail("FORG0002", `${quote(relative)} is not a valid URI reference`);
  if (isAbsoluteUri(relative)) return relative;
  if (base === undefined) fail("FONS0005", `There is no base URI against which to resolve ${quote(relative)}`);
  if (!BASE.test(base) || !isValidUri(base)) {
    fail("FORG0002", `${quote(base)} cannot be a base URI`, {
      hint: "A base URI is absolute and hierarchical, and has no fragment.",
    });
  }
  checkBytes(base.length + relative.length);
  return resolveUri(relative, base) ?? fail("FORG0009", `Cannot resolve ${quote(relative)} against ${quote(base)}`);
}

/** A function that writes each run of `reserved` characters as the percent escapes of its UTF-8 bytes. */
function escaping(reserved: RegExp): (text?: string) => string {
  return (text = "") => {
    spend(text.length >> 4);
    return replaceMatches(text, reserved, percentEscape);
  };
}

const encodeLongText = escaping(/[^\w.~-]{1,999}/gu);

function encodeForUri(text: string = ""): string {
  if (text.length > 999) return encodeLongText(text);
  const encoded = percentEscape(text);
  spend(encoded.length >> 4);
  checkBytes(encoded.length);
  return encoded;
}

/** Half a surrogate pair, which only the host can supply, has no UTF-8. */
function percentEscape(run: string): string {
  return encodeURIComponent(run.toWellFormed())
    .replace(/[!'()*]/g, (spared) => `%${hex(spared.charCodeAt(0), 2)}`);
}
