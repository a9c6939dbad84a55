/**
 * The declarations that hold code. Each is declared first and lowered later, since any may refer to any other.
 * @module
 */
import { quote } from "../../base/error.ts";
import { newVariable } from "../../expr/build.ts";
import type { GlobalVariable, Parameter, UserFunction } from "../../expr/declarations.ts";
import type { Expr } from "../../expr/expr.ts";
import type { Items } from "../../values/items.ts";
import { ANY_ITEM, ANY_NODE, ANY_SEQUENCE, type ItemType } from "../../values/types/sequence_type.ts";
import { attributeSetsUsedBy, modeKey } from "../instructions/invocations.ts";
import { literalResultElement } from "../instructions/nodes.ts";
import type { Mode, TemplateRule } from "../match/modes.ts";
import { type Alternative, alternatives, alternativesOf, parsePattern } from "../match/patterns.ts";
import { type Child, type StyleElement, UNNAMED } from "../read/element.ts";
import type { Declaration } from "../read/modules.ts";
import { DECIMAL_NUMBER } from "../read/preprocessor.ts";
import { parseBoolean } from "../read/vocabulary.ts";
import { hasDefault, isMandatory, readParameters, Template } from "../run/template.ts";
import type { Compilation } from "./compilation.ts";
import { raise, sequence } from "./expressions.ts";
import { declaredType } from "./lowering.ts";
import { inner, type Scope } from "./scope.ts";
import { sequenceConstructor, variableValue } from "./sequence_constructor.ts";
import { type Exposures, isPublic } from "./visibility.ts";

/** Lowers what has been declared. */
export type Completion = () => void;

function abstractBody(element: StyleElement, children: readonly Child[]): Expr | undefined {
  if (element.token("visibility") !== "abstract") return undefined;
  if (children.length > 0 || element.has("select")) element.fail("XTSE0010", `An abstract ${element.kind} has no body`);
  return raise("XTDE3052", `The ${element.kind} ${element.token("name")} is abstract`, element.at);
}

export function functionKey(element: StyleElement): string {
  return `${element.ownName().key}#${element.split("param")[0].length}`;
}

function overridesHost(element: StyleElement): boolean {
  const [current, deprecated] = [element.flag("override-extension-function"), element.flag("override")];
  if (current !== undefined && deprecated === !current) {
    element.fail("XTSE0020", "The two override attributes disagree");
  }
  return current ?? deprecated ?? true;
}

/** `isUsed` is false for one that another overrides, which is still checked. */
export function declareFunction(
  element: StyleElement,
  compilation: Compilation,
  exposures: Exposures,
  isUsed: boolean,
): Completion {
  const name = element.ownName();
  if (name.uri === "") element.fail("XTSE0740", `The function ${name} needs a namespace`);
  const [declared, children] = element.split("param");
  const parameters = readParameters(declared).map(({ element: child, name: own }): Parameter => {
    if (hasDefault(child)) child.fail("XTSE0760", "A parameter of a function has no default");
    if (child.flag("required") === false) child.fail("XTSE0020", "A parameter of a function is always required");
    return { name: own, type: declaredType(child) ?? ANY_SEQUENCE };
  });
  const definition: UserFunction = {
    kind: "user",
    name,
    at: element.at,
    parameters,
    variables: parameters.map((parameter) => newVariable(parameter.name, parameter.type)),
    result: declaredType(element) ?? ANY_SEQUENCE,
    resultPurpose: { code: "XTTE0780", subject: `The result of ${name.display}()` },
    context: element.context,
    isPrivate: !isPublic(
      exposures.visibilityOf("function", name, element.token("visibility"), false, parameters.length),
    ),
    memo: element.flag("cache") === true || parseBoolean(element.get("new-each-time") ?? "") === false,
    updating: false,
  };
  const table = overridesHost(element) ? compilation.declared.overriding : compilation.declared.yielding;
  if (isUsed) table.add(definition);
  return () => {
    const body = abstractBody(element, children) ??
      sequenceConstructor(element, { compilation, place: "function" }, children);
    compilation.linker.define(definition, body);
  };
}

/** `staticValue` is that of a static variable. */
export function declareVariable(
  element: StyleElement,
  compilation: Compilation,
  exposures: Exposures,
  isUsed: boolean,
  staticValue: Items | undefined,
): Completion {
  const { at, context } = element;
  const name = element.ownName();
  const [parameter] = element.kind === "param" ? readParameters([element]) : [];
  const external = parameter !== undefined && staticValue === undefined;
  const declared = declaredType(element);
  if (parameter === undefined) exposures.visibilityOf("variable", name, element.token("visibility"));
  const variable: GlobalVariable = { name, at, declared, external, isPrivate: true, context, circularity: "XTDE0640" };
  if (isUsed) compilation.declared.variables.set(name.key, variable);
  if (isUsed && external && parameter.isRequired) compilation.declared.requiredParameters.push(variable);
  const lower = (): Expr => {
    if (staticValue !== undefined) return { kind: "literal", at, value: staticValue };
    if (external && isMandatory(parameter)) {
      const code = parameter.isRequired ? "XTDE0050" : "XTDE0700";
      return raise(code, `No value was given for $${name.display}`, at, "Pass it in `variables`.");
    }
    return abstractBody(element, element.children) ??
      variableValue(element, { compilation }, external ? "XTTE0600" : "XTTE0570");
  };
  return () => compilation.linker.define(variable, lower());
}

