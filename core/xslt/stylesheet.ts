/**
 * Stylesheets as users see them.
 * @module
 */
import { externalTypes } from "../api/declarations.ts";
import { contextOf, environmentOf } from "../api/environment.ts";
import { type AsyncOptions, runAsync, type RunStep } from "../api/hosting/asynchronous.ts";
import { guarded } from "../api/hosting/guarded.ts";
import { copyOfOptions, countedAsInput, OptionsHost } from "../api/hosting/host.ts";
import { callHost, informHost, notifyHost } from "../api/hosting/host_calls.ts";
import { pacedBytes, type StreamedResult } from "../api/hosting/pacing.ts";
import { storedBytes } from "../api/hosting/stored_bytes.ts";
import { type FunctionLibrary, functionName, libraryOf } from "../api/library.ts";
import { misuse } from "../api/misuse.ts";
import { treeNodeOf, XmlNode, xmlNodeOf } from "../api/node.ts";
import type { CompileOptions, EvaluateOptions, Resolver } from "../api/options.ts";
import { type Sequence, sequenceOf } from "../api/sequence.ts";
import { convertInput, fromInput, type Input, withErrorValue } from "../api/values.ts";
import { checkItems, currentBudget } from "../base/budget.ts";
import { fail, locate, type XylemError } from "../base/error.ts";
import { NS, QName } from "../base/qname.ts";
import { retry } from "../base/retry.ts";
import { andThen, completed } from "../base/suspension.ts";
import type { Resumable } from "../base/task.ts";
import { ExpressionCache } from "../compile/cache.ts";
import type { GlobalVariable } from "../expr/declarations.ts";
import { BARE_CONTEXT, withTypes } from "../expr/static_context.ts";
import { DynamicCompiler } from "../run/dynamic/dynamic_compiler.ts";
import { Evaluation } from "../run/evaluation.ts";
import { encodeChunk } from "../serialize/encodings.ts";
import { checkParameters, type SerializationParameters } from "../serialize/parameters.ts";
import { TreeNode } from "../tree/node.ts";
import { itemsOf, type Value } from "../values/items.ts";
import { ArgumentPurpose } from "../values/types/conversion.ts";
import type { XmlInput } from "../xml/encoding.ts";
import type { XsltEnvironment } from "./compile/compilation.ts";
import { compileExecutable, TRANSFORM_FUNCTION } from "./compile/compile.ts";
import { recoded } from "./compile/expressions.ts";
import { ParameterValues } from "./compile/scope.ts";
import { transformFunction } from "./functions/transform_function.ts";
import { packageFinder, type PackageResolver } from "./packages/option.ts";
import { parseName, UNNAMED } from "./read/element.ts";
import { fetchModules } from "./read/module_documents.ts";
import type { FinalResult } from "./results/final_results.ts";
import { parametersFor } from "./results/output.ts";
import type { Executable } from "./run/executable.ts";
import {
  entryFunction,
  type EntryPoint,
  INITIAL_TEMPLATE,
  type Listener,
  Transformation,
} from "./run/transformation.ts";
import { readStylesheet, writeStylesheet } from "./stored/stylesheets.ts";
import { exportedFunctions } from "./typed/library.ts";

type SharedOptions =
  | "baseUri"
  | "functions"
  | "collations"
  | "resolveModule"
  | "dynamicEvaluation"
  | "schemas"
  | "loadSchema"
  | "optimize"
  | "limits";

