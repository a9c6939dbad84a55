/**
 * The elements of XSLT 3.0: where each may stand, its attributes, and what it may hold.
 * @module
 */

export const XSL = "http://www.w3.org/1999/XSL/Transform";

export interface ElementRule {
  readonly isDeclaration: boolean;
  readonly attributes: ReadonlySet<string>;
  readonly required: readonly string[];
  /** The children that it may have, unless it holds a sequence constructor. */
  readonly children: readonly string[] | undefined;
}

export const SERIALIZATION_ATTRIBUTES = "method allow-duplicate-names build-tree byte-order-mark " +
  "cdata-section-elements doctype-public doctype-system encoding escape-uri-attributes html-version " +
  "include-content-type indent item-separator json-node-output-method media-type normalization-form " +
  "omit-xml-declaration parameter-document standalone suppress-indentation undeclare-prefixes use-character-maps";

const SORTING = "select lang order collation case-order data-type";
const MODULE = "id version! input-type-annotations";

// Each row gives the attributes, with "!" after a required one. Unless the element holds a sequence constructor, "/"
// and the children that it may have follow.
const INSTRUCTIONS: Readonly<Record<string, string>> = {
  "analyze-string": "select! regex! flags / matching-substring non-matching-substring fallback",
  "apply-imports": "/ with-param",
  "apply-templates": "select mode / sort with-param",
  "assert": "test! select error-code",
  "attribute": "name! namespace select separator type validation",
  "break": "select",
  "call-template": "name! / with-param",
  "choose": "/ when otherwise",
  "comment": "select",
  "copy": "select copy-namespaces inherit-namespaces use-attribute-sets type validation",
  "copy-of": "select! copy-accumulators copy-namespaces type validation /",
  "document": "validation type",
  "element": "name! namespace inherit-namespaces use-attribute-sets type validation",
  "evaluate": "xpath! as base-uri with-params context-item namespace-context schema-aware / with-param fallback",
  "fallback": "",
  "for-each": "select!",
  "for-each-group": "select! group-by group-adjacent group-starting-with group-ending-with composite collation",
  "fork": "/ fallback sequence for-each-group",
  "if": "test!",
  "iterate": "select!",
  "map": "",
  "map-entry": "key! select",
  "merge": "/ merge-source merge-action fallback",
  "message": "select terminate error-code",
  "namespace": "name! select",
  "next-iteration": "/ with-param",
  "next-match": "/ with-param fallback",
  "number": "value select level count from format lang letter-value ordinal start-at grouping-separator " +
    "grouping-size /",
  "on-empty": "select",
  "on-non-empty": "select",
  "perform-sort": "select",
  "processing-instruction": "name! select",
  "result-document": `format href validation type output-version ${SERIALIZATION_ATTRIBUTES}`,
  "sequence": "select",
  "source-document": "href! streamable use-accumulators validation type",
  "text": "disable-output-escaping",
  "try": "select rollback-output",
  "value-of": "select separator disable-output-escaping",
  "variable": "name! select as static visibility",
  "where-populated": "",
};

const DECLARATIONS: Readonly<Record<string, string>> = {
  "accumulator": "name! initial-value! as streamable / accumulator-rule",
  "attribute-set": "name! use-attribute-sets visibility streamable / attribute",
  "character-map": "name! use-character-maps / output-character",
  "decimal-format": "name decimal-separator grouping-separator infinity minus-sign exponent-separator NaN percent " +
    "per-mille zero-digit digit pattern-separator /",
  "expose": "component! names! visibility! /",
  "function": "name! as visibility streamability override-extension-function override new-each-time cache",
  "global-context-item": "as use /",
  "import": "href! /",
  "import-schema": "namespace schema-location",
  "include": "href! /",
  "key": "name! match! use composite collation",
  "mode": "name streamable use-accumulators on-no-match on-multiple-match warning-on-no-match " +
    "warning-on-multiple-match typed visibility /",
  "namespace-alias": "stylesheet-prefix! result-prefix! /",
  "output": `name ${SERIALIZATION_ATTRIBUTES} /`,
  "param": "name! select as required tunnel static",
  "preserve-space": "elements! /",
  "strip-space": "elements! /",
  "template": "match name priority mode as visibility",
  "use-package": "name! package-version / accept override",
  "variable": INSTRUCTIONS.variable,
};

