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
import { isItemSubtype } from "../../values/types/subtyping.ts";
import { attributeSetsUsedBy } from "../instructions/invocations.ts";
import { literalResultElement } from "../instructions/nodes.ts";
import type { Mode, RuleSource, TemplateRule } from "../match/modes.ts";
import { type Alternative, alternatives, parsePattern } from "../match/patterns.ts";
import { overriddenUse, type PackageComponent } from "../packages/component.ts";
import type { Manifest } from "../packages/manifest.ts";
import { withOriginal } from "../packages/original.ts";
import { type Child, modeKey, StyleElement, UNNAMED } from "../read/element.ts";
import type { Declaration, Level } from "../read/modules.ts";
import { DECIMAL_NUMBER } from "../read/preprocessor.ts";
import { parseBoolean } from "../read/vocabulary.ts";
import { hasDefault, isMandatory, readParameters, Template } from "../run/template.ts";
import { withDeclaredNames } from "../typed/modes.ts";
import type { Compilation } from "./compilation.ts";
import { raise, sequence } from "./expressions.ts";
import { declaredType } from "./lowering.ts";
import type { Package } from "./package.ts";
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

export function declareFunction(
  element: StyleElement,
  compilation: Compilation,
  exposures: Exposures,
): [PackageComponent, Completion] {
  const name = element.ownName();
  if (name.uri === "") element.fail("XTSE0740", `The function ${name} needs a namespace`);
  const [declared, children] = element.split("param");
  if (compilation.schemas?.constructors.bind(name, declared.length) !== undefined) {
    element.fail("XTSE0770", `${name.display}() is the constructor function of an imported type`);
  }
  const parameters = readParameters(declared).map(({ element: child, name: own }): Parameter => {
    if (hasDefault(child)) child.fail("XTSE0760", "A parameter of a function has no default");
    if (child.flag("required") === false) child.fail("XTSE0020", "A parameter of a function is always required");
    return { name: own, type: declaredType(child) ?? ANY_SEQUENCE };
  });
  if (parameters.length === 0 && (element.token("streamability") ?? "unclassified") !== "unclassified") {
    element.fail("XTSE3155", "A function without parameters has no streamability");
  }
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
  const lower = (): Expr =>
    abstractBody(element, children) ?? sequenceConstructor(element, { compilation, place: "function" }, children);
  return [
    { kind: "function", name, element, value: definition, overridesHost: overridesHost(element) },
    () => compilation.linker.define(definition, () => withOriginal(lower(), element, compilation.declared)),
  ];
}

/** `staticValue` is that of a static variable. The variables of a library package have no context item. */
export function declareVariable(
  element: StyleElement,
  compilation: Compilation,
  staticValue: Items | undefined,
  lacksFocus: boolean,
): [PackageComponent, Completion] {
  const { at, context } = element;
  const name = element.ownName();
  const [parameter] = element.kind === "param" ? readParameters([element]) : [];
  const external = parameter !== undefined && staticValue === undefined;
  const declared = declaredType(element);
  const circularity = "XTDE0640";
  const variable: GlobalVariable = { name, at, declared, external, isPrivate: true, context, circularity, lacksFocus };
  const lower = (): Expr => {
    if (staticValue !== undefined) return { kind: "literal", at, value: staticValue };
    if (external && isMandatory(parameter)) {
      const code = parameter.isRequired ? "XTDE0050" : "XTDE0700";
      return raise(code, `No value was given for $${name.display}`, at, "Pass it in `variables`.");
    }
    return abstractBody(element, element.children) ??
      variableValue(element, { compilation }, external ? "XTTE0600" : "XTTE0570");
  };
  return [
    { kind: "variable", name, element, value: variable, isRequired: external && parameter.isRequired },
    () => compilation.linker.define(variable, () => withOriginal(lower(), element, compilation.declared)),
  ];
}

const anyItem = (): ItemType => ANY_ITEM;

/** The modes of a template rule, or `undefined` for all. */
function modesOf(element: StyleElement, manifest: Manifest): Mode[] | undefined {
  const tokens = element.has("mode") ? element.tokens("mode") : ["#default"];
  if (tokens.includes("#all") && overriddenUse(element)) {
    element.fail("XTSE3440", "A template rule in xsl:override cannot belong to all modes");
  }
  if (tokens.join() === "#all") return undefined;
  const keys = tokens.map((token) => modeKey(element, token, "XTSE0550"));
  if (keys.length === 0 || new Set(tokens).size < tokens.length) {
    element.fail("XTSE0550", "The attribute mode must list different modes");
  }
  return [...new Set(keys)].map((key) => manifest.modeOfRule(element, key));
}

