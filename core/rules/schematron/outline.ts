/**
 * The minimal syntax of a schema (ISO/IEC 19757-3, section 6.2): the patterns of one phase, with nothing abstract left.
 * @module
 */
import { quote } from "../../base/error.ts";
import { nearest } from "../../base/suggest.ts";
import { XSL } from "../../xslt/read/vocabulary.ts";
import { type RuleElement, SCHEMATRON } from "./element.ts";

/** An element with its children, by their local names. Those of XSLT are under `xsl`, but a variable is a `let`. */
export class Part {
  readonly #children = new Map<string, RuleElement[]>();

  constructor(readonly element: RuleElement, children: readonly RuleElement[] = element.children()) {
    const allowed = CHILDREN[element.kind];
    const unsupported = UNSUPPORTED_ATTRIBUTES.find((key) => element.has(key));
    if (unsupported !== undefined) element.refuse(`The attribute "${unsupported}" is not supported`);
    for (const child of children) {
      const kind = kindOf(child);
      if (kind === "") continue;
      if (!allowed.includes(kind)) child.refuse(`<${element.node.name}> cannot hold <${child.node.name}>`);
      if (this.#children.get(kind)?.push(child) === undefined) this.#children.set(kind, [child]);
    }
  }

  all(kind: string): readonly RuleElement[] {
    return this.#children.get(kind) ?? [];
  }
}

export interface PatternOutline {
  readonly element: RuleElement;
  /** The pattern itself, or the abstract one that it is an instance of. */
  readonly body: Part;
  readonly rules: readonly Part[];
}

export interface Outline {
  readonly schema: Part;
  /** Absent where every pattern is active. */
  readonly phase: Part | undefined;
  readonly patterns: readonly PatternOutline[];
  readonly diagnostics: readonly RuleElement[];
  readonly properties: readonly RuleElement[];
  /** Whether only what the standard allows is accepted, and not all that the ISO skeleton does. */
  readonly isStrict: boolean;
}

/** What is not understood is refused, because a rule that was passed over would let bad documents through. */
const CHILDREN: Readonly<Record<string, readonly string[]>> = {
  schema: ["title", "p", "ns", "let", "phase", "pattern", "diagnostics", "properties", "xsl"],
  phase: ["title", "p", "let", "active"],
  pattern: ["title", "p", "let", "rule", "param", "xsl"],
  rule: ["title", "p", "let", "assertion"],
  diagnostics: ["diagnostic"],
  properties: ["property"],
};
const UNSUPPORTED_ATTRIBUTES = ["visit-each", "from", "when"];
export const SCHEMATRON_1_5 = "http://www.ascc.net/xml/schematron";

function kindOf({ kind, node }: RuleElement): string {
  if (kind !== "") return kind === "assert" || kind === "report" ? "assertion" : kind;
  const { uri, local } = node.name!;
  return uri !== XSL ? "" : local === "variable" || local === "param" ? "let" : "xsl";
}

export function readOutline(root: RuleElement, phaseName: string = "#DEFAULT", isStrict: boolean = false): Outline {
  if (root.kind !== "schema") {
    const { uri, local } = root.node.name!;
    const hint = uri === SCHEMATRON_1_5 || local === "schema" ? `Its namespace must be ${SCHEMATRON}.` : undefined;
    root.refuse(`<${root.node.name}> is not an ISO Schematron schema`, hint);
  }
  const schema = new Part(root, withInsertions(root));
  const abstract = schema.all("pattern").filter(isAbstract);
  const concrete = schema.all("pattern").filter((pattern) => !isAbstract(pattern));
  const name = phaseName === "#DEFAULT" ? root.token("defaultPhase") ?? "#ALL" : phaseName;
  const phase = name === "#ALL" ? undefined : new Part(withId(name, schema.all("phase"), "phase", root));
  const active = phase?.all("active").map((each) => withId(each.require("pattern"), concrete, "pattern", each));
  const members = (kind: string, member: string): RuleElement[] =>
    schema.all(kind).flatMap((list) => new Part(list).all(member));
  let everywhere: RuleElement[] | undefined;
  const sharedRules = (): RuleElement[] =>
    everywhere ??= isStrict ? [] : schema.all("pattern").flatMap((pattern) => withInsertions(pattern))
      .filter((child) => child.kind === "rule" && isAbstract(child));
  return {
    schema,
    isStrict,
    phase,
    patterns: concrete.filter((each) => active?.includes(each) ?? true).map((each) =>
      readPattern(each, abstract, sharedRules)
    ),
    diagnostics: members("diagnostics", "diagnostic"),
    properties: members("properties", "property"),
  };
}

/** The one of the candidates that `referrer` names. */
export function withId(
  id: string,
  candidates: readonly RuleElement[],
  what: string,
  referrer: RuleElement,
): RuleElement {
  const found = candidates.find((each) => each.token("id") === id);
  if (found !== undefined) return found;
  const ids = candidates.flatMap((each) => each.token("id") ?? []);
  const near = nearest(id, ids) ?? (ids.length < 10 ? ids.join(" or ") : "");
  return referrer.refuse(`There is no ${what} ${quote(id)}`, near === "" ? undefined : `Did you mean ${near}?`);
}

function isAbstract(element: RuleElement): boolean {
  return element.token("abstract") === "true";
}

/** `sharedRules` gives the abstract rules that it may extend beside its own. */
function readPattern(
  element: RuleElement,
  abstractPatterns: readonly RuleElement[],
  sharedRules: () => RuleElement[],
): PatternOutline {
  let body = new Part(element, withInsertions(element));
  if (element.has("is-a")) {
    body.all("rule")[0]?.refuse("An instance of an abstract pattern can hold no rule");
    const { node } = withId(element.require("is-a"), abstractPatterns, "abstract pattern", element);
    const instance = element.instantiate(node, new Map(body.all("param").map((each) => [each.require("name"), each])));
    body = new Part(instance, [...body.all("title"), ...body.all("let"), ...withInsertions(instance)]);
  }
  const own = body.all("rule").filter(isAbstract);
  const abstractRules = (id: string): RuleElement[] =>
    own.some((rule) => rule.token("id") === id) ? own : [...own, ...sharedRules()];
  const rules = body.all("rule").filter((rule) => !isAbstract(rule));
  return { element, body, rules: rules.map((rule) => new Part(rule, withInsertions(rule, abstractRules))) };
}

/** The children, with those of what each `extends` names in its place. An included schema gives its children too. */
function withInsertions(
  parent: RuleElement,
  abstractRules: (id: string) => readonly RuleElement[] = () => [],
): RuleElement[] {
  return parent.children().flatMap((child) => {
    if (child.kind === "schema" && parent.kind === "schema") return withInsertions(child, abstractRules);
    if (child.kind !== "extends") return child;
    const base = child.has("href") ? child.follow() : child.instantiate(
      withId(child.require("rule"), abstractRules(child.require("rule")), "abstract rule", child).node,
    );
    if (base.kind !== parent.kind) child.refuse(`<${parent.node.name}> cannot extend <${base.node.name}>`);
    return withInsertions(base, abstractRules);
  });
}
