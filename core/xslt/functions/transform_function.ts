/**
 * `fn:transform` (F&O 3.1, section 16.3.2). It runs under its caller's limits, and reads what its caller can.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { fail, quote } from "../../base/error.ts";
import { NS, QName } from "../../base/qname.ts";
import { retry } from "../../base/retry.ts";
import { andThen, repeat } from "../../base/suspension.ts";
import type { Resumable } from "../../base/task.ts";
import type { FunctionSource } from "../../expr/declarations.ts";
import type { Call } from "../../expr/dynamic_context.ts";
import { BARE_CONTEXT, type StaticContext } from "../../expr/static_context.ts";
import { defineContextual } from "../../functions/define.ts";
import { BuiltinTable, FunctionView } from "../../functions/library.ts";
import { OptionsMap } from "../../functions/options.ts";
import { DynamicCompiler } from "../../run/dynamic/dynamic_compiler.ts";
import { Evaluation, type Host } from "../../run/evaluation.ts";
import { serialize } from "../../serialize/mod.ts";
import { parametersFromMap } from "../../serialize/parameters.ts";
import { TreeNode } from "../../tree/node.ts";
import type { ArrayItem } from "../../values/array.ts";
import { type Atomic, payloadOf } from "../../values/atomic/atomic.ts";
import type { DateTime } from "../../values/atomic/date_time.ts";
import { atomicToString } from "../../values/atomic/lexical.ts";
import { toDouble } from "../../values/atomic/numbers.ts";
import { atomize } from "../../values/atomize.ts";
import { type FunctionItem, itemsOf, type Value } from "../../values/items.ts";
import { MapBuilder, type MapItem } from "../../values/map.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { convertValue } from "../../values/types/conversion.ts";
import { describe } from "../../values/types/matching.ts";
import {
  ANY_ARRAY,
  ANY_FUNCTION,
  ANY_ITEM,
  ANY_MAP,
  ANY_NODE,
  ANY_SEQUENCE,
  type ItemType,
} from "../../values/types/sequence_type.ts";
import type { XmlInput } from "../../xml/encoding.ts";
import type { XsltEnvironment } from "../compile/compilation.ts";
import { ParameterValues } from "../compile/scope.ts";
import { askForPackages, type NamedPackage, type PackageFinder } from "../packages/finding.ts";
import { parseBoolean, XSL } from "../read/vocabulary.ts";
import { type FinalResult, isEmptyResult } from "../results/final_results.ts";
import type { OutputDefinition } from "../results/output.ts";
import { absolute } from "../run/documents.ts";
import type { Executable } from "../run/executable.ts";
import { entryFunction, type EntryPoint, type Listener, Transformation } from "../run/transformation.ts";
import { systemProperties } from "./system_properties.ts";

const BY_NAME: ItemType = { kind: "map", key: xs.QName, value: ANY_SEQUENCE };
const STEPS_PER_CHARACTER = 8;

/** The compiler. It gives every stylesheet this function, so it is handed in, not imported. */
type Compile = (
  input: XmlInput | TreeNode | NamedPackage,
  uri: string | undefined,
  environment: XsltEnvironment,
  evaluation: Evaluation,
) => Executable;

/** Without `packages`, it has those of the stylesheet that calls it. */
export function transformFunction(compile: Compile, packages?: PackageFinder): FunctionSource {
  return new BuiltinTable([
    defineContextual(
      "fn:transform($options as map(*)) as map(*)",
      (call, options: MapItem) => transform(call, new OptionsMap(options), compile, packages),
      { effects: true, createsNodes: true, waits: true },
    ),
  ]);
}

function refuse(description: string): never {
  return fail("FOXT0002", description);
}

function atMostOne(options: OptionsMap, ...names: string[]): string | undefined {
  const [given, other] = names.filter((name) => options.has(name));
  return other === undefined ? given : refuse(`The options ${given} and ${other} do not go together`);
}

function parametersIn(options: OptionsMap, name: string): ParameterValues {
  const entries = options.item<MapItem>(name, ANY_MAP)?.entries() ?? [];
  return new ParameterValues(entries.map(({ key, value }) => {
    const qname = payloadOf(key);
    return [qname instanceof QName ? qname.key : refuse(`A key of ${name} is ${describe(key)}, not a QName`), value];
  }));
}

