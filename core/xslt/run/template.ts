/**
 * Templates, and their parameters.
 * @module
 */
import { fail, locate } from "../../base/error.ts";
import type { QName } from "../../base/qname.ts";
import { andThen } from "../../base/suspension.ts";
import type { Resumable } from "../../base/task.ts";
import { letIn, newVariable, reference } from "../../expr/build.ts";
import type { Expr } from "../../expr/expr.ts";
import { CONDITIONAL, ONCE, PASSED } from "../../expr/operands.ts";
import { ON_EVALUATION } from "../../expr/properties.ts";
import { invokeWriting } from "../../run/calls/invoke.ts";
import type { Frame } from "../../run/code.ts";
import type { Content } from "../../run/construct/content.ts";
import { located } from "../../run/errors.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { Operand } from "../../run/operand.ts";
import { type Item, itemsOf, type Value } from "../../values/items.ts";
import { checkValue, convertValue } from "../../values/types/conversion.ts";
import { matches } from "../../values/types/matching.ts";
import { ANY_SEQUENCE, type ItemType, ONE, type SequenceType } from "../../values/types/sequence_type.ts";
import type { Compilation } from "../compile/compilation.ts";
import { apply, asItem, collect, computed, instruction, INTERNAL_OBJECT, raise } from "../compile/expressions.ts";
import { declaredType } from "../compile/lowering.ts";
import { type Invocation, type ParameterValues, partOf, type Scope } from "../compile/scope.ts";
import { sequenceConstructor, variableValue } from "../compile/sequence_constructor.ts";
import type { TemplateRule } from "../match/modes.ts";
import type { Child, StyleElement } from "../read/element.ts";
import type { Body } from "./body.ts";

export interface TemplateParameter {
  readonly element: StyleElement;
  readonly name: QName;
  readonly isTunnel: boolean;
  readonly isRequired: boolean;
}

/** What `xsl:context-item` or `xsl:global-context-item` says. */
export interface FocusRule {
  readonly use: string;
  readonly type: SequenceType | undefined;
}

export function readFocusRule(element: StyleElement, code: string): FocusRule {
  const [use, type] = [element.token("use") ?? "optional", declaredType(element)];
  if (type !== undefined && type.occurs !== ONE) element.fail("XTSE0020", `${element.name} needs an item type`);
  if (type !== undefined && use === "absent") element.fail(code, "A context item that is absent has no type");
  return { use, type };
}

/** The item, if the rule lets it be seen. `code` is the error for lacking one. */
export function checkedContextItem(item: Item | undefined, { use, type }: FocusRule, code: string): Item | undefined {
  if (item === undefined && use === "required") fail(code, "A context item is required, but there is none");
  if (item === undefined || use === "absent") return undefined;
  return type === undefined ? item : checkValue(item, type, { code: "XTTE0590", subject: "The context item" }) as Item;
}

/** The `xsl:param` elements of a template, a function or an iteration. */
export function readParameters(elements: readonly StyleElement[]): TemplateParameter[] {
  const keys = new Set<string>();
  return elements.map((element) => {
    const name = element.ownName();
    if (keys.has(name.key)) element.fail("XTSE0580", `The parameter $${name.display} is declared twice`);
    keys.add(name.key);
    const [isTunnel = false, isRequired = false] = [element.flag("tunnel"), element.flag("required")];
    if (element.flag("static") && element.parent!.parent !== undefined) {
      element.fail("XTSE0020", "Only a parameter of the stylesheet can be static");
    }
    if (isTunnel && element.parent?.kind !== "template") {
      element.fail("XTSE0020", "Only a parameter of a template can be a tunnel parameter");
    }
    if (isRequired && hasDefault(element) && element.parent?.kind !== "function") {
      element.fail("XTSE0010", "A required parameter has no default");
    }
    return { element, name, isTunnel, isRequired };
  });
}

export function hasDefault(element: StyleElement): boolean {
  return element.has("select") || element.children.length > 0;
}

/** Whether a parameter needs a value, because it says so or because its type refuses the default, `()`. */
export function isMandatory({ element, isRequired }: TemplateParameter): boolean {
  return isRequired || (!hasDefault(element) && !matches(undefined, declaredType(element) ?? ANY_SEQUENCE));
}

/** The parameters that an instruction passes, but for tunnel parameters. It passes the same `keys` each time. */
export interface Supplied {
  readonly keys: readonly string[];
  readonly values: readonly Value[];
}

/** The first slots of a template's frame. Those of its parameters follow, and then its focus. */
const [INVOCATION_SLOT, RULE_SLOT, FIRST_PARAMETER_SLOT] = [0, 1, 2];

