/**
 * Compiled expressions as users see them, with each way to evaluate one.
 * @module
 */
import { fail, locate } from "../base/error.ts";
import { andThen, completed } from "../base/suspension.ts";
import type { Resumable } from "../base/task.ts";
import type { ExpressionCache } from "../compile/cache.ts";
import { callOf, findFunction } from "../compile/check/bind.ts";
import { typeCheck } from "../compile/check/type_check.ts";
import type { Environment } from "../compile/link.ts";
import { project } from "../compile/plan/projection.ts";
import { parameterAt } from "../expr/declarations.ts";
import type { Expr } from "../expr/expr.ts";
import { staticType } from "../expr/properties.ts";
import { prepare } from "../run/back_end.ts";
import type { Frame } from "../run/code.ts";
import { Content } from "../run/construct/content.ts";
import { Evaluation } from "../run/evaluation.ts";
import { type Dependencies, Query } from "../run/query.ts";
import { applyUpdates } from "../run/update/apply.ts";
import { checkParameters, type SerializationParameters } from "../serialize/parameters.ts";
import { anyValidated } from "../tree/annotations.ts";
import { itemsOf, type Value } from "../values/items.ts";
import { ArgumentPurpose } from "../values/types/conversion.ts";
import { formatType } from "../values/types/sequence_type.ts";
import type { PathNode } from "../xml/sieve.ts";
import { describeProlog, type Prolog } from "./declarations.ts";
import { deliver, type EventReceiver, EventSink, type XmlEvent } from "./events.ts";
import { runAsync, type RunStep } from "./hosting/asynchronous.ts";
import { guarded } from "./hosting/guarded.ts";
import { copyOfOptions, countedAsInput, focusOf, OptionsHost } from "./hosting/host.ts";
import { callHost } from "./hosting/host_calls.ts";
import { pacedBytes, pacedEvents, pacedItems, type StreamedResult } from "./hosting/pacing.ts";
import { holdsTypedNode } from "./hosting/typed_input.ts";
import { Projectable } from "./keep_for.ts";
import { functionName } from "./library.ts";
import { misuse } from "./misuse.ts";
import { type XmlNode, xmlNodeOf } from "./node.ts";
import type { EvaluateOptions } from "./options.ts";
import { isNothing, namespaceHint } from "./results/namespace_hint.ts";
import { joinedStringsOf, type Sequence, sequenceOf } from "./sequence.ts";
import { convertInput, type Input, type Output, toOutput, withErrorValue } from "./values.ts";

const NO_OPTIONS: EvaluateOptions = {};

export let compileExpression: (
  text: string,
  environment: Environment,
  as: string | undefined,
  cache: ExpressionCache,
) => Expression;
export let queryOf: (expression: Expression) => Query;

/** A compiled expression or query. It holds no state, and can be evaluated any number of times. */
export class Expression extends Projectable {
  readonly #query: Query;

  private constructor(query: Query) {
    super(projectAll);
    this.#query = query;
  }

  static {
    queryOf = (expression) => expression.#query;
    compileExpression = (text, environment, as, cache) => {
      if (typeof text !== "string") misuse("An expression", "a string", text);
      return new Expression(
        new Query({ text, uri: environment.context.baseUri }, environment, as, cache),
      );
    };
  }

