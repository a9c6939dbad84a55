/**
 * From the expression tree to closures. The files in `kinds/` say how each kind compiles in the forms natural to it;
 * here the others are derived, and variables get their slots.
 * @module
 */
import { andThen, later, laterWith } from "../base/suspension.ts";
import { type Execution, type Resumable, SUSPENDED } from "../base/task.ts";
import type { Expr, Variable } from "../expr/expr.ts";
import { depends, isAtMostOne, MAY_WAIT, staticType, uses } from "../expr/properties.ts";
import { Typed } from "../values/atomic/atomic.ts";
import { effectiveBooleanValue } from "../values/atomize.ts";
import { EMPTY, firstOf, isItems, type Item, NodeItem, type Value } from "../values/items.ts";
import { xs } from "../values/types/atomic_types.ts";
import { MANY, ONE, type SequenceType } from "../values/types/sequence_type.ts";
import type { Routine } from "./calls/routine.ts";
import {
  type AnyCode,
  type Codes,
  FOCUS_SLOTS,
  type Form,
  type Forms,
  type ResumableCodes,
  type RunnableInstruction,
  type RunnableKind,
  unlessStopped,
  type Visit,
  visitItems,
} from "./code.ts";
import type { Content } from "./construct/content.ts";
import { located } from "./errors.ts";
import { type HeldOperands, holding, holdOperands, mayBeLarge, releasing } from "./held_operands.ts";
import { WaitingOperands } from "./waiting_operands.ts";

/** Where a variable's value is. */
export interface Binding {
  readonly variable: Variable;
  readonly slot: number;
  /** Reads a variable that is not simply in its slot. */
  readonly read?: ResumableCodes["value"];
  /** This and the outer variables whose values are computed when they are read, and may wait then. */
  readonly waiting: readonly Variable[];
  readonly outer: Binding | undefined;
}

/** What holds for a whole body in one form. */
export interface CompilationUnit {
  readonly routine: Routine;
  readonly execution: Execution;
  /** The calls that are to be left to the routine's caller. */
  readonly tailCalls: ReadonlySet<Expr>;
}

/** Compiles expressions in one scope. It is immutable, so a part can be compiled later, when it is first needed. */
export class Compiler {
  constructor(
    private readonly unit: CompilationUnit,
    private readonly innermost?: Binding,
    /** The slot of the context item, if there can be one. */
    readonly focus?: number,
    /** Whether there is sure to be one. */
    readonly hasItem?: boolean,
    /** Those of the expression that is being compiled, if it may wait. */
    private readonly operands?: WaitingOperands,
    private readonly held?: HeldOperands,
  ) {}

  get routine(): Routine {
    return this.unit.routine;
  }

  /** Whether a reader sets the pace, so that loops should compute no more than has been asked for. */
  get isPaced(): boolean {
    return this.unit.execution === "paced";
  }

  isTailCall(expr: Expr): boolean {
    return this.unit.tailCalls.has(expr);
  }

  /** The scope with one more variable, in a new slot unless one is given. `waits` says whether `read` may. */
  bind(
    variable: Variable,
    slot: number = this.routine.allocate(),
    read?: ResumableCodes["value"],
    waits: boolean = false,
  ): Compiler {
    const outer = this.innermost;
    const waiting = waits ? [...outer?.waiting ?? EMPTY, variable] : outer?.waiting ?? EMPTY;
    return new Compiler(
      this.unit,
      { variable, slot, read, waiting, outer },
      this.focus,
      this.hasItem,
      this.operands,
      this.held,
    );
  }

  bindAll(variables: readonly Variable[]): Compiler {
    return variables.reduce((scope: Compiler, variable) => scope.bind(variable), this);
  }

  withFocus(slot: number = this.routine.allocate(FOCUS_SLOTS), hasItem: boolean = false): Compiler {
    return new Compiler(this.unit, this.innermost, slot, hasItem, this.operands, this.held);
  }

  bindingOf(variable: Variable): Binding {
    let binding = this.innermost!;
    while (binding.variable !== variable) binding = binding.outer!;
    return binding;
  }

