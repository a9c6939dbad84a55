/**
 * Linking: loads the modules that a module imports, then binds and type-checks them all. Imports may form cycles, so
 * every module is parsed before any is bound.
 * @module
 */
import { resolveIfPossible } from "../base/uri.ts";
import type {
  ContextItemDeclaration,
  FunctionSource,
  Globals,
  GlobalVariable,
  Module,
  ModuleImport,
  UserFunction,
} from "../expr/declarations.ts";
import type { Expr } from "../expr/expr.ts";
import { depends, HAS_EFFECTS } from "../expr/properties.ts";
import { BARE_CONTEXT, type StaticContext, withTypes } from "../expr/static_context.ts";
import { FunctionChain, FunctionTable, FunctionView } from "../functions/library.ts";
import { parseModule, type SyntaxLimits } from "../syntax/mod.ts";
import { LimitError, type Limits } from "../base/budget.ts";
import { fail, quote } from "../base/error.ts";
import { ANY_ITEM } from "../values/types/sequence_type.ts";
import type { Source } from "../base/source.ts";
import { bind } from "./check/bind.ts";
import { refuseCycles } from "./check/cycles.ts";
import { checkDeclaration, typeCheck } from "./check/type_check.ts";
import { checkFunctionBody, isUpdating, requireSimple } from "./check/updating.ts";

/** What the caller gives the compiler beside the source. */
export interface Environment {
  /** The context in which the first module begins. Its functions are in scope in every module. */
  readonly context: StaticContext;
  /** Variables that the first module need not declare, by `QName.key`. */
  readonly variables?: ReadonlyMap<string, GlobalVariable>;
  /** Those of evaluation are the defaults of each run. */
  readonly limits?: SyntaxLimits & Limits;
  /** The sources of the library modules for a namespace. `hints` are absolute. */
  resolveModule?(namespace: string, hints: readonly string[]): readonly Source[];
  /** The namespaces that a module imports without saying so. A main module has no namespace of its own. */
  impliedImports?(namespace: string | undefined): readonly string[];
  /** Stands between the first module and all the functions that it could call. */
  viewFunctions?(functions: FunctionSource): FunctionSource;
}

/** A module, bound and type-checked, with all that it imports. */
export interface LinkedModule {
  readonly module: Module;
  /** The body of a main module. */
  readonly body: Expr | undefined;
  /** Whether the body is an updating expression. */
  readonly updating: boolean;
  /** The functions that it declares. */
  readonly functions: FunctionSource;
  readonly globals: Globals;
  /** Every module's declaration of the context item; its own, if it has one, is first. */
  readonly contextItems: readonly ContextItemDeclaration[];
  /** It and the modules that it imports, where it can import any. */
  readonly units?: readonly Pick<Unit, "source" | "module">[];
}

/** The library modules of one namespace, bound and type-checked, with all that they import. */
export interface LinkedLibrary {
  readonly modules: readonly Module[];
  /** The modules of the namespace, and those that they import. */
  readonly reached: readonly Module[];
}

/** A module between parsing and binding. */
interface Unit {
  readonly source: Source;
  readonly module: Module;
  readonly functions: FunctionTable;
  readonly variables: Map<string, GlobalVariable>;
}

const MOST_MODULES = 1000;
const NO_VARIABLES: ReadonlyMap<string, GlobalVariable> = new Map();

export function link(source: Source, environment: Environment): LinkedModule {
  const { context, limits, variables = NO_VARIABLES } = environment;
  const hasImports = context.language === "xquery" || environment.impliedImports !== undefined;
  if (hasImports) return new Linker(environment).link(source);
  const module = parseModule(source, context, limits);
  const bound = bind(module.body!, variables);
  const body = typeCheck(bound, context);
  // XPath can update only by calling a function that does.
  const updating = depends(body, HAS_EFFECTS) && isUpdating(bound);
  return {
    module,
    body,
    updating,
    functions: BARE_CONTEXT.functions,
    globals: variables,
    contextItems: [],
  };
}

