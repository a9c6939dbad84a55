/**
 * What a prolog, a stylesheet or a library declares.
 * @module
 */
import type { Namespaces, QName } from "../base/qname.ts";
import type { Span } from "../base/source.ts";
import type { Purpose } from "../values/types/conversion.ts";
import type { ItemType, SequenceType } from "../values/types/sequence_type.ts";
import type { Expr, Variable } from "./expr.ts";
import type { StaticContext } from "./static_context.ts";

export interface Parameter {
  readonly name: QName;
  readonly type: SequenceType;
  /** Not yet bound: it is bound at each call that omits the argument, under that call's focus. */
  readonly default?: Expr;
}

/** A function's signature, with the names that keyword arguments need. */
export interface FunctionHead {
  readonly name: QName;
  readonly parameters: readonly Parameter[];
  readonly result: SequenceType;
  /** Whether the last parameter may be repeated, as in `fn:concat`. */
  readonly variadic?: boolean;
}

/** What the compiler must know of a native function beyond its signature. */
export interface FunctionTraits {
  /** It acts on the outside or raises errors on purpose: it is not called early, moved or dropped. */
  readonly effects?: boolean;
  /** Each call gives nodes with new identities. */
  readonly createsNodes?: boolean;
  /** Its result tells equal nodes apart. */
  readonly readsIdentity?: boolean;
  /** It calls the host or a function item. It runs under `retry`, and may return `SUSPENDED`. */
  readonly waits?: boolean;
  /** It is contextual, but reads only the static context, and so may be called early like any other. */
  readonly isStatic?: boolean;
  /** It reads `call.focus`. */
  readonly focus?: boolean;
  /** It takes and returns items, never their payloads. */
  readonly passesItems?: boolean;
  /** It adds to the pending update list. */
  readonly updating?: boolean;
  /** The body without its `Call`, for where the last argument is left out and the default collation is of code points. */
  readonly byCodePoints?: (...args: never[]) => unknown;
  /** A narrower result type, from the static types of the converted arguments. */
  readonly infer?: (args: readonly SequenceType[]) => SequenceType;
}

/** A function whose body is TypeScript. `core/functions/define.ts` says how arguments and results are passed. */
export interface NativeFunction extends FunctionHead, FunctionTraits {
  readonly kind: "native";
  /** Whether the body takes a `Call` before its arguments. */
  readonly contextual: boolean;
  readonly body: (...args: never[]) => unknown;
}

/** A function whose body is an expression. Binding and type checking each replace `body`. */
export interface UserFunction extends FunctionHead {
  readonly kind: "user";
  readonly at: Span;
  /** One for each parameter. */
  readonly variables: readonly Variable[];
  /** Absent for a function that is declared `external`. */
  body?: Expr;
  readonly context: StaticContext;
  /** What its defaults see, once its module is linked. */
  globals?: Globals;
  readonly isPrivate: boolean;
  /** The error for a result that does not fit, if it is not the usual one. */
  readonly resultPurpose?: Purpose;
  readonly memo: boolean;
  readonly updating: boolean;
  /** For one that is compiled when it is first reached: gives the body, bound. The type checker calls it. */
  load?: () => Expr;
  /** Whether the type checker has begun on it. A recursive use must then make do with the declared type. */
  isEntered?: boolean;
  /** What the type checker found the body to give, once it has been there. */
  inferred?: SequenceType;
  /** What the body depends on and does, from then on: see `properties.ts`. */
  depends?: number;
}

/** A function whose calls are another way to write an expression, as `xs:date(…)` is a cast. */
export interface ShorthandFunction extends FunctionHead {
  readonly kind: "shorthand";
  readonly isPrivate?: boolean;
  /** What `fn:function-lookup` finds under its name, if not itself. */
  lookUp?(): FunctionDefinition | undefined;
  expand(args: readonly Expr[], context: StaticContext, at: Span, variables: VariablesInScope): Expr;
}

/** The variables that an expression could name. A later local one hides an earlier one. */
export interface VariablesInScope {
  readonly locals: readonly Variable[];
  readonly globals: Globals;
}

export type FunctionDefinition = NativeFunction | UserFunction | ShorthandFunction;

/** Whether a call may have this many arguments. */
export function acceptsArity({ parameters, variadic }: FunctionHead, arity: number): boolean {
  return arity < parameters.length
    ? parameters[arity].default !== undefined
    : arity === parameters.length || variadic === true;
}

/** The parameter that takes the argument at `index`. */
export function parameterAt({ parameters }: FunctionHead, index: number): Parameter {
  return parameters[Math.min(index, parameters.length - 1)];
}

/** A source of functions. Libraries chain: the first that has a function supplies it. */
export interface FunctionSource {
  /** The function of that name that can take `arity` arguments. */
  bind(name: QName, arity: number): FunctionDefinition | undefined;
  list(): readonly FunctionDefinition[];
  /** Why a function that the source knows of is not on offer, as a sentence. */
  whyHidden?(name: QName): string | undefined;
  /** The same functions for a caller whose nodes may have types, and which has the schemas of `context`. */
  withTypes?(context: StaticContext): FunctionSource;
}

/** A variable of a prolog or stylesheet, or one that the caller supplies. Binding and type checking replace `value`. */
export interface GlobalVariable {
  readonly name: QName;
  readonly at: Span;
  readonly declared?: SequenceType;
  readonly external: boolean;
  readonly isPrivate: boolean;
  /** That of its module, once that is linked. */
  context?: StaticContext;
  /** The code of the error for a value that depends on itself, if it is not the usual one. */
  readonly circularity?: string;
  /** Whether its initializer has no context item, whatever the evaluation has. */
  readonly lacksFocus?: boolean;
  /** The initializer, or the default of an external variable. */
  value?: Expr;
  /** For one that is compiled when it is first reached: gives the initializer, bound. The type checker calls it. */
  load?: () => Expr;
  /** Whether the type checker has begun on it. */
  isEntered?: boolean;
  /** What the type checker found the initializer to give, and whether that may wait. */
  inferred?: SequenceType;
  mayWait?: boolean;
}

/** Gives a function its body, or a variable its initializer. */
export function setCode(declaration: UserFunction | GlobalVariable, code: Expr | undefined): void {
  if ("kind" in declaration) declaration.body = code;
  else declaration.value = code;
}

/** The global variables in scope, by `QName.key`. */
export interface Globals {
  get(key: string): GlobalVariable | undefined;
  keys(): Iterable<string>;
}

export interface ContextItemDeclaration {
  readonly at: Span;
  readonly type: ItemType;
  readonly external: boolean;
  readonly value?: Expr;
}

export interface ModuleImport {
  readonly at: Span;
  readonly namespace: string;
  /** As written, not yet resolved against the base URI. */
  readonly hints: readonly string[];
}

/** `declare option output:name "value"` */
export interface OutputDeclaration {
  readonly at: Span;
  readonly name: string;
  readonly value: string;
  readonly namespaces: Namespaces;
}

/** An XQuery module. An XPath expression is a main module that declares nothing. */
export interface Module {
  /** Present in a library module, as `body` is in a main module. */
  readonly namespace?: string;
  /** The static context as the prolog leaves it. */
  readonly context: StaticContext;
  readonly imports: readonly ModuleImport[];
  readonly variables: readonly GlobalVariable[];
  readonly functions: readonly UserFunction[];
  readonly contextItem?: ContextItemDeclaration;
  readonly output: readonly OutputDeclaration[];
  readonly body?: Expr;
}