  slotOf(variable: Variable): number {
    return this.bindingOf(variable).slot;
  }

  /** Whether the expression may be suspended on its way to a value. */
  mayWait(expr: Expr): boolean {
    if (this.unit.execution === "direct") return false;
    return depends(expr, MAY_WAIT) || (this.innermost?.waiting.some((variable) => uses(expr, variable)) ?? false);
  }

  // These three are for the operands of a closure that does not expect to be suspended: see `waiting_operands.ts`.
  // It must ask for them in the order in which it evaluates them.

  value(expr: Expr): Codes["value"] {
    return this.#settled("value", expr);
  }

  item(expr: Expr): Codes["item"] {
    return this.#settled("item", expr);
  }

  boolean(expr: Expr): Codes["boolean"] {
    return this.#settled("boolean", expr);
  }

  /** The value in the form that a variable or parameter of this type holds. */
  valueAs(expr: Expr, type: SequenceType): Codes["value"] {
    return this.#settled(formFor(type), expr);
  }

  #settled<F extends keyof Codes>(form: F, expr: Expr): Codes[F] {
    const code = this.resumable(form, expr);
    return (this.operands?.take(expr, code, this.mayWait(expr)) ?? code) as Codes[F];
  }

  each(expr: Expr): ResumableCodes["each"] {
    return this.resumable("each", expr);
  }

  write(expr: Expr): ResumableCodes["write"] {
    return this.resumable("write", expr);
  }

  /** For a closure that handles the suspension of an operand itself, or that has nothing left to do after it. */
  resumable<F extends Form>(form: F, expr: Expr): ResumableCodes[F] {
    const operands = this.mayWait(expr) ? new WaitingOperands(expr, this) : undefined;
    const held = holdOperands(expr);
    const compiler = operands === this.operands && held === this.held
      ? this
      : new Compiler(this.unit, this.innermost, this.focus, this.hasItem, operands, held);
    const forms = expr.kind === "instruction"
      ? (expr.instruction as RunnableInstruction).forms
      : this.routine.backEnd.kinds[expr.kind as RunnableKind];
    const own = DERIVATIONS[form](expr, forms as Forms<Expr>, compiler) as AnyCode;
    let code = operands === undefined ? own : operands.around(own);
    if (held?.slots.length) code = releasing(code, held.slots);
    if ((form === "value" || form === "item") && this.held?.operands.includes(expr)) {
      const slot = this.routine.allocate();
      this.held.slots.push(slot);
      code = holding(code, slot);
    }
    return (form === "write" && this.isPaced ? pausingAfter(code as ResumableCodes["write"]) : code) as ResumableCodes[
      F
    ];
  }
}

/** The form in which a variable or parameter of this type holds its value. */
export function formFor({ occurs }: SequenceType): "value" | "item" {
  return occurs & MANY ? "value" : "item";
}

function pausingAfter(write: ResumableCodes["write"]): ResumableCodes["write"] {
  const pauseIfFull = (content: Content): Resumable<void> => content.pauseIfFull();
  return (frame, content) => write(frame, content) === SUSPENDED ? later(pauseIfFull, content) : content.pauseIfFull();
}

/** Each form of an expression: the one that its kind has, or else one made from another. */
const DERIVATIONS: { readonly [F in Form]: (expr: Expr, forms: Forms<Expr>, compiler: Compiler) => ResumableCodes[F] } =
  {
    value: deriveValue,
    item: deriveItem,
    boolean: deriveBoolean,
    each: deriveEach,
    write: deriveWrite,
  };

function deriveValue(expr: Expr, forms: Forms<Expr>, compiler: Compiler): ResumableCodes["value"] {
  if (isAtMostOne(expr)) return deriveItem(expr, forms, compiler);
  return (forms.value?.(expr, compiler) ?? forms.item?.(expr, compiler))!;
}

