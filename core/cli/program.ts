/**
 * An expression as the command line compiles it: with the prefixes of each document's root element, the variables of
 * `--var`, and local files within reach.
 * @module
 */
import {
  compile,
  type CompileOptions,
  evaluate,
  type EvaluateOptions,
  type Expression,
  type Input,
  type Limits,
  type Sequence,
  XmlNode,
  XylemError,
} from "../../mod.ts";
import type { CommandLine } from "./arguments.ts";
import { resolveModule, workingUri } from "./files.ts";
import { htmlFunctions } from "./input/html_input.ts";
import { dataResolver } from "./resources.ts";
import type { InputDocument, Prefixes } from "./input/inputs.ts";
import { schemaOptions } from "./schemas.ts";
import { advise, tell } from "./terminal.ts";

/** Sequence types, by the names of variables. */
type VariableTypes = Readonly<Record<string, string>>;

/** The user's own files may give results of any size. */
export const ANY_SIZE: Limits = { items: Infinity, bytes: Infinity };
/** Documents with other namespaces need the expression compiled again. So many of those are kept. */
const MOST_COMPILED = 16;
/** With a leading zero it is a code, such as that of a post office, and stays text. */
const NUMERAL: RegExp = /^-?(0|[1-9]\d*)(\.\d+)?$/;
const DEFAULT_NAMESPACES =
  "distinct-values(//*[namespace-uri()][name() = local-name()]/namespace-uri())[position() le 4]";
/** Advice must not take long. */
const ADVICE_LIMITS = { steps: 200_000_000 };

/** The options with which every command evaluates. */
export function evaluateOptionsFor(invocation: CommandLine): EvaluateOptions {
  return {
    resolve: dataResolver(invocation),
    limits: ANY_SIZE,
    trace: (value, label) => tell(`${label}${label && " "}${value.serialize({ method: "adaptive" })}`),
  };
}

/** The values of `--var` and `--string`. A numeral is a number, unless the variable has a type to be cast to. */
export function variablesOf(invocation: CommandLine, types: VariableTypes = {}): Record<string, Input> {
  const read = (name: string, text: string): Sequence =>
    NUMERAL.test(text) && !isTyped(types, name) ? evaluate(text) : untypedValue(text);
  return Object.fromEntries([
    ...invocation.pairs("var").map(([name, text]) => [name, read(name, text)]),
    ...invocation.pairs("string"),
  ]);
}

/** The variables that {@link adviseOnNumerals} has spoken of. */
const advisedOn = new Set<string>();

/** Says where a number is not written as it was given, which matters if it is a version such as 1.10. */
export function adviseOnNumerals(invocation: CommandLine, types: VariableTypes = {}): void {
  for (const [name, text] of invocation.pairs("var")) {
    const written = NUMERAL.test(text) && !isTyped(types, name) ? evaluate(text).string() : text;
    if (written === text || advisedOn.has(name)) continue;
    advisedOn.add(name);
    advise(
      `--var ${name}=${text} is the number ${written}. To keep it as it is written, use --string ${name}=${text}.`,
    );
  }
}

function untypedValue(text: string): Sequence {
  return evaluate("xs:untypedAtomic(.)", text);
}

/** The namespaces in scope on an element, or on the root element of a document. */
function namespacesIn(context: InputDocument | undefined): Prefixes {
  if (!(context instanceof XmlNode)) return {};
  return (context.kind === "document" ? context.children.find(({ kind }) => kind === "element")! : context).namespaces;
}

export class CompiledCommand {
  readonly #source: string;
  readonly #invocation: CommandLine;
  readonly #options: CompileOptions;
  readonly #namespaces: Prefixes;
  readonly #bound: Readonly<Record<string, Input>>;
  readonly #compiled = new Map<string, Expression>();
  #evaluateOptions: EvaluateOptions | undefined;

