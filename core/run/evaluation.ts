/**
 * One run of a query or a stylesheet: its limits, its clock, its global variables and what it has read.
 * @module
 */
import { Budget, type Limits, within } from "../base/budget.ts";
import { fail, locate } from "../base/error.ts";
import { finish } from "../base/retry.ts";
import type { Span } from "../base/source.ts";
import { andThen, catching, resultOf, withCleanUp, withOutcome } from "../base/suspension.ts";
import type { Outcome, Resumable } from "../base/task.ts";
import { checkDeclaration } from "../compile/check/type_check.ts";
import type { GlobalVariable } from "../expr/declarations.ts";
import type { DynamicContext, Focus, Resources } from "../expr/dynamic_context.ts";
import type { Expr } from "../expr/expr.ts";
import type { Primitive } from "../expr/pending_updates.ts";
import type { Runtime } from "../expr/runtime.ts";
import { CopyingBuilder } from "../tree/copying_builder.ts";
import type { TreeNode } from "../tree/node.ts";
import { DateTime } from "../values/atomic/date_time.ts";
import type { Collation } from "../values/compare/collation.ts";
import type { ComparisonRules } from "../values/compare/compare.ts";
import type { Items, Value } from "../values/items.ts";
import type { Receiver } from "../values/receiver.ts";
import { prepare, routineWithFocus } from "./back_end.ts";
import type { Routine } from "./calls/routine.ts";
import { FOCUS_POSITION, FOCUS_SIZE, type Frame } from "./code.ts";
import { putOutOfReach } from "./errors.ts";
import { placeOfGlobal } from "./global_places.ts";

/** What the caller supplies to one evaluation. */
export interface Host {
  readonly limits?: Limits;
  readonly now?: Date;
  /** In minutes east of UTC. */
  readonly timezone?: number;
  readonly environment?: ReadonlyMap<string, string>;
  /** The value of an external variable, of its declared type, if there is one. */
  variable?(declaration: GlobalVariable): { readonly value: Value } | undefined;
  resolve?<Kind extends keyof Resources>(
    uri: string,
    kind: Kind,
    publicId?: string,
  ): Resumable<Resources[Kind] | undefined>;
  trace?(value: Items, label: string): Resumable<void>;
}

/** A builder whose table has passed this size is not reused, so that the garbage of a long run can be collected. */
const SHARED_TABLE_SIZE = 2 ** 17;
const BEING_COMPUTED = Symbol("being computed");
const initializers = new WeakMap<GlobalVariable, Routine>();
const resolved = (): Map<string, Outcome> => new Map();

const NO_VALUES: Value[] = [];
let evaluationsMade = 0;

/** The state of one run of a query. All of it is made on first use, since most runs need none. */
export class Evaluation implements DynamicContext {
  readonly id: number = ++evaluationsMade;
  /** The values of the global variables that have been computed: see `global_places.ts`. */
  globalValues: Value[] = NO_VALUES;
  /** The initial focus, which global variables see too. */
  focus: Focus | undefined;
  updates: Primitive[] | undefined;
  /** Set by `invoke updating` until the updating function is reached, through any coercion or partial application. */
  expectsUpdatingCall = false;
  #now: DateTime | undefined;
  #rules: ComparisonRules | undefined;
  #states: Map<unknown, unknown> | undefined;
  /** Their indexes in {@link globalValues}. */
  #globals: Map<GlobalVariable, number | typeof BEING_COMPUTED> | undefined;
  #idleBuilders: CopyingBuilder[] | undefined;

  constructor(readonly host: Host, readonly runtime: Runtime, readonly budget: Budget = new Budget(host.limits)) {
    if (!runtime.isTyped) budget.refusesTypes = true;
  }

  /** Does some of the evaluation's work, under its limits. Everything that runs its closures comes through here. */
  run<Result>(work: () => Result): Result {
    return within(this.budget, work);
  }

  /** A frame for a routine that has a focus and no variables. */
  frameFor(routine: Routine, focus: Focus | undefined): Frame {
    const frame = routine.newFrame(this);
    if (focus === undefined) return frame;
    const slot = routine.variables.length;
    frame.slots[slot] = focus.item;
    frame.slots[slot + FOCUS_POSITION] = focus.position;
    frame.slots[slot + FOCUS_SIZE] = focus.size;
    return frame;
  }

  /** Evaluates a planned expression that is run only once. */
  evaluateOnce(expr: Expr, focus?: Focus): Resumable<Value> {
    const routine = routineWithFocus(() => expr);
    return routine.code("value")(this.frameFor(routine, focus));
  }

  /** The pending update list of an updating expression. */
  collectUpdates(work: () => unknown): Resumable<Primitive[]> {
    const outer = this.updates;
    const updates = this.updates = [];
    return andThen(withCleanUp(work, () => this.updates = outer), () => updates);
  }

