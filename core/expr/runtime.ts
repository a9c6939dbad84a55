/**
 * The interface by which functions such as `xylem:evaluate` reach the compiler, which they cannot import.
 * @module
 */
import type { QName } from "../base/qname.ts";
import type { Resumable } from "../base/task.ts";
import type { FunctionItem, Item, Value } from "../values/items.ts";
import type { SequenceType } from "../values/types/sequence_type.ts";
import type { FunctionDefinition, Globals } from "./declarations.ts";
import type { Call } from "./dynamic_context.ts";
import type { Expr } from "./expr.ts";
import type { StaticContext } from "./static_context.ts";

/** An expression that arrives at run time, with all that `xsl:evaluate` can say about it. */
export interface Target {
  readonly text: string;
  /** The caller's, with any namespaces and base URI that it chose. Private functions are hidden from the target. */
  readonly context: StaticContext;
  readonly contextItem: Item | undefined;
  /** The rest of the focus. Both are 1 by default. */
  readonly position?: number;
  readonly size?: number;
  /** Changes the parsed expression before its names are bound. */
  readonly adapt?: (expr: Expr) => Expr;
  /** It sees only these global variables, and the parameters. */
  readonly globals?: Globals;
  readonly parameters: readonly { readonly name: QName; readonly value: Value }[];
  readonly as?: SequenceType;
}

/** The library modules that `fn:load-xquery-module` asks for, and what they are to be given. */
export interface ModuleRequest {
  readonly namespace: string;
  /** As written, not yet resolved against the base URI. */
  readonly hints: readonly string[];
  readonly contextItem: Item | undefined;
  /** The values of external variables, by `QName.key`. */
  readonly variables: ReadonlyMap<string, Value>;
}

/** What the modules of one namespace make public. */
export interface LoadedModule {
  readonly variables: readonly { readonly name: QName; readonly value: Value }[];
  /** One for each arity of each function. */
  readonly functions: readonly FunctionItem[];
}

/** The compiler as built-in functions see it. They come before it in the import order, so it is handed to them. */
export interface Runtime {
  /** Whether the code that runs was compiled for nodes that may have types. */
  readonly isTyped: boolean;
  /** `name#arity` for a function that was found at run time, with the static context and focus of `call`. */
  functionItem(definition: FunctionDefinition, arity: number, call: Call): FunctionItem;
  /** Evaluates a target within the caller's evaluation, and so under its limits. */
  evaluate(target: Target, call: Call): Resumable<Value>;
  /** Loads a new instance of the modules, with global variables of its own, under the caller's limits. */
  loadModule(request: ModuleRequest, call: Call): LoadedModule;
}
