/**
 * The declarations that hold no code: decimal formats, namespace aliases and modes.
 * @module
 */
import { quote } from "../../base/error.ts";
import { QName } from "../../base/qname.ts";
import { clashIn, isProperty, isValid } from "../../syntax/xquery/decimal_formats.ts";
import type { Mode } from "../match/modes.ts";
import { type StyleElement, UNNAMED } from "../read/element.ts";
import { agreedValue, byKey, type Declaration } from "../read/modules.ts";
import { parseBoolean, ruleOf } from "../read/vocabulary.ts";
import { accumulatorsUsedBy } from "../run/accumulators.ts";
import type { Package } from "./package.ts";
import { isPublic } from "./visibility.ts";

/** The key of a declaration whose name is optional. */
export function nameOrNone(element: StyleElement): string {
  return element.has("name") ? element.ownName().key : "";
}

export function readDecimalFormat(declarations: readonly Declaration[]): Record<string, string> {
  const format: Record<string, string> = {};
  for (const property of [...ruleOf("decimal-format")!.attributes.keys()].filter(isProperty)) {
    const value = agreedValue(declarations, property, "XTSE1290", (element) => {
      const text = element.get(property)!;
      const code = property === "zero-digit" && [...text].length === 1 ? "XTSE1295" : "XTSE0020";
      // XSLT 1.0 lets any character be the zero.
      return isValid(property, text) || (code === "XTSE1295" && element.context.dialect1)
        ? text
        : element.fail(code, `${quote(text)} is not a valid ${property}`);
    });
    if (value !== undefined) format[property] = value;
  }
  const clash = clashIn(format);
  if (clash !== undefined) declarations.at(-1)!.element.recover("XTSE1300", clash);
  return format;
}

function aliasName(element: StyleElement, attribute: string): QName {
  const token = element.token(attribute)!;
  const prefix = token === "#default" ? "" : token;
  const uri = element.settings.namespaces.get(prefix) ??
    (prefix === "" ? "" : element.fail("XTSE0812", `The prefix ${quote(prefix)} is not declared`));
  return new QName(uri, "", prefix);
}

export function readAliases(declarations: readonly Declaration[], { aliases }: Package): void {
  for (const [uri, rivals] of byKey(declarations, (element) => aliasName(element, "stylesheet-prefix").uri)) {
    agreedValue(rivals, "result-prefix", "XTSE0810", (element) => aliasName(element, "result-prefix").uri);
    aliases.set(uri, aliasName(rivals.at(-1)!.element, "result-prefix"));
  }
}

/** Gives a mode what its `xsl:mode` declarations say. */
export function readMode(mode: Mode, declarations: readonly Declaration[], declared: Package): void {
  const agreed = <Setting>(attribute: string, read: (element: StyleElement) => Setting): Setting | undefined =>
    agreedValue(declarations, attribute, "XTSE0545", read);
  const token = (attribute: string): string | undefined => agreed(attribute, (element) => element.token(attribute));
  const flag = (attribute: string): boolean => agreed(attribute, (element) => element.flag(attribute)) ?? false;
  flag("streamable");
  mode.warnsOnNoMatch = flag("warning-on-no-match");
  mode.warnsOnMultipleMatch = flag("warning-on-multiple-match");
  const typed = agreed("typed", (element) => parseBoolean(element.get("typed")!) ?? element.token("typed"));
  mode.isDeclared = mode.isEntry = true;
  mode.onNoMatch = token("on-no-match") ?? mode.onNoMatch;
  mode.failsOnMultipleMatch = token("on-multiple-match") === "fail";
  // Where no node can have a type, asking for untyped ones asks nothing.
  const asksNothing = typed === "unspecified" || (typed === false && !mode.context.typed);
  mode.typing = asksNothing ? undefined : typed as Mode["typing"];
  mode.accumulators = agreed("use-accumulators", (element) => accumulatorsUsedBy(element, declared)) ?? [];
  mode.visibility = token("visibility");
  if (mode.visibility === "abstract" || (mode.key === UNNAMED && isPublic(mode.visibility))) {
    declarations.at(-1)!.element.fail("XTSE0020", `This mode cannot be ${mode.visibility}`);
  }
}
