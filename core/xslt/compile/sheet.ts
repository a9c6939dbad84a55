import { bind } from "../../compile/check/bind.ts";
import { type Environment, without } from "../../compile/link.ts";
import { checkDeclaration, typeCheck } from "../../compile/check/type_check.ts";
import type { FunctionSource, GlobalVariable, UserFunction } from "../../expr/declarations.ts";
import type { Expr, Variable } from "../../expr/expr.ts";
import type { StaticContext } from "../../expr/static_context.ts";
import { FunctionChain, FunctionTable, publicFunctions } from "../../functions/library.ts";
import type { Frame } from "../../run/code.ts";
import { FOCUS_POSITION, FOCUS_SIZE } from "../../run/compiler.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { prepare } from "../../run/prepare.ts";
import { invoke, Routine } from "../../run/calls/routine.ts";
import type { TreeNode } from "../../tree/node.ts";
import type { Item, Value } from "../../values/items.ts";
import type { Namespaces, QName } from "../../base/qname.ts";
import { NO_NAMESPACES } from "../../values/receiver.ts";
import { ANY_ITEM, type ItemType } from "../../values/types/sequence_type.ts";
import type { Span } from "../../base/source.ts";
import type { Accumulator } from "../run/accumulators.ts";
import { type StyleElement, UNNAMED } from "../read/element.ts";
import { xsltLibraries } from "../functions/functions.ts";
import type { Key } from "../match/keys.ts";
import { Mode } from "../match/modes.ts";
import type { OutputDefinition } from "../results/output.ts";
import type { FocusRule, Template } from "../run/template.ts";
import type { SpaceStripper } from "../run/whitespace.ts";

/** What a stylesheet is compiled with. */
export interface SheetEnvironment extends Environment {
  readonly dynamicEvaluation?: boolean;
  /** Whether `xsl:assert` is checked. */
  readonly assertions?: boolean;
}

/** Code that runs with a focus: a template, a pattern, the value of a key. It is planned when it first runs. */
export class Body extends Routine {
  /** The body once it is type-checked. */
  checked!: Expr;

  constructor(variables: readonly Variable[], optimize: boolean) {
    super(() => prepare(this.checked, optimize), variables, true, false);
  }

  frame(evaluation: Evaluation, item: Item | undefined, position: number = 1, size: number = 1): Frame {
    const frame = this.newFrame(evaluation);
    if (item === undefined) return frame;
    const slot = this.variables.length;
    frame.slots[slot] = item;
    frame.slots[slot + FOCUS_POSITION] = position;
    frame.slots[slot + FOCUS_SIZE] = size;
    return frame;
  }

  test(evaluation: Evaluation, item: Item): boolean {
    return this.code("boolean")(this.frame(evaluation, item));
  }

  /** `argument` is for the first variable. */
  evaluate(evaluation: Evaluation, item: Item, argument?: Value): Value {
    const frame = this.frame(evaluation, item);
    if (this.variables.length > 0) frame.slots[0] = argument;
    return invoke(frame);
  }
}

/** The components of a stylesheet, by `QName.key`. */
export class Sheet {
  readonly templates: Map<string, Template> = new Map();
  readonly attributeSets: Map<string, Template> = new Map();
  readonly modes: Map<string, Mode> = new Map();
  readonly keys: Map<string, Key> = new Map();
  readonly accumulators: Map<string, Accumulator> = new Map();
  readonly variables: Map<string, GlobalVariable> = new Map();
  readonly staticVariables: Map<string, GlobalVariable> = new Map();
  readonly requiredParameters: GlobalVariable[] = [];
  /** The unnamed one is `""`. */
  readonly outputs: Map<string, OutputDefinition> = new Map();
  readonly characterMaps: Map<string, ReadonlyMap<string, string>> = new Map();
  readonly decimalFormats: Map<string, Record<string, string>> = new Map();
  /** By the namespace in the stylesheet: the prefix and namespace in the result. */
  readonly aliases: Map<string, QName> = new Map();
  /** The documents of the modules, by URI. */
  readonly modules: Map<string, TreeNode> = new Map();
  stripper: SpaceStripper | undefined;
  globalFocus: FocusRule | undefined;
  /** These four are those of the outermost element. */
  at: Span = { source: { text: "" }, start: 0, end: 0 };
  namespaces: Namespaces = NO_NAMESPACES;
  version = 3;
  defaultMode: string = UNNAMED;
  /** Whether every mode that is used needs an `xsl:mode`. */
  declaresModes = false;
  disablesEscaping = false;

  /** The stylesheet's functions: those that come before the host's, and those that come after. */
  readonly overriding: FunctionTable = new FunctionTable();
  readonly yielding: FunctionTable = new FunctionTable();
  /** Those of both that are public. */
  readonly functions: FunctionSource = publicFunctions(new FunctionChain([this.overriding, this.yielding]));
  /** What static expressions can call, and what the target of `xsl:evaluate` can. */
  readonly staticFunctions: FunctionSource;
  readonly targetFunctions: FunctionSource;
  readonly context: StaticContext;
  readonly limits: Environment["limits"];
  readonly #unbound: [UserFunction | GlobalVariable, Expr][] = [];
  readonly #unchecked: [Body, Expr, ItemType][] = [];

  constructor(readonly environment: SheetEnvironment) {
    const { context, limits } = environment;
    const { overriding, yielding, decimalFormats } = this;
    const { everywhere, reading, statically, atRunTime, inTargets } = xsltLibraries(this);
    const functions = new FunctionChain([
      overriding,
      atRunTime,
      statically,
      reading,
      context.functions,
      yielding,
      everywhere,
    ]);
    this.context = { ...context, functions, decimalFormats, xslt: true };
    this.limits = limits;
    this.staticFunctions = new FunctionChain([statically, context.functions, everywhere]);
    this.targetFunctions = new FunctionChain([overriding, reading, context.functions, yielding, everywhere, inTargets]);
  }

  mode(key: string): Mode {
    let mode = this.modes.get(key);
    if (mode === undefined) this.modes.set(key, mode = new Mode(key, this.context));
    return mode;
  }

  /** The mode that a template or an instruction uses. */
  modeFor(element: StyleElement, key: string): Mode {
    const mode = this.mode(key);
    if (this.declaresModes && !mode.isDeclared) element.fail("XTSE3085", `The mode ${key} needs an xsl:mode`);
    return mode;
  }

  /** Its type checking waits for {@link link}, because it needs every function and variable to be bound. */
  body(expr: Expr, variables: readonly Variable[] = [], focus: ItemType = ANY_ITEM): Body {
    const body = new Body(variables, this.context.optimize);
    this.#unchecked.push([body, expr, focus]);
    return body;
  }

  /** Gives a function its body or a variable its value, once {@link link} has bound that. */
  define(declaration: UserFunction | GlobalVariable, expr: Expr): void {
    this.#unbound.push([declaration, expr]);
  }

  /** Binds and type-checks all that has been lowered since the last call. */
  link(): void {
    const { variables } = this;
    const declarations = this.#unbound.splice(0);
    for (const [declaration, expr] of declarations) {
      if ("kind" in declaration) declaration.body = bind(expr, variables, declaration.variables);
      else declaration.value = bind(expr, without(variables, declaration));
    }
    for (const [declaration] of declarations) checkDeclaration(declaration);
    for (const [body, expr, focus] of this.#unchecked.splice(0)) {
      body.checked = typeCheck(bind(expr, variables, body.variables), focus);
    }
  }
}