/** What a stylesheet is compiled with. Names in a namespace are written `Q{uri}local`. */
export interface StylesheetOptions extends Pick<CompileOptions, SharedOptions> {
  /** Supplies the modules and schemas that it includes or imports, and what its static expressions read. */
  readonly resolve?: Resolver;
  /** Supplies the packages that it uses, and those that its calls of `fn:transform` name. */
  readonly packages?: PackageResolver;
  /** The values of the parameters that are `static`. */
  readonly staticParameters?: Readonly<Record<string, Input>>;
  /** `false` turns `xsl:assert` off. */
  readonly assertions?: boolean;
  /**
   * With `"1.0"`, XSLT 1.0 holds where it differs from the backwards compatible mode of XSLT 3.0. That is the default
   * when the principal module says `version="1.0"`.
   */
  readonly dialect?: "1.0" | "3.0";
  /**
   * Accepts what libxslt accepts: stray attributes are warnings, and a static error in a template is raised only if it
   * runs. `"1.0"` does so only for a stylesheet of that dialect.
   */
  readonly lenient?: boolean | "1.0";
  /** Gets the static errors that the compiler recovers from. Without it, the `onWarning` of each run gets them. */
  readonly onWarning?: (warning: XylemError) => void;
}

/** What stored bytes cannot hold. `dynamicEvaluation` can only be turned off. */
export type RestoreStylesheetOptions = Pick<
  StylesheetOptions,
  Exclude<SharedOptions, "baseUri"> | "packages" | "onWarning"
>;

/** How a transformation runs. `variables` are the stylesheet's parameters. */
export interface TransformOptions extends EvaluateOptions {
  /** The template to call. With no source, the default is `xsl:initial-template`. */
  readonly initialTemplate?: string;
  /** The mode in which to begin: a name, `"#default"` or `"#unnamed"`. */
  readonly initialMode?: string;
  /** What to apply templates to, if not the source, which is still the global context item. */
  readonly initialSelection?: Input;
  /** The parameters of the first templates, and the tunnel parameters. */
  readonly templateParameters?: Readonly<Record<string, Input>>;
  readonly tunnelParameters?: Readonly<Record<string, Input>>;
  /** What the `href` of a result document is resolved against. Without it, that stays as it is written. */
  readonly baseOutputUri?: string | URL;
  /** `false` gives the items of each result as they are, and `true` one document. The default is the stylesheet's. */
  readonly buildTree?: boolean;
  /** Changes what `unparsed-entity-uri()` gives, such as a `file:` URI that is to be a relative link in a page. */
  readonly mapEntityUri?: (uri: string) => string;
  // An asynchronous run awaits what each of these three returns before it calls the host again, or ends.
  /** Gets each `xsl:message` as it is made, as a document. */
  readonly onMessage?: (message: XmlNode) => void;
  /** Gets the errors that the dialect "1.0" recovers from, and the warnings that an `xsl:mode` asks for. */
  readonly onWarning?: (warning: XylemError) => void;
  /** Gets each result document as it is made, which is then not kept in `documents`. */
  readonly onDocument?: (uri: string, document: ResultDocument) => void;
}

/** A final result. Its `serialize()` follows `xsl:output` or `xsl:result-document`. */
export interface ResultDocument extends Sequence {
  /** The parameters that it is serialized by, such as `method`, `encoding` and `media-type`. */
  readonly serialization: SerializationParameters;
  /** The serialized result, in its encoding. */
  bytes(): Uint8Array;
}

/** The principal result, with all else that the transformation gave and no callback took. */
export interface TransformResult extends ResultDocument {
  /** What `xsl:result-document` made, by URI. */
  readonly documents: ReadonlyMap<string, ResultDocument>;
  readonly messages: readonly XmlNode[];
}

class ParameterHost extends OptionsHost {
  override variable(declaration: GlobalVariable): { value: Value } | undefined {
    return recoded({ XPTY0004: "XTTE0590" }, () => super.variable(declaration));
  }
}

/** Hands messages and result documents to the callbacks, or else keeps them if they can be returned. */
class OutputListener implements Listener {
  readonly documents = new Map<string, ResultDocument>();
  readonly messages: XmlNode[] = [];
  #compilerWarnings = 0;

  constructor(readonly options: TransformOptions, readonly keeps: boolean) {}

  message(message: TreeNode): Resumable<void> {
    const { onMessage } = this.options;
    if (onMessage !== undefined) return informHost("onMessage", () => onMessage(xmlNodeOf(message)));
    if (!this.keeps) return;
    currentBudget().keep(message);
    checkItems(this.messages.push(xmlNodeOf(message)));
  }