const OTHERS: Readonly<Record<string, string>> = {
  "accept": "component! names! visibility! /",
  "accumulator-rule": "match! phase select",
  "catch": "errors select",
  "context-item": "as use /",
  "matching-substring": "",
  "merge-action": "",
  "merge-key": SORTING,
  "merge-source": "name for-each-item for-each-source select! streamable use-accumulators sort-before-merge " +
    "validation type / merge-key",
  "non-matching-substring": "",
  "on-completion": "select",
  "otherwise": "",
  "output-character": "character! string! /",
  "override": "/ template function variable param attribute-set",
  "package": `${MODULE} name package-version declared-modes`,
  "sort": `${SORTING} stable`,
  "stylesheet": MODULE,
  "transform": MODULE,
  "when": "test!",
  "with-param": "name! select as tunnel",
};

export function tokensOf(text: string): string[] {
  return text.match(/[^ \t\r\n]+/g) ?? [];
}

/** Those that any element may have: without a namespace on XSLT's own, and in XSLT's namespace on any other. */
export const STANDARD_ATTRIBUTES: ReadonlySet<string> = new Set(tokensOf(
  "default-collation default-mode default-validation exclude-result-prefixes expand-text " +
    "extension-element-prefixes use-when version xpath-default-namespace",
));

export const BOOLEAN_ATTRIBUTES: ReadonlySet<string> = new Set(tokensOf(
  "cache composite copy-accumulators copy-namespaces declared-modes disable-output-escaping expand-text " +
    "inherit-namespaces override override-extension-function required rollback-output sort-before-merge static " +
    "streamable tunnel warning-on-multiple-match warning-on-no-match",
));

export const ENUMERATED_ATTRIBUTES: ReadonlyMap<string, string> = new Map([
  ["component", "template function attribute-set variable mode *"],
  ["default-validation", "preserve strip strict"],
  ["input-type-annotations", "preserve strip unspecified"],
  ["level", "single multiple any"],
  ["new-each-time", "yes true 1 no false 0 maybe"],
  ["on-multiple-match", "use-last fail"],
  ["on-no-match", "deep-copy shallow-copy deep-skip shallow-skip text-only-copy fail"],
  ["phase", "start end"],
  ["typed", "yes true 1 no false 0 strict lax unspecified"],
  ["use", "required optional absent"],
  ["validation", "strict lax preserve strip"],
  ["visibility", "public private final abstract"],
  ["accept visibility", "public private final abstract hidden"],
]);

export function isInstruction(local: string): boolean {
  return Object.hasOwn(INSTRUCTIONS, local);
}

export function elementNames(): string[] {
  return [INSTRUCTIONS, DECLARATIONS, OTHERS].flatMap(Object.keys);
}

const rules = new Map<string, ElementRule>();

/** The rule for the element of XSLT that has this local name, if there is one. */
export function ruleOf(local: string): ElementRule | undefined {
  return rules.get(local) ?? readRule(local);
}

function readRule(local: string): ElementRule | undefined {
  const row = [INSTRUCTIONS, DECLARATIONS, OTHERS].find((table) => Object.hasOwn(table, local))?.[local];
  if (row === undefined) return undefined;
  const [attributes, children] = row.split("/");
  const rule = {
    isDeclaration: Object.hasOwn(DECLARATIONS, local),
    attributes: new Set(tokensOf(attributes.replaceAll("!", ""))),
    required: attributes.match(/[^ ]+(?=!)/g) ?? [],
    children: children === undefined ? undefined : tokensOf(children),
  };
  rules.set(local, rule);
  return rule;
}

/** `undefined` if the text is none of XSLT's ways to write a boolean. */
export function parseBoolean(text: string): boolean | undefined {
  const match = /^[ \t\r\n]*(?:(yes|true|1)|no|false|0)[ \t\r\n]*$/.exec(text);
  return match === null ? undefined : match[1] !== undefined;
}
