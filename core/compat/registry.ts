/**
 * The functions and modules that a program has registered. They are global, as they are in fontoxpath; nothing that
 * `mod.ts` compiles can see them.
 * @module
 */
import { callHost } from "../api/hosting/host_calls.ts";
import { misuse } from "../api/misuse.ts";
import type { NativeFunction } from "../expr/declarations.ts";
import { BARE_CONTEXT } from "../expr/static_context.ts";
import { FunctionTable } from "../functions/library.ts";
import { parseModule, parseSequenceType } from "../syntax/mod.ts";
import { convertValue } from "../values/types/conversion.ts";
import { fail } from "../base/error.ts";
import { arrayOf, type Item, type Items, type Value } from "../values/items.ts";
import { splitQName } from "../base/names.ts";
import { NS, QName } from "../base/qname.ts";
import { MANY } from "../values/types/sequence_type.ts";
import type { Source } from "../base/source.ts";
import type { CustomFunctionContext, ResolvedQualifiedName, Unchecked } from "./types.ts";
import { type Conversions, TypedValue } from "./values.ts";

export const customFunctions: FunctionTable = new FunctionTable();
/** By namespace. */
export const modules: Map<string, Source[]> = new Map();
/** The prefixes that no resolver can change, with those of the functions that were registered as `prefix:local`. */
export const fixedPrefixes: Map<string, string> = new Map(
  (["xml", "xs", "fn", "map", "array", "math", "local"] as const).map((prefix) => [prefix, NS[prefix]]),
);
/** Counts the registrations, each of which may change what an expression means. */
export let registrations = 0;

/** That of the call that is running. Evaluation is synchronous, so there is only one. */
let running: Conversions | undefined;

export function runWith<Result>(conversions: Conversions, work: () => Result): Result {
  const outer = running;
  running = conversions;
  try {
    return work();
  } finally {
    running = outer;
  }
}

/** Makes a JavaScript function available to every later expression. The first of a name and arity stays. */
export function registerCustomXPathFunction(
  name: string | ResolvedQualifiedName,
  parameterTypes: string[],
  resultType: string,
  callback: (context: CustomFunctionContext, ...args: Unchecked[]) => unknown,
): void {
  if (typeof callback !== "function") misuse("The body of a function", "a function", callback);
  const functionName = nameOf(name);
  const subject = `Custom XPath function ${functionName.display}`;
  const parameters = parameterTypes.map((type, i) => ({
    name: new QName("", `arg${i + 1}`),
    type: parseSequenceType(type, BARE_CONTEXT),
  }));
  const result = parseSequenceType(resultType, BARE_CONTEXT);
  const body = (_call: unknown, ...args: (Item | Items | undefined)[]): Value => {
    const conversions = running ?? misuse(`The caller of ${subject}`, "a running evaluateXPath()", undefined);
    const convert = (item: Item): unknown => conversions.fromItem(item);
    const values = args.map((arg, i) =>
      parameters[i].type.occurs & MANY
        ? arrayOf(arg as Items).map(convert)
        : arg === undefined
        ? null
        : convert(arg as Item)
    );
    const context = { currentContext: conversions.options.currentContext, domFacade: conversions.facade };
    const returned = callHost(subject, () => callback(context, ...values));
    const items = conversions.toItems(returned instanceof TypedValue ? returned : new TypedValue(returned, result));
    return convertValue(items, result, { code: "XPTY0004", subject: `The result of ${functionName.display}()` });
  };
  const traits = { contextual: true, passesItems: true, effects: true };
  const definition: NativeFunction = { kind: "native", name: functionName, parameters, result, body, ...traits };
  customFunctions.add(definition);
  registrations++;
}

function nameOf(name: string | ResolvedQualifiedName): QName {
  if (typeof name === "string") {
    const [prefix, local] = splitQName(name) ?? misuse("The name of a function", "a QName", name);
    if (prefix !== "" && !fixedPrefixes.has(prefix)) fixedPrefixes.set(prefix, `${NS.xylem}:prefix:${prefix}`);
    name = { namespaceURI: fixedPrefixes.get(prefix) ?? "", localName: local };
  }
  if (!name.namespaceURI) fail("XQST0060", `The custom function ${name.localName}() must be in a namespace`);
  return new QName(name.namespaceURI, name.localName);
}

/** Makes a library module available for import, and returns its namespace. Modules of one namespace see each other. */
export function registerXQueryModule(source: string, _options?: { debug?: boolean; language?: string }): string {
  if (typeof source !== "string") misuse("A module", "a string", source);
  const { namespace } = parseModule({ text: source }, { ...BARE_CONTEXT, language: "xquery" });
  if (namespace === undefined) fail("XPST0003", "A library module must begin with a module declaration");
  modules.set(namespace, [...modules.get(namespace) ?? [], { text: source }]);
  registrations++;
  return namespace;
}