  entityUri(uri: string): string {
    const { mapEntityUri } = this.options;
    return mapEntityUri === undefined ? uri : String(callHost("mapEntityUri", () => mapEntityUri(uri)));
  }

  warning(warning: XylemError): void {
    notifyHost("onWarning", () => this.options.onWarning?.(warning));
  }

  /** Hands on those of the compiler's warnings that it has not had yet. */
  catchUp(warnings: readonly XylemError[]): void {
    while (this.#compilerWarnings < warnings.length) this.warning(warnings[this.#compilerWarnings++]);
  }

  document(uri: string, result: FinalResult): Resumable<void> {
    const { onDocument } = this.options;
    if (onDocument !== undefined) return informHost("onDocument", () => onDocument(uri, documentOf(result)));
    if (!this.keeps) misuse("The option onDocument", "a function, where a stream has result documents", onDocument);
    currentBudget().keep(result.items);
    this.documents.set(uri, documentOf(result));
  }
}

function documentOf({ items, parameters, send }: FinalResult): ResultDocument {
  const sequence = sequenceOf(items, parameters, send);
  return Object.assign(sequence, {
    serialization: parameters,
    bytes: () => encodeChunk(parameters)(sequence.serialize()),
  });
}

/** What other engines call a stylesheet's parameters. */
const FOREIGN_NAMES = ["params", "parameters", "stylesheetParams", "stylesheetParameters", "staticParams"];

/** Such an option would be ignored, and each parameter would keep its default unnoticed. */
function refuseForeignNames(options: object, proper: "variables" | "staticParameters"): void {
  const name = FOREIGN_NAMES.find((each) => (options as Record<string, unknown>)[each] !== undefined);
  if (name === undefined) return;
  const hint = "Write transform(source, { variables: { name: value } }).";
  fail("XYLM0001", `There is no option ${name}`, {
    namespace: NS.xylem,
    hint: proper === "variables" ? hint : `${hint} A static parameter goes in staticParameters, when compiling.`,
  });
}

function parametersOf(given: Readonly<Record<string, Input>> | undefined): ParameterValues | undefined {
  return given &&
    new ParameterValues(
      Object.entries(given).map(([name, input]) => [QName.fromKey(name).key, countedAsInput(fromInput(input))]),
    );
}

let stylesheetOf: (executable: Executable, options: Pick<StylesheetOptions, "onWarning">) => Stylesheet;

/** A compiled stylesheet. It holds no state, and can be used any number of times. */
export class Stylesheet {
  readonly #executable: Executable;
  readonly #runtime: DynamicCompiler;
  /** Gets the compiler's warnings in place of each run. */
  readonly #listener: OutputListener | undefined;
  /** The stylesheet's public functions, for the option `functions` of expressions and of other stylesheets. */
  readonly functions: FunctionLibrary;