export function declareTemplate(
  template: Template,
  level: Level,
  order: number,
  compilation: Compilation,
  manifest: Manifest,
): Completion {
  const { element } = template;
  const isSimplified = element.kind === "";
  const priority = isSimplified ? undefined : element.token("priority");
  if (!isSimplified && !element.has("match")) {
    if (!element.has("name") || element.has("mode") || priority !== undefined) {
      element.fail("XTSE0500", `${element.name} needs match, or else a name and neither mode nor priority`);
    }
    return () => template.compile(compilation, anyItem, (_) => abstractBody(element, template.content));
  }
  if (!isSimplified && !element.has("name") && element.has("visibility")) {
    element.fail("XTSE0500", "Only a template with a name has a visibility");
  }
  if (priority !== undefined && !DECIMAL_NUMBER.test(priority)) {
    element.fail("XTSE0530", `The priority must be a decimal number, not ${quote(priority)}`);
  }
  const modes = isSimplified ? [compilation.declared.mode(UNNAMED)] : modesOf(element, manifest);
  if (overriddenUse(element)) refuseApplyImports(element);
  for (const mode of modes ?? []) mode.isEntry = true;
  const { schemas } = compilation;
  const readRules = (typing?: "strict" | "lax"): TemplateRule[] => {
    const written = parsePattern(isSimplified ? { text: "/" } : element.source("match"), element.context, compilation);
    const patterns = alternatives(
      typing ? withDeclaredNames(written, typing, schemas!) : written,
      compilation,
      written,
    );
    return patterns.map((pattern, i) => ({
      template,
      pattern,
      level,
      // The branches of a union are rules of their own, unless the template has a priority.
      order: priority === undefined ? order + i / patterns.length : order,
      priority: priority === undefined ? pattern.priority : Number(priority),
    }));
  };
  return () => {
    const rules = compilation.linker.whenReached(readRules);
    const typed: { strict?: TemplateRule[]; lax?: TemplateRule[] } = {};
    const source: RuleSource = schemas === undefined
      ? rules
      : ({ typing }) => typeof typing === "string" ? typed[typing] ??= readRules(typing) : rules();
    if (modes === undefined) compilation.declared.rulesOfAllModes.push(source);
    for (const mode of modes ?? []) {
      mode.ruleSources.push(source);
      if (typeof mode.typing === "string") compilation.linker.whenReached(() => source(mode));
    }
    const patterns = (): Alternative[] => (schemas && modes ? modes.flatMap(source) : rules()).map((it) => it.pattern);
    template.compile(
      compilation,
      element.has("name") ? anyItem : () => typeMatchedBy(patterns()),
      (scope) => isSimplified ? literalResultElement(element, inner(scope)) : undefined,
    );
  };
}

function refuseApplyImports(element: StyleElement): void {
  if (element.kind === "apply-imports") {
    element.fail("XTSE3460", `A template rule in xsl:override cannot use ${element.name}`, "Use xsl:next-match.");
  }
  for (const child of element.children) if (child instanceof StyleElement) refuseApplyImports(child);
}

function typeMatchedBy(patterns: readonly Alternative[]): ItemType {
  if (patterns.some(({ isOpen }) => isOpen)) return ANY_ITEM;
  const kinds = new Set(patterns.flatMap((pattern) => pattern.kinds));
  // What a schema says of the node lets the steps from it be checked.
  const [{ test }] = patterns;
  const isTyped = (test.element ?? test).annotation !== undefined;
  if (isTyped && patterns.every((each) => isItemSubtype(each.test, test))) return test;
  return kinds.size === 1 ? { kind: "node", nodeKind: [...kinds][0] } : ANY_NODE;
}

/** `declarations` are all those of one name. */
export function declareAttributeSet(
  group: readonly Declaration[],
  compilation: Compilation,
): [PackageComponent, Completion] {
  const declarations = group.map(({ element }) => element);
  const element = declarations.at(-1)!;
  const set = new Template(element);
  const lower = (scope: Scope): Expr =>
    sequence(
      declarations.flatMap((each) => [...attributeSetsUsedBy(each, scope), sequenceConstructor(each, inner(scope))]),
      element.at,
    );
  return [
    { kind: "attribute-set", name: element.ownName(), element, value: set, declarations },
    () => set.compile(compilation, anyItem, (scope) => abstractBody(element, element.children) ?? lower(scope)),
  ];
}

/** Checks how attribute sets use each other. A circle that only overriding closes has the code of other circles. */
export function checkAttributeSets(manifests: readonly Manifest[]): void {
  const uses = new Map<Template, { declared: Package; sets: Template[] }>();
  for (const manifest of manifests) {
    const { declared } = manifest;
    for (const component of manifest.ownComponents()) {
      if (component.kind !== "attribute-set") continue;
      const sets = component.declarations.flatMap((element) =>
        element.tokens("use-attribute-sets").flatMap((token) => {
          const set = declared.attributeSetFor(element, token);
          if (set === undefined || !element.flag("streamable") || set.element.flag("streamable")) return set ?? [];
          return element.fail("XTSE0730", `A streamable attribute set cannot use ${token}, which is not streamable`);
        })
      );
      uses.set(component.value, { declared, sets });
    }
  }
  const [path, done] = [[] as Template[], new Set<Template>()];
  const visit = (set: Template): void => {
    if (done.has(set)) return;
    const { declared, sets } = uses.get(set)!;
    if (path.includes(set)) {
      const isLocal = path.slice(path.indexOf(set)).every((each) => uses.get(each)!.declared === declared);
      set.element.fail(isLocal ? "XTSE0720" : "XTDE0640", `The attribute set ${set.element.token("name")} uses itself`);
    }
    path.push(set);
    sets.forEach(visit);
    done.add(path.pop()!);
  };
  for (const set of uses.keys()) visit(set);
}