/** In the slot of a parameter that has been given no value, unless its default is a constant. */
const NOT_SUPPLIED: Value = [];

/** What the children of a template are. */
interface TemplateParts {
  readonly focusRule: FocusRule | undefined;
  readonly parameters: readonly TemplateParameter[];
  readonly content: readonly Child[];
}

function readParts(element: StyleElement): TemplateParts {
  const [[focus, extra], rest] = element.kind === "template" ? element.split("context-item") : [[], []];
  extra?.fail("XTSE0010", `A template has one ${extra.name} at most`);
  const focusRule = focus && readFocusRule(focus, "XTSE3088");
  if (focusRule?.use === "absent" && !element.has("name")) {
    focus.fail("XTSE0020", "A template rule always has a context item");
  }
  const [parameters, content] = element.split("param", rest);
  return { focusRule, parameters: readParameters(parameters), content };
}

/** What it takes to make a frame for a template. */
interface TemplateCode {
  readonly body: Body;
  readonly focusRule: FocusRule | undefined;
  /** What the slots of the parameters hold until they are given values. Tunnel parameters have no slots. */
  readonly defaults: readonly Value[];
}

/** A template, or an attribute set. It only ever writes, so a call at its end takes no stack. */
export class Template {
  readonly type: SequenceType | undefined;
  visibility: string | undefined;
  #isEmpty: boolean | undefined;
  #parts: TemplateParts | undefined;
  #code: TemplateCode | undefined;
  #loadCode!: () => TemplateCode;
  /** The slots for the keys that were passed last. */
  #lastKeys: readonly string[] | undefined;
  #lastSlots: readonly number[] = [];

  constructor(readonly element: StyleElement) {
    this.type = element.kind === "template" ? declaredType(element) : undefined;
    this.visibility = element.token("visibility");
  }

  /** Whether running it would do nothing at all. */
  get isEmpty(): boolean {
    const { element } = this;
    return this.#isEmpty ??= element.kind === "template" && this.type === undefined &&
      element.token("visibility") !== "abstract" && element.children.length === 0;
  }