/** The modes of a template rule, or `undefined` for all. */
function modesOf(element: StyleElement, compilation: Compilation): Mode[] | undefined {
  const tokens = element.has("mode") ? element.tokens("mode") : ["#default"];
  if (tokens.join() === "#all") return undefined;
  const keys = tokens.map((token) => modeKey(element, token, "XTSE0550"));
  if (keys.length === 0 || new Set(tokens).size < tokens.length) {
    element.fail("XTSE0550", "The attribute mode must list different modes");
  }
  return [...new Set(keys)].map((key) => compilation.declared.modeFor(element, key));
}

/** `everywhere` takes the rules that belong to all modes. */
export function declareTemplate(
  { element, level }: Declaration,
  order: number,
  compilation: Compilation,
  everywhere: TemplateRule[],
): [Template, Completion] {
  const template = new Template(element);
  const isSimplified = element.kind === "";
  const priority = isSimplified ? undefined : element.token("priority");
  if (!isSimplified && !element.has("match")) {
    if (!element.has("name") || element.has("mode") || priority !== undefined) {
      element.fail("XTSE0500", `${element.name} needs match, or else a name and neither mode nor priority`);
    }
    return [template, () => template.compile(compilation, ANY_ITEM, (_) => abstractBody(element, template.content))];
  }
  if (!isSimplified && !element.has("name") && element.has("visibility")) {
    element.fail("XTSE0500", "Only a template with a name has a visibility");
  }
  if (priority !== undefined && !DECIMAL_NUMBER.test(priority)) {
    element.fail("XTSE0530", `The priority must be a decimal number, not ${quote(priority)}`);
  }
  const modes = isSimplified ? [compilation.declared.mode(UNNAMED)] : modesOf(element, compilation);
  for (const mode of modes ?? []) mode.isEntry = true;
  return [template, () => {
    const patterns = isSimplified
      ? alternatives(parsePattern({ text: "/" }, element.context, compilation), compilation)
      : alternativesOf(element, "match", compilation);
    for (const [i, pattern] of patterns.entries()) {
      const rule = {
        template,
        pattern,
        level,
        // The branches of a union are rules of their own, unless the template has a priority.
        order: priority === undefined ? order + i / patterns.length : order,
        priority: priority === undefined ? pattern.priority : Number(priority),
      };
      for (const rules of modes?.map((mode) => mode.rules) ?? [everywhere]) rules.push(rule);
    }
    const focus = element.has("name") ? ANY_ITEM : typeMatchedBy(patterns);
    template.compile(
      compilation,
      focus,
      (scope) => isSimplified ? literalResultElement(element, inner(scope)) : undefined,
    );
  }];
}

function typeMatchedBy(patterns: readonly Alternative[]): ItemType {
  if (patterns.some(({ isOpen }) => isOpen)) return ANY_ITEM;
  const kinds = new Set(patterns.flatMap((pattern) => pattern.kinds));
  return kinds.size === 1 ? { kind: "node", nodeKind: [...kinds][0] } : ANY_NODE;
}

/** `declarations` are all those of one name. */
export function declareAttributeSet(
  declarations: readonly Declaration[],
  compilation: Compilation,
  exposures: Exposures,
): Completion {
  const { element } = declarations.at(-1)!;
  const set = new Template(element);
  exposures.visibilityOf("attribute-set", element.ownName(), element.token("visibility"));
  compilation.declared.attributeSets.set(element.ownName().key, set);
  const lower = (scope: Scope): Expr =>
    sequence(
      declarations.flatMap((
        { element },
      ) => [...attributeSetsUsedBy(element, scope), sequenceConstructor(element, inner(scope))]),
      element.at,
    );
  return () => set.compile(compilation, ANY_ITEM, (scope) => abstractBody(element, element.children) ?? lower(scope));
}

export function refuseCircularSets(byName: ReadonlyMap<string, readonly Declaration[]>): void {
  const isOpen = new Map<string, boolean>();
  const visit = (key: string): void => {
    if (isOpen.get(key)) byName.get(key)![0].element.fail("XTSE0720", `The attribute set ${key} uses itself`);
    if (isOpen.has(key) || !byName.has(key)) return;
    isOpen.set(key, true);
    for (const { element } of byName.get(key)!) {
      for (const token of element.tokens("use-attribute-sets")) visit(element.resolve(token).key);
    }
    isOpen.set(key, false);
  };
  for (const key of byName.keys()) visit(key);
}
