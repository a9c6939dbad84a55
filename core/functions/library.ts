/**
 * Function libraries: tables of definitions, the built-ins, and chains of them.
 * @module
 */
import type { QName } from "../base/qname.ts";
import { acceptsArity, type FunctionDefinition, type FunctionSource } from "../expr/declarations.ts";
import type { StaticContext } from "../expr/static_context.ts";
import type { Builtin } from "./define.ts";

/** Functions by name. */
export class FunctionTable implements FunctionSource {
  readonly #byLocalName = new Map<string, FunctionDefinition[]>();

  constructor(definitions: Iterable<FunctionDefinition> = []) {
    for (const definition of definitions) this.add(definition);
  }

  add(definition: FunctionDefinition): void {
    const { local } = definition.name;
    this.#byLocalName.set(local, [...this.#byLocalName.get(local) ?? [], definition]);
  }

  /** The function here that some call could not tell from `definition`. */
  rivalOf(definition: FunctionDefinition): FunctionDefinition | undefined {
    return this.#byLocalName.get(definition.name.local)?.find((other) =>
      other.name.uri === definition.name.uri &&
      (acceptsArity(other, definition.parameters.length) || acceptsArity(definition, other.parameters.length))
    );
  }

  bind(name: QName, arity: number): FunctionDefinition | undefined {
    return this.#byLocalName.get(name.local)?.find((each) => each.name.uri === name.uri && acceptsArity(each, arity));
  }

  list(): readonly FunctionDefinition[] {
    return [...this.#byLocalName.values()].flat();
  }
}

/** Built-in functions. Only their names are read until one is called for. */
export class BuiltinTable implements FunctionSource {
  #byLocalName: Map<string, Builtin[]> | undefined;

  constructor(readonly builtins: readonly Builtin[]) {}

  bind(name: QName, arity: number): FunctionDefinition | undefined {
    const candidates = (this.#byLocalName ??= indexByLocalName(this.builtins)).get(name.local);
    return candidates?.find(({ definition }) => definition.name.uri === name.uri && acceptsArity(definition, arity))
      ?.definition;
  }

  list(): readonly FunctionDefinition[] {
    return this.builtins.map(({ definition }) => definition);
  }
}

/** The first query of a process runs this in the interpreter, so it makes few calls and few objects. */
function indexByLocalName(builtins: readonly Builtin[]): Map<string, Builtin[]> {
  const index = new Map<string, Builtin[]>();
  for (let i = 0; i < builtins.length; i++) {
    const { signature } = builtins[i];
    const local = signature.slice(signature.indexOf(":") + 1, signature.indexOf("("));
    const namesakes = index.get(local);
    if (namesakes === undefined) index.set(local, [builtins[i]]);
    else namesakes.push(builtins[i]);
  }
  return index;
}

/** Libraries in order: the first that has a function supplies it. */
export class FunctionChain implements FunctionSource {
  constructor(readonly sources: readonly FunctionSource[]) {}

  bind(name: QName, arity: number): FunctionDefinition | undefined {
    for (let i = 0; i < this.sources.length; i++) {
      const definition = this.sources[i].bind(name, arity);
      if (definition !== undefined) return definition;
    }
    return undefined;
  }

  list(): readonly FunctionDefinition[] {
    return this.sources.flatMap((source) => source.list());
  }

  withTypes(context: StaticContext): FunctionSource {
    return new FunctionChain(this.sources.map((source) => source.withTypes?.(context) ?? source));
  }

  whyHidden(name: QName): string | undefined {
    return this.sources.map((source) => source.whyHidden?.(name)).find((reason) => reason !== undefined);
  }
}

/** Those functions of a library that pass a test. `reason` says why another is hidden, or is `undefined` if it is not. */
export class FunctionView implements FunctionSource {
  constructor(
    readonly source: FunctionSource,
    readonly reason: (definition: FunctionDefinition) => string | undefined,
  ) {}

  bind(name: QName, arity: number): FunctionDefinition | undefined {
    const definition = this.source.bind(name, arity);
    return definition !== undefined && this.reason(definition) === undefined ? definition : undefined;
  }

  list(): readonly FunctionDefinition[] {
    return this.source.list().filter((definition) => this.reason(definition) === undefined);
  }

  whyHidden(name: QName): string | undefined {
    const reasons = this.source.list().filter((definition) => definition.name.equals(name)).map(this.reason);
    return reasons.find((reason) => reason !== undefined) ?? this.source.whyHidden?.(name);
  }
}

/** A library without its private functions. */
export function publicFunctions(source: FunctionSource): FunctionSource {
  // A view of a view would be a new static context at each level of nested dynamic evaluation.
  return source instanceof PublicView ? source : new PublicView(source);
}

class PublicView extends FunctionView {
  constructor(source: FunctionSource) {
    super(source, (found) => found.kind !== "native" && found.isPrivate ? "It is private to its module." : undefined);
  }
}