  get parameters(): readonly TemplateParameter[] {
    return (this.#parts ??= readParts(this.element)).parameters;
  }

  get content(): readonly Child[] {
    return (this.#parts ??= readParts(this.element)).content;
  }

  get focusRule(): FocusRule | undefined {
    return (this.#parts ??= readParts(this.element)).focusRule;
  }

  /** An abstract template fails whatever it is given. */
  get #usedParameters(): readonly TemplateParameter[] {
    return this.element.token("visibility") === "abstract" ? [] : this.parameters;
  }

  /** `focus` gives the type of the context item, and `lower` the body, if that is not the content of the element. */
  compile(compilation: Compilation, focus: () => ItemType, lower: (scope: Scope) => Expr | undefined): void {
    this.#loadCode = compilation.linker.whenReached(() => this.#lower(compilation, focus(), lower));
  }

  #lower(compilation: Compilation, focus: ItemType, lower: (scope: Scope) => Expr | undefined): TemplateCode {
    const variables = [INVOCATION_SLOT, RULE_SLOT].map(() => newVariable(undefined, INTERNAL_OBJECT));
    const [invocation, rule] = variables;
    const scope: Scope = {
      compilation,
      invocation,
      rule: this.focusRule?.use === "absent" ? undefined : rule,
      tailOf: this,
    };
    const { element, focusRule } = this;
    const parameters = this.#usedParameters;
    const defaults: Value[] = [];
    const bindings = parameters.flatMap((parameter, i) => {
      const { name, isTunnel, element: { at } } = parameter;
      const fallback = defaultOf(parameter, scope);
      if (isTunnel) return { name, at, value: parameterValue(parameter, tunnelled(parameter, scope), fallback) };
      // With a constant default and no type, a parameter is just its slot. The defaults before it must not see it.
      const isPlain = fallback.kind === "literal" && !parameter.element.has("as") &&
        !parameters.slice(0, i).some((earlier) => mayName(earlier.element, name.local));
      const slot = newVariable(isPlain ? name : undefined);
      variables.push(slot);
      defaults.push(!isPlain ? NOT_SUPPLIED : fallback.value.length === 1 ? fallback.value.at(0) : undefined);
      return isPlain ? [] : { name, at, value: parameterValue(parameter, reference(slot, at), fallback) };
    });
    const lowerBody = (): Expr =>
      bindings.reduceRight(
        (body, { name, at, value }) => letIn(newVariable(name), value, body, at),
        lower(scope) ?? sequenceConstructor(element, scope, this.content),
      );
    // What a schema says of the context item lets the steps from it be checked.
    const declared = compilation.schemas && focusRule?.type?.item;
    const known = declared?.kind === "node" && (declared.element ?? declared).annotation ? declared : focus;
    return { body: compilation.linker.body(lowerBody, variables, known), focusRule, defaults };
  }

  frame(
    evaluation: Evaluation,
    invocation: Invocation | undefined,
    rule: TemplateRule | undefined,
    supplied: Supplied | undefined,
    item: Item | undefined,
    position: number,
    size: number,
  ): Frame {
    const { body, focusRule, defaults } = this.#code ??= this.#loadCode();
    const seen = focusRule === undefined ? item : checkedContextItem(item, focusRule, "XTTE3090");
    const frame = body.frame(evaluation, seen, position, size);
    const { slots } = frame;
    slots[INVOCATION_SLOT] = asItem(invocation);
    slots[RULE_SLOT] = asItem(rule);
    for (let i = 0; i < defaults.length; i++) slots[FIRST_PARAMETER_SLOT + i] = defaults[i];
    if (supplied === undefined || defaults.length === 0) return frame;
    const { keys, values } = supplied;
    if (keys !== this.#lastKeys) this.#lastSlots = this.slotsFor(this.#lastKeys = keys);
    const targets = this.#lastSlots;
    for (let i = 0; i < targets.length; i++) if (targets[i] >= 0) slots[targets[i]] = values[i];
    return frame;
  }

  /** The slot of the parameter with each key, or -1 where it has none. */
  slotsFor(keys: readonly string[]): number[] {
    const own = this.#usedParameters.filter(({ isTunnel }) => !isTunnel);
    const slots = new Map(own.map(({ name }, i) => [name.key, FIRST_PARAMETER_SLOT + i]));
    return keys.map((key) => slots.get(key) ?? -1);
  }

  run(frame: Frame, content: Content): Resumable<void> {
    return this.type === undefined ? invokeWriting(frame, content) : this.#runTyped(frame, content, this.type);
  }

  #runTyped(frame: Frame, content: Content, type: SequenceType): Resumable<void> {
    return andThen(collect(frame.evaluation, (collector) => invokeWriting(frame, collector)), (items) => {
      try {
        const result = convertValue(items, type, { code: "XTTE0505", subject: "The result of the template" });
        for (const item of itemsOf(result)) content.item(item);
      } catch (error) {
        throw locate(error, this.element.at);
      }
    });
  }

  /**
   * Whether a call at the end of `caller` can be left to what ran that. A result type has to be checked afterwards,
   * unless the template calls itself: then the check of the whole result stands for those of its parts.
   */
  canFollow(caller: Template | undefined): boolean {
    return caller !== undefined && (this.type === undefined || caller === this);
  }
}

function defaultOf(parameter: TemplateParameter, scope: Scope): Expr {
  const { element, name } = parameter;
  return isMandatory(parameter)
    ? raise("XTDE0700", `No value was given for the parameter $${name.display}`, element.at)
    : variableValue(element, scope, "XTTE0600");
}

/** Whether an element may refer to a variable of this local name. */
function mayName(element: StyleElement, local: string): boolean {
  return element.children.length > 0 || (element.get("select")?.includes(local) ?? false);
}

function tunnelled({ name: { key }, element: { at } }: TemplateParameter, scope: Scope): Expr {
  const read = (_: Frame, tunnel?: ParameterValues): Value => tunnel?.has(key) ? tunnel.get(key) : NOT_SUPPLIED;
  return apply(computed("tunnel parameter", ANY_SEQUENCE, read), [partOf(scope, "tunnel", at)], at);
}

/** What was `given`, converted to the parameter's type, or else its default. */
function parameterValue({ element, name }: TemplateParameter, given: Expr, otherwise: Expr): Expr {
  const { at } = element;
  const type = declaredType(element) ?? ANY_SEQUENCE;
  const purpose = { code: "XTTE0590", subject: `The value of $${name.display}` };
  const read = instruction({
    name: "param",
    depends: ON_EVALUATION,
    usage: (operand) => operand === 0 ? ONCE : CONDITIONAL | PASSED,
    type: () => type,
    forms: {
      value({ operands }, compiler) {
        const [supplied, fallback] = [Operand.of(operands[0], compiler), compiler.resumable("value", operands[1])];
        const convert = located(at, (_, value: Value) => convertValue(value, type, purpose));
        return (frame) => {
          const value = supplied.read(frame);
          return value === NOT_SUPPLIED ? fallback(frame) : type === ANY_SEQUENCE ? value : convert(frame, value);
        };
      },
    },
  });
  return apply(read, [given, otherwise], at);
}
