/**
 * One run of a stylesheet (XSLT 3.0, section 2.3).
 * @module
 */
import type { StreamedResult } from "../../api/hosting/pacing.ts";
import { type Budget, checkItems } from "../../base/budget.ts";
import { fail, quote, XylemError } from "../../base/error.ts";
import type { QName } from "../../base/qname.ts";
import { settle } from "../../base/retry.ts";
import type { Span } from "../../base/source.ts";
import { andThen, completed } from "../../base/suspension.ts";
import type { Resumable } from "../../base/task.ts";
import type { FunctionDefinition } from "../../expr/declarations.ts";
import { Call } from "../../expr/dynamic_context.ts";
import type { Runtime } from "../../expr/runtime.ts";
import type { Content } from "../../run/construct/content.ts";
import { Evaluation, type Host } from "../../run/evaluation.ts";
import { type SerializationParameters, XSLT_1_WRITER } from "../../serialize/parameters.ts";
import { TreeNode } from "../../tree/node.ts";
import { arrayOf, type Item, type Items, type Value } from "../../values/items.ts";
import { Invocation, type ParameterValues } from "../compile/scope.ts";
import { isPublic } from "../compile/visibility.ts";
import { dialectWriter } from "../dialect/pages.ts";
import { Application, type Mode } from "../match/modes.ts";
import { UNNAMED } from "../read/element.ts";
import { XSL } from "../read/vocabulary.ts";
import { buildResult, type FinalResult, isEmptyResult, LateSerializer } from "../results/final_results.ts";
import { buildsTree, type OutputDefinition, overlay } from "../results/output.ts";
import { restrictAccumulators } from "./accumulators.ts";
import { type Calls, SingleCall, writeCalls } from "./calls.ts";
import { knownDocuments } from "./documents.ts";
import type { Executable } from "./executable.ts";
import { checkedContextItem, type Template } from "./template.ts";

/** How a transformation begins. Names are keys. */
export interface EntryPoint {
  /** The global context item. */
  readonly item: Item | undefined;
  /** What templates are applied to. */
  readonly selection?: Items;
  /** Whether the selection is the text or the bytes of XML, which the caller may have meant to parse. */
  readonly isUnparsed?: boolean;
  readonly template?: string;
  readonly mode?: string;
  readonly parameters?: ParameterValues;
  readonly tunnel?: ParameterValues;
}

/** Takes what a transformation gives beside its principal result. */
export interface Listener {
  message(message: TreeNode): Resumable<void>;
  warning?(warning: XylemError): void;
  /** How the URI of an unparsed entity is to be written. */
  entityUri?(uri: string): string;
  document(uri: string, result: FinalResult): Resumable<void>;
}

export const INITIAL_TEMPLATE = `Q{${XSL}}initial-template`;

export class Transformation extends Evaluation {
  /** The result document that takes the place of the principal result, if there is one. */
  #principal: FinalResult | undefined;
  /** Whether each result is made a document, if the caller has decided that. */
  buildsTrees: boolean | undefined;
  readonly #uris = new Set<string>();

  /** `baseOutputUri` is `""` where there is none. */
  constructor(
    readonly executable: Executable,
    host: Host,
    runtime: Runtime,
    readonly listener: Listener,
    readonly baseOutputUri: string,
    budget?: Budget,
  ) {
    super(host, runtime, budget);
    this.budget.warn ??= (code, description, at) => this.warn(code, description, at);
  }

  /** Checks the parameters and sets the global context item. */
  initialize(given: Item | undefined): void {
    const { requiredParameters, globalFocus } = this.executable;
    // A required parameter has no default that could wait.
    for (const parameter of requiredParameters) completed(this.global(parameter));
    const source = given === undefined ? undefined : this.#sourceOf(given);
    const item = globalFocus === undefined ? source : checkedContextItem(source, globalFocus, "XTDE3086");
    this.focus = item === undefined ? undefined : { item, position: 1, size: 1 };
  }

  override warn(code: string, description: string, at?: Span): void {
    settle(() => this.listener.warning?.(new XylemError(code, description, { at })));
  }

