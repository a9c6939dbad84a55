/**
 * The functions that XSLT adds (XSLT 3.0, section 20), in groups by where they may be called.
 * @module
 */
import { RowKind } from "../../../wasm/layout.ts";
import { recover } from "../../base/budget.ts";
import { fail, quote } from "../../base/error.ts";
import { NS, QName } from "../../base/qname.ts";
import { callOf } from "../../compile/check/bind.ts";
import type { FunctionDefinition, FunctionSource, NativeFunction } from "../../expr/declarations.ts";
import type { Call } from "../../expr/dynamic_context.ts";
import { isFunctionAvailable } from "../../functions/context/dynamic.ts";
import { type Builtin, define, defineContextual, defineReading } from "../../functions/define.ts";
import { BuiltinTable, FunctionChain, FunctionTable } from "../../functions/library.ts";
import { BUILT_IN_FUNCTIONS } from "../../functions/mod.ts";
import { attempt } from "../../run/errors.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { TreeNode } from "../../tree/node.ts";
import { unparsedEntities, type UnparsedEntity } from "../../tree/unparsed_entities.ts";
import type { Atomic, Integer } from "../../values/atomic/atomic.ts";
import { arrayOf, type Item, type Items, mapItems } from "../../values/items.ts";
import { schemaTypeNamed } from "../../values/types/annotations.ts";
import { describe } from "../../values/types/matching.ts";
import { ANY_NODE, one } from "../../values/types/sequence_type.ts";
import type { XsltEnvironment } from "../compile/compilation.ts";
import { apply, computed, optionalFocus } from "../compile/expressions.ts";
import type { Package } from "../compile/package.ts";
import { extensionFunctions, extensionInstructions } from "../exslt/mod.ts";
import { DECLARED_DEFAULT, parseName } from "../read/element.ts";
import { isInstruction, ruleOf, XSL } from "../read/vocabulary.ts";
import { copyAccumulators, type Phase } from "../run/accumulators.ts";
import { copyOf, snapshotOf } from "../run/copies.ts";
import { documentsAt, sourceDocument } from "../run/documents.ts";
import { Transformation } from "../run/transformation.ts";
import { beginsAsXml } from "./stream_available.ts";
import { systemProperties } from "./system_properties.ts";

export interface XsltLibraries {
  readonly everywhere: FunctionSource;
  /** Standard functions that see documents with their white space stripped. */
  readonly reading: FunctionSource;
  /** Those that a static expression can call too. */
  readonly statically: FunctionSource;
  readonly atRunTime: FunctionSource;
  /** What only the target of `xsl:evaluate` sees. */
  readonly inTargets: FunctionSource;
}

/** A name that is given as a string. `code` is the error if it is none. */
function nameIn({ staticContext }: Call, text: string, code: string, unprefixed: string = ""): QName {
  return parseName(text, staticContext.namespaces, (reason) => fail(code, reason), unprefixed);
}

const DOCUMENT = "fn:document($uri-sequence as item()*, $base-node as node() := ()) as node()*";

function staticFunctions(environment: XsltEnvironment): Builtin[] {
  return [
    defineContextual("fn:system-property($property-name as xs:string) as xs:string", (call, text: string) => {
      const { uri, local } = nameIn(call, text, "XTDE1390");
      if (uri === XSL && local === "version" && call.staticContext.dialect1) return "1.0";
      return (uri === XSL && systemProperties(environment).get(local)) || "";
    }, { isStatic: true }),
    define(
      "fn:available-system-properties() as xs:QName*",
      () => [...systemProperties(environment).keys()].map((local) => new QName(XSL, local, "xsl")),
    ),
    defineContextual(
      "fn:function-available($function-name as xs:string, $arity as xs:integer := ()) as xs:boolean",
      (call, text: string, arity?: Integer) =>
        isFunctionAvailable(
          call.staticContext,
          nameIn(call, text, "XTDE1400", NS.fn),
          arity === undefined ? arity : Number(arity),
        ),
      { isStatic: true },
    ),
    defineContextual("fn:element-available($element-name as xs:string) as xs:boolean", (call, text: string) => {
      const { uri, local, key } = nameIn(call, text, "XTDE1440", call.staticContext.namespaces.get(DECLARED_DEFAULT));
      if (uri !== XSL) return Object.hasOwn(extensionInstructions, key);
      if (local === "evaluate" && environment.dynamicEvaluation === false) return false;
      // Before XSLT 3.0 it asks about instructions alone.
      return call.staticContext.dialect1 ? isInstruction(local) : ruleOf(local) !== undefined;
    }, { isStatic: true }),
    defineContextual("fn:type-available($type-name as xs:string) as xs:boolean", (call, text: string) => {
      const name = nameIn(call, text, "XTDE1428", call.staticContext.namespaces.get(""));
      return (name.uri === NS.xs ? schemaTypeNamed(name.local) : call.staticContext.schemas?.type(name)) !== undefined;
    }),
  ];
}

