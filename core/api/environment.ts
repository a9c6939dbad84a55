/**
 * From {@link CompileOptions} to what the compiler takes.
 * @module
 */
import { fail, quote } from "../base/error.ts";
import { getOrCreate } from "../base/lru.ts";
import { isNCName } from "../base/names.ts";
import { type Namespaces, NS, QName, STANDARD_NAMESPACES } from "../base/qname.ts";
import { settle } from "../base/retry.ts";
import type { Source } from "../base/source.ts";
import { type ContextKey, keyOfNamespaces } from "../compile/cache.ts";
import type { Environment } from "../compile/link.ts";
import type { FunctionSource, GlobalVariable } from "../expr/declarations.ts";
import type { InScopeSchemas } from "../expr/schemas.ts";
import {
  BARE_CONTEXT,
  type DecimalFormat,
  findCollation,
  type StaticContext,
  withTypes,
} from "../expr/static_context.ts";
import { namespacesOf } from "../functions/context/dynamic.ts";
import { FunctionChain, FunctionView } from "../functions/library.ts";
import { BUILT_IN_FUNCTIONS } from "../functions/mod.ts";
import { parseSequenceType } from "../syntax/mod.ts";
import { isProperty, isValid } from "../syntax/xquery/decimal_formats.ts";
import { type Collation, customCollation } from "../values/compare/collation.ts";
import { awaitHost, callHost } from "./hosting/host_calls.ts";
import { sourceOfLibrary } from "./library.ts";
import { misuse } from "./misuse.ts";
import { treeNodeOf, XmlNode } from "./node.ts";
import { checkLimits, type CompileOptions, type ModuleSource } from "./options.ts";

const PLAIN: Environment = { context: { ...BARE_CONTEXT, functions: BUILT_IN_FUNCTIONS } };

const WITHOUT_EVALUATE = new FunctionView(
  BUILT_IN_FUNCTIONS,
  ({ name }) =>
    name.uri === NS.xylem && name.local === "evaluate" ? "It is turned off by `dynamicEvaluation: false`." : undefined,
);

/** `core/schema` supplies this when it loads, as it must have for a caller to hold a schema. */
let schemasOf: ((options: CompileOptions) => InScopeSchemas) | undefined;

export function setSchemaSupport(support: (options: CompileOptions) => InScopeSchemas): void {
  schemasOf = support;
}

/** `untyped` names more variables to declare. */
export function environmentOf(options: CompileOptions | undefined, untyped: readonly string[] = []): Environment {
  if (!options) return PLAIN;
  const context = contextOf(options);
  const variables = new Map<string, GlobalVariable>();
  const declare = (key: string, type?: string): void => {
    const name = nameOf(key, context.namespaces);
    const at = { source: { text: `$${key}` }, start: 0, end: key.length + 1 };
    variables.set(name.key, {
      name,
      at,
      declared: type === undefined ? undefined : parseSequenceType(String(type), withAllSchemas(context)),
      external: true,
      isPrivate: false,
    });
  };
  for (const key of untyped) declare(key);
  for (const [key, type] of Object.entries(options.variableTypes ?? {})) declare(key, type);
  const { resolveModule } = options;
  return {
    context,
    variables,
    limits: checkLimits(options.limits),
    resolveModule: resolveModule && ((namespace, hints) => {
      const found = settle(() => awaitHost("resolveModule", () => resolveModule(namespace, [...hints]), "XQST0059")) as
        | ModuleSource
        | ModuleSource[]
        | undefined;
      return [found ?? []].flat().map((each, i) => moduleSource(each, hints[i]));
    }),
  };
}

function nameOf(key: string, namespaces: Namespaces): QName {
  const name = QName.fromKey(key);
  if (isNCName(name.local)) return name;
  const [prefix, local] = key.split(":");
  const hint = key.startsWith("$")
    ? "Leave out the $."
    : `Write it as Q{${namespaces.get(prefix) ?? "uri"}}${local ?? "local"} if it is in a namespace.`;
  return misuse("The name of a variable", "an NCName or Q{uri}local", key, hint);
}

function moduleSource(found: ModuleSource, hint: string | undefined): Source {
  if (typeof found === "string") return { text: found, uri: hint };
  if (typeof found?.source !== "string") misuse("What resolveModule returns", "a string or { source, baseUri }", found);
  return { text: found.source, uri: found.baseUri ?? hint };
}