function nameIn(options: OptionsMap, name: string): QName | undefined {
  const value = options.item<Atomic>(name, xs.QName);
  return value === undefined ? undefined : payloadOf<QName>(value);
}

/** The caller's world, with other parameters. */
function hostFor(caller: Evaluation, parameters: ParameterValues): Host {
  return {
    limits: caller.host.limits,
    environment: caller.environment,
    resolve: (uri, kind) => retry(() => caller.resolve(uri, kind)),
    trace: (value, label) => caller.trace(value, label),
    variable({ name, declared = ANY_SEQUENCE }) {
      const purpose = { code: "XTTE0590", subject: `The value of $${name.display}` };
      return parameters.has(name.key)
        ? { value: convertValue(parameters.get(name.key), declared, purpose) }
        : undefined;
    },
  };
}

function compileFrom(call: Call, options: OptionsMap, compile: Compile, packages?: PackageFinder): Executable {
  const caller = call.dynamicContext as Evaluation;
  const { baseUri, functions } = call.staticContext;
  const origins = ["stylesheet-location", "stylesheet-node", "stylesheet-text"];
  const origin = atMostOne(options, ...origins, "package-name", "package-location", "package-node", "package-text") ??
    refuse(`One of the options ${origins.join(", ")} is needed`);
  const node = origin.endsWith("node") ? options.item<TreeNode>(origin, ANY_NODE) : undefined;
  const text = node === undefined ? options.string(origin)! : "";
  const location = origin.endsWith("location") ? absolute(text, baseUri) : undefined;
  const named = origin === "package-name" ? { name: text, range: options.string("package-version") ?? "*" } : undefined;
  const input = node ?? named ?? (location === undefined ? text : caller.resolve(location, "document")) ??
    refuse(`Cannot find the stylesheet ${quote(location!)}`);
  spend(STEPS_PER_CHARACTER * (input instanceof TreeNode ? input.table.end(input.index) - input.index : text.length));
  const given = options.string("stylesheet-base-uri");
  const uri = location ?? node?.baseUri() ?? (given === undefined ? undefined : absolute(given, baseUri));
  const outer = (caller.runtime as DynamicCompiler).environment as XsltEnvironment;
  const { collations, optimize, typed } = outer.context;
  const hosts = withoutConstructors(outer.context);
  const schemas = isAskedToLackSchemas(options) ? undefined : outer.context.schemas?.unimported;
  const environment: XsltEnvironment = {
    ...outer,
    lazy: false,
    // After a wait the call starts again, and only what its caller has kept is left.
    packages: (name, range) => retry(() => askForPackages(packages ?? outer.packages, name, range, caller)),
    context: {
      ...BARE_CONTEXT,
      functions: hosts,
      collations,
      optimize,
      baseUri: uri,
      typed,
      preserveTypes: !!typed,
      schemas,
    },
    dynamicEvaluation: functions.bind(new QName(NS.xylem, "evaluate"), 1) !== undefined,
    assertions: options.boolean("enable-assertions") ?? outer.assertions,
  };
  checkRequests(options, environment);
  const host = hostFor(caller, parametersIn(options, "static-params"));
  return compile(input, uri, environment, new Evaluation(host, caller.runtime, caller.budget));
}

/** XPath has the constructor functions of all its schemas, but a stylesheet only those that it imports. */
function withoutConstructors({ functions, schemas }: StaticContext): FunctionSource {
  if (schemas === undefined) return functions;
  return new FunctionView(
    functions,
    ({ name }) => name.uri !== NS.fn && schemas.type(name) ? "It needs an xsl:import-schema." : undefined,
  );
}

function isAskedToLackSchemas(options: OptionsMap): boolean {
  return options.item<MapItem>("requested-properties", BY_NAME)?.entries().some(({ key, value }) =>
    payloadOf<QName>(key).key === `Q{${XSL}}is-schema-aware` &&
    parseBoolean(atomicToString(atomize(value).at(0) ?? "")) === false
  ) ?? false;
}