  private constructor(executable: Executable, { onWarning }: Pick<StylesheetOptions, "onWarning">) {
    this.#executable = executable;
    this.#runtime = new DynamicCompiler(executable.environment, new ExpressionCache());
    this.functions = libraryOf(exportedFunctions(executable), this.#executable.context);
    this.#listener = onWarning && new OutputListener({ onWarning }, false);
    this.#listener?.catchUp(executable.record.warnings);
  }

  static {
    stylesheetOf = (executable, options) => new Stylesheet(executable, options);
  }

  /** The sequence type of each stylesheet parameter that `variables` can set, by `local` or `Q{uri}local`. */
  get parameterTypes(): Readonly<Record<string, string>> {
    return externalTypes(this.#executable.variables.values());
  }

  /** The dialect that it was compiled in. */
  get dialect(): "1.0" | "3.0" {
    return this.#executable.dialect;
  }

  /** The method that its `xsl:output` declares. Without one, each result decides by its first element. */
  get outputMethod(): string | undefined {
    return this.#executable.outputs.get("")?.method;
  }

  /** Whether it has a template named `xsl:initial-template`, and so can run without a source. */
  get hasInitialTemplate(): boolean {
    return this.#executable.templates.has(INITIAL_TEMPLATE);
  }

  /** Applies templates to the source, or calls the initial template. Any error is thrown by this call. */
  transform(source?: Input, options?: TransformOptions): TransformResult {
    options ??= {};
    const transformation = this.#begin(options, true);
    return this.#step(transformation, () => completed(this.#result(transformation, source, options)));
  }

  /** Like {@link transform}, where `resolve`, a callback or a host function returns promises. */
  async transformAsync(source?: Input, options?: TransformOptions): Promise<TransformResult> {
    const taken = copyOfOptions(options);
    const [transformation, step] = this.#beginLasting(taken, true);
    return await runAsync(step, () => this.#result(transformation, source, taken), taken.signal);
  }

  /** The serialized principal result, for a `Response`. It is computed as it is read, and can wait; a failure errors it. */
  stream(source?: Input, options?: TransformOptions): ReadableStream<Uint8Array> {
    const taken = copyOfOptions(options);
    const [transformation, step] = this.#beginLasting(taken, false);
    const start = (): StreamedResult =>
      transformation.streamed(this.#entry(source, taken), checkParameters(taken.serialization));
    return pacedBytes(step, start, taken.signal);
  }

  /** Calls a public function. `name` is `Q{uri}local`, or has a prefix that the outermost element declares. */
  call(name: string, args: readonly Input[] = [], options?: TransformOptions): Sequence {
    options ??= {};
    if (!Array.isArray(args)) misuse("The arguments of call()", "an array", args);
    const transformation = this.#begin(options, false);
    return this.#step(transformation, () => {
      const definition = entryFunction(this.#executable, functionName(name, this.#executable.context), args.length);
      const values = definition.parameters.map(({ type }, i) =>
        countedAsInput(convertInput(args[i], type, new ArgumentPurpose(i, definition.name)))
      );
      transformation.initialize(undefined);
      const items = itemsOf(completed(transformation.call(definition, values)));
      return sequenceOf(items, parametersFor(transformation.definition({}), undefined));
    });
  }

  /** The stylesheet with all its modules and packages, as bytes for {@link restoreStylesheet} of any later release. */
  snapshot(): Uint8Array<ArrayBuffer> {
    return guarded(() => writeStylesheet(this.#executable));
  }

  #key(written: string | undefined): string | undefined {
    if (written === undefined || written === "#default" || written === UNNAMED) return written;
    const refuse = (): never => misuse("The name of a template or mode", "a QName or Q{uri}local", written);
    return parseName(String(written), this.#executable.context.namespaces, refuse).key;
  }

  #begin(options: TransformOptions, keeps: boolean): Transformation {
    refuseForeignNames(options, "variables");
    const host = new ParameterHost(options, this.#executable.environment.limits);
    const outputUri = options.baseOutputUri?.toString() ?? "";
    const transformation = new Transformation(
      this.#executable,
      host,
      this.#runtime,
      new OutputListener(options, keeps),
      outputUri,
    );
    transformation.buildsTrees = options.buildTree;
    this.#reportWarnings(transformation);
    return transformation;
  }

  #reportWarnings({ listener }: Transformation): void {
    (this.#listener ?? listener as OutputListener).catchUp(this.#executable.record.warnings);
  }

  /** For a run that outlasts its call, and so takes its inputs now. */
  #beginLasting(options: TransformOptions, keeps: boolean): [Transformation, RunStep] {
    const transformation = this.#begin(options, keeps);
    const step: RunStep = (work) => this.#step(transformation, work);
    step(() => (transformation.host as ParameterHost).takeVariables(this.#executable.variables.values()));
    return [transformation, step];
  }

  #entry(source: Input, options: TransformOptions): EntryPoint {
    const given = itemsOf(countedAsInput(fromInput(source)));
    const { initialSelection } = options;
    const isXml = source instanceof Uint8Array || (typeof source === "string" && /^\s*</.test(source));
    const hasSource = source !== undefined && source !== null;
    return {
      item: given.length === 1 ? given.at(0) : undefined,
      selection: initialSelection !== undefined
        ? itemsOf(countedAsInput(fromInput(initialSelection)))
        : hasSource
        ? given
        : undefined,
      isUnparsed: isXml && initialSelection === undefined,
      template: this.#key(options.initialTemplate),
      mode: this.#key(options.initialMode),
      parameters: parametersOf(options.templateParameters),
      tunnel: parametersOf(options.tunnelParameters),
    };
  }

  #result(transformation: Transformation, source: Input, options: TransformOptions): Resumable<TransformResult> {
    const { documents, messages } = transformation.listener as OutputListener;
    const result = transformation.result(this.#entry(source, options), checkParameters(options.serialization));
    return andThen(result, (principal) => Object.assign(documentOf(principal), { documents, messages }));
  }

  #step<Result>(transformation: Transformation, work: () => Result): Result {
    try {
      return transformation.run(work);
    } catch (error) {
      throw locate(withErrorValue(error, transformation.budget.limits), this.#executable.at);
    } finally {
      this.#reportWarnings(transformation);
    }
  }
}

/**
 * Compiles an XSLT stylesheet. Static errors are thrown here, with their file and line.
 *
 * ```ts
 * import { parseXml } from "@xylem/xpath";
 * import { compileStylesheet } from "@xylem/xpath/xslt";
 *
 * const sheet = compileStylesheet(`<total xsl:version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
 *   <xsl:value-of select="sum(//@price)"/>
 * </total>`);
 * const shop = parseXml("<shop><item price='12'/><item price='4'/></shop>");
 * console.assert(sheet.transform(shop).serialize() === "<total>16</total>");
 * ```
 */
export function compileStylesheet(xsl: string | Uint8Array | XmlNode, options?: StylesheetOptions): Stylesheet {
  const { input, uri, environment, evaluation } = compilerInput(xsl, options ?? {});
  return stylesheetOf(evaluation.run(() => compileExecutable(input, uri, environment, evaluation)), options ?? {});
}

/** Like {@link compileStylesheet}, where `resolve` or `packages` returns promises, as with `fetch()`. */
export async function compileStylesheetAsync(
  xsl: string | Uint8Array | XmlNode,
  options?: StylesheetOptions & AsyncOptions,
): Promise<Stylesheet> {
  const taken = { ...options, staticParameters: { ...options?.staticParameters } };
  const { input, uri, environment, evaluation } = compilerInput(
    xsl instanceof Uint8Array ? new Uint8Array(xsl) : xsl,
    taken,
  );
  const compile = (): Resumable<Executable> =>
    andThen(
      fetchModules(() => input, uri, evaluation),
      () => retry(() => compileExecutable(input, uri, environment, evaluation)),
    );
  return stylesheetOf(await runAsync((work) => evaluation.run(work), compile, taken.signal), taken);
}

/**
 * Opens what {@link Stylesheet.snapshot} gave. It reads no file, and compiles each template when a run first reaches it.
 * Bytes that are cut short, corrupt or of a newer format throw `XYLM0005`.
 *
 * ```ts
 * import { compileStylesheet, restoreStylesheet } from "@xylem/xpath/xslt";
 *
 * const bytes = compileStylesheet(`<hi xsl:version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"/>`).snapshot();
 * console.assert(restoreStylesheet(bytes).snapshot().length === bytes.length);
 * ```
 */
export function restoreStylesheet(bytes: Uint8Array | ArrayBuffer, options?: RestoreStylesheetOptions): Stylesheet {
  const { principal, record, options: stored } = guarded(() => readStylesheet(storedBytes(bytes)));
  const { functions, collations, resolveModule, packages, optimize, limits, onWarning, schemas, loadSchema } =
    options ??
      {};
  if (stored.isSchemaAware && schemas === undefined && loadSchema === undefined) {
    fail("XTSE1650", "The stored stylesheet is schema-aware", {
      hint: "Give restoreStylesheet() the `schemas` and `loadSchema` that it was compiled with.",
    });
  }
  const dynamicEvaluation = options?.dynamicEvaluation === false ? false : stored.dynamicEvaluation;
  const resolve: Resolver = (uri, kind) => {
    const document = kind === "document" ? record.documents.get(uri) : undefined;
    return document && xmlNodeOf(document);
  };
  const given = { functions, collations, resolveModule, packages, optimize, limits, dynamicEvaluation };
  const { environment, evaluation } = compilerSetting({ ...stored, ...given, schemas, loadSchema, resolve });
  const compile = (): Executable =>
    compileExecutable(principal.node, principal.uri, { ...environment, lazy: true }, evaluation, record);
  return stylesheetOf(evaluation.run(compile), { onWarning });
}

function compilerInput(
  xsl: string | Uint8Array | XmlNode,
  options: StylesheetOptions,
): { input: XmlInput | TreeNode; uri: string | undefined; environment: XsltEnvironment; evaluation: Evaluation } {
  if (typeof xsl !== "string" && !(xsl instanceof Uint8Array) && !(xsl instanceof XmlNode)) {
    misuse("A stylesheet", "a string, a Uint8Array or an XmlNode", xsl);
  }
  refuseForeignNames(options, "staticParameters");
  const { environment, evaluation } = compilerSetting(options);
  const input = xsl instanceof XmlNode ? treeNodeOf(xsl) : xsl;
  const uri = environment.context.baseUri ?? (input instanceof TreeNode ? input.baseUri() : undefined);
  return { input, uri, environment, evaluation };
}

function compilerSetting(options: StylesheetOptions): { environment: XsltEnvironment; evaluation: Evaluation } {
  const { baseUri, functions, collations, resolveModule, dynamicEvaluation, optimize, limits, assertions } = options;
  const shared = environmentOf({ baseUri, functions, collations, resolveModule, dynamicEvaluation, optimize, limits });
  const { dialect, lenient, schemas, loadSchema, resolve } = options;
  // A stylesheet sees only the schemas that it imports.
  const scope = (schemas ?? loadSchema) === undefined
    ? undefined
    : contextOf({ schemas, loadSchema, resolve }).schemas?.unimported;
  if (![undefined, "1.0", "3.0"].includes(dialect)) misuse("The option dialect", '"1.0" or "3.0"', dialect);
  const environment = {
    ...shared,
    context: scope === undefined ? shared.context : withTypes({ ...shared.context, schemas: scope }),
    packages: packageFinder(options.packages),
    dialect,
    lenient,
    dynamicEvaluation,
    assertions,
  };
  const host = new ParameterHost({ resolve, variables: options.staticParameters }, limits);
  const evaluation = new Evaluation(host, new DynamicCompiler(environment, new ExpressionCache()));
  return { environment, evaluation };
}

/**
 * `fn:transform`, for the option `functions` of an XPath expression or a query. A stylesheet always has it.
 *
 * ```ts
 * import { evaluate, parseXml } from "@xylem/xpath";
 * import { transformLibrary } from "@xylem/xpath/xslt";
 *
 * const xsl = `<n xsl:version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xsl:expand-text="yes">{count(//*)}</n>`;
 * const result = evaluate("transform(map { 'stylesheet-text': $xsl, 'source-node': . })?output", parseXml("<a><b/></a>"), {
 *   variables: { xsl },
 *   functions: [transformLibrary],
 * });
 * console.assert(result.serialize() === "<n>2</n>");
 * ```
 */
export const transformLibrary: FunctionLibrary = libraryOf(TRANSFORM_FUNCTION, BARE_CONTEXT);

/** Like {@link transformLibrary}, with packages for `package-name` and `xsl:use-package`. */
export function transformLibraryWith(options: Pick<StylesheetOptions, "packages">): FunctionLibrary {
  return libraryOf(transformFunction(compileExecutable, packageFinder(options.packages)), BARE_CONTEXT);
}
