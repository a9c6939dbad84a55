/**
 * A compiled stylesheet as users see it.
 * @module
 */
import { externalTypes } from "../api/declarations.ts";
import { runAsync, type RunStep } from "../api/hosting/asynchronous.ts";
import { guarded } from "../api/hosting/guarded.ts";
import { copyOfOptions, countedAsInput } from "../api/hosting/host.ts";
import { pacedBytes, type StreamedResult } from "../api/hosting/pacing.ts";
import { type FunctionLibrary, functionName, libraryOf } from "../api/library.ts";
import { misuse } from "../api/misuse.ts";
import { treeNodeOf, XmlNode } from "../api/node.ts";
import { type Sequence, sequenceOf } from "../api/sequence.ts";
import { convertInput, fromInput, type Input, withErrorValue } from "../api/values.ts";
import { currentBudget } from "../base/budget.ts";
import { locate } from "../base/error.ts";
import { QName } from "../base/qname.ts";
import { andThen, completed } from "../base/suspension.ts";
import type { Resumable } from "../base/task.ts";
import { ExpressionCache } from "../compile/cache.ts";
import { DynamicCompiler } from "../run/dynamic/dynamic_compiler.ts";
import { checkParameters } from "../serialize/parameters.ts";
import { withoutTypes } from "../tree/rows.ts";
import { itemsOf } from "../values/items.ts";
import { ArgumentPurpose } from "../values/types/conversion.ts";
import { ParameterValues } from "./compile/scope.ts";
import { parseName, UNNAMED } from "./read/element.ts";
import { parametersFor } from "./results/output.ts";
import type { Executable } from "./run/executable.ts";
import { entryFunction, type EntryPoint, INITIAL_TEMPLATE, Transformation } from "./run/transformation.ts";
import { writeStylesheet } from "./stored/stylesheets.ts";
import { exportedFunctions } from "./typed/library.ts";
import { ParameterHost, refuseForeignNames, type StylesheetOptions, type TransformOptions } from "./options.ts";
import { OutputListener, resultDocumentOf, type TransformResult } from "./output_listener.ts";

function parametersOf(given: Readonly<Record<string, Input>> | undefined): ParameterValues | undefined {
  return given &&
    new ParameterValues(
      Object.entries(given).map(([name, input]) => [QName.fromKey(name).key, countedAsInput(fromInput(input))]),
    );
}

export let stylesheetOf: (executable: Executable, options: Pick<StylesheetOptions, "onWarning">) => Stylesheet;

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
    const isBasic = source instanceof XmlNode && currentBudget().refusesTypes;
    const given = itemsOf(countedAsInput(isBasic ? withoutTypes(treeNodeOf(source)) : fromInput(source)));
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
    return andThen(result, (principal) => Object.assign(resultDocumentOf(principal), { documents, messages }));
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