function isAvailable(declared: Package, call: Call, uri: string | undefined): boolean {
  return uri !== undefined && attempt(() => sourceDocument(declared, call, uri), undefined) !== undefined;
}

function readingFunctions(declared: Package): Builtin[] {
  const collection = BUILT_IN_FUNCTIONS.bind(new QName(NS.fn, "collection"), 1) as NativeFunction;
  const read = collection.body as (call: Call, uri?: string) => Items;
  return [
    defineReading(
      "fn:doc($uri as xs:string?) as document-node()?",
      (call, uri?: string) => uri === undefined ? undefined : sourceDocument(declared, call, uri),
    ),
    defineReading(
      "fn:doc-available($uri as xs:string?) as xs:boolean",
      (call, uri?: string) => isAvailable(declared, call, uri),
    ),
    defineReading(
      "fn:collection($arg as xs:string? := ()) as item()*",
      (call, uri?: string) =>
        arrayOf(read(call, uri)).flatMap((item) =>
          item instanceof TreeNode && declared.stripper ? declared.stripper.strip(item) ?? [] : item
        ),
    ),
  ];
}

/** The node that a function is about, which must be in a document. */
function inDocument(item: Item | undefined, code: string): TreeNode {
  const isInDocument = item instanceof TreeNode && item.table.kind(item.table.root(item.index)) === RowKind.Document;
  return isInDocument ? item : fail(code, `A node of a document is needed here, not ${describe(item)}`);
}

function entityUri({ uri }: UnparsedEntity, { dynamicContext }: Call): string {
  return (dynamicContext instanceof Transformation ? dynamicContext.listener.entityUri?.(uri) : undefined) ?? uri;
}

function entityFunctions(
  local: string,
  code: string,
  read: (entity: UnparsedEntity, call: Call) => string | undefined,
): Builtin[] {
  const type = local === "uri" ? "xs:anyURI" : "xs:string";
  const find = (call: Call, name: string, node: Item | undefined): string => {
    const entity = unparsedEntities(inDocument(node, code).table).get(name);
    return (entity && read(entity, call)) ?? "";
  };
  return [
    defineContextual(
      `fn:unparsed-entity-${local}($entity-name as xs:string) as ${type}`,
      (call, name: string) => find(call, name, call.focus?.item),
      { focus: true },
    ),
    defineContextual(`fn:unparsed-entity-${local}($entity-name as xs:string, $doc as node()) as ${type}`, find),
  ];
}

function accumulatorFunction(declared: Package, local: string, phase: Phase): Builtin {
  return defineContextual(`fn:accumulator-${local}($name as xs:string) as item()*`, (call, text: string) => {
    const accumulator = declared.accumulators.get(nameIn(call, text, "XTDE3340").key) ??
      fail("XTDE3340", `There is no accumulator named ${quote(text)}`);
    const item = call.focus?.item ?? fail("XTDE3350", "An accumulator needs a context item");
    if (!(item instanceof TreeNode) || item.kind === "attribute" || item.kind === "namespace") {
      fail("XTTE3360", `An accumulator has no value for ${describe(item)}`);
    }
    return accumulator.valueAt(item, phase, call.dynamicContext as Evaluation);
  }, { focus: true, waits: true });
}