  /** The sequence type that the result is sure to have. */
  get type(): string {
    return formatType(staticType(this.#query.checked));
  }

  /** The focus, external variables and functions that it uses. */
  get dependencies(): Dependencies {
    return this.#query.dependencies();
  }

  /** The external variables, the default context and the output options that a query declares. */
  get prolog(): Prolog {
    return describeProlog(this.#query.linked);
  }

  /** Whether it is an updating query, which only {@link update} can run. */
  get updating(): boolean {
    return this.#query.linked.updating;
  }

  /** The plan as text: what runs in the kernel, how variables are evaluated, and which rewrites fired. */
  explain(): string {
    return guarded(() => this.#query.explain());
  }

  /** The whole result. Any error is thrown by this call. */
  evaluate(context?: Input, options?: EvaluateOptions): Sequence {
    return this.#run(
      this.#begin(context, options),
      context,
      (frame) => this.#sequenceOf(frame.routine.directValue(frame), frame.evaluation),
    );
  }

  /** Like {@link evaluate}, where `resolve`, `trace` or a host function returns promises. */
  async evaluateAsync(context?: Input, options?: EvaluateOptions): Promise<Sequence> {
    const [evaluation, step] = this.#beginLasting(context, options);
    const run = (): Resumable<Sequence> =>
      andThen(
        this.#start(evaluation, context),
        (frame) =>
          andThen(frame.routine.code("value")(frame), (value) =>
            andThen(this.#query.serialization(evaluation), (declared) =>
              this.#resultOf(value, declared, evaluation))),
      );
    return await runAsync(step, run, options?.signal);
  }

  /** The first item, or `undefined`. It stops as soon as it has that. */
  first(context?: Input, options?: EvaluateOptions): Output | undefined {
    return this.#run(this.#begin(context, options), context, (frame) => {
      const item = completed(frame.routine.code("item")(frame));
      return item === undefined ? undefined : toOutput(item);
    });
  }

  /** The effective boolean value. */
  test(context?: Input, options?: EvaluateOptions): boolean {
    return this.#run(this.#begin(context, options), context, (frame) => frame.routine.code("boolean")(frame));
  }

  /** The string values of the items, joined by spaces. */
  string(context?: Input, options?: EvaluateOptions): string {
    return this.#run(
      this.#begin(context, options),
      context,
      (frame) => joinedStringsOf(itemsOf(completed(frame.routine.directValue(frame)))),
    );
  }

  /** The items, each computed when it is asked for. */
  iterate(context?: Input, options?: EvaluateOptions): IterableIterator<Output> {
    const [step, frame] = this.#paced(context, options);
    return pacedItems(step, (visit) => frame.routine.code("each")(frame, visit));
  }

  /** Pushes the result to a receiver, or to a function that takes each event, without building a tree. */
  write(receiver: EventReceiver | ((event: XmlEvent) => void), context?: Input, options?: EvaluateOptions): void {
    if (Object(receiver) !== receiver) misuse("A receiver", "an object or a function", receiver);
    const sink = new EventSink((event) =>
      callHost("The receiver", () => void (typeof receiver === "function" ? receiver(event) : deliver(event, receiver)))
    );
    this.#run(this.#begin(context, options), context, (frame) => frame.routine.code("write")(frame, new Content(sink)));
  }

  /** The result as events, computed as they are asked for, without building a tree. */
  events(context?: Input, options?: EvaluateOptions): IterableIterator<XmlEvent> {
    const [step, frame] = this.#paced(context, options);
    return pacedEvents(step, (content) => frame.routine.code("write")(frame, content));
  }

  /** The serialized result, for a `Response`. It is computed as it is read, and can wait; a failure errors the stream. */
  stream(context?: Input, options?: EvaluateOptions): ReadableStream<Uint8Array> {
    const [evaluation, step] = this.#beginLasting(context, options);
    const given = { ...checkParameters(options?.serialization ?? {}) };
    const start = (): Resumable<StreamedResult> =>
      andThen(
        this.#start(evaluation, context),
        (frame) =>
          andThen(this.#query.serialization(evaluation), (declared): StreamedResult => ({
            choose: (open) => open({ ...declared, ...given }),
            write: (content) => frame.routine.code("write")(frame, content),
          })),
      );
    return pacedBytes(step, start, options?.signal);
  }

  /**
   * Runs an updating query. It returns a changed copy of each document that the query changes, with the same
   * `documentUri`, and then each document that `fn:put` stores. The originals stay as they were.
   */
  update(context?: Input, options?: EvaluateOptions): XmlNode[] {
    const evaluation = this.#begin(context, options);
    return this.#step(evaluation, () => {
      const frame = completed(this.#startUpdating(evaluation, context));
      const primitives = evaluation.collectUpdates(() => {
        if (frame.routine.code("item")(frame) === undefined) return;
        fail("XYLM0001", "The query gives a value, and updates nothing", {
          hint: "Use evaluate().",
        });
      });
      return applyUpdates(completed(primitives), this.#query.linked.module.context).map(xmlNodeOf);
    });
  }