/** What links a module again, for nodes that may have types. The host is not asked again for the modules it imports. */
export function typedEnvironment(environment: Environment, { units = [] }: LinkedModule): Environment {
  return {
    ...environment,
    context: withTypes(environment.context),
    resolveModule(namespace, hints) {
      const known = units.filter(({ module }) => module.namespace === namespace).map(({ source }) => source);
      return known.length > 0 ? known : environment.resolveModule?.(namespace, hints) ?? [];
    },
  };
}

/** Links what an import would find through `resolveModule`. With nothing found, there are no modules. */
export function linkLibrary(wanted: ModuleImport, importer: StaticContext, environment: Environment): LinkedLibrary {
  return new Linker(environment).linkLibrary(wanted, importer);
}

class Linker {
  readonly #units: Unit[] = [];
  /** The functions of all the library modules. */
  readonly #libraries = new FunctionTable();

  constructor(readonly environment: Environment) {}

  link(source: Source): LinkedModule {
    const first = this.#parse(source, this.environment.context);
    this.#loadImports();
    for (const [key, variable] of this.environment.variables ?? []) {
      if (!first.variables.has(key)) first.variables.set(key, variable);
    }
    for (const unit of this.#units) bindDeclarations(unit);
    const body = first.module.body && bind(first.module.body, first.variables);
    const updating = body !== undefined && isUpdating(body);
    this.#checkDeclarations();
    const contextItems = this.#units.flatMap(({ module: { contextItem, context }, variables }) =>
      contextItem === undefined
        ? []
        : { ...contextItem, value: contextItem.value && typeCheck(bindSimple(contextItem.value, variables), context) }
    );
    const { module, functions, variables: globals } = first;
    return {
      module,
      body: body && typeCheck(body, module.context, module.contextItem?.type ?? ANY_ITEM),
      units: this.#units,
      updating,
      functions,
      globals,
      contextItems,
    };
  }

  linkLibrary(wanted: ModuleImport, importer: StaticContext): LinkedLibrary {
    this.#load(wanted, importer);
    this.#loadImports();
    for (const unit of this.#units) bindDeclarations(unit);
    this.#checkDeclarations();
    const reached = this.#units.map(({ module }) => module);
    return { modules: reached.filter(({ namespace }) => namespace === wanted.namespace), reached };
  }

  #loadImports(): void {
    const { functions } = this.environment.context;
    // The list grows as it is walked.
    for (const { module } of this.#units) {
      for (const each of module.imports) {
        const { namespace, at } = each;
        if (this.#load(each, module.context) || functions.list().some(({ name }) => name.uri === namespace)) continue;
        fail("XQST0059", `No module was found for ${quote(namespace)}`, {
          at,
          hint: "Supply it through `resolveModule` or `functions`.",
        });
      }
    }
    for (const unit of this.#units) this.#collectVariables(unit);
  }

  #checkDeclarations(): void {
    for (const { module } of this.#units) {
      for (const each of [...module.variables, ...module.functions]) checkDeclaration(each);
    }
    refuseCycles(this.#units.flatMap(({ module }) => module.variables));
  }

  #parse(source: Source, context: StaticContext): Unit {
    if (this.#units.length >= MOST_MODULES) {
      throw new LimitError("Too many modules are imported", "modules", MOST_MODULES);
    }
    const functions = new FunctionTable();
    const imported = new FunctionView(this.#libraries, (definition) => whyHidden(definition as UserFunction, module));
    const chain = new FunctionChain([functions, imported, this.environment.context.functions]);
    const { limits, impliedImports, viewFunctions } = this.environment;
    const view = this.#units.length === 0 ? viewFunctions?.(chain) : undefined;
    const parsed = parseModule(source, { ...context, functions: view ?? chain }, limits);
    const at = { source, start: 0, end: 0 };
    const implied = impliedImports?.(parsed.namespace).map((namespace) => ({ namespace, hints: [], at }));
    const module = implied === undefined ? parsed : { ...parsed, imports: [...parsed.imports, ...implied] };
    for (const definition of module.functions) {
      const { name, at, parameters } = definition;
      if (definition.body === undefined) {
        if (this.environment.context.functions.bind(name, parameters.length) !== undefined) continue;
        fail("XPST0017", `No library in \`functions\` has the external function ${name.display}()`, { at });
      }
      functions.add(definition);
      if (module.namespace !== undefined) this.#libraries.add(definition);
    }
    const unit = { source, module, functions, variables: new Map() };
    this.#units.push(unit);
    return unit;
  }

  /** Returns whether the namespace has a module. */
  #load({ namespace, hints, at }: ModuleImport, importer: StaticContext): boolean {
    const { context, resolveModule } = this.environment;
    const isLoaded = this.#units.some(({ module }) => module.namespace === namespace);
    if (isLoaded && hints.length === 0) return true;
    const absolute = hints.map((hint) => resolveIfPossible(hint, importer.baseUri));
    const sources = resolveModule?.(namespace, absolute) ?? [];
    const { collation, collations, optimize, typed = false, schemas } = context;
    for (const source of sources) {
      if (this.#units.some((unit) => unit.source.text === source.text)) continue;
      const { module } = this.#parse(source, {
        ...BARE_CONTEXT,
        language: "xquery",
        baseUri: source.uri,
        collation,
        collations,
        optimize,
        typed,
        preserveTypes: typed,
        schemas: schemas?.unimported,
      });
      if (module.namespace !== namespace) {
        fail("XQST0059", `What was found for ${quote(namespace)} is not a library module for it`, { at });
      }
    }
    return isLoaded || sources.length > 0;
  }

