/**
 * The instructions that invoke templates, and the use of attribute sets.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { fail } from "../../base/error.ts";
import type { QName } from "../../base/qname.ts";
import type { Span } from "../../base/source.ts";
import { andThen } from "../../base/suspension.ts";
import type { Resumable } from "../../base/task.ts";
import { contextItem, emptySequence } from "../../expr/build.ts";
import type { Focus } from "../../expr/dynamic_context.ts";
import type { Expr } from "../../expr/expr.ts";
import { ON_FOCUS } from "../../expr/properties.ts";
import { focusAt } from "../../run/calls/native_call.ts";
import type { Frame } from "../../run/code.ts";
import { itemsOf, type Value } from "../../values/items.ts";
import { ANY_NODE, one } from "../../values/types/sequence_type.ts";
import { apply, asItem, computed, fromItem, INTERNAL_OBJECT, treatAs } from "../compile/expressions.ts";
import { type Lowering, type Lowerings, optionalExpression } from "../compile/lowering.ts";
import {
  changed,
  inner,
  type Invocation,
  invocationOf,
  ParameterValues,
  partOf,
  type Scope,
  variableOrNothing,
} from "../compile/scope.ts";
import { variableValue } from "../compile/sequence_constructor.ts";
import { Application, IMPORTED_RULES, type Successors, type TemplateRule, WORSE_RULES } from "../match/modes.ts";
import { type StyleElement, suggestion, UNNAMED } from "../read/element.ts";
import { calling, type Calls, SingleCall } from "../run/calls.ts";
import type { Template } from "../run/template.ts";
import { sorted } from "./sort.ts";

export interface Argument {
  readonly element: StyleElement;
  readonly name: QName;
  readonly isTunnel: boolean;
  readonly value: Expr;
}

/** The `xsl:with-param` children of an element. `code` is the error for a value that is not of its type. */
export function argumentsOf(parent: StyleElement, scope: Scope, code: string = "XTTE0570"): Argument[] {
  const keys = new Set<string>();
  return parent.all("with-param").map((element) => {
    const name = element.ownName();
    if (keys.has(name.key)) element.fail("XTSE0670", `The parameter $${name.display} is given twice`);
    keys.add(name.key);
    const isTunnel = element.flag("tunnel") ?? false;
    return { element, name, isTunnel, value: variableValue(element, scope, code) };
  });
}

function parametersOver(outer: Expr, given: readonly Argument[]): Expr {
  if (given.length === 0) return outer;
  const gather = computed(
    "with-param",
    INTERNAL_OBJECT,
    (_, inherited: ParameterValues | undefined, ...values: Value[]) => {
      const parameters = new ParameterValues(inherited);
      spend(parameters.size + values.length);
      for (let i = 0; i < values.length; i++) parameters.set(given[i].name.key, values[i]);
      return asItem(parameters);
    },
  );
  return apply(gather, [outer, ...given.map(({ value }) => value)], outer.at);
}

/** The invocation and the parameters that the templates get. */
function handedOn(given: readonly Argument[], scope: Scope, at: Span): Expr[] {
  const tunnelled = given.filter(({ isTunnel }) => isTunnel);
  const tunnel = parametersOver(partOf(scope, "tunnel", at), tunnelled);
  return [
    invocationOf(tunnelled.length === 0 ? scope : changed(scope, { tunnel }), at),
    parametersOver(emptySequence(at), given.filter(({ isTunnel }) => !isTunnel)),
  ];
}

/** The key of the mode that a token of a `mode` attribute names. */
export function modeKey(element: StyleElement, token: string, malformed?: string): string {
  if (token === "#default") return element.settings.defaultMode;
  return token === UNNAMED ? token : element.ownName(token, malformed).key;
}

function applyTemplates(element: StyleElement, scope: Scope): Expr {
  const { at } = element;
  const { compilation } = scope;
  const token = element.token("mode") ?? "#default";
  const mode = token === "#current" ? undefined : compilation.declared.modeFor(element, modeKey(element, token));
  const origin = treatAs(contextItem(at), one(ANY_NODE), "XTTE0510", `The context item of ${element.name}`);
  const selection: Expr = optionalExpression(element, "select", scope) ??
    { kind: "step", at, origin, axis: "child", test: ANY_NODE, predicates: [] };
  const row = calling("apply-templates", scope.tailOf, 0, ({ operands }, compiler) => {
    const [select, invocationOf, parametersOf] = operands.map((operand) => compiler.value(operand));
    return (frame) => {
      const items = itemsOf(select(frame));
      const invocation = fromItem<Invocation | undefined>(invocationOf(frame));
      const chosen = mode ?? invocation?.mode ?? compilation.declared.mode(UNNAMED);
      return new Application(chosen, items, frame.evaluation, invocation, fromItem(parametersOf(frame)));
    };
  });
  const operands = [sorted(selection, element.all("sort"), scope), ...handedOn(argumentsOf(element, scope), scope, at)];
  return apply(row, operands, at);
}

