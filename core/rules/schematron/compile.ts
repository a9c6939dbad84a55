/**
 * From the outline of a schema to its components. Every expression of the active patterns is parsed and bound here,
 * but in restored rules the assertions wait until their rule first fires, and the messages until one fails.
 * @module
 */
import { deferIf } from "../../base/defer.ts";
import type { QName } from "../../base/qname.ts";
import { bind } from "../../compile/check/bind.ts";
import { checkDeclaration } from "../../compile/check/type_check.ts";
import { without } from "../../compile/link.ts";
import { newVariable } from "../../expr/build.ts";
import type { Globals, GlobalVariable } from "../../expr/declarations.ts";
import type { Expr } from "../../expr/expr.ts";
import { ANY_NODE, zeroOrMore } from "../../values/types/sequence_type.ts";
import type { QueryBinding } from "./binding.ts";
import type { Assertion, Explanation, Rule, RulePattern, SchematronSchema, Wording } from "./components.ts";
import { messageOf } from "./content.ts";
import type { RuleElement } from "./element.ts";
import { namesNeeded } from "./needed_names.ts";
import { type Outline, type Part, type PatternOutline, withId } from "./outline.ts";
import { candidatesWith, FrameLayout, RuleScope } from "./scope.ts";

export function compileRules(outline: Outline, binding: QueryBinding, isLazy: boolean): SchematronSchema {
  const layout = new FrameLayout(binding.xslt.context.optimize);
  const globals = declareGlobals(outline, binding);
  const patterns = outline.patterns.map((pattern, i) =>
    new PatternCompiler(outline, binding, layout, globals[i], isLazy).pattern(pattern)
  );
  binding.xslt.link();
  return { outline, layout, patterns };
}

/**
 * Gives the variables that each pattern sees. Those of the schema and of all its patterns share one scope, and those of
 * the phase override them. Each instance of an abstract pattern has its own.
 */
function declareGlobals({ schema, phase, patterns }: Outline, binding: QueryBinding): Globals[] {
  const shared = binding.xslt.variables;
  const scopes = new Map<GlobalVariable, Globals>();
  const declare = (element: RuleElement, table: Map<string, GlobalVariable>, scope: Globals = shared): void => {
    const { name, value, declared } = binding.variable(element);
    const external = schema.all("let").includes(element);
    const variable = {
      name,
      at: element.at,
      declared,
      external,
      isPrivate: true,
      context: binding.xslt.context,
      value,
    };
    if (table.has(variable.name.key)) declaredTwice(element, variable.name);
    table.set(variable.name.key, variable);
    scopes.set(variable, scope);
  };
  for (const element of schema.all("let")) declare(element, shared);
  const seen = patterns.map(({ element, body }) => {
    const own = element.has("is-a") ? new Map<string, GlobalVariable>() : shared;
    const scope = own === shared ? shared : over(own, shared);
    for (const each of body.all("let")) declare(each, own, scope);
    return scope;
  });
  const ofPhase = new Map<string, GlobalVariable>();
  for (const element of phase?.all("let") ?? []) declare(element, ofPhase);
  for (const [key, variable] of ofPhase) shared.set(key, variable);
  for (const [variable, scope] of scopes) variable.value = bind(variable.value!, without(scope, variable));
  binding.xslt.link();
  for (const variable of scopes.keys()) checkDeclaration(variable);
  return seen;
}

function over(inner: Globals, outer: Globals): Globals {
  return { get: (key) => inner.get(key) ?? outer.get(key), keys: () => [...inner.keys(), ...outer.keys()] };
}

function declaredTwice(element: RuleElement, name: QName): never {
  return element.refuse(`The variable $${name.display} is declared twice`);
}

class PatternCompiler {
  constructor(
    readonly outline: Outline,
    readonly binding: QueryBinding,
    readonly layout: FrameLayout,
    readonly globals: Globals,
    readonly isLazy: boolean,
  ) {}

  pattern({ element, body, rules }: PatternOutline): RulePattern {
    const scope = new RuleScope(this.layout, this.globals);
    const holder = [element, body.element].find((each) => each.has("documents"));
    const pattern: RulePattern = {
      element,
      body,
      documents: holder && scope.value(scope.bind(this.binding.documents(holder))),
      rules: [],
    };
    for (const rule of rules) pattern.rules.push(this.#rule(rule, pattern, scope));
    return pattern;
  }

  #rule(part: Part, pattern: RulePattern, outer: RuleScope): Rule {
    const { element } = part;
    const contexts = this.binding.contexts(element).map(({ expr, kinds, test, condition }) => ({
      kinds,
      test,
      needs: this.layout.optimize ? namesNeeded(expr, true) : [],
      filter: condition && outer.value(outer.bind(candidatesWith(condition))),
    }));
    return { element, pattern, contexts, assertions: deferIf(this.isLazy, () => this.#assertions(part)) };
  }

  #assertions(part: Part): Assertion[] {
    const scope = new RuleScope(this.layout, this.globals);
    const names = new Set<string>();
    for (const each of part.all("let")) {
      const { name, value } = this.binding.variable(each);
      if (names.size === names.add(name.key).size) declaredTwice(each, name);
      scope.declare(newVariable(name), value);
    }
    return part.all("assertion").map((each) => this.#assertion(each, part.element, scope));
  }

  #assertion(element: RuleElement, rule: RuleElement, scope: RuleScope): Assertion {
    const test = scope.bind(this.binding.expression(element, "test"));
    const failsOn = element.kind === "report";
    return {
      element,
      test: scope.test(test),
      needs: this.layout.optimize ? namesNeeded(test, failsOn) : [],
      failsOn,
      explanation: deferIf(this.isLazy, () => this.#explanation(element, rule, scope)),
    };
  }

  #explanation(element: RuleElement, rule: RuleElement, scope: RuleScope): Explanation {
    const { outline, binding } = this;
    const wordings = (attribute: "diagnostics" | "properties", what: string): Wording[] =>
      element.tokens(attribute).map((id) =>
        this.#wording(element.instantiate(withId(id, outline[attribute], what, element).node), scope)
      );
    const holder = element.has("subject") ? element : rule.has("subject") ? rule : undefined;
    return {
      ...this.#wording(element, scope),
      subject: holder && scope.value(scope.bind(nodesOf(binding.expression(holder, "subject")))),
      diagnostics: wordings("diagnostics", "diagnostic"),
      properties: wordings("properties", "property"),
    };
  }

  #wording(element: RuleElement, scope: RuleScope): Wording {
    const content = messageOf(element, this.binding);
    return { element, content: content && scope.value(scope.bind(content)) };
  }
}

function nodesOf(operand: Expr): Expr {
  const purpose = { code: "XPTY0004", subject: "The subject of an assertion" };
  return { kind: "check", at: operand.at, operand, type: zeroOrMore(ANY_NODE), purpose };
}