  get now(): DateTime {
    const date = this.#now === undefined ? this.host.now ?? new Date() : undefined;
    return this.#now ??= DateTime.fromEpochMilliseconds(
      date!.getTime(),
      this.host.timezone ?? 0 - date!.getTimezoneOffset(),
    );
  }

  get timezone(): number {
    return this.now.timezone!;
  }

  get environment(): ReadonlyMap<string, string> {
    return this.host.environment ?? new Map();
  }

  /** The clock is read only if dates are compared. */
  rules(collation: Collation): ComparisonRules {
    if (this.#rules?.collation !== collation) this.#rules = new Rules(collation, this);
    return this.#rules;
  }

  resolve<Kind extends keyof Resources>(uri: string, kind: Kind, publicId?: string): Resources[Kind] | undefined {
    const answers = this.state(resolved);
    const key = `${kind} ${uri}`;
    if (!answers.has(key)) {
      finish(withOutcome(() => this.host.resolve?.(uri, kind, publicId), (answer) => answers.set(key, answer)));
    }
    return resultOf(answers.get(key)!) as Resources[Kind] | undefined;
  }

  trace(value: Items, label: string): Resumable<void> {
    return this.host.trace?.(value, label);
  }

  /** Reports a problem that the evaluation recovers from. Only a transformation has anyone to tell. */
  warn(_code: string, _description: string, _at?: Span): void {}

  state<State>(create: () => State): State {
    const states = this.#states ??= new Map();
    let state = states.get(create) as State | undefined;
    if (state === undefined) states.set(create, state = create());
    return state;
  }

  global(declaration: GlobalVariable): Resumable<Value> {
    const globals = this.#globals ??= new Map();
    const known = globals.get(declaration);
    if (known === BEING_COMPUTED) {
      fail(declaration.circularity ?? "XQDY0054", `The value of $${declaration.name.display} depends on itself`, {
        at: declaration.at,
      });
    }
    if (known === undefined) return this.#initialize(declaration, globals);
    const place = placeOfGlobal(declaration);
    place.evaluation = this.id;
    return this.globalValues[place.index = known];
  }

  #initialize(declaration: GlobalVariable, globals: Map<GlobalVariable, unknown>): Resumable<Value> {
    const forget = (error: unknown): never => {
      globals.delete(declaration);
      throw putOutOfReach(locate(error, declaration.at));
    };
    globals.set(declaration, BEING_COMPUTED);
    return andThen(catching(() => this.#computeGlobal(declaration), forget), (value) => {
      if (this.globalValues === NO_VALUES) this.globalValues = [];
      globals.set(declaration, this.globalValues.push(value) - 1);
      if (!declaration.external) this.budget.keep(value);
      return value;
    });
  }

  #computeGlobal(declaration: GlobalVariable): Resumable<Value> {
    const supplied = declaration.external ? this.host.variable?.(declaration) : undefined;
    if (supplied !== undefined) return supplied.value;
    if (declaration.load !== undefined) checkDeclaration(declaration);
    const { name, value } = declaration;
    if (value === undefined) {
      fail("XPDY0002", `No value was given for $${name.display}`, { hint: "Pass it in `variables`." });
    }
    let routine = initializers.get(declaration);
    if (routine === undefined) {
      routine = routineWithFocus(() => prepare(value, declaration.context?.optimize ?? true));
      initializers.set(declaration, routine);
    }
    return routine.code("value")(this.frameFor(routine, declaration.lacksFocus ? undefined : this.focus));
  }

  construct(write: (receiver: Receiver) => void): TreeNode {
    const builder = this.takeBuilder();
    write(builder);
    const root = builder.finish();
    this.giveBack(builder);
    return root;
  }

  /** A builder that nobody is using. Trees share its table if it is given back; after an error it must not be. */
  takeBuilder(original?: TreeNode): CopyingBuilder {
    // A copy of HTML is HTML, which no other tree in its table may become.
    return original?.table.isHtml ? new CopyingBuilder(true) : this.#idleBuilders?.pop() ?? new CopyingBuilder();
  }

  giveBack(builder: CopyingBuilder): void {
    if (builder.table.isHtml) return;
    builder.table.isShared = true;
    if (builder.table.block.size < SHARED_TABLE_SIZE) (this.#idleBuilders ??= []).push(builder);
  }
}

class Rules implements ComparisonRules {
  constructor(readonly collation: Collation, private readonly evaluation: Evaluation) {}

  get timezone(): number {
    return this.evaluation.timezone;
  }
}

/** What the host has given an evaluation so far. */
export function resourcesOf(evaluation: Evaluation): [kind: string, uri: string, resource: unknown][] {
  return [...evaluation.state(resolved)].flatMap(([key, answer]) => {
    const space = key.indexOf(" ");
    return "value" in answer && answer.value !== undefined
      ? [[key.slice(0, space), key.slice(space + 1), answer.value]]
      : [];
  });
}