/** Raises FOXT0001 if the caller asks for a kind of processor that this is not. */
function checkRequests(options: OptionsMap, environment: XsltEnvironment): void {
  const version = options.item<Atomic>("xslt-version", xs.decimal);
  if (version !== undefined && toDouble(version) > 3) {
    fail("FOXT0001", `XSLT ${atomicToString(version)} is not supported`);
  }
  options.item("vendor-options", BY_NAME);
  for (const { key, value } of options.item<MapItem>("requested-properties", BY_NAME)?.entries() ?? []) {
    const { uri, local } = payloadOf<QName>(key);
    const actual = uri === XSL && local !== "version" ? systemProperties(environment).get(local) : undefined;
    const wanted = atomize(value).at(0);
    if (actual === undefined || wanted === undefined) continue;
    const text = atomicToString(wanted);
    if ((parseBoolean(text) ?? text) === (parseBoolean(actual) ?? actual)) continue;
    fail("FOXT0001", `The property xsl:${local} of this processor is ${quote(actual)}, not ${quote(text)}`);
  }
}

class NestedTransformation extends Transformation {
  caller!: Evaluation;

  override get now(): DateTime {
    return this.caller.now;
  }
}

function entryOf(options: OptionsMap): EntryPoint {
  atMostOne(options, "source-node", "initial-match-selection");
  atMostOne(options, "initial-mode", "initial-template", "initial-function");
  const source = options.item<TreeNode>("source-node", ANY_NODE);
  const selection = source ?? options.value("initial-match-selection", ANY_SEQUENCE);
  return {
    item: options.item("global-context-item", ANY_ITEM) ?? source?.root(),
    selection: selection === undefined && !options.has("initial-match-selection") ? undefined : itemsOf(selection),
    template: nameIn(options, "initial-template")?.key,
    mode: nameIn(options, "initial-mode")?.key,
    parameters: parametersIn(options, "template-params"),
    tunnel: parametersIn(options, "tunnel-params"),
  };
}

function transform(call: Call, options: OptionsMap, compile: Compile, packages?: PackageFinder): Resumable<MapItem> {
  const caller = call.dynamicContext as Evaluation;
  const entry = entryOf(options);
  const format = options.choice("delivery-format", ["document", "serialized", "raw"], "FOXT0002") ?? "document";
  const requested = options.item<MapItem>("serialization-params", ANY_MAP);
  const { "omit-xml-declaration": omits, ...rest } = requested === undefined ? {} : parametersFromMap(requested);
  const over: OutputDefinition = requested?.has("omit-xml-declaration")
    ? { ...rest, "omit-xml-declaration": omits }
    : rest;
  const postProcess = options.item<FunctionItem>("post-process", ANY_FUNCTION);
  const outputUri = options.string("base-output-uri");
  const executable = compileFrom(call, options, compile, packages);
  const results = new Map<string, FinalResult>();
  const listener: Listener = {
    message: (message) =>
      options.boolean("enable-messages") === false ? undefined : caller.trace([message], "xsl:message"),
    document: (uri, result) => void results.set(uri, result),
  };
  const host = hostFor(caller, parametersIn(options, "stylesheet-params"));
  const base = outputUri === undefined ? "" : absolute(outputUri, call.staticContext.baseUri);
  const runtime = new DynamicCompiler(executable.environment, (caller.runtime as DynamicCompiler).cache);
  const transformation = new NestedTransformation(executable, host, runtime, listener, base, caller.budget);
  transformation.caller = caller;
  if (format !== "serialized") transformation.buildsTrees = format === "document";
  const name = nameIn(options, "initial-function");
  const principal = name === undefined
    ? transformation.result(entry, over)
    : callFunction(transformation, entry, name, options, over);
  return andThen(principal, (result) => {
    if (results.size === 0 || !isEmptyResult(result)) results.set(base || "output", result);
    const [all, map] = [[...results], new MapBuilder()];
    const deliver = (i: number): Resumable<Value> => {
      const [uri, { items, parameters, send }] = all[i];
      const value = format === "serialized" ? serialize(items, parameters, send) : items;
      return postProcess === undefined ? value : postProcess.call([uri, value]);
    };
    return andThen(repeat(all.length, deliver, (value, i) => map.set(all[i][0], value)), () => map.build());
  });
}

function callFunction(
  transformation: Transformation,
  entry: EntryPoint,
  name: QName,
  options: OptionsMap,
  over: OutputDefinition,
): Resumable<FinalResult> {
  const args = options.item<ArrayItem>("function-params", ANY_ARRAY) ??
    refuse("initial-function needs function-params");
  transformation.initialize(entry.item);
  const value = transformation.call(entryFunction(transformation.executable, name, args.size), args.members());
  const [definition, uri] = [transformation.definition(over), transformation.baseOutputUri];
  return andThen(value, (result) => transformation.build(definition, uri, (content) => content.value(result)));
}
