import { fail, locate, quote } from "../base/error.ts";
import { retry, settle } from "../base/retry.ts";
import type { Source } from "../base/source.ts";
import { andThen } from "../base/suspension.ts";
import type { Resumable } from "../base/task.ts";
import { resolveIfPossible } from "../base/uri.ts";
import type { ExpressionCache } from "../compile/cache.ts";
import { converted } from "../compile/check/coerce.ts";
import { type Environment, link, type LinkedModule, typedEnvironment } from "../compile/link.ts";
import type { GlobalVariable, OutputDeclaration, UserFunction } from "../expr/declarations.ts";
import type { Focus } from "../expr/dynamic_context.ts";
import type { Expr } from "../expr/expr.ts";
import { forEachOperand } from "../expr/operands.ts";
import { printExpr } from "../expr/print.ts";
import { depends, ON_FOCUS } from "../expr/properties.ts";
import { parametersFromElement, parametersFromText, type SerializationParameters } from "../serialize/parameters.ts";
import { parseSequenceType } from "../syntax/mod.ts";
import { TreeNode } from "../tree/node.ts";
import type { Item } from "../values/items.ts";
import { checkValue, typeError } from "../values/types/conversion.ts";
import { ANY_ELEMENT, type NodeTest, one } from "../values/types/sequence_type.ts";
import { parseDocument } from "../xml/parse.ts";
import { prepare, routineWithFocus } from "./back_end.ts";
import type { Routine } from "./calls/routine.ts";
import type { Frame } from "./code.ts";
import { DynamicCompiler } from "./dynamic/dynamic_compiler.ts";
import type { Evaluation } from "./evaluation.ts";

/** What an expression uses, directly or through the functions and variables that it declares. */
export interface Dependencies {
  /** Whether it needs a context item. */
  readonly focus: boolean;
  /** The external variables, as `local` or `Q{uri}local`. */
  readonly variables: string[];
  /** As `prefix:local#arity` or `Q{uri}local#arity`. */
  readonly functions: string[];
}

const CONTEXT_ITEM = typeError("The context item");
const PARAMETER_DOCUMENT = "parameter-document";

/** A main module, or an XPath expression, compiled. */
export class Query {
  readonly linked: LinkedModule;
  /** The body as the type checker left it. */
  readonly checked: Expr;
  readonly runtime: DynamicCompiler;
  readonly #routine: Routine;
  #globals: readonly GlobalVariable[] | undefined;
  readonly #output: SerializationParameters | undefined;

  #typed: Query | undefined;

  /** `as` is the type required of the result. */
  constructor(
    readonly source: Source,
    environment: Environment,
    readonly as: string | undefined,
    cache: ExpressionCache,
  ) {
    const { body, module } = this.linked = link(source, environment);
    if (body === undefined) {
      fail("XPST0003", "A library module cannot be run", {
        at: { source, start: 0, end: 0 },
        hint: "Use compileModule().",
      });
    }
    const { context, output } = module;
    const purpose = typeError("The result");
    this.checked = as === undefined
      ? body
      : converted(body, parseSequenceType(String(as), context), purpose, true, context.typed);
    this.runtime = new DynamicCompiler(environment, cache);
    this.#routine = routineWithFocus(() => prepare(this.checked, context.optimize));
    this.#output = output.length === 0 ? undefined : declaredParameters(output);
  }

  /** The same query for nodes that have types. Unless it is that already, it is compiled again. */
  get typed(): Query {
    const { environment, cache, isTyped } = this.runtime;
    if (isTyped) return this;
    return this.#typed ??= new Query(this.source, typedEnvironment(environment, this.linked), this.as, cache);
  }

