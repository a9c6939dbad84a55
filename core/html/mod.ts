/**
 * HTML as browsers parse it. On such a document `//a` finds the links, as it does in `document.evaluate`.
 *
 * ```ts
 * import { evaluate } from "@xylem/xpath";
 * import { parseHtml } from "@xylem/xpath/html";
 *
 * const page = parseHtml("<title>Ferns</title><ul><li><a href=/moss>Moss</a><li>Lichen");
 * console.assert(evaluate("//li/a/@href", page).string() === "/moss");
 * ```
 * @module
 */
export { htmlLibrary } from "./library.ts";
export { type HtmlOptions, parseHtml } from "./parse.ts";
