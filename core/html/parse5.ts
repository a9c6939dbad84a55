/**
 * The one dependency. A module that is imported by URL has no import map, so the package is named in full.
 * `tools/bundle.js` puts it into the bundles.
 * @module
 */
export { defaultTreeAdapter, InsertionMode, Parser, Token, Tokenizer } from "npm:parse5@8.1.1";
export type { DefaultTreeAdapterMap, DefaultTreeAdapterTypes as Parsed } from "npm:parse5@8.1.1";
