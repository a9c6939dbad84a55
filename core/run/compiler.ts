/**
 * From the expression tree to closures. The files in `kinds/` say how each kind compiles in the forms natural to it;
 * here the others are derived, and variables get their slots.
 * @module
 */
import { checkItems, filling } from "../base/budget.ts";
import type { Expr, Variable } from "../expr/expr.ts";
import { isAtMostOne, staticType } from "../expr/properties.ts";
import { effectiveBooleanValue } from "../values/atomize.ts";
import { firstOf, isItems, type Item, itemsOf, NodeItem } from "../values/items.ts";
import { xs } from "../values/types/atomic_types.ts";
import { MANY, ONE, type SequenceType } from "../values/types/sequence_type.ts";
import type { Routine } from "./calls/routine.ts";
import {
  type Codes,
  FOCUS_SLOTS,
  type Forms,
  type RunnableInstruction,
  type RunnableKind,
  visitItems,
} from "./code.ts";
import { located } from "./errors.ts";

/** Where a variable's value is. */
export interface Binding {
  readonly variable: Variable;
  readonly slot: number;
  /** Reads a variable that is not simply in its slot. */
  readonly read?: Codes["value"];
  readonly outer: Binding | undefined;
}

/** Compiles expressions in one scope. It is immutable, so a part can be compiled later, when it is first needed. */
export class Compiler {
  constructor(
    readonly routine: Routine,
    /** The calls that are to be left to the routine's caller. */
    readonly tailCalls: ReadonlySet<Expr>,
    readonly innermost?: Binding,
    /** The slot of the context item, if there can be one. */
    readonly focus?: number,
  ) {}

  /** The scope with one more variable, in a new slot unless one is given. */
  bind(variable: Variable, slot: number = this.routine.allocate(), read?: Codes["value"]): Compiler {
    return new Compiler(this.routine, this.tailCalls, { variable, slot, read, outer: this.innermost }, this.focus);
  }

  bindAll(variables: readonly Variable[]): Compiler {
    return variables.reduce((scope: Compiler, variable) => scope.bind(variable), this);
  }

  withFocus(slot: number = this.routine.allocate(FOCUS_SLOTS)): Compiler {
    return new Compiler(this.routine, this.tailCalls, this.innermost, slot);
  }

  bindingOf(variable: Variable): Binding {
    let binding = this.innermost!;
    while (binding.variable !== variable) binding = binding.outer!;
    return binding;
  }

  slotOf(variable: Variable): number {
    return this.bindingOf(variable).slot;
  }

  /** The value in the form that a variable or parameter of this type holds. */
  valueAs(expr: Expr, type: SequenceType): Codes["value"] {
    return type.occurs & MANY ? this.value(expr) : this.item(expr);
  }

  value(expr: Expr): Codes["value"] {
    if (isAtMostOne(expr)) return this.item(expr);
    const forms = this.#formsOf(expr);
    const value = forms.value?.(expr, this) ?? forms.item?.(expr, this);
    if (value !== undefined) return value;
    const each = forms.each!(expr, this)!;
    return (frame) => filling<Item[]>([], (items) => each(frame, (item) => checkItems(items.push(item))));
  }

  item(expr: Expr): Codes["item"] {
    const forms = this.#formsOf(expr);
    const type = staticType(expr);
    const isBoolean = type.item === xs.boolean && type.occurs === ONE;
    const item = forms.item?.(expr, this) ?? (isBoolean ? forms.boolean?.(expr, this) : undefined);
    if (item !== undefined) return item;
    const each = type.occurs & MANY || forms.value === undefined ? forms.each?.(expr, this) : undefined;
    if (each === undefined) {
      const value = forms.value!(expr, this)!;
      return (frame) => firstOf(value(frame));
    }
    return (frame) => {
      let first: Item | undefined;
      each(frame, (found) => (first = found) !== undefined);
      return first;
    };
  }

  boolean(expr: Expr): Codes["boolean"] {
    const forms = this.#formsOf(expr);
    const own = forms.boolean?.(expr, this);
    if (own !== undefined) return own;
    const { item: type, occurs } = staticType(expr);
    if (type.kind === "node" || (type === xs.boolean && !(occurs & MANY))) {
      const item = this.item(expr);
      return type.kind === "node" ? (frame) => item(frame) !== undefined : (frame) => item(frame) === true;
    }
    const each = occurs & MANY ? forms.each?.(expr, this) : undefined;
    if (each === undefined) {
      const value = this.value(expr);
      return located(expr.at, (frame) => effectiveBooleanValue(value(frame)));
    }
    return located(expr.at, (frame) => {
      const enough: Item[] = [];
      each(frame, (item) => enough.push(item) > 1 || item instanceof NodeItem);
      return effectiveBooleanValue(enough);
    });
  }

  each(expr: Expr): Codes["each"] {
    const own = this.#formsOf(expr).each?.(expr, this);
    if (own !== undefined) return own;
    const code = this.value(expr);
    return (frame, visit) => {
      const value = code(frame);
      return isItems(value) ? visitItems(value, visit) : value !== undefined && visit(value) === true;
    };
  }

  write(expr: Expr): Codes["write"] {
    const own = this.#formsOf(expr).write?.(expr, this);
    if (own !== undefined) return own;
    const value = this.value(expr);
    return located(expr.at, (frame, content) => content.value(value(frame)));
  }

  iterate(expr: Expr): Codes["iterate"] {
    const own = this.#formsOf(expr).iterate?.(expr, this);
    if (own !== undefined) return own;
    const value = this.value(expr);
    return (frame) => itemsOf(value(frame));
  }

  #formsOf(expr: Expr): Forms<Expr> {
    const forms = expr.kind === "instruction"
      ? (expr.instruction as RunnableInstruction).forms
      : this.routine.backEnd.kinds[expr.kind as RunnableKind];
    return forms as Forms<Expr>;
  }

  pull(expr: Expr): Codes["pull"] {
    const own = this.#formsOf(expr).pull?.(expr, this);
    if (own !== undefined) return own;
    const iterate = this.iterate(expr);
    return (frame, content) => content.pullItems(iterate(frame));
  }
}
