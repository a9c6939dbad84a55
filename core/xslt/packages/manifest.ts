/**
 * The components of a package: those that it declares, and those that it accepts from the packages that it uses. When
 * every package is known, each name is bound to the component that overrides all others, so a run looks nothing up.
 * @module
 */
import { callOf } from "../../compile/check/bind.ts";
import type { FunctionDefinition, ShorthandFunction } from "../../expr/declarations.ts";
import type { Package } from "../compile/package.ts";
import { Acceptances, isPublic } from "../compile/visibility.ts";
import type { Mode } from "../match/modes.ts";
import { type StyleElement, UNNAMED } from "../read/element.ts";
import {
  arityOf,
  describeComponent,
  effectiveComponent,
  identifierOf,
  overriddenUse,
  type PackageComponent,
} from "./component.ts";
import { checkSignature } from "./signatures.ts";

interface Member {
  readonly component: PackageComponent;
  readonly visibility: string;
  /** The `xsl:use-package` that it comes through, if the package does not declare it. */
  readonly use?: StyleElement;
}

function identifierFor(component: PackageComponent): string {
  return identifierOf(component.kind, component.name.key, arityOf(component));
}

export class Manifest {
  /** Those that are not hidden, by their identifiers. */
  readonly #members = new Map<string, Member>();
  /** By `xsl:use-package`. */
  readonly #used = new Map<StyleElement, Manifest>();

  constructor(readonly declared: Package) {}

  /** Call it before anything is declared. Template rules need their modes, so those are accepted now. */
  use(element: StyleElement, library: Manifest): void {
    this.#used.set(element, library);
    this.#accept(element, (component) => component.kind === "mode");
  }

  /** Enters a component that the package declares. */
  declare(component: PackageComponent, visibility: string): void {
    const use = overriddenUse(component.element);
    if (use !== undefined) this.#override(component, this.#used.get(use)!);
    this.#enter({ component, visibility });
  }

  /** Call it once everything is declared, and so it is known what is overridden. */
  acceptComponents(): void {
    for (const element of this.#used.keys()) {
      this.#accept(element, (component) => component.kind !== "mode").checkUse("XTSE3030");
    }
  }

  /** Whether the mode with this key is that of a used package. */
  acceptsMode(key: string): boolean {
    return this.#members.get(identifierOf("mode", key))?.use !== undefined;
  }

  /** The mode that a template rule adds to. */
  modeOfRule(rule: StyleElement, key: string): Mode {
    const use = overriddenUse(rule);
    if (use === undefined) {
      if (!this.acceptsMode(key)) return this.declared.modeFor(rule, key);
      rule.fail("XTSE3050", `The mode ${key} belongs to a used package`, "Put the template rule in xsl:override.");
    }
    if (key === UNNAMED) rule.fail("XTSE3440", "A template rule in xsl:override needs a mode that has a name");
    const member = this.#used.get(use)!.#members.get(identifierOf("mode", key));
    if (member?.visibility === "public") return member.component.value as Mode;
    return rule.fail("XTSE3060", `The used package has no public mode named ${key}`);
  }

  /** Fills the tables in which the package's code finds names. */
  bind(): void {
    const { declared } = this;
    for (const component of this.ownComponents()) {
      if (component.kind !== "variable" || !component.value.external || component.overriddenBy) continue;
      declared.parameters.push(component.value);
      if (component.isRequired) declared.requiredParameters.push(component.value);
    }
    for (const { component: named, visibility } of this.#members.values()) {
      const component = effectiveComponent(named);
      const { key } = component.name;
      if (component.kind === "template") declared.templates.set(key, component.value);
      else if (component.kind === "attribute-set") declared.attributeSets.set(key, component.value);
      else if (component.kind === "variable") declared.variables.set(key, component.value);
      else if (component.kind === "function") {
        const table = component.overridesHost ? declared.overriding : declared.yielding;
        table.add(functionAs(named as typeof component, !isPublic(visibility)));
      }
    }
  }

  /** The components that it declares. */
  ownComponents(): PackageComponent[] {
    return [...this.#members.values()].flatMap(({ component, use }) => use ? [] : component);
  }

  /** For the top-level package: tells its templates and modes whether a transformation may begin with them. */
  markEntryPoints(): void {
    for (const { component, visibility, use } of this.#members.values()) {
      if (visibility === "abstract") {
        const hint = 'Override it, or accept it with visibility="hidden".';
        const description = `The ${describeComponent(component)} is abstract, so this package cannot be run`;
        (use ?? component.element).fail("XTSE3080", description, hint);
      }
      if (component.kind === "template" || component.kind === "mode") component.value.visibility = visibility;
    }
  }

  #accept(use: StyleElement, isDue: (component: PackageComponent) => boolean): Acceptances {
    const acceptances = new Acceptances(use.all("accept"));
    for (const { component, visibility: offered } of this.#used.get(use)!.#members.values()) {
      const visibility = acceptances.visibilityOf(component, offered);
      if (visibility === "hidden" || !isDue(component)) continue;
      this.#enter({ component, visibility, use });
      if (component.kind === "mode") this.declared.acceptMode(component.value);
    }
    return acceptances;
  }

  #enter(member: Member): void {
    const identifier = identifierFor(member.component);
    const rival = this.#members.get(identifier);
    if (rival === undefined) return void this.#members.set(identifier, member);
    const what = describeComponent(member.component);
    const own = [member, rival].find(({ use }) => use === undefined)?.component.element;
    own?.fail(
      "XTSE3050",
      `A used package has the ${what} too`,
      "Declare it in xsl:override, or hide it with xsl:accept.",
    );
    member.use!.fail("XTSE3050", `Two used packages have the ${what}`, "Hide one of them with xsl:accept.");
  }

  #override(component: PackageComponent, library: Manifest): void {
    const { element } = component;
    const what = describeComponent(component);
    const { component: original, visibility } = library.#members.get(identifierFor(component)) ??
      element.fail("XTSE3058", `The used package has no ${what} to override`);
    if (visibility !== "public" && visibility !== "abstract") {
      element.fail("XTSE3060", `The ${what} is ${visibility} in the used package, and cannot be overridden`);
    }
    checkSignature(component, original);
    original.overriddenBy = component;
    this.declared.originals.set(element, original);
  }
}

/**
 * A function as one package sees it. A call reaches the function that overrides it, but `fn:function-lookup` finds the
 * package's own. And it may be public in one package and private in the next, which `xsl:evaluate` goes by.
 */
function functionAs(
  component: Extract<PackageComponent, { kind: "function" }>,
  isPrivate: boolean,
): FunctionDefinition {
  const [own, called] = [component.value, effectiveComponent(component).value];
  const isAbstract = component.element.token("visibility") === "abstract";
  if (own === called && own.isPrivate === isPrivate && !isAbstract) return own;
  const { name, parameters, result } = own;
  const expand: ShorthandFunction["expand"] = (args, context, at) => callOf(called, args, context, at);
  return { kind: "shorthand", name, parameters, result, isPrivate, expand, lookUp: () => isAbstract ? undefined : own };
}