function copyingFunction(local: string, copy: (node: TreeNode, evaluation: Evaluation) => TreeNode): Builtin {
  return defineContextual(`fn:${local}($input as item()* := .) as item()*`, (call, items: Items) => {
    const evaluation = call.dynamicContext as Evaluation;
    return mapItems(
      items,
      (item) => item instanceof TreeNode ? copyAccumulators(item, copy(item, evaluation), evaluation) : item,
    );
  }, { createsNodes: true, infer: ([input]) => input });
}

/** A static call of one of these reads the scope instead. A dynamic one has none. */
function outOfScope(signature: string, code: string): Builtin {
  return defineContextual(
    `fn:${signature}`,
    () => fail(code, `There is no ${signature.split("(")[0].replaceAll("-", " ")} here`),
  );
}

function runTimeFunctions(declared: Package): Builtin[] {
  return [
    defineReading(
      DOCUMENT,
      (call, references: Items, base?: TreeNode) => documentsAt(declared, call, references, base),
    ),
    defineReading(
      "fn:stream-available($uri as xs:string?) as xs:boolean",
      (call, uri?: string) => isAvailable(declared, call, uri) || (uri !== undefined && beginsAsXml(call, uri)),
    ),
    ...entityFunctions("uri", "XTDE1370", entityUri),
    ...entityFunctions("public-id", "XTDE1380", ({ publicId }) => publicId),
    accumulatorFunction(declared, "before", "start"),
    accumulatorFunction(declared, "after", "end"),
    copyingFunction("copy-of", copyOf),
    copyingFunction("snapshot", snapshotOf),
    outOfScope("current() as item()", "XTDE1360"),
    outOfScope("current-group() as item()*", "XTDE1061"),
    outOfScope("current-grouping-key() as xs:anyAtomicType*", "XTDE1071"),
    outOfScope("current-merge-group($source as xs:string := ()) as item()*", "XTDE3480"),
    outOfScope("current-merge-key() as xs:anyAtomicType*", "XTDE3510"),
    define("fn:regex-group($group-number as xs:integer) as xs:string", () => ""),
    define("fn:current-output-uri() as xs:anyURI?", () => undefined),
  ];
}

function missingKey({ staticContext, at }: Call, name: string): undefined {
  const description = `There is no key named ${quote(name)}`;
  return staticContext.dialect1 ? recover("XTDE1260", description, at) : fail("XTDE1260", description);
}

/** `key#2` is `key#3` from the root of the context node, and so does not depend on the rest of the focus. */
function keyFunctions(declared: Package): FunctionDefinition[] {
  const { definition } = defineContextual(
    "fn:key($key-name as xs:string, $key-value as xs:anyAtomicType*, $top as node()) as node()*",
    (call, text: string, values: Items<Atomic>, top: TreeNode) => {
      const key = declared.keys.get(text) ?? declared.keys.get(nameIn(call, text, "XTDE1260").key) ??
        missingKey(call, text);
      return key?.lookUp(values, inDocument(top, "XTDE1270"), call.dynamicContext as Evaluation);
    },
    { waits: true },
  );
  const root = computed("root", one(ANY_NODE), (_, item?: Item) => inDocument(item, "XTDE1270").root(), 0);
  return [definition, {
    kind: "shorthand",
    name: definition.name,
    parameters: definition.parameters.slice(0, 2),
    result: definition.result,
    expand: (args, context, at) => callOf(definition, [...args, apply(root, [optionalFocus(at)], at)], context, at),
  }];
}

export function xsltLibraries(
  declared: Package,
  environment: XsltEnvironment,
  transform: FunctionSource,
): XsltLibraries {
  return {
    everywhere: new FunctionChain([transform, extensionFunctions(environment)]),
    // A target has none of XSLT's functions. It may be able to look this one up, but calling it is the same error.
    inTargets: new BuiltinTable([
      defineContextual(
        DOCUMENT,
        () => fail("XTDE3160", "An evaluated expression cannot call document()", { hint: "Use doc()." }),
      ),
    ]),
    reading: new BuiltinTable(readingFunctions(declared)),
    statically: new BuiltinTable(staticFunctions(environment)),
    atRunTime: new FunctionChain([
      new FunctionTable(keyFunctions(declared)),
      new BuiltinTable(runTimeFunctions(declared)),
    ]),
  };
}