  /** The frame in which the body runs. */
  start(evaluation: Evaluation, given: Focus | undefined): Resumable<Frame> {
    if (this.linked.contextItems.length === 0) return this.#frameFor(given, evaluation);
    return andThen(retry(() => this.#declaredFocus(evaluation, given)), (focus) => this.#frameFor(focus, evaluation));
  }

  #frameFor(focus: Focus | undefined, evaluation: Evaluation): Frame {
    const frame = evaluation.frameFor(this.#routine, evaluation.focus = focus);
    evaluation.budget.frames[0] = frame.slots;
    return frame;
  }

  /** The global variables that a run may read. */
  get globals(): readonly GlobalVariable[] {
    const initializers = this.linked.contextItems.flatMap(({ value }) => value ?? []);
    return this.#globals ??= [this.checked, ...initializers].flatMap((expr) => [...reach(expr).declarations])
      .filter((each): each is GlobalVariable => "external" in each);
  }

  #declaredFocus(evaluation: Evaluation, given: Focus | undefined): Focus | undefined {
    const { contextItems } = this.linked;
    const [{ external, value: initializer }] = contextItems;
    let value = external && given !== undefined
      ? given.item
      : initializer && settle(() => evaluation.evaluateOnce(prepare(initializer, false)));
    if (value === undefined && initializer === undefined) return undefined;
    for (const { type } of contextItems) value = checkValue(value, one(type), CONTEXT_ITEM);
    return { item: value as Item, position: 1, size: 1 };
  }

  /** The serialization parameters that the prolog declares. A parameter document is read through `resolve`. */
  serialization(evaluation: Evaluation): Resumable<SerializationParameters | undefined> {
    return this.#output && retry(() => this.#declaredSerialization(evaluation));
  }

  #declaredSerialization(evaluation: Evaluation): SerializationParameters | undefined {
    const { output, context: { baseUri } } = this.linked.module;
    const declaration = output.find(({ name }) => name === PARAMETER_DOCUMENT);
    if (declaration === undefined) return this.#output;
    const uri = resolveIfPossible(declaration.value, baseUri);
    const found = evaluation.resolve(uri, "document") ??
      fail("XQST0119", `The parameter document ${quote(uri)} was not found`, { at: declaration.at });
    const document = found instanceof TreeNode ? found : parseDocument(found);
    const element = document.select("descendant-or-self", ANY_ELEMENT).at(0) ?? document;
    return { ...parametersFromElement(element), ...this.#output };
  }

  dependencies(): Dependencies {
    const { declarations, functions } = reach(this.checked);
    const variables = [...declarations].filter((each): each is GlobalVariable => "external" in each);
    return {
      focus: [this.checked, ...variables.flatMap(({ value }) => value ?? [])].some((expr) => depends(expr, ON_FOCUS)),
      variables: variables.filter(({ external }) => external).map(({ name }) => name.key),
      functions: [...functions],
    };
  }

  /** The tests of its steps that name an element or an attribute in full. */
  nameTests(): NodeTest[] {
    return reach(this.checked).tests.filter(({ uri, local }) => uri !== undefined && local !== undefined);
  }

  explain(): string {
    const fired = new Set<string>();
    const { optimize } = this.linked.module.context;
    const declarations = new Set<UserFunction | GlobalVariable>();
    const describe = (expr: Expr, indent: string, isFunction: boolean = false): string => {
      const planned = prepare(expr, optimize, { isFunction, fired });
      for (const declaration of reach(planned, false).declarations) declarations.add(declaration);
      return printExpr(planned, indent);
    };
    const parts = [describe(this.checked, "")];
    // The set grows as it is walked.
    for (const declaration of declarations) {
      const { name } = declaration;
      if (!("external" in declaration)) {
        const parameters = declaration.parameters.map((parameter) => `$${parameter.name} (at once)`).join(", ");
        parts.push(`function ${name.display}(${parameters})\n${describe(declaration.body!, "  ", true)}`);
      } else if (declaration.value !== undefined) {
        parts.push(`variable $${name.display} (lazily and remembered)\n${describe(declaration.value, "  ")}`);
      }
    }
    if (fired.size > 0) parts.push(`rewrites: ${[...fired].join(", ")}`);
    return parts.join("\n\n");
  }
}

function declaredParameters(output: readonly OutputDeclaration[]): SerializationParameters {
  return output.filter(({ name }) => name !== PARAMETER_DOCUMENT).reduce((parameters, declaration) => {
    try {
      return { ...parameters, ...parametersFromText([declaration]) };
    } catch (error) {
      throw locate(error, declaration.at);
    }
  }, {});
}

/** The declarations, functions and node tests that an expression uses, and with `deep`, those that they use in turn. */
function reach(
  root: Expr,
  deep: boolean = true,
): { declarations: Set<UserFunction | GlobalVariable>; functions: Set<string>; tests: NodeTest[] } {
  const tests: NodeTest[] = [];
  const declarations = new Set<UserFunction | GlobalVariable>();
  const functions = new Set<string>();
  const visit = (expr: Expr): void => {
    if (expr.kind === "global") declarations.add(expr.declaration);
    if (expr.kind === "step") tests.push(expr.test);
    if (expr.kind === "call") {
      functions.add(`${expr.definition.name.display}#${expr.args.length}`);
      if (expr.definition.kind === "user") declarations.add(expr.definition);
    }
    forEachOperand(expr, visit);
  };
  visit(root);
  for (const declaration of deep ? declarations : []) {
    const expr = "external" in declaration ? declaration.value : declaration.body;
    if (expr !== undefined) visit(expr);
  }
  return { declarations, functions, tests };
}