  /** Gathers the variables in scope, and refuses a function or variable that is in scope twice. */
  #collectVariables(unit: Unit): void {
    const functions = new FunctionTable();
    const imported = this.#units.filter((other) => other !== unit && imports(unit.module, other.module.namespace));
    for (const { module } of [...imported, unit]) {
      const isVisible = ({ isPrivate }: GlobalVariable | UserFunction): boolean => module === unit.module || !isPrivate;
      for (const variable of module.variables.filter(isVisible)) {
        const { name, at } = variable;
        if (unit.variables.has(name.key)) fail("XQST0049", `The variable $${name.display} is declared twice`, { at });
        unit.variables.set(name.key, variable);
      }
      for (const definition of module.functions.filter(isVisible)) {
        const { name, at } = definition;
        if (functions.rivalOf(definition) !== undefined) {
          fail("XQST0034", `The function ${name.display}() is declared twice`, { at });
        }
        functions.add(definition);
      }
    }
    for (const definition of unit.module.functions) definition.globals = unit.variables;
  }
}

function imports(module: Module, namespace: string | undefined): boolean {
  return module.imports.some((each) => each.namespace === namespace);
}

function whyHidden({ name, isPrivate }: UserFunction, importer: Module): string | undefined {
  if (!imports(importer, name.uri)) return `Its module is loaded, but ${quote(name.uri)} is not imported here.`;
  return isPrivate ? "It is private to its module." : undefined;
}

function bindSimple(expr: Expr, globals: Globals): Expr {
  const bound = bind(expr, globals);
  requireSimple(bound);
  return bound;
}

/** A variable is not in scope in its own initializer. */
export function without(globals: Globals, { name }: GlobalVariable): Globals {
  return { get: (key) => key === name.key ? undefined : globals.get(key), keys: () => globals.keys() };
}

function bindDeclarations({ module, variables }: Unit): void {
  for (const variable of module.variables) {
    variable.value &&= bindSimple(variable.value, without(variables, variable));
    variable.context = module.context;
  }
  for (const definition of module.functions) {
    definition.body &&= bind(definition.body, variables, definition.variables);
    if (definition.body !== undefined) checkFunctionBody(definition.body, definition.updating);
    // A default is bound at each call, but its errors must not wait for one.
    for (const parameter of definition.parameters) {
      if (parameter.default !== undefined) bindSimple(parameter.default, variables);
    }
  }
}
