/**
 * The instructions that invoke templates, and the use of attribute sets.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { fail, locate } from "../../base/error.ts";
import type { QName } from "../../base/qname.ts";
import type { Span } from "../../base/source.ts";
import { andThen, locateLater } from "../../base/suspension.ts";
import { SUSPENDED } from "../../base/task.ts";
import { contextItem } from "../../expr/build.ts";
import type { Expr } from "../../expr/expr.ts";
import { ON_FOCUS } from "../../expr/properties.ts";
import { focusAt } from "../../run/calls/native_call.ts";
import { FOCUS_POSITION, FOCUS_SIZE, type Frame } from "../../run/code.ts";
import type { Compiler } from "../../run/compiler.ts";
import type { Content } from "../../run/construct/content.ts";
import { located } from "../../run/errors.ts";
import { Operand, readAll, slotBehind } from "../../run/operand.ts";
import { TreeNode } from "../../tree/node.ts";
import { type Item, itemsOf, type Value } from "../../values/items.ts";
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
import { modeKey, type StyleElement, UNNAMED } from "../read/element.ts";
import { calling, SingleCall, writeCalls } from "../run/calls.ts";
import type { Supplied, Template } from "../run/template.ts";
import { sorted } from "./sort.ts";

export interface Argument {
  readonly element: StyleElement;
  readonly name: QName;
  readonly isTunnel: boolean;
  readonly value: Expr;
}

/** The `xsl:with-param` children of an element. `code` is the error for a value that is not of its type. */
export function argumentsOf(parent: StyleElement, scope: Scope, code: string = "XTTE0570"): Argument[] {
  const given = new Map<string, Argument>();
  for (const element of parent.all("with-param")) {
    const name = element.ownName();
    if (given.has(name.key)) element.overlook("XTSE0670", `The parameter $${name.display} is given twice`);
    const isTunnel = element.flag("tunnel") ?? false;
    given.set(name.key, { element, name, isTunnel, value: variableValue(element, scope, code) });
  }
  return [...given.values()];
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

/** The invocation that the templates get, and then the values of the parameters that are not tunnel parameters. */
function handedOn(given: readonly Argument[], scope: Scope, at: Span): Expr[] {
  if (given.length === 0) return [invocationOf(scope, at)];
  const tunnelled = given.filter(({ isTunnel }) => isTunnel);
  const within = tunnelled.length === 0
    ? scope
    : changed(scope, { tunnel: parametersOver(partOf(scope, "tunnel", at), tunnelled) });
  return [invocationOf(within, at), ...given.filter(({ isTunnel }) => !isTunnel).map(({ value }) => value)];
}

function keysOf(given: readonly Argument[]): string[] {
  return given.filter(({ isTunnel }) => !isTunnel).map(({ name }) => name.key);
}

function compileSupplied(
  keys: readonly string[],
  values: readonly Expr[],
  compiler: Compiler,
): ((frame: Frame) => Supplied) | undefined {
  const operands = values.map((value) => Operand.of(value, compiler));
  if (operands.length === 0) return undefined;
  return (frame) => ({ keys, values: readAll(operands, frame) });
}

/** Where the node is whose children an expression selects, if it selects all of them, or else -1. */
function slotOfParent(selection: Expr, compiler: Compiler): number {
  if (selection.kind !== "kernel") return -1;
  const [step, next] = selection.program.path;
  const takesAll = step.move === "child" && step.test === ANY_NODE && !step.filter && !step.positional?.length;
  return takesAll && next === undefined ? slotBehind(selection.base, ANY_NODE, compiler) : -1;
}

function applyTemplates(element: StyleElement, scope: Scope): Expr {
  const { at } = element;
  const { compilation } = scope;
  const token = element.token("mode") ?? "#default";
  const mode = token === "#current" ? undefined : compilation.declared.modeFor(element, modeKey(element, token));
  const origin = treatAs(contextItem(at), one(ANY_NODE), "XTTE0510", `The context item of ${element.name}`);
  const selection: Expr = optionalExpression(element, "select", scope) ??
    { kind: "step", at, origin, axis: "child", test: ANY_NODE, predicates: [] };
  const given = argumentsOf(element, scope);
  const row = calling(
    "apply-templates",
    scope.tailOf,
    0,
    ({ operands: [items, invocation, ...values] }, compiler, tailOf) => {
      const [select, invocationOf] = [compiler.value(items), Operand.of(invocation, compiler, "item")];
      const supply = compileSupplied(keysOf(given), values, compiler);
      const parentSlot = mode !== undefined && given.length === 0 ? slotOfParent(items, compiler) : -1;
      return (frame, content) => {
        try {
          const parent = parentSlot < 0 ? undefined : frame.slots[parentSlot];
          if (parent instanceof TreeNode && mode!.subtrees?.takeLeaf(parent, content)) return;
          const selected = itemsOf(select(frame));
          const outer = fromItem<Invocation | undefined>(invocationOf.read(frame));
          const supplied = supply?.(frame);
          if (selected.length === 0) return;
          const chosen = mode ?? outer?.mode ?? compilation.declared.mode(UNNAMED);
          const application = new Application(chosen, selected, frame.evaluation, outer, supplied);
          return writeCalls(application, content, tailOf, frame) === SUSPENDED ? locateLater(at) : undefined;
        } catch (error) {
          throw locate(error, at);
        }
      };
    },
  );
  return apply(row, [sorted(selection, element.all("sort"), scope), ...handedOn(given, scope, at)], at);
}

/** An instruction that runs a known template under its own focus. The arguments go straight into the new frame. */
function templateCall(name: string, template: Template, given: readonly Argument[], scope: Scope, at: Span): Expr {
  const row = calling(name, scope.tailOf, ON_FOCUS, ({ operands }, compiler, tailOf) => {
    const [rule, invocation] = operands.slice(0, 2).map((part) => Operand.of(part, compiler, "item"));
    const values = operands.slice(2).map((value) => Operand.of(value, compiler));
    const targets = template.slotsFor(keysOf(given));
    const { focus } = compiler;
    const isTailCall = template.canFollow(tailOf);
    return (frame, content) => {
      try {
        const { slots } = frame;
        const callee = template.frame(
          frame.evaluation,
          fromItem(invocation.read(frame)),
          fromItem(rule.read(frame)),
          undefined,
          focus === undefined ? undefined : slots[focus] as Item | undefined,
          focus === undefined ? 1 : slots[focus + FOCUS_POSITION] as number ?? 1,
          focus === undefined ? 1 : slots[focus + FOCUS_SIZE] as number ?? 1,
        );
        for (let i = 0; i < values.length; i++) {
          const value = values[i].read(frame);
          if (targets[i] >= 0) callee.slots[targets[i]] = value;
        }
        if (isTailCall) return void (frame.next = callee);
        return template.run(callee, content) === SUSPENDED ? locateLater(at) : undefined;
      } catch (error) {
        throw locate(error, at);
      }
    };
  });
  return apply(row, [variableOrNothing(scope.rule, at), ...handedOn(given, scope, at)], at);
}

function callTemplate(element: StyleElement, scope: Scope): Expr {
  const template = scope.compilation.declared.templateFor(element);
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
  return templateCall("call-template", template, given, scope, element.at);
}

/** `xsl:next-match` and `xsl:apply-imports` */
function applying(successors: Successors): Lowering {
  return (element, scope) => {
    const { at } = element;
    const given = argumentsOf(element, scope);
    const row = calling(element.kind, scope.tailOf, ON_FOCUS, ({ operands }, compiler, tailOf) => {
      const [ruleOf, invocationOf] = [compiler.item(operands[0]), compiler.item(operands[1])];
      const supply = compileSupplied(keysOf(given), operands.slice(2), compiler);
      return located(at, (frame, content: Content) => {
        const { evaluation } = frame;
        const current = fromItem<TemplateRule | undefined>(ruleOf(frame));
        const [invocation, supplied] = [fromItem<Invocation | undefined>(invocationOf(frame)), supply?.(frame)];
        const focus = compiler.focus === undefined ? undefined : focusAt(frame, compiler.focus);
        if (current === undefined || focus === undefined) {
          fail("XTDE0560", `${element.name} needs a current template rule, but there is none`);
        }
        const { item, position, size } = focus;
        const mode = invocation!.mode!;
        return andThen(mode.find(item, evaluation, (rule) => successors(rule, current)), (rule) => {
          const calls = rule === undefined
            ? new Application(mode, [item], evaluation, invocation, supplied, null)
            : new SingleCall(
              rule.template,
              rule.template.frame(evaluation, invocation, rule, supplied, item, position, size),
            );
          return writeCalls(calls, content, tailOf, frame);
        });
      });
    });
    return apply(row, [variableOrNothing(scope.rule, at), ...handedOn(given, scope, at)], at);
  };
}

/** The calls for a `use-attribute-sets` attribute. */
export function attributeSetsUsedBy(element: StyleElement, scope: Scope): Expr[] {
  return element.tokens(element.keyOf("use-attribute-sets")).flatMap((token) => {
    const set = scope.compilation.declared.attributeSetFor(element, token) ??
      element.overlook("XTSE0710", `There is no attribute set named ${token}`);
    return set === undefined ? [] : templateCall("use-attribute-sets", set, [], inner(scope), element.at);
  });
}

export const invocationInstructions: Lowerings = {
  "apply-templates": applyTemplates,
  "call-template": callTemplate,
  "next-match": (element, scope) => applying(WORSE_RULES)(element, scope),
  "apply-imports": (element, scope) => applying(IMPORTED_RULES)(element, scope),
};
