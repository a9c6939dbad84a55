/**
 * Ways to make the `instruction` expressions that XSLT needs beside the kinds of XPath and XQuery.
 * @module
 */
import { checkItems } from "../../base/budget.ts";
import { fail, locate, XylemError } from "../../base/error.ts";
import type { Namespaces, QName } from "../../base/qname.ts";
import { retry } from "../../base/retry.ts";
import type { Span } from "../../base/source.ts";
import { fillResumably, locateLater } from "../../base/suspension.ts";
import { type Resumable, SUSPENDED } from "../../base/task.ts";
import { converted } from "../../compile/check/coerce.ts";
import { contextItem, letIn, literal, newVariable, reference } from "../../expr/build.ts";
import type { Expr, ExprOf, Variable } from "../../expr/expr.ts";
import { ONCE, PASSED, type Usage } from "../../expr/operands.ts";
import { HAS_EFFECTS, MAY_WAIT, ON_EVALUATION } from "../../expr/properties.ts";
import type { Forms, Frame, ResumableCodes, RunnableInstruction } from "../../run/code.ts";
import type { Compiler } from "../../run/compiler.ts";
import { Content, type Sink } from "../../run/construct/content.ts";
import { located } from "../../run/errors.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { Operand, readAll } from "../../run/operand.ts";
import type { CopyingBuilder } from "../../tree/copying_builder.ts";
import type { ArrayItem } from "../../values/array.ts";
import { firstOf, type Item, itemsOf, lengthOf, mapItems, type Value } from "../../values/items.ts";
import { xs } from "../../values/types/atomic_types.ts";
import type { Purpose } from "../../values/types/conversion.ts";
import {
  ANY_ITEM,
  ANY_SEQUENCE,
  one,
  optional,
  type SequenceType,
  zeroOrMore,
} from "../../values/types/sequence_type.ts";
import type { StyleElement } from "../read/element.ts";

export type InstructionExpr = ExprOf<"instruction">;

export const STRING: SequenceType = one(xs.string);
export const BOOLEAN: SequenceType = one(xs.boolean);
/** The type of a value that {@link asItem} made. */
export const INTERNAL_OBJECT: SequenceType = optional(ANY_ITEM);

/** The type of an instruction that gives nothing. Were that known, a caller might stop at the item before it. */
export const FOR_EFFECT: SequenceType = zeroOrMore(xs.error);

/** An object of XSLT's own, as an item that passes between its instructions and that no stylesheet can reach. */
export function asItem(object: object | undefined): Item | undefined {
  return object as Item | undefined;
}

export function fromItem<Hidden>(value: Value): Hidden {
  return value as Hidden;
}

const usedOnce = (): Usage => ONCE;
const givesAnything = (): SequenceType => ANY_SEQUENCE;
const NO_FORMS = {};

/** By default an instruction depends only on its operands, evaluates each once, and may give anything. */
export function instruction(row: Partial<RunnableInstruction> & { readonly name: string }): RunnableInstruction {
  const { name, depends = 0, usage = usedOnce, type = givesAnything, forms = NO_FORMS, binds, staysInTree, check } =
    row;
  return { name, depends, usage, type, forms, binds, staysInTree, check };
}

export function apply(
  instruction: RunnableInstruction,
  operands: readonly Expr[],
  at: Span,
  variables: readonly Variable[] = [],
): Expr {
  return { kind: "instruction", at, instruction, operands, variables };
}

/**
 * An instruction that is a function of its operands' values. One that is sure to be a single item comes as that item.
 * With `MAY_WAIT` among its dependencies, `compute` runs under `retry`.
 */
