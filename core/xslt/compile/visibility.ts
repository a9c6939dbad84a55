/**
 * The visibility of components, as `xsl:expose` and `xsl:accept` set it (XSLT 3.0, sections 3.5.3.1 and 3.5.3.2).
 * @module
 */
import type { QName } from "../../base/qname.ts";
import type { NodeTest } from "../../values/types/sequence_type.ts";
import { priorityOfTest } from "../match/patterns.ts";
import { arityOf, describeComponent, type PackageComponent } from "../packages/component.ts";
import type { StyleElement } from "../read/element.ts";
import { readNameTest } from "../run/whitespace.ts";

export function isPublic(visibility: string | undefined): boolean {
  return visibility === "public" || visibility === "final";
}

/** One token of the `names` of an `xsl:expose` or `xsl:accept`. */
interface Selector {
  readonly element: StyleElement;
  readonly token: string;
  readonly component: string;
  readonly test: NodeTest;
  readonly isWildcard: boolean;
  readonly arity: number | undefined;
  readonly visibility: string;
  isUsed: boolean;
}

class Selectors {
  /** From the best to the worst. */
  readonly #all: Selector[];

  /** `kindless` is the error for a name whose kind of component is `*`. */
  constructor(elements: readonly StyleElement[], kindless: string) {
    const rank = ({ test, component }: Selector): number => 4 * priorityOfTest(test) - (component === "*" ? 0.5 : 0);
    this.#all = elements.flatMap((element) =>
      element.tokens("names").map((token): Selector => {
        const [, name, digits] = /^(.*?)(?:#(\d+))?$/.exec(token)!;
        const [component, visibility] = [element.token("component")!, element.token("visibility")!];
        const test = readNameTest(element, name, "");
        const isWildcard = test.uri === undefined || test.local === undefined;
        if (component === "*" && !isWildcard) element.fail(kindless, `The name ${token} needs a kind of component`);
        const arity = digits === undefined ? undefined : Number(digits);
        return { element, token, component, test, isWildcard, arity, visibility, isUsed: false };
      })
    ).reverse().sort((a, b) => rank(b) - rank(a));
  }

  protected matching(kind: string, { uri, local }: QName, arity: number | undefined): Selector[] {
    const found = this.#all.filter(({ component, test, arity: wanted }) =>
      (component === kind || component === "*") && (test.uri ?? uri) === uri && (test.local ?? local) === local &&
      (wanted ?? arity) === arity
    );
    for (const selector of found) selector.isUsed = true;
    return found;
  }

  /** Once every component has been asked about: each name must have meant one. */
  checkUse(code: string): void {
    for (const { element, token, component, isWildcard, arity, isUsed } of this.#all) {
      if (isWildcard) continue;
      if (component === "function" && arity === undefined) element.fail(code, `The function ${token} needs an arity`);
      if (!isUsed) element.fail(code, `The package has no ${component} named ${token}`);
    }
  }
}

/** What each declared visibility may be exposed as. */
const EXPOSABLE: Readonly<Record<string, readonly string[]>> = {
  public: ["public", "private", "final"],
  final: ["private", "final"],
  private: ["private"],
  abstract: ["abstract"],
};

export class Exposures extends Selectors {
  constructor(elements: readonly StyleElement[]) {
    super(elements, "XTSE3022");
  }

  /** `isOpen` says whether it is public by default, as the templates and modes are where there is no package. */
  visibilityOf(kind: string, name: QName, declared: string | undefined, isOpen = false, arity?: number): string {
    const [best] = this.matching(kind, name, arity);
    if (best === undefined || (declared !== undefined && best.isWildcard)) {
      return declared ?? (isOpen ? "public" : "private");
    }
    const { element, visibility } = best;
    if (declared !== undefined && !EXPOSABLE[declared].includes(visibility)) {
      element.fail("XTSE3010", `The ${kind} ${name.display} is ${declared}, and cannot be made ${visibility}`);
    }
    if (visibility === "abstract" && declared !== "abstract") {
      element.fail("XTSE3025", `The ${kind} ${name.display} cannot be made abstract`);
    }
    return visibility;
  }
}

/** What each visibility in a used package may be accepted as. The first holds where no `xsl:accept` applies. */
const ACCEPTABLE: Readonly<Record<string, readonly string[]>> = {
  public: ["private", "public", "final", "hidden"],
  final: ["private", "final", "hidden"],
  private: ["hidden"],
  abstract: ["hidden", "abstract"],
};

export class Acceptances extends Selectors {
  constructor(elements: readonly StyleElement[]) {
    super(elements, "XTSE3032");
  }

  /** The visibility in the using package of a component whose visibility in the used one is `offered`. */
  visibilityOf(component: PackageComponent, offered: string): string {
    const allowed = ACCEPTABLE[offered];
    const best = this.matching(component.kind, component.name, arityOf(component))
      .find(({ isWildcard, visibility }) => !isWildcard || allowed.includes(visibility));
    const what = describeComponent(component);
    if (component.overriddenBy !== undefined) {
      if (best?.isWildcard === false) best.element.fail("XTSE3051", `The ${what} is both accepted and overridden`);
      return "hidden";
    }
    if (best === undefined) return component.element.kind === "param" && offered === "public" ? offered : allowed[0];
    if (allowed.includes(best.visibility)) return best.visibility;
    return best.element.fail("XTSE3040", `The ${what} is ${offered}, and cannot be accepted as ${best.visibility}`);
  }
}
