/**
 * The syntaxes that the editors and the results are coloured by. `style.css` has the colours.
 * @module
 */
import { html, htmlLanguage } from "@codemirror/lang-html";
import { json, jsonLanguage } from "@codemirror/lang-json";
import { xml, xmlLanguage } from "@codemirror/lang-xml";

import type { Extension } from "@codemirror/state";
import { highlightCode, tagHighlighter, tags } from "@lezer/highlight";
import type { Format, Syntax } from "../protocol.ts";
import { queryLanguage } from "./query_syntax.ts";

export const highlighter = tagHighlighter([
  { tag: [tags.tagName, tags.typeName], class: "token-name" },
  { tag: [tags.attributeName, tags.propertyName], class: "token-attribute" },
  { tag: [tags.string, tags.attributeValue], class: "token-string" },
  { tag: [tags.number, tags.bool, tags.null, tags.atom, tags.character, tags.variableName], class: "token-value" },
  { tag: tags.keyword, class: "token-keyword" },
  { tag: [tags.comment, tags.meta, tags.angleBracket], class: "token-faint" },
]);

export const EDITING: Readonly<Record<Format | "query", Extension>> = {
  xml: xml(),
  html: html(),
  json: json(),
  query: queryLanguage,
};

const PARSERS = { xml: xmlLanguage.parser, html: htmlLanguage.parser, json: jsonLanguage.parser };
/** Colouring a longer text would hold up typing. */
const LONGEST_COLOURED = 30_000;

/** The text as nodes to show. It only ever becomes text nodes. */
export function coloured(text: string, syntax: Syntax): (Node | string)[] {
  if (syntax === "text" || text.length > LONGEST_COLOURED) return [text];
  const parts: (Node | string)[] = [];
  const put = (textContent: string, className: string): unknown =>
    parts.push(className ? Object.assign(document.createElement("span"), { className, textContent }) : textContent);
  highlightCode(text, PARSERS[syntax].parse(text), highlighter, put, () => parts.push("\n"));
  return parts;
}