export function computed<Args extends unknown[]>(
  name: string,
  type: SequenceType | RunnableInstruction["type"],
  compute: (frame: Frame, ...args: Args) => Resumable<Value>,
  depends: number = ON_EVALUATION,
): RunnableInstruction {
  const value = ({ operands, at }: InstructionExpr, compiler: Compiler): ResumableCodes["value"] => {
    const given = operands.map((operand) => operandOf(operand, compiler));
    const once = compute as (frame: Frame, ...args: unknown[]) => Resumable<Value>;
    const call: typeof once = depends & MAY_WAIT ? (...args) => retry(() => once(...args)) : once;
    const [a, b, c] = given;
    const count = given.length;
    return (frame) => {
      try {
        const result = count === 1
          ? call(frame, a.read(frame))
          : count === 2
          ? call(frame, a.read(frame), b.read(frame))
          : count === 3
          ? call(frame, a.read(frame), b.read(frame), c.read(frame))
          : call(frame, ...readAll(given, frame));
        return result === SUSPENDED ? locateLater(at) : result;
      } catch (error) {
        throw locate(error, at);
      }
    };
  };
  return instruction({ name, depends, type: typeof type === "function" ? type : () => type, forms: { value } });
}

export const EXISTS: RunnableInstruction = computed("exists", BOOLEAN, (_, value: Value) => lengthOf(value) > 0, 0);

/** Does work that XSLT shares with XPath, but for which it has error codes of its own. */
export function recoded<Result>(codes: Readonly<Record<string, string>>, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof XylemError) || !Object.hasOwn(codes, error.code)) throw error;
    return fail(codes[error.code], error.description, { cause: error });
  }
}

/** A dynamic error, raised if the expression is reached. */
export function raise(code: string, description: string, at: Span, hint?: string): Expr {
  return apply(computed("error", ANY_SEQUENCE, () => fail(code, description, { hint }), HAS_EFFECTS), [], at);
}

/** An expression under the function conversion rules. The type checker replaces it with the steps that it needs. */
export function coerce(operand: Expr, type: SequenceType | undefined, purpose: Purpose): Expr {
  if (type === undefined) return operand;
  const check = ({ operands }: InstructionExpr, typed?: boolean): Expr =>
    converted(operands[0], type, purpose, false, typed);
  return apply(instruction({ name: "as", usage: () => PASSED, check }), [operand], operand.at);
}

export function treatAs(operand: Expr, type: SequenceType, code: string, subject: string): Expr {
  return { kind: "check", at: operand.at, operand, type, purpose: { code, subject } };
}

export function sequence(items: readonly Expr[], at: Span): Expr {
  if (items.length === 0) return { kind: "literal", at, value: [] };
  return items.length === 1 ? items[0] : { kind: "sequence", at, items };
}

export function first(base: Expr): Expr {
  return { kind: "filter", at: base.at, base, predicate: literal(1, base.at) };
}

/** `base ! body` */
export function forEach(base: Expr, body: Expr): Expr {
  return { kind: "map", at: base.at, base, body };
}

/** `[a, b]` */
export function array(members: readonly Expr[], at: Span): Expr {
  return { kind: "arrayConstructor", at, curly: false, members };
}

export function choice(condition: Expr, then: Expr, otherwise: Expr): Expr {
  return { kind: "if", at: condition.at, condition, then, otherwise };
}

/** Evaluates `value` once, for a body that uses it more often. */
export function sharing(value: Expr, body: (shared: Expr) => Expr): Expr {
  const variable = newVariable();
  return letIn(variable, value, body(reference(variable, value.at)), value.at);
}

/** `.`, or nothing where there is no context item. */
export function optionalFocus(at: Span): Expr {
  return apply(OPTIONAL_FOCUS, [contextItem(at)], at);
}

/** {@link Operand.of}, which also reads an {@link optionalFocus} in place where that is sure to be there. */
export function operandOf(expr: Expr, compiler: Compiler): Operand {
  const isFocus = compiler.hasItem && expr.kind === "instruction" && expr.instruction === OPTIONAL_FOCUS;
  return Operand.of(isFocus ? expr.operands[0] : expr, compiler);
}

