/**
 * The visibility of components (XSLT 3.0, section 3.5.3.1). With no `xsl:use-package`, it decides only what can be
 * reached from outside and through `xsl:evaluate`.
 * @module
 */
import type { QName } from "../../base/qname.ts";
import type { NodeTest } from "../../values/types/sequence_type.ts";
import type { StyleElement } from "../read/element.ts";
import type { Declaration } from "../read/modules.ts";
import { priorityOfTest } from "../match/patterns.ts";
import { readNameTest } from "../run/whitespace.ts";

export function isPublic(visibility: string | undefined): boolean {
  return visibility === "public" || visibility === "final";
}

interface Exposure {
  readonly element: StyleElement;
  readonly component: string;
  readonly test: NodeTest;
  readonly arity: number | undefined;
  readonly visibility: string;
  isUsed: boolean;
}

function isExact({ test }: Exposure): boolean {
  return test.uri !== undefined && test.local !== undefined;
}

/** What an `xsl:expose` may make of each declared visibility. */
const ALLOWED: Readonly<Record<string, readonly string[]>> = {
  public: ["public", "private", "final"],
  final: ["private", "final"],
  private: ["private"],
  abstract: ["abstract"],
};

export class Exposures {
  /** From the best to the worst. */
  readonly #all: Exposure[];

  constructor(declarations: readonly Declaration[]) {
    this.#all = declarations.flatMap(({ element }) =>
      element.tokens("names").map((token): Exposure => {
        const [, name, arity] = /^(.*?)(?:#(\d+))?$/.exec(token)!;
        const [component, visibility] = [element.token("component")!, element.token("visibility")!];
        const test = readNameTest(element, name, "");
        const exposure = {
          element,
          component,
          test,
          arity: arity ? Number(arity) : undefined,
          visibility,
          isUsed: false,
        };
        if (component === "*" && isExact(exposure)) element.fail("XTSE3022", "A name needs a kind of component");
        return exposure;
      })
    ).reverse().sort((a, b) => priorityOfTest(b.test) - priorityOfTest(a.test));
  }

  /** `isOpen` says whether it is public by default, as the templates and modes are where there is no package. */
  visibilityOf(
    component: string,
    { uri, local }: QName,
    declared: string | undefined,
    isOpen = false,
    arity?: number,
  ): string {
    const found = this.#all.filter(({ component: kind, test, arity: wanted }) =>
      (kind === component || kind === "*") && (test.uri ?? uri) === uri && (test.local ?? local) === local &&
      (wanted ?? arity) === arity
    );
    for (const exposure of found) exposure.isUsed = true;
    const [best] = found;
    if (best === undefined || (declared !== undefined && !isExact(best))) {
      return declared ?? (isOpen ? "public" : "private");
    }
    if (declared !== undefined && !ALLOWED[declared].includes(best.visibility)) {
      best.element.fail("XTSE3010", `The ${component} ${local} is ${declared}, and cannot be made ${best.visibility}`);
    }
    if (best.visibility === "abstract" && declared !== "abstract") {
      best.element.fail("XTSE3025", `The ${component} ${local} cannot be made abstract`);
    }
    return best.visibility;
  }

  /** Once every component has been asked about. */
  checkUse(): void {
    const unused = this.#all.find((exposure) => isExact(exposure) && !exposure.isUsed);
    const vague = this.#all.find((exposure) =>
      isExact(exposure) && exposure.component === "function" && exposure.arity === undefined
    );
    vague?.element.fail("XTSE3020", `The function ${vague.test.local} needs an arity`);
    unused?.element.fail("XTSE3020", `There is no ${unused.component} named ${unused.test.local}`);
  }
}
