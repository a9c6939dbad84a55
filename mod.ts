/**
 * Xylem: XPath 3.1 and XQuery 3.1 over a WebAssembly kernel. It is ready on import, and nothing has to be freed.
 *
 * ```ts
 * import { evaluate, parseXml } from "@xylem/xpath";
 *
 * const shop = parseXml("<shop><item price='12'>Fern</item><item price='4'>Moss</item></shop>");
 * console.assert(evaluate("sum(//@price)", shop).number() === 16);
 * ```
 * @module
 */
import "./core/all_modules.js";
export {
  decodeText,
  type ParseOptions,
  parseXml,
  parseXmlStream,
  restore,
  rootNamespaces,
  setMemoryBudget,
  snapshot,
  type XmlStream,
} from "./core/api/documents.ts";
export { catalog, type CatalogOptions } from "./core/api/catalog.ts";
export type { Prolog } from "./core/api/declarations.ts";
export type { AsyncOptions } from "./core/api/hosting/asynchronous.ts";
export { compileModule, compileModuleAsync } from "./core/api/compile_module.ts";
export { type DomHold, holdDom } from "./core/api/dom.ts";
export { compile, compileAsync, evaluate, type Evaluator, evaluator } from "./core/api/evaluate.ts";
export type { EventName, EventReceiver, XmlEvent } from "./core/api/events.ts";
export { Expression } from "./core/api/expression.ts";
export {
  builtInFunctions,
  type FunctionDescription,
  FunctionLibrary,
  type HostFunction,
  type HostLibrary,
  library,
} from "./core/api/library.ts";
export { XmlNode } from "./core/api/node.ts";
export type {
  CompiledSchema,
  CompileOptions,
  EvaluateOptions,
  ModuleSource,
  Resolver,
  Resource,
  ResourceKind,
  ResourceRequest,
} from "./core/api/options.ts";
export { records, type RecordsOptions } from "./core/api/records.ts";
export type { ToObjectOptions, XmlObject } from "./core/api/results/plain_object.ts";
export { type ItemKind, Sequence } from "./core/api/sequence.ts";
export { AtomicValue, type Input, type Output } from "./core/api/values.ts";
export type { CacheStats } from "./core/compile/cache.ts";
export type { DecimalFormat } from "./core/expr/static_context.ts";
export type { Dependencies } from "./core/run/query.ts";
export type { SerializationParameters } from "./core/serialize/mod.ts";
export type { DomNode } from "./core/tree/dom/dom.ts";
export type { DocumentLimits } from "./core/xml/parse.ts";
export type { Limits } from "./core/base/budget.ts";
export { XylemError } from "./core/base/error.ts";