const OPTIONAL_FOCUS = instruction({
  name: "optional focus",
  type: ([{ item }]) => optional(item),
  forms: {
    item({ operands: [operand] }, compiler) {
      const { focus } = compiler;
      if (operand.kind !== "contextItem") return compiler.item(operand);
      return focus === undefined ? () => undefined : (frame) => frame.slots[focus] as Item | undefined;
    },
  },
});

/**
 * Runs a body for each of a sequence of records, which are arrays. The first item of a record's first member is the
 * context item. `body` is given a way to read a member; `like` has the type of the items.
 */
export function forEachRecord(records: Expr, like: Expr, body: (member: (index: number) => Expr) => Expr): Expr {
  const { at } = records;
  return sharing(records, (shared) => {
    const member = (index: number): Expr => {
      const read = (_: Frame, all: Value, position: number): Value =>
        (itemsOf(all).at(position - 1) as ArrayItem).members()[index];
      const type: RunnableInstruction["type"] = (types) => index === 0 ? zeroOrMore(types[2].item) : ANY_SEQUENCE;
      return apply(computed("member", type, read, 0), [shared, { kind: "position", at }, like], at);
    };
    return forEach(apply(LEADERS, [shared, like], at), body(member));
  });
}

const LEADERS = computed(
  "leaders",
  ([, { item }]) => zeroOrMore(item),
  (_, records: Value) => mapItems(itemsOf(records), (record) => firstOf((record as ArrayItem).members()[0])!),
  0,
);

/** The forms of an instruction that can only write. Its value is what it wrote. */
export function writing(
  write: (expr: InstructionExpr, compiler: Compiler, isCollected: boolean) => ResumableCodes["write"],
): Forms<InstructionExpr> {
  return {
    write: (expr, compiler) => located(expr.at, write(expr, compiler, false)),
    value(expr, compiler) {
      const code = write(expr, compiler, true);
      return located(expr.at, (frame) => collect(frame.evaluation, (content) => code(frame, content)));
    },
  };
}

/** The items that `write` sends. */
export function collect(evaluation: Evaluation, write: (content: Content) => Resumable<void>): Resumable<Item[]> {
  const collector = new Collector(evaluation);
  return fillResumably(collector.items, () => write(collector.content));
}

/** Builds each node that comes as events. */
class Collector implements Sink {
  readonly items: Item[] = [];
  readonly content: Content = new Content(this);
  #builder!: CopyingBuilder;

  #depth = 0;

  constructor(readonly evaluation: Evaluation) {}

  get builder(): CopyingBuilder {
    return this.#builder;
  }

  item(item: Item): void {
    checkItems(this.items.push(item));
  }

  startDocument(): void {
    this.#enter().startDocument();
  }

  endDocument(): void {
    this.endElement();
  }

  startElement(name: QName, declarations: Namespaces): void {
    this.#enter().startElement(name, declarations);
  }

  endElement(): void {
    const builder = this.#builder;
    builder.endElement();
    if (--this.#depth > 0) return;
    this.item(builder.finish(this.content.baseUri));
    this.evaluation.giveBack(builder);
  }

  attribute(name: QName, value: string): void {
    this.#builder.attribute(name, value);
  }

  text(text: string): void {
    this.#builder.text(text);
  }

  unescapedText(text: string): void {
    this.#builder.unescapedText(text);
  }

  comment(text: string): void {
    this.#builder.comment(text);
  }

  processingInstruction(target: string, data: string): void {
    this.#builder.processingInstruction(target, data);
  }

  #enter(): CopyingBuilder {
    if (this.#depth++ > 0) return this.#builder;

    return this.#builder = this.evaluation.takeBuilder();
  }
}

export function textNode(text: Expr, parent: StyleElement): Expr {
  return { kind: "leaf", at: parent.at, nodeKind: "text", name: undefined, content: text, context: parent.context };
}
