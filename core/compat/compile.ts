/**
 * From fontoxpath's options to a compiled expression.
 * @module
 */
import { compileExpression, type Expression, queryOf } from "../api/expression.ts";
import { misuse } from "../api/misuse.ts";
import { sharedCache } from "../api/shared_cache.ts";
import { LruCache } from "../base/lru.ts";
import { type Namespaces, NS, QName, STANDARD_NAMESPACES } from "../base/qname.ts";
import { ExpressionCache } from "../compile/cache.ts";
import { type Environment, link } from "../compile/link.ts";
import type { FunctionSource, GlobalVariable } from "../expr/declarations.ts";
import { BARE_CONTEXT } from "../expr/static_context.ts";
import { FunctionChain } from "../functions/library.ts";
import { BUILT_IN_FUNCTIONS } from "../functions/mod.ts";
import { staysInSubtree } from "./reach.ts";
import { customFunctions, fixedPrefixes, modules, registrations } from "./registry.ts";
import { type FunctionNameResolver, Language, type NamespaceResolver, type Options } from "./types.ts";

export interface Compiled {
  readonly expression: Expression;
  readonly staysInSubtree: boolean;
}

/** fontoxpath keeps all that it compiles, so its users' programs may have many expressions in use. */
const CACHE_SIZE = 2000;
const cache = new ExpressionCache(CACHE_SIZE);
const FUNCTIONS = new FunctionChain([BUILT_IN_FUNCTIONS, customFunctions]);

export function compiled(source: string, context: unknown, variables: readonly string[], options: Options): Compiled {
  if (typeof source !== "string") misuse("An expression", "a string", source, "XQueryX is not supported.");
  const { language, defaultFunctionNamespaceURI, functionNameResolver } = options;
  const bindings = bindingsFor(source, context, options);
  const imports = Object.values(options.moduleImports ?? {});
  const compile = (text: string): Compiled => {
    const environment = environmentFor(new Map([...STANDARD_NAMESPACES, ...bindings]), variables, imports, options);
    const expression = compileExpression(text, environment, undefined, sharedCache);
    return { expression, staysInSubtree: staysInSubtree(queryOf(expression).checked) };
  };
  if (options.disableCache) return compile(source);
  const key: unknown[] = [registrations, language, defaultFunctionNamespaceURI, functionNameResolver];
  key.push(variables.length, ...variables, imports.length, ...imports);
  for (const [prefix, uri] of bindings) key.push(prefix, uri);
  return cache.find<Compiled>(source, key) ?? cache.add(source, key, compile);
}

/** Raises the static errors of the registered modules now, instead of when one is first imported. */
export function finalizeModuleRegistration(): void {
  link({ text: "()" }, environmentFor(STANDARD_NAMESPACES, [], [...modules.keys()], {}));
}

function environmentFor(
  namespaces: Namespaces,
  variables: readonly string[],
  imports: readonly string[],
  { language = Language.XPATH_3_1_LANGUAGE, defaultFunctionNamespaceURI, functionNameResolver }: Options,
): Environment {
  if (!Object.values(Language).includes(language)) misuse("The option language", "one of Language", language);
  const functionNamespace = defaultFunctionNamespaceURI ?? NS.fn;
  return {
    context: {
      ...BARE_CONTEXT,
      language: language === Language.XPATH_3_1_LANGUAGE ? "xpath" : "xquery",
      namespaces,
      functionNamespace,
      functions: FUNCTIONS,
    },
    variables: new Map(variables.map(externalVariable).map((variable) => [variable.name.key, variable])),
    resolveModule: (namespace) => modules.get(namespace) ?? [],
    impliedImports: (namespace) => namespace === undefined ? imports : [namespace],
    viewFunctions: functionNameResolver && ((source) => renaming(source, functionNameResolver, functionNamespace)),
  };
}

function externalVariable(key: string): GlobalVariable {
  const at = { source: { text: `$${key}` }, start: 0, end: key.length + 1 };
  return { name: QName.fromKey(key), at, external: true, isPrivate: false };
}

function renaming(source: FunctionSource, resolver: FunctionNameResolver, functionNamespace: string): FunctionSource {
  return {
    bind(name, arity) {
      const isLexical = name.prefix !== "" || name.uri === functionNamespace;
      const resolved = isLexical ? resolver({ prefix: name.prefix, localName: name.local }, arity) : null;
      return source.bind(resolved ? new QName(resolved.namespaceURI, resolved.localName) : name, arity);
    },
    list: () => source.list(),
    whyHidden: (name) => source.whyHidden?.(name),
  };
}

/** The compiler takes its namespaces as a table, so a resolver is asked beforehand about whatever may be a prefix. */
function bindingsFor(source: string, context: unknown, options: Options): [string, string][] {
  const { moduleImports = {}, namespaceResolver = resolverOf(context), functionNameResolver } = options;
  const bindings: [string, string][] = [];
  for (const [prefix, namesOnlyFunctions] of prefixesIn(source)) {
    const uri = fixedPrefixes.get(prefix) ??
      (Object.hasOwn(moduleImports, prefix) ? moduleImports[prefix] : ask(namespaceResolver, prefix));
    if (uri) bindings.push([prefix, uri]);
    else if (namesOnlyFunctions && functionNameResolver) bindings.push([prefix, `${NS.xylem}:prefix:${prefix}`]);
  }
  return bindings;
}

/** What looks like a prefix may be part of a string or a comment, so a resolver's refusal is only a missing binding. */
function ask(resolver: NamespaceResolver, prefix: string): string | null | undefined {
  try {
    return resolver(prefix);
  } catch {
    return undefined;
  }
}

function resolverOf(context: unknown): NamespaceResolver {
  const node = Object(context) as { lookupNamespaceURI?(prefix: string | null): string | null };
  return (prefix) => node.lookupNamespaceURI?.(prefix || null);
}

const NAME = String.raw`[\p{L}_][\p{L}\p{N}\p{M}_.\u00b7-]*`;
const NAMES = new RegExp(String.raw`(${NAME})(?:::|(:)(?=(${NAME}\s*[(#])?))?`, "gu");
const scanned = new LruCache<string, ReadonlyMap<string, boolean>>(CACHE_SIZE);

/** The empty prefix and each name before a colon, with whether it is used for functions alone. */
function prefixesIn(source: string): ReadonlyMap<string, boolean> {
  const known = scanned.get(source);
  if (known !== undefined) return known;
  const prefixes = new Map([["", false]]);
  for (const [, name, colon, call] of source.matchAll(NAMES)) {
    if (colon !== undefined) prefixes.set(name, call !== undefined && prefixes.get(name) !== false);
  }
  scanned.set(source, prefixes);
  return prefixes;
}