  /** An item of the input, with white space stripped. */
  #sourceOf(item: Item): Item | undefined {
    if (!(item instanceof TreeNode)) return item;
    const root = item.root();
    const uri = root.documentUri();
    if (uri !== undefined) this.state(knownDocuments).set(uri, root);
    return this.executable.stripper === undefined ? item : this.executable.stripper.strip(item);
  }

  /** The templates that make the principal result. */
  start({ item, selection, isUnparsed, template, mode, parameters, tunnel }: EntryPoint): Calls {
    this.initialize(item);
    const invocation = Object.assign(new Invocation(), {
      tunnel,
      isTemporary: false,
      outputUri: this.baseOutputUri || undefined,
    });
    const given = parameters && { keys: [...parameters.keys()], values: [...parameters.values()] };
    if (template !== undefined || (selection === undefined && mode === undefined)) {
      const found = this.#initialTemplate(template);
      const frame = found.frame(
        this,
        invocation.inMode(this.executable.defaultMode),
        undefined,
        given,
        this.focus?.item,
        1,
        1,
      );
      return new SingleCall(found, frame);
    }
    const initial = this.#initialMode(mode === "#default" ? undefined : mode);
    if (selection === undefined) fail("XTDE0044", "There is an initial mode, but no source to apply it to");
    const items = arrayOf(selection).flatMap((each) => this.#sourceOf(each) ?? []);
    for (const each of items) if (each instanceof TreeNode) restrictAccumulators(each, initial.accumulators, this);
    const application = new Application(initial, items, this, invocation, given);
    application.isUnparsed = isUnparsed;
    return application;
  }

  #initialTemplate(key: string | undefined): Template {
    const template = this.executable.templates.get(key ?? INITIAL_TEMPLATE);
    if (template !== undefined && isPublic(template.visibility)) return template;
    const hint = key === undefined ? "Give it a source, or name an `initialTemplate`." : undefined;
    return fail("XTDE0040", `The stylesheet has no public template named ${key ?? "xsl:initial-template"}`, { hint });
  }

  #initialMode(key: string | undefined): Mode {
    const { modes, defaultMode } = this.executable;
    if (key === undefined || key === defaultMode.key) return defaultMode;
    const mode = modes.get(key);
    if (key === UNNAMED) return mode!;
    if (mode?.isEntry && isPublic(mode.visibility)) return mode;
    return fail("XTDE0045", `The stylesheet has no public mode named ${key}`);
  }

  build(
    definition: OutputDefinition,
    uri: string,
    write: (content: Content) => Resumable<void>,
    keepsTypes: boolean = true,
  ): Resumable<FinalResult> {
    const { context } = this.executable;
    const within = keepsTypes || !context.preserveTypes ? context : { ...context, preserveTypes: false };
    const chosen = { ...this.#dialect, ...definition, "build-tree": this.buildsTrees ?? definition["build-tree"] };
    return buildResult(chosen, uri || undefined, this, within, write);
  }

  deliver(uri: string, result: FinalResult, mayReplace: boolean = false): Resumable<void> {
    if (this.#uris.has(uri) && !mayReplace) fail("XTDE1490", `Two result documents have the URI ${quote(uri)}`);
    checkItems(this.#uris.add(uri).size);
    if (uri !== this.baseOutputUri) return this.listener.document(uri, result);
    this.#principal = result;
  }

  /** The principal result. `over` has settings beside those of the stylesheet. */
  result(entry: EntryPoint, over: OutputDefinition): Resumable<FinalResult> {
    const calls = this.start(entry);
    const result = this.build(this.definition(over), this.baseOutputUri, (content) => writeCalls(calls, content));
    return andThen(result, (built) => this.#replacement(isEmptyResult(built)) ?? built);
  }

  call(definition: FunctionDefinition, args: readonly Value[]): Resumable<Value> {
    const { context, at } = this.executable;
    return this.runtime.functionItem(definition, args.length, new Call(context, this, at)).call([...args]);
  }

  definition(over: OutputDefinition): OutputDefinition {
    const { outputs, version } = this.executable;
    return overlay(
      { ...this.#dialect, knowsXhtml: version >= 2, isUndeclared: !outputs.has(""), ...outputs.get("") },
      over,
    );
  }

  get #dialect(): OutputDefinition {
    return this.executable.dialect === "1.0" ? { [XSLT_1_WRITER]: dialectWriter } : {};
  }

  /** The principal result, to be serialized as it is read. */
  streamed(entry: EntryPoint, over: SerializationParameters): StreamedResult {
    const calls = this.start(entry);
    const definition = this.definition(over);
    const isDocument = buildsTree(definition) && definition["item-separator"] === undefined;
    let serializer: LateSerializer;
    return {
      choose: (open) => serializer = new LateSerializer(definition, open),
      write: (content) => {
        content.isResult = isDocument;
        // What is serialized at once has no use for types.
        if (isDocument) content.startDocument({ ...this.executable.context, preserveTypes: false });
        return andThen(writeCalls(calls, content), () => {
          if (isDocument) content.endDocument();
          const result = this.#replacement(serializer.isEmpty);
          if (result !== undefined) serializer.replace(result, over);
        });
      },
    };
  }

  #replacement(isPrincipalEmpty: boolean): FinalResult | undefined {
    if (this.#principal === undefined || isPrincipalEmpty) return this.#principal;
    return fail("XTDE1490", "A result document has the URI of the principal result, which is not empty");
  }
}

/** A stylesheet's function that may be called from outside. */
export function entryFunction({ functions }: Executable, name: QName, arity: number): FunctionDefinition {
  const definition = functions.bind(name, arity);
  if (definition !== undefined) return definition;
  const hint = functions.whyHidden?.(name) && 'It is private: give it visibility="public".';
  return fail("XTDE0041", `The stylesheet has no public function ${name.display}() with ${arity} arguments`, { hint });
}