/** Finds the templates to run, and hands them what they run with. */
type Handing = (
  frame: Frame,
  rule: TemplateRule | undefined,
  invocation: Invocation | undefined,
  parameters: ParameterValues | undefined,
  focus: Focus | undefined,
) => Resumable<Calls>;

/** An instruction that runs a template under its own focus. */
function keepingFocus(name: string, given: readonly Argument[], scope: Scope, at: Span, start: Handing): Expr {
  const row = calling(name, scope.tailOf, ON_FOCUS, ({ operands }, compiler) => {
    const [rule, invocation, parameters] = operands.map((operand) => compiler.value(operand));
    const slot = compiler.focus;
    return (frame) => {
      const focus = slot === undefined ? undefined : focusAt(frame, slot);
      return start(frame, fromItem(rule(frame)), fromItem(invocation(frame)), fromItem(parameters(frame)), focus);
    };
  });
  return apply(row, [variableOrNothing(scope.rule, at), ...handedOn(given, scope, at)], at);
}

function callOf(template: Template): Handing {
  return ({ evaluation }, rule, invocation, parameters, focus) => {
    const { item, position = 1, size = 1 } = focus ?? {};
    return new SingleCall(template, template.frame(evaluation, invocation, rule, parameters, item, position, size));
  };
}

function callTemplate(element: StyleElement, scope: Scope): Expr {
  const name = element.ownName();
  const template = scope.compilation.declared.templates.get(name.key) ??
    element.fail(
      "XTSE0650",
      `There is no template named ${name.display}`,
      suggestion(name.key, scope.compilation.declared.templates.keys()),
    );
  if (template.visibility === "abstract") element.fail("XTSE3080", `The template ${name.display} is abstract`);
  const given = argumentsOf(element, scope);
  const [supplied, declared] = [given, template.parameters].map((list) => list.filter(({ isTunnel }) => !isTunnel));
  for (const { name, element: child } of element.isBackwardsCompatible ? [] : supplied) {
    if (declared.some((parameter) => parameter.name.equals(name))) continue;
    child.fail("XTSE0680", `The template has no parameter $${name.display}`);
  }
  for (const { name, isTunnel, isRequired } of template.parameters) {
    if (isTunnel || !isRequired || supplied.some((argument) => argument.name.equals(name))) continue;
    element.fail("XTSE0690", `The template needs the parameter $${name.display}`);
  }
  return keepingFocus("call-template", given, scope, element.at, callOf(template));
}

/** `xsl:next-match` and `xsl:apply-imports` */
function applying(successors: Successors): Lowering {
  return (element, scope) => {
    const start: Handing = (frame, current, invocation, parameters, focus) => {
      if (current === undefined || focus === undefined) {
        fail("XTDE0560", `${element.name} needs a current template rule, but there is none`);
      }
      const { evaluation } = frame;
      const mode = invocation!.mode!;
      return andThen(
        mode.find(focus.item, evaluation, (rule) => successors(rule, current)),
        (rule) =>
          rule === undefined
            ? new Application(mode, [focus.item], evaluation, invocation, parameters, null)
            : callOf(rule.template)(frame, rule, invocation, parameters, focus),
      );
    };
    return keepingFocus(element.kind, argumentsOf(element, scope), scope, element.at, start);
  };
}

/** The calls for a `use-attribute-sets` attribute. */
export function attributeSetsUsedBy(element: StyleElement, scope: Scope): Expr[] {
  return element.tokens(element.keyOf("use-attribute-sets")).map((token) => {
    const set = scope.compilation.declared.attributeSets.get(element.resolve(token, "", "XTSE0710").key) ??
      element.fail("XTSE0710", `There is no attribute set named ${token}`);
    return keepingFocus("use-attribute-sets", [], inner(scope), element.at, callOf(set));
  });
}

export const invocationInstructions: Lowerings = {
  "apply-templates": applyTemplates,
  "call-template": callTemplate,
  "next-match": (element, scope) => applying(WORSE_RULES)(element, scope),
  "apply-imports": (element, scope) => applying(IMPORTED_RULES)(element, scope),
};
