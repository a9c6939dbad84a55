/**
 * `xsl:iterate` (XSLT 3.0, section 7.2). `xsl:on-completion` is one more turn of the loop, which has no focus.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { emptySequence, letIn, newVariable, reference } from "../../expr/build.ts";
import type { Expr } from "../../expr/expr.ts";
import { CONDITIONAL, FOCUS, LOOP, ONCE, PASSED } from "../../expr/operands.ts";
import { HAS_EFFECTS } from "../../expr/properties.ts";
import { FOCUS_POSITION, FOCUS_SIZE, type Frame } from "../../run/code.ts";
import type { Compiler } from "../../run/compiler.ts";
import { type Cursor, cursorLoop, type Loop, repeating } from "../../run/kinds/loops.ts";
import { firstOf, itemsOf, type Value } from "../../values/items.ts";
import { MANY, zeroOrMore } from "../../values/types/sequence_type.ts";
import {
  apply,
  asItem,
  BOOLEAN,
  choice,
  coerce,
  computed,
  FOR_EFFECT,
  instruction,
  type InstructionExpr,
  INTERNAL_OBJECT,
  sequence,
  sharing,
} from "../compile/expressions.ts";
import { declaredType, expression, type Lowerings } from "../compile/lowering.ts";
import { inner, refocused, type Scope } from "../compile/scope.ts";
import {
  selectOrContent,
  sequenceConstructor,
  variableValue,
  withoutFallbacks,
} from "../compile/sequence_constructor.ts";
import type { StyleElement } from "../read/element.ts";
import { isMandatory, readParameters } from "../run/template.ts";
import { argumentsOf } from "./invocations.ts";

/** What a turn tells the loop, and the loop tells the turn. */
interface Control {
  /** The values of the parameters in the next turn. */
  values: Value[];
  isOver: boolean;
}

/** The operands are the input, the body, and the first values of the parameters. */
function loopOf({ operands: [input, , ...initial], variables }: InstructionExpr, compiler: Compiler): Loop {
  const within = compiler.bindAll(variables).withFocus();
  const focus = within.focus!;
  const [controlSlot, ...slots] = variables.map((variable) => within.slotOf(variable));
  const isSingle = variables.slice(1).map(({ type }) => !(type.occurs & MANY));
  const [select, ...codes] = [input, ...initial].map((operand) => compiler.value(operand));
  const open = (frame: Frame): Cursor => {
    const items = itemsOf(select(frame));
    const control: Control = { values: codes.map((code) => code(frame)), isOver: false };
    let done = 0;
    frame.slots[controlSlot] = asItem(control);
    return () => {
      if (control.isOver) return false;
      spend(1);
      const isOver = control.isOver = done === items.length;
      slots.forEach((slot, i) => frame.slots[slot] = isSingle[i] ? firstOf(control.values[i]) : control.values[i]);
      frame.slots[focus] = items.at(done++);
      frame.slots[focus + FOCUS_POSITION] = isOver ? undefined : done;
      frame.slots[focus + FOCUS_SIZE] = isOver ? undefined : items.length;
      return true;
    };
  };
  return cursorLoop(within, () => open);
}

const ITERATE = instruction({
  name: "iterate",
  usage: (operand) => operand === 1 ? LOOP | CONDITIONAL | FOCUS | PASSED : ONCE,
  binds: (operand) => operand === 1,
  type: ([, { item }]) => zeroOrMore(item),
  forms: Object.fromEntries(
    Object.entries(repeating<InstructionExpr & { body: Expr }>(loopOf)).map(([form, compile]) => [
      form,
      (expr: InstructionExpr, compiler: Compiler) => compile({ ...expr, body: expr.operands[1] }, compiler),
    ]),
  ),
});

const IS_OVER = computed("is over", BOOLEAN, (_, control: Control) => control.isOver, HAS_EFFECTS);
const BREAK = computed("break", FOR_EFFECT, (_, control: Control) => void (control.isOver = true), HAS_EFFECTS);
const NEXT_ITERATION = computed(
  "next-iteration",
  FOR_EFFECT,
  (_, control: Control, ...values: Value[]) => void (control.values = values),
  HAS_EFFECTS,
);

function iterate(element: StyleElement, scope: Scope): Expr {
  const { at } = element;
  const [declared, rest] = element.split("param", withoutFallbacks(element.children));
  const [[completion, extra], body] = element.split("on-completion", rest);
  extra?.fail("XTSE0010", `${element.name} has one ${extra.name} at most`);
  const heads = readParameters(declared);
  heads.find(isMandatory)?.element.fail("XTSE3520", `A parameter of ${element.name} needs a first value`);
  const control = newVariable(undefined, INTERNAL_OBJECT);
  const parameters = heads.map(({ name, element }) => newVariable(name, declaredType(element)));
  const turn = choice(
    apply(IS_OVER, [reference(control, at)], at),
    completion === undefined ? emptySequence(at) : selectOrContent(completion, refocused(scope), "XTSE3125"),
    sequenceConstructor(element, { ...refocused(scope), iteration: { control, parameters } }, body),
  );
  // The first value of a parameter may use those before it.
  const initial = heads.map(({ name }) => newVariable(name));
  return sharing(expression(element, "select", scope), (input) =>
    initial.reduceRight(
      (loop, variable, i) => letIn(variable, variableValue(declared[i], scope, "XTTE0600"), loop, at),
      apply(ITERATE, [input, turn, ...initial.map((each) => reference(each, at))], at, [control, ...parameters]),
    ));
}

function iterationAround(element: StyleElement, { iteration }: Scope): NonNullable<Scope["iteration"]> {
  if (iteration !== undefined) return iteration;
  let above = element.parent;
  while (above !== undefined && above.kind !== "iterate") above = above.parent;
  return element.fail(above ? "XTSE3120" : "XTSE0010", `${element.name} must be at the end of an xsl:iterate`);
}

function nextIteration(element: StyleElement, scope: Scope): Expr {
  const { at } = element;
  const { control, parameters } = iterationAround(element, scope);
  const values = parameters.map((parameter) => reference(parameter, at));
  for (const { name, value, element: child } of argumentsOf(element, scope)) {
    const index = parameters.findIndex((parameter) => parameter.name!.equals(name));
    if (index < 0) child.fail("XTSE3130", `The xsl:iterate has no parameter $${name.display}`);
    const purpose = { code: "XTTE0590", subject: `The value of $${name.display}` };
    values[index] = coerce(value, parameters[index].declared, purpose);
  }
  return apply(NEXT_ITERATION, [reference(control, at), ...values], at);
}

function breakOff(element: StyleElement, scope: Scope): Expr {
  const { at } = element;
  const stop = apply(BREAK, [reference(iterationAround(element, scope).control, at)], at);
  return sequence([selectOrContent(element, inner(scope), "XTSE3125"), stop], at);
}

export const iterateInstructions: Lowerings = {
  "iterate": iterate,
  "next-iteration": nextIteration,
  "break": breakOff,
};
