/**
 * EXSLT's module Functions. Unlike `xsl:function`, a `func:function` keeps the focus of its caller, and a call may
 * leave out arguments from the end.
 * @module
 */
import { fail } from "../../base/error.ts";
import type { Resumable } from "../../base/task.ts";
import { letIn, literal, newVariable, reference } from "../../expr/build.ts";
import type { FunctionTraits } from "../../expr/declarations.ts";
import type { Call } from "../../expr/dynamic_context.ts";
import type { Expr } from "../../expr/expr.ts";
import { invoke } from "../../run/calls/invoke.ts";
import type { Frame } from "../../run/code.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { TreeNode } from "../../tree/node.ts";
import { arrayOf, isArrayItem, type Items, itemsOf, type Value } from "../../values/items.ts";
import { describe } from "../../values/types/matching.ts";
import { ANY_SEQUENCE } from "../../values/types/sequence_type.ts";
import type { Compilation } from "../compile/compilation.ts";
import type { Completion } from "../compile/components.ts";
import { apply, array, BOOLEAN, choice, computed } from "../compile/expressions.ts";
import type { Scope } from "../compile/scope.ts";
import { sequenceConstructor, variableValue } from "../compile/sequence_constructor.ts";
import type { StyleElement } from "../read/element.ts";
import { byKey, type Declaration, winnerOf } from "../read/modules.ts";
import type { Body } from "../run/body.ts";
import { readParameters } from "../run/template.ts";
import { FUNC_FUNCTION } from "./namespaces.ts";

const TRAITS: FunctionTraits = { effects: true, createsNodes: true, waits: true, focus: true };

export function declareFuncFunctions(declarations: readonly Declaration[], compilation: Compilation): Completion[] {
  const byName = byKey(declarations, (element) => element.ownName(element.require("name")).key);
  return [...byName.values()].map((rivals) => declare(winnerOf(rivals, "XTSE0770"), compilation));
}

function declare(element: StyleElement, compilation: Compilation): Completion {
  const name = element.ownName();
  if (name.uri === "") element.fail("XTSE0740", `The function ${name} needs a namespace`);
  const [elements, content] = element.split("param");
  const declared = readParameters(elements);
  let body: Body;
  const call = ({ dynamicContext, focus }: Call, ...args: Items[]): Resumable<Value> => {
    const frame = body.frame(dynamicContext as Evaluation, focus?.item, focus?.position, focus?.size);
    frame.slots[0] = args.length;
    args.forEach((value, i) => frame.slots[i + 1] = value);
    return invoke(frame);
  };
  for (let arity = 0; arity <= declared.length; arity++) {
    const parameters = declared.slice(0, arity).map(({ name }) => ({ name, type: ANY_SEQUENCE }));
    const head = { name, parameters, result: ANY_SEQUENCE };
    compilation.declared.overriding.add({ kind: "native", ...head, contextual: true, body: call, ...TRAITS });
  }
  return () => {
    const { at } = element;
    const scope = { compilation };
    const [count, args] = [newVariable(), declared.map(() => newVariable())];
    const lower = (): Expr =>
      declared.reduceRight((inside, parameter, i) => {
        const isGiven = apply(IS_GIVEN, [reference(count, at), literal(i, at)], at);
        const value = choice(isGiven, reference(args[i], at), variableValue(parameter.element, scope, "XTTE0600"));
        return letIn(newVariable(parameter.name), value, inside, parameter.element.at);
      }, resultOfBody(element, sequenceConstructor(element, scope, content)));
    body = compilation.linker.body(lower, [count, ...args]);
  };
}

const IS_GIVEN = computed("is given", BOOLEAN, (_, count: Value, index: number) => index < (count as number), 0);

/** Each `func:result` gives its value in an array, which sets it apart from anything else that the body makes. */
function resultOfBody(element: StyleElement, body: Expr): Expr {
  const name = element.token("name");
  const unwrap = (_: Frame, value: Value): Value => {
    const items = arrayOf(itemsOf(value));
    const results = items.filter(isArrayItem);
    const stray = items.find((item) => !isArrayItem(item) && !(item instanceof TreeNode && isBlank(item)));
    if (stray !== undefined) {
      fail("XTDE1450", `The function ${name}() makes ${describe(stray)} outside func:result`, {
        hint: "The prefix of func:result must be among the extension-element-prefixes.",
      });
    }
    if (results.length > 1) fail("XTDE1450", `The function ${name}() has more than one result`);
    return results.length === 0 ? "" : results[0].members()[0];
  };
  return apply(computed("func:result", ANY_SEQUENCE, unwrap, 0), [body], element.at);
}

function isBlank(node: TreeNode): boolean {
  return node.kind === "text" && node.stringValue === "";
}

export function funcResult(element: StyleElement, scope: Scope): Expr {
  let outer = element.parent;
  while (outer !== undefined && /^(if|choose|when|otherwise|for-each|fallback)$/.test(outer.kind)) outer = outer.parent;
  if (outer?.name.key !== FUNC_FUNCTION) {
    element.fail("XTSE0010", `${element.name} belongs in a function, outside any variable or other result`);
  }
  return array([variableValue(element, scope, "XTTE0570")], element.at);
}