  /** `uri` is that of the query's file. `bound` are variables beside those of the command line. */
  constructor(source: string, invocation: CommandLine, uri?: string, bound: Readonly<Record<string, Input>> = {}) {
    this.#source = source;
    this.#invocation = invocation;
    this.#bound = bound;
    this.#namespaces = Object.fromEntries(invocation.pairs("ns"));
    const names = [...invocation.pairs("var"), ...invocation.pairs("string"), ...Object.entries(bound)];
    this.#options = {
      language: uri !== undefined || invocation.has("xquery") ? "xquery" : "xpath",
      baseUri: uri ?? workingUri(),
      xpath1: invocation.has("xpath1"),
      variableTypes: Object.fromEntries(names.map(([name]) => [name, "item()*"])),
      resolveModule,
      functions: [...htmlFunctions],
      ...schemaOptions,
    };
  }

  /** The expression for no document, or the error for a prefix that only a document could bind. Others are thrown. */
  alone(): Expression | XylemError {
    try {
      return this.expressionFor(undefined);
    } catch (error) {
      if (error instanceof XylemError && error.code === "XPST0081") return error;
      throw error;
    }
  }

  expressionFor(context: InputDocument | undefined, defaultNamespace?: string): Expression {
    return this.#compile(namespacesIn(context), defaultNamespace);
  }

  /** What may be run on a document whose root has these namespaces: the expression, and the one for advice. */
  expressionsFor(inherited: Prefixes): Expression[] {
    const expressions = [this.#compile(inherited)];
    try {
      if (!("" in this.#namespaces)) expressions.push(this.#compile(inherited, inherited[""]));
    } catch {
      // Then there will be no advice.
    }
    return expressions;
  }

  #compile(inherited: Prefixes, defaultNamespace?: string): Expression {
    defaultNamespace ??= (this.#invocation.has("default-ns") && inherited[""]) || "";
    let key = defaultNamespace;
    for (const [prefix, uri] of Object.entries(inherited)) key += `\0${prefix} ${uri}`;
    let expression = this.#compiled.get(key);
    if (expression === undefined) {
      const namespaces = { ...inherited, "": defaultNamespace, ...this.#namespaces };
      if (this.#compiled.size === MOST_COMPILED) this.#compiled.delete(this.#compiled.keys().next().value!);
      this.#compiled.set(key, expression = compile(this.#source, { ...this.#options, namespaces }));
    }
    return expression;
  }

  optionsFor(expression: Expression): EvaluateOptions {
    if (this.#evaluateOptions === undefined) adviseOnNumerals(this.#invocation, expression.prolog.variableTypes);
    return this.#evaluateOptions ??= {
      ...evaluateOptionsFor(this.#invocation),
      now: new Date(),
      variables: {
        ...variablesOf(this.#invocation, expression.prolog.variableTypes),
        ...this.#bound,
      },
    };
  }

  evaluate(context: InputDocument | undefined, expression: Expression = this.expressionFor(context)): Sequence {
    try {
      return expression.evaluate(context, this.optionsFor(expression));
    } catch (error) {
      const number = this.#invocation.pairs("var").find(([name, text]) =>
        NUMERAL.test(text) && !isTyped(expression.prolog.variableTypes, name)
      );
      if (number !== undefined && error instanceof XylemError && ["XPTY0004", "FORG0001"].includes(error.code)) {
        error.message += `\n$${number[0]} is a number. For text, use --string ${number.join("=")}.`;
      }
      throw error;
    }
  }

  /**
   * Says so, and returns true, if the expression found nothing only because of a default namespace. There is no
   * `result` for an update that changed nothing.
   */
  adviseOnNamespace(
    context: InputDocument | undefined,
    result: Sequence | undefined,
    mend: (uri: string, isRoots: boolean) => string,
  ): boolean {
    if (!(context instanceof XmlNode) || (result !== undefined && !isNothing(result)) || "" in this.#namespaces) {
      return false;
    }
    const uri = evaluate(DEFAULT_NAMESPACES, context).strings().find((each) => this.#findsWith(each, context));
    if (uri === undefined) return false;
    const shown = uri.replace(/\p{Cc}/gu, encodeURIComponent);
    advise(
      `Nothing matched, because the elements are in the default namespace ${shown}\n` +
        `and a name without a prefix means no namespace.\n` +
        `${mend(shown, uri === namespacesIn(context)[""])}, or write *:name for a name in any namespace.`,
    );
    return true;
  }

  #findsWith(defaultNamespace: string, document: XmlNode): boolean {
    try {
      const expression = this.expressionFor(document, defaultNamespace);
      const options = { ...this.optionsFor(expression), limits: ADVICE_LIMITS, trace: undefined };
      if (expression.updating) return expression.update(document, options).length > 0;
      return !isNothing(expression.evaluate(document, options));
    } catch (error) {
      if (error instanceof XylemError) return false;
      throw error;
    }
  }
}

/** Whether a variable is declared with an atomic type. Every other type has a parenthesis outside its namespace URIs. */
function isTyped(types: VariableTypes, name: string): boolean {
  return Object.hasOwn(types, name) && !types[name].replace(/\{.*?\}/g, "").includes("(");
}

/** What a path that matches nothing gives, alone or inside `count`, `sum`, `string` or `exists`. */
function isNothing(result: Sequence): boolean {
  if (result.length !== 1) return result.length === 0;
  const value = result.first();
  return value === 0 || value === "" || value === false || Number.isNaN(value);
}