export function contextOf(options: CompileOptions): StaticContext {
  const { language = "xpath", defaultCollation, collations, decimalFormats } = options;
  if (language !== "xpath" && language !== "xquery") misuse("The option language", '"xpath" or "xquery"', language);
  let context: StaticContext = {
    ...BARE_CONTEXT,
    language,
    namespaces: namespacesFor(options),
    functions: functionsFor(options),
    baseUri: options.baseUri?.toString(),
    collations: collations ? collationsFrom(collations) : BARE_CONTEXT.collations,
    decimalFormats: !decimalFormats
      ? BARE_CONTEXT.decimalFormats
      : new Map(Object.entries(decimalFormats).map(([key, format]) => [QName.fromKey(key).key, checkFormat(format)])),
    xpath1: options.xpath1 === true,
    optimize: options.optimize !== false,
  };
  if (options.schemas !== undefined || options.loadSchema !== undefined) {
    context = withTypes({ ...context, schemas: schemasOf?.(options) });
    if (language === "xpath") context = withAllSchemas(context);
  }
  if (defaultCollation === undefined) return context;
  return {
    ...context,
    collation: findCollation(context, String(defaultCollation)) ??
      fail("XQST0038", `Unknown collation ${quote(String(defaultCollation))}`),
  };
}

function withAllSchemas(context: StaticContext): StaticContext {
  return context.schemas?.importAll(context) ?? context;
}

function checkFormat(format: DecimalFormat): DecimalFormat {
  for (const [name, value] of Object.entries(format ?? {})) {
    if (!isProperty(name)) misuse("A property of a decimal format", 'named like "decimal-separator"', name);
    if (typeof value !== "string" || !isValid(name, value)) misuse(`The property ${name}`, `a valid ${name}`, value);
  }
  return { ...format };
}

function namespacesFor({ namespaces, namespaceContext }: CompileOptions): Namespaces {
  if (namespaceContext !== undefined && !(namespaceContext instanceof XmlNode)) {
    misuse("The option namespaceContext", "an XmlNode", namespaceContext);
  }
  const under = namespaceContext === undefined ? STANDARD_NAMESPACES : namespacesOf(treeNodeOf(namespaceContext));
  if (!namespaces) return under;
  const all = new Map(under);
  for (const [prefix, uri] of Object.entries(namespaces)) {
    all.set(prefix, typeof uri === "string" ? uri : misuse(`The namespace of the prefix "${prefix}"`, "a string", uri));
  }
  return all.set("xml", NS.xml);
}

function functionsFor({ functions = [], dynamicEvaluation }: CompileOptions): FunctionSource {
  if (!Array.isArray(functions)) misuse("The option functions", "an array of libraries", functions);
  const builtIn = dynamicEvaluation === false ? WITHOUT_EVALUATE : BUILT_IN_FUNCTIONS;
  return functions.length === 0 ? builtIn : new FunctionChain([...functions.map(sourceOfLibrary), builtIn]);
}

function collationsFrom(comparators: NonNullable<CompileOptions["collations"]>): ReadonlyMap<string, Collation> {
  return new Map(
    Object.entries(comparators).map(([uri, compare]) => [
      uri,
      customCollation(uri, (a, b) => Number(callHost(`The collation ${uri}`, () => compare(a, b)))),
    ]),
  );
}

const NO_KEY: ContextKey = [];
/** Finding a node's namespaces costs as much as evaluating a short expression. */
const nodeKeys = new WeakMap<XmlNode, string>();

function keyOfNode(namespaceContext: XmlNode): string {
  return getOrCreate(nodeKeys, namespaceContext, () => keyOfNamespaces(namespacesFor({ namespaceContext })));
}

/** Everything in the options that {@link environmentOf} reads. Options may be changed between calls, so it takes their contents. */
export function keyOf(options: CompileOptions | undefined, untyped: readonly string[]): ContextKey {
  if (!options) return NO_KEY;
  const { namespaces, namespaceContext, variableTypes, functions, decimalFormats, collations, limits } = options;
  const key: unknown[] = [
    options.language,
    options.as,
    options.baseUri?.toString(),
    options.defaultCollation,
    options.resolveModule,
    options.xpath1,
    options.dynamicEvaluation,
    options.optimize,
    decimalFormats && JSON.stringify(decimalFormats),
    namespaceContext === undefined ? undefined : keyOfNode(namespaceContext),
    limits?.length,
    limits?.nesting,
  ];
  for (let i = 0; i < untyped.length; i++) key.push(untyped[i]);
  // A number says which option follows, since no name is one.
  if (namespaces !== undefined) addEntries(key, 0, namespaces);
  if (variableTypes !== undefined) addEntries(key, 1, variableTypes);
  if (collations !== undefined) addEntries(key, 2, collations);
  if (functions !== undefined) key.push(3, ...Array.isArray(functions) ? functions : [undefined]);
  const { schemas, loadSchema } = options;
  if (schemas || loadSchema) {
    key.push(4, loadSchema, loadSchema && options.resolve, options.onWarning, ...[schemas].flat());
  }
  return key;
}

function addEntries(key: unknown[], option: number, record: Readonly<Record<string, unknown>>): void {
  for (const name in record) key.push(option, name, record[name]);
}
