/**
 * `fn:parse-html`, from the draft of XPath 4.0.
 * @module
 */
import { type FunctionLibrary, libraryOf } from "../api/library.ts";
import { checkBytes, currentBudget, spend } from "../base/budget.ts";
import { fail } from "../base/error.ts";
import type { Call } from "../expr/dynamic_context.ts";
import { BARE_CONTEXT } from "../expr/static_context.ts";
import { defineContextual } from "../functions/define.ts";
import { BuiltinTable } from "../functions/library.ts";
import { OptionsMap } from "../functions/options.ts";
import type { TreeNode } from "../tree/node.ts";
import { type Atomic, payloadOf, typeOf } from "../values/atomic/atomic.ts";
import type { MapItem } from "../values/map.ts";
import { xs } from "../values/types/atomic_types.ts";
import { describe } from "../values/types/matching.ts";
import { DEFAULT_DOCUMENT_LIMITS } from "../xml/parse_options.ts";
import { parsePage } from "./parse.ts";

const INPUT_TYPES = [xs.string, xs.untypedAtomic, xs.anyURI, xs.hexBinary, xs.base64Binary];
const STEPS_OF_A_PARSE = 200;

function parseHtmlFunction({ staticContext }: Call, html?: Atomic, map?: MapItem): TreeNode | undefined {
  if (html === undefined) return undefined;
  if (!INPUT_TYPES.some((type) => typeOf(html).derivesFrom(type))) {
    fail("XPTY0004", `parse-html() takes a string, an xs:hexBinary or an xs:base64Binary, not ${describe(html)}`);
  }
  const [input, options] = [payloadOf<string | Uint8Array>(html), new OptionsMap(map)];
  // parse5 takes a step of its own for each character.
  spend(STEPS_OF_A_PARSE + input.length);
  checkBytes(input.length);
  const document = parsePage(input, {
    baseUri: staticContext.baseUri,
    encoding: options.string("encoding"),
    includeTemplateContent: options.boolean("include-template-content"),
    limits: { entityExpansion: Math.min(DEFAULT_DOCUMENT_LIMITS.entityExpansion, currentBudget().limits.bytes) },
  });
  document.table.documentUri = undefined;
  return document;
}

const SIGNATURE = "fn:parse-html($html as xs:anyAtomicType?, $options as map(*)? := ()) as document-node()?";

/**
 * Adds `parse-html($html, $options?)` to the expressions and stylesheets that have it among their `functions`.
 *
 * ```ts
 * import { evaluate, parseXml } from "@xylem/xpath";
 * import { htmlLibrary } from "@xylem/xpath/html";
 *
 * const item = parseXml("<item><description>&lt;img src=fern.png></description></item>");
 * const image = evaluate("parse-html(//description)//img/@src", item, { functions: [htmlLibrary] });
 * console.assert(image.string() === "fern.png");
 * ```
 */
export const htmlLibrary: FunctionLibrary = libraryOf(
  new BuiltinTable([defineContextual(SIGNATURE, parseHtmlFunction, { createsNodes: true })]),
  BARE_CONTEXT,
);
