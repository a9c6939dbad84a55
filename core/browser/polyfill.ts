/**
 * The classic script `dist/polyfill.js`. Where the browser has no XSLT, it defines `XSLTProcessor`, and applies the
 * `xml-stylesheet` instruction of an XML page.
 * @module
 */
import { type Page, transformPage } from "./page.ts";
import { install } from "./processor.ts";
import { requestFromOrigin } from "./same_origin.ts";

const { document } = globalThis as { document?: Page };
if (install({ resolve: requestFromOrigin }) && document !== undefined && document.contentType !== "text/html") {
  // This event comes before `DOMContentLoaded`, so the scripts of the result can still wait for that.
  if (document.readyState !== "loading") transformPage(document);
  else document.addEventListener("readystatechange", () => transformPage(document), { once: true });
}