function deriveItem(expr: Expr, forms: Forms<Expr>, compiler: Compiler): ResumableCodes["item"] {
  const type = staticType(expr);
  const isBoolean = type.item === xs.boolean && type.occurs === ONE;
  const item = forms.item?.(expr, compiler) ?? (isBoolean ? forms.boolean?.(expr, compiler) : undefined);
  if (item !== undefined) return item;
  const each = type.occurs & MANY ? forms.each?.(expr, compiler) : undefined;
  if (each === undefined) {
    const value = forms.value!(expr, compiler)!;
    return (frame) => {
      const all = value(frame);
      return all === SUSPENDED ? laterWith(firstOf) : firstOf(all);
    };
  }
  return (frame) => {
    let first: Item | undefined;
    return each(frame, (found) => (first = found) !== undefined) === SUSPENDED ? later(() => first) : first;
  };
}

function deriveBoolean(expr: Expr, forms: Forms<Expr>, compiler: Compiler): ResumableCodes["boolean"] {
  const own = forms.boolean?.(expr, compiler);
  if (own !== undefined) return own;
  const { item: type, occurs } = staticType(expr);
  if (type.kind === "node" || (type === xs.boolean && !(occurs & MANY))) {
    const item = deriveItem(expr, forms, compiler);
    return (frame) => {
      const first = item(frame);
      return first === SUSPENDED ? laterWith(effectiveBooleanValue) : first !== undefined && first !== false &&
        // A boolean of a schema's own type is boxed.
        !(first instanceof Typed && first.value === false);
    };
  }
  const each = occurs & MANY ? forms.each?.(expr, compiler) : undefined;
  if (each === undefined) {
    const code = deriveValue(expr, forms, compiler);
    const truthOf = located(expr.at, (_, value: Value) => effectiveBooleanValue(value));
    return (frame) => {
      const value = code(frame);
      if (value === SUSPENDED) return laterWith((resumed: Value, frame) => truthOf(frame, resumed), frame);
      return typeof value === "object" ? truthOf(frame, value) : Boolean(value);
    };
  }
  return located(expr.at, (frame) => {
    const enough: Item[] = [];
    const stop = each(frame, (item) => enough.push(item) > 1 || item instanceof NodeItem);
    return stop === SUSPENDED ? later(effectiveBooleanValue, enough) : effectiveBooleanValue(enough);
  });
}

function deriveEach(expr: Expr, forms: Forms<Expr>, compiler: Compiler): ResumableCodes["each"] {
  const own = forms.each?.(expr, compiler);
  if (own !== undefined) return own;
  const code = deriveValue(expr, forms, compiler);
  if (isAtMostOne(expr) || !mayBeLarge(expr)) return visiting(code);
  const slot = compiler.routine.allocate();
  return releasing(visiting(holding(code, slot) as typeof code) as AnyCode, [slot]) as ResumableCodes["each"];
}

function visiting(code: ResumableCodes["value"]): ResumableCodes["each"] {
  return (frame, visit) => {
    const value = code(frame);
    return value === SUSPENDED ? laterWith(visitValue, visit) : visitValue(value, visit);
  };
}

function visitValue(value: Value, visit: Visit): Resumable<boolean> {
  if (isItems(value)) return visitItems(value, visit);
  const stop = value !== undefined && visit(value);
  return stop === SUSPENDED ? unlessStopped(() => false) : stop === true;
}

function deriveWrite(expr: Expr, forms: Forms<Expr>, compiler: Compiler): ResumableCodes["write"] {
  const own = forms.write?.(expr, compiler);
  if (own !== undefined) return own;
  if (compiler.isPaced) {
    const each = deriveEach(expr, forms, compiler);
    return located(
      expr.at,
      (frame, content: Content) => andThen(each(frame, (item) => content.pacedItem(item)), () => {}),
    );
  }
  const code = deriveValue(expr, forms, compiler);
  return located(expr.at, (frame, content: Content) => {
    const value = code(frame);
    return value === SUSPENDED ? laterWith(writeValue, content) : content.value(value);
  });
}

function writeValue(value: Value, content: Content): void {
  content.value(value);
}