  /** Calls a function that the query declares or imports. `name` is `prefix:local` or `Q{uri}local`. */
  call(name: string, args: readonly Input[] = [], options?: EvaluateOptions): Sequence {
    if (!Array.isArray(args)) misuse("The arguments of call()", "an array", args);
    const begun = this.#begin(args, options);
    const { context } = this.#queryOf(begun).linked.module;
    const at = { source: { text: `${name}(…)` }, start: 0, end: String(name).length };
    return this.#run(begun, undefined, ({ evaluation }) => {
      const definition = findFunction({ name: functionName(name, context), context, at }, args.length);
      const literals = args.map((arg, i): Expr => {
        const value = convertInput(arg, parameterAt(definition, i).type, new ArgumentPurpose(i, definition.name));
        return { kind: "literal", at, value: itemsOf(countedAsInput(value)) };
      });
      const call = prepare(typeCheck(callOf(definition, literals, context, at), context), false);
      return this.#sequenceOf(evaluation.evaluateOnce(call), evaluation);
    });
  }

  #begin(input: Input, options: EvaluateOptions | undefined): Evaluation {
    const hasTypes = anyValidated && holdsTypedNode([input, Object.values(options?.variables ?? {})]);
    const { runtime } = hasTypes ? guarded(() => this.#query.typed) : this.#query;
    return new Evaluation(new OptionsHost(options ?? NO_OPTIONS, runtime.environment.limits), runtime);
  }

  #queryOf({ runtime }: Evaluation): Query {
    return runtime.isTyped ? this.#query.typed : this.#query;
  }

  /** For a run that outlasts its call, and so takes its inputs now. */
  #beginLasting(context: Input, options: EvaluateOptions | undefined): [Evaluation, RunStep] {
    const evaluation = this.#begin(context, copyOfOptions(options));
    const step: RunStep = (work) => this.#step(evaluation, work);
    step(() => (evaluation.host as OptionsHost).takeVariables(this.#queryOf(evaluation).globals));
    return [evaluation, step];
  }

  #sequenceOf(value: Resumable<Value>, evaluation: Evaluation): Sequence {
    return this.#resultOf(completed(value), completed(this.#query.serialization(evaluation)), evaluation);
  }

  #resultOf(value: Value, declared: SerializationParameters | undefined, evaluation: Evaluation): Sequence {
    const items = itemsOf(value);
    // Only a result that may have a hint keeps its evaluation, and with that its documents.
    const hint = isNothing(items) ? () => namespaceHint(this.#query, evaluation) : undefined;
    return sequenceOf(items, declared, undefined, hint);
  }

  #run<Result>(evaluation: Evaluation, context: Input, work: (frame: Frame) => Resumable<Result>): Result {
    return this.#step(evaluation, () => completed(work(completed(this.#start(evaluation, context)))));
  }

  #start(evaluation: Evaluation, context: Input): Resumable<Frame> {
    if (!this.updating) return this.#startUpdating(evaluation, context);
    return fail("XYLM0001", "An updating query has no value", { hint: "Run it with update()." });
  }

  #startUpdating(evaluation: Evaluation, context: Input): Resumable<Frame> {
    return this.#queryOf(evaluation).start(evaluation, focusOf(context, this.#query.linked.contextItems[0]?.type));
  }

  #step<Result>(evaluation: Evaluation, work: () => Result): Result {
    try {
      return evaluation.run(work);
    } catch (error) {
      throw locate(withErrorValue(error, evaluation.budget.limits), this.#query.checked.at);
    }
  }

  #paced(context: Input, options: EvaluateOptions | undefined): [RunStep, Frame] {
    const [evaluation, step] = this.#beginLasting(context, options);
    return [step, this.#run(evaluation, context, (frame) => frame)];
  }
}

function projectAll(expressions: readonly Expression[]): PathNode | undefined {
  const bodiesOf = ({ checked, linked }: Query): Expr[] => [
    checked,
    ...linked.contextItems.flatMap(({ value }) => value ?? []),
  ];
  return project(expressions.map(queryOf).flatMap(bodiesOf));
}
