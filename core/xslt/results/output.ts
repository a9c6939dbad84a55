/**
 * Output definitions and character maps (XSLT 3.0, section 26).
 * @module
 */
import { spend } from "../../base/budget.ts";
import { locate, quote } from "../../base/error.ts";
import { NS, type QName } from "../../base/qname.ts";
import { trimWhitespace } from "../../base/whitespace.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { parametersFromElement, parametersFromText, type SerializationParameters } from "../../serialize/parameters.ts";
import { TreeNode } from "../../tree/node.ts";
import { ANY_ELEMENT } from "../../values/types/sequence_type.ts";
import { parseDocument } from "../../xml/parse.ts";
import type { Compilation } from "../compile/compilation.ts";
import { recoded } from "../compile/expressions.ts";
import type { Package } from "../compile/package.ts";
import type { StyleElement } from "../read/element.ts";
import { agreedValue, byKey, type Declaration, winnerOf } from "../read/modules.ts";
import { parseBoolean, SERIALIZATION_ATTRIBUTES, tokensOf } from "../read/vocabulary.ts";
import { absolute } from "../run/documents.ts";

export interface OutputDefinition extends SerializationParameters {
  readonly "build-tree"?: boolean;
  /** `false` for the principal result of an XSLT 1.0 stylesheet, whose method is never `xhtml` by default. */
  readonly knowsXhtml?: boolean;
  /** For the principal result of a stylesheet with no `xsl:output`, which has no XML declaration, like a query's. */
  readonly isUndeclared?: boolean;
}

/** What one attribute of `xsl:output` or `xsl:result-document` sets. `code` is the error for a bad value. */
export function readSetting(
  element: StyleElement,
  attribute: string,
  value: string,
  declared: Package,
  code: string,
): OutputDefinition {
  const refuse = (): never => element.fail(code, `The attribute ${attribute} cannot be ${quote(value)}`);
  if (attribute === "build-tree") return { [attribute]: parseBoolean(value) ?? refuse() };
  if (attribute === "item-separator" && value === "#absent") return { [attribute]: undefined };
  if (attribute === "use-character-maps") {
    return { [attribute]: characterMapsUsedBy(element, (key) => declared.characterMaps.get(key)) };
  }
  if (/^(cdata|suppress)/.test(attribute) && code === "XTSE0020") {
    tokensOf(value).forEach((name) => element.resolve(name));
  }
  const name = attribute === "output-version" ? "version" : attribute;
  const codes = { SEPM0016: attribute === "method" && element.kind === "output" ? "XTSE1570" : code };
  try {
    return recoded(codes, () => parametersFromText([{ name, value, namespaces: element.settings.namespaces }]));
  } catch (error) {
    throw locate(error, element.at);
  }
}

/** Lists of names and character maps add up. Any other setting replaces that of `under`. */
export function overlay(under: OutputDefinition, over: OutputDefinition): OutputDefinition {
  const both = { ...under, ...over };
  for (const list of ["cdata-section-elements", "suppress-indentation"] as const) {
    if (under[list] && over[list]) both[list] = [...under[list], ...over[list]];
  }
  const maps = [under, over].map((each) => each["use-character-maps"] as ReadonlyMap<string, string> | undefined);
  if (maps[0] && maps[1]) both["use-character-maps"] = new Map([...maps[0], ...maps[1]]);
  return both;
}

/** The settings in a parameter document. One that cannot be found is ignored, as the specification says. `known` has and takes documents by URI. */
export function parameterDocument(
  element: StyleElement,
  href: string | undefined,
  evaluation: Evaluation,
  known?: Map<string, TreeNode>,
): OutputDefinition {
  if (href === undefined) return {};
  const uri = absolute(trimWhitespace(href), element.context.baseUri);
  const found = known?.get(uri) ?? evaluation.resolve(uri, "document");
  if (found === undefined) return {};
  const document = found instanceof TreeNode ? found : parseDocument(found);
  known?.set(uri, document);
  return parametersFromElement(document.select("descendant-or-self", ANY_ELEMENT).at(0) ?? document);
}

/** The definition that the `xsl:output` declarations of one name make together. */
export function readOutput(
  declarations: readonly Declaration[],
  { declared, record }: Compilation,
  evaluation: Evaluation,
): OutputDefinition {
  const settings = [...tokensOf(SERIALIZATION_ATTRIBUTES), "version"].flatMap((attribute) => {
    const read = (element: StyleElement): OutputDefinition =>
      attribute === "parameter-document"
        ? parameterDocument(element, element.get(attribute), evaluation, record.documents)
        : readSetting(element, attribute, element.get(attribute)!, declared, "XTSE0020");
    if (!/^(cdata|suppress|use-character)/.test(attribute)) {
      return agreedValue(declarations, attribute, "XTSE1560", read) ?? [];
    }
    return declarations.flatMap(({ element }) => element.has(attribute) ? read(element) : []);
  });
  return settings.reduce(overlay, {});
}

type CharacterMap = ReadonlyMap<string, string>;

function characterMapsUsedBy(
  element: StyleElement,
  find: (key: string) => CharacterMap | undefined,
): Map<string, string> {
  return new Map(
    element.tokens("use-character-maps").flatMap((token) => {
      const map = find(element.resolve(token).key) ??
        element.fail("XTSE1590", `There is no character map named ${token}`);
      spend(map.size);
      return [...map];
    }),
  );
}

export function readCharacterMaps(declarations: readonly Declaration[], { characterMaps }: Package): void {
  const byName = byKey(declarations, (element) => element.ownName().key);
  const open = new Set<string>();
  const find = (key: string): CharacterMap | undefined => {
    if (characterMaps.has(key) || !byName.has(key)) return characterMaps.get(key);
    const element = winnerOf(byName.get(key)!, "XTSE1580");
    if (open.has(key)) element.fail("XTSE1600", `The character map ${key} uses itself`);
    open.add(key);
    const map = characterMapsUsedBy(element, find);
    for (const child of element.all("output-character")) {
      const character = child.get("character")!;
      if (!/^.$/su.test(character)) child.fail("XTSE0020", `${quote(character)} is not one character`);
      map.set(character, child.get("string")!);
    }
    characterMaps.set(key, map);
    return map;
  };
  for (const key of byName.keys()) find(key);
}

export function buildsTree({ method, "build-tree": builds }: OutputDefinition): boolean {
  return builds ?? (method !== "json" && method !== "adaptive");
}

/** The parameters with XSLT's defaults. `first` names the first element, if only white space comes before it. */
export function parametersFor(definition: OutputDefinition, first: QName | undefined): SerializationParameters {
  const { "build-tree": _, knowsXhtml = true, isUndeclared = false, ...given } = definition;
  const isHtml = first?.uri === "" && first.local.toLowerCase() === "html";
  const isXhtml = first?.uri === NS.xhtml && first.local === "html" && knowsXhtml;
  const method = given.method ?? (isHtml ? "html" : isXhtml ? "xhtml" : "xml");
  const declares = method === "xhtml" || ((method === "xml" || method === "adaptive") && !isUndeclared);
  return { "indent": method.endsWith("html"), ...declares && { "omit-xml-declaration": false }, ...given, method };
}
