/**
 * `fn:parse-xml`, `fn:parse-xml-fragment` and `fn:serialize`.
 * @module
 */
import { checkBytes, currentBudget, spend } from "../../base/budget.ts";
import { fail } from "../../base/error.ts";
import { NS, QName } from "../../base/qname.ts";
import type { Call } from "../../expr/dynamic_context.ts";
import { serialize } from "../../serialize/mod.ts";
import { parametersFromElement, parametersFromMap, type SerializationParameters } from "../../serialize/parameters.ts";
import { TreeNode } from "../../tree/node.ts";
import type { Item, Items } from "../../values/items.ts";
import { MapItem } from "../../values/map.ts";
import { describe } from "../../values/types/matching.ts";
import { DEFAULT_DOCUMENT_LIMITS, parseDocument, parseFragment, type ParseOptions } from "../../xml/parse.ts";
import { type Builtin, define, defineReading } from "../define.ts";

const PARAMETERS_ELEMENT = new QName(NS.output, "serialization-parameters");

const STEPS_OF_A_PARSE = 50;
const ROW_SIZE = 20;

/** Parsing and serializing (F&O 3.1, section 14.7). */
export const parsingFunctions: readonly Builtin[] = [
  defineReading("fn:parse-xml($arg as xs:string?) as document-node(element(*))?", parsing(parseDocument), {
    createsNodes: true,
  }),
  defineReading("fn:parse-xml-fragment($arg as xs:string?) as document-node()?", parsing(parseFragment), {
    createsNodes: true,
  }),
  define(
    "fn:serialize($arg as item()*, $params as item()? := ()) as xs:string",
    (items: Items, parameters?: Item) => serialize(items, serializationParameters(parameters)),
  ),
];

/** How XML is parsed on behalf of an expression: within its limits, and with external entities from its host. */
export function parseOptions({ staticContext, dynamicContext }: Call): ParseOptions {
  const { bytes } = currentBudget().limits;
  return {
    baseUri: staticContext.baseUri,
    limits: { bytes, entityExpansion: Math.min(DEFAULT_DOCUMENT_LIMITS.entityExpansion, bytes) },
    resolveEntity: (uri, publicId) => dynamicContext.resolve(uri, "entity", publicId),
  };
}

function parsing(
  parse: (text: string, options: ParseOptions) => TreeNode,
): (call: Call, text?: string) => TreeNode | undefined {
  return (call, text) => {
    if (text === undefined) return undefined;
    reserveTree(text);
    return parse(text, { ...parseOptions(call), strict: true });
  };
}

/** Charges for the tree that a text would make: a row for each tag and attribute, beside the characters. */
function reserveTree(text: string): void {
  spend(STEPS_OF_A_PARSE + (text.length >> 4));
  let rows = 0;
  for (const mark of "<=") {
    for (let at = text.indexOf(mark); at >= 0; at = text.indexOf(mark, at + 1)) {
      checkBytes(text.length + ROW_SIZE * ++rows);
    }
  }
  spend(rows);
}

function serializationParameters(item: Item | undefined): SerializationParameters {
  if (item === undefined) return {};
  if (item instanceof MapItem) return parametersFromMap(item);
  if (item instanceof TreeNode && item.kind === "element" && PARAMETERS_ELEMENT.equals(item.name!)) {
    return parametersFromElement(item);
  }
  return fail(
    "XPTY0004",
    `The parameters of serialize() must be a map or an output:serialization-parameters element, not ${describe(item)}`,
  );
}
