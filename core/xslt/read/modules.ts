/**
 * Reading the modules of a stylesheet, in the order of their declarations, with the static variables among them.
 * @module
 */
import { forgive, isOrdinaryError, LimitError } from "../../base/budget.ts";
import { locate, quote } from "../../base/error.ts";
import { isWhitespace } from "../../base/whitespace.ts";
import { emptySequence } from "../../expr/build.ts";
import type { GlobalVariable } from "../../expr/declarations.ts";
import { resourcesOf } from "../../run/evaluation.ts";
import { parseExpression } from "../../syntax/mod.ts";
import { TreeNode } from "../../tree/node.ts";
import { readSnapshot, writeSnapshot } from "../../tree/snapshot.ts";
import { deepEqual } from "../../values/compare/deep_equal.ts";
import type { Items, Value } from "../../values/items.ts";
import { convertValue } from "../../values/types/conversion.ts";
import { matches } from "../../values/types/matching.ts";
import { ANY_ELEMENT, ANY_SEQUENCE } from "../../values/types/sequence_type.ts";
import type { XmlInput } from "../../xml/parse.ts";
import { declaredType } from "../compile/lowering.ts";
import { FUNC_FUNCTION } from "../exslt/namespaces.ts";
import { absolute, elementWithId } from "../run/documents.ts";
import { isStorable } from "../stored/values.ts";
import { isElement, type Settings, StyleElement } from "./element.ts";
import { MOST_MODULES, parseModuleDocument } from "./module_documents.ts";
import { checkAttributes, type Preprocessor, SCHEMAS_HINT } from "./preprocessor.ts";
import { ruleOf, XSL } from "./vocabulary.ts";

/** A module with those that it includes. */
export interface Level {
  /** Its import precedence, once all that it imports has been read. */
  precedence: number;
  /** The lowest precedence of the levels that it imports, directly or not. */
  lowest: number;
}

/** A top-level element, or the literal result element that is a whole module. */
export interface Declaration {
  readonly element: StyleElement;
  readonly level: Level;
}
const STILL_OPEN = Infinity;

export class ModuleReader {
  readonly declarations: Declaration[] = [];
  readonly roots: StyleElement[] = [];
  /** The `xsl:use-package` elements. What they override is among the declarations. */
  readonly uses: StyleElement[] = [];
  /** The values of the static variables and parameters. */
  readonly staticValues: Map<StyleElement, Items> = new Map();
  readonly #statics = new Map<string, Declaration>();
  /** The URIs of the modules that are being read. */
  readonly #open: (string | undefined)[] = [];
  /** Those that have been read, in the order of their precedence. */
  readonly #levels: Level[] = [];
  #openImports = 0;

  constructor(readonly preprocessor: Preprocessor) {}

  parse(input: XmlInput | TreeNode, uri: string | undefined): TreeNode {
    const { compilation, evaluation } = this.preprocessor;
    const { declared: { modules }, environment, record } = compilation;
    // A lenient compilation goes on reading its modules, so it needs its own copy of one that the host may dispose.
    const isBorrowed = input instanceof TreeNode && environment.lenient && !record.isRestored;
    const node = isBorrowed ? readSnapshot(writeSnapshot(input)) : parseModuleDocument(input, uri, evaluation);
    modules.set(uri ?? "", node.root());
    return node;
  }

  /** Reads the principal module, or the one that a document names in an `xml-stylesheet` processing instruction. */
  readPrincipal(node: TreeNode, uri: string | undefined): void {
    const root = rootOf(node);
    const href = root.kind === "" ? associatedStylesheet(node) : undefined;
    if (href === undefined || (root.has(root.keyOf("version")) && !href.startsWith("#"))) {
      return this.#readLevel(node, uri);
    }
    const target = href.startsWith("#") ? `${uri ?? ""}${href}` : absolute(href, uri);
    this.#readLevel(this.#find(target, root), target);
  }

  /** Reads a module as a level of its own. `node` is its outermost element, or the document around that. */
  #readLevel(node: TreeNode, uri: string | undefined): void {
    const level = { precedence: STILL_OPEN, lowest: this.#levels.length };
    this.#readModule(node, uri, level);
    level.precedence = this.#levels.push(level) - 1;
  }

  /** Makes `lowest` the lowest import precedence, and gives the next that is free. */
  raisePrecedence(lowest: number): number {
    for (const level of this.#levels) {
      level.precedence += lowest;
      level.lowest += lowest;
    }
    return lowest + this.#levels.length;
  }

  /** Reads declarations that stand in a document of another language. */
  readEmbedded(nodes: readonly TreeNode[]): void {
    const level = { precedence: 0, lowest: 0 };
    for (const node of nodes) {
      this.#readDeclaration(new StyleElement(node, undefined), this.preprocessor.outermost, level);
    }
  }

  #readModule(node: TreeNode, uri: string | undefined, level: Level): void {
    const { preprocessor } = this;
    const root = rootOf(node);
    if (this.roots.push(root) > MOST_MODULES) throw new LimitError("Too many modules", "modules", MOST_MODULES);
    if (!preprocessor.open(root, preprocessor.outermost)) return;
    if (root.kind === "") {
      if (!root.has(root.keyOf("version"))) {
        const hint = `It needs xsl:stylesheet or the attribute xsl:version, where xsl stands for ${XSL}.`;
        root.fail(this.roots.length > 1 ? "XTSE0165" : "XTSE0150", `${root.name} is not a stylesheet`, hint);
      }
      preprocessor.finish(root);
      return void this.declarations.push({ element: root, level });
    }
    if (root.kind === "package" && this.roots.length > 1) root.fail("XTSE0165", "A package is not a module");
    if (!/^(stylesheet|transform|package)$/.test(root.kind)) root.fail("XTSE0010", `${root.name} is not a stylesheet`);
    checkAttributes(root);
    this.#open.push(uri);
    for (const child of root.readChildren()) {
      if (child instanceof StyleElement) this.#readDeclaration(child, root.settings, level);
      else if (!isWhitespace(child.text)) root.fail("XTSE0120", `${root.name} cannot hold ${quote(child.text)}`);
    }
    this.#open.pop();
  }

  #readDeclaration(element: StyleElement, outer: Settings, level: Level): void {
    const { kind, name } = element;
    if (name.key === FUNC_FUNCTION && this.preprocessor.open(element, outer)) {
      this.preprocessor.finish(element);
      return void this.declarations.push({ element, level });
    }
    if (kind === "" ? name.uri !== "" : outer.version > 3 && ruleOf(kind) === undefined && !element.has("version")) {
      return;
    }
    if (!this.preprocessor.open(element, outer)) return;
    if (kind === "") element.fail("XTSE0130", `The top-level element ${name} needs a namespace`);
    if (!ruleOf(kind)?.isDeclaration || (kind === "expose" && element.parent?.kind !== "package")) {
      if (element.isForwardsCompatible) return;
      element.refuse("XTSE0010");
    }
    if (kind === "import-schema" && element.context.schemas === undefined) {
      element.fail("XTSE1650", `${name} needs schemas`, SCHEMAS_HINT);
    }
    this.preprocessor.finish(element);
    if (kind === "use-package") return this.#use(element, level);
    if (kind === "include" || kind === "import") return this.#follow(element, level);
    this.#declare({ element, level });
  }

  #declare(declaration: Declaration): void {
    this.declarations.push(declaration);
    if (declaration.element.flag("static")) this.#declareStatic(declaration);
  }

  #use(element: StyleElement, level: Level): void {
    if (this.#openImports > 0) element.fail("XTSE3008", `${element.name} cannot be in a module that is imported`);
    this.uses.push(element);
    for (const override of element.all("override")) {
      for (const child of override.children) this.#declare({ element: child as StyleElement, level });
    }
  }

  #follow(element: StyleElement, level: Level): void {
    const uri = absolute(element.token("href")!, element.context.baseUri);
    if (this.#open.includes(uri)) {
      element.fail(element.kind === "include" ? "XTSE0180" : "XTSE0210", `${quote(uri)} ${element.kind}s itself`);
    }
    const node = this.#find(uri, element);
    if (element.kind === "include") return this.#readModule(node, uri, level);
    this.#openImports++;
    this.#readLevel(node, uri);
    this.#openImports--;
  }

  /** The module that `element` refers to. */
  #find(uri: string, element: StyleElement): TreeNode {
    const [address, fragment] = uri.split("#");
    let node: TreeNode | undefined;
    try {
      node = this.#document(address);
    } catch (error) {
      if (!isOrdinaryError(error)) throw error;
      if (error.code === "XYLM0004") {
        element.fail(error.code, error.description, "Use compileStylesheetAsync().");
      }
      element.fail("XTSE0165", `Cannot read ${JSON.stringify(uri)}: ${error.message}`);
    }
    if (fragment !== undefined) node &&= elementWithId(node, fragment);
    if (node === undefined) {
      element.fail("XTSE0165", `Cannot find the module ${JSON.stringify(uri)}`, "Supply it through `resolve`.");
    }
    return node;
  }

  #document(uri: string): TreeNode | undefined {
    const { compilation: { declared: { modules }, record }, evaluation } = this.preprocessor;
    const known = modules.get(uri) ?? record.documents.get(uri);
    if (known !== undefined) {
      modules.set(uri, known.root());
      return known;
    }
    const found = evaluation.resolve(uri, "document");
    if (found !== undefined) record.documents.set(uri, this.parse(found, uri));
    return record.documents.get(uri);
  }

  #declareStatic(declaration: Declaration): void {
    const { element, level } = declaration;
    const { at } = element;
    const { compilation, evaluation } = this.preprocessor;
    if (element.children.length > 0) {
      element.fail(element.has("select") ? "XTSE0620" : "XTSE0010", "A static variable must be empty");
    }
    if ((element.token("visibility") ?? "private") !== "private") {
      element.fail("XTSE0020", "A static variable is always private");
    }
    const name = element.ownName();
    const variable: GlobalVariable = { name, at, declared: declaredType(element), external: false, isPrivate: true };
    let value: Items;
    try {
      value = compilation.record.staticValue(element.node, () => this.#staticValue(element, variable));
    } catch (error) {
      throw locate(error, at);
    }
    this.staticValues.set(element, value);
    if (!compilation.record.isRestored && !isStorable(value)) this.#recordResources(element);
    const earlier = this.#statics.get(name.key);
    if (earlier !== undefined && earlier.level !== level) {
      if (earlier.level.precedence === STILL_OPEN) return;
      const rules = evaluation.rules(compilation.context.collation);
      const isSame = earlier.element.kind === element.kind &&
        deepEqual(
          this.staticValues.get(earlier.element)!,
          value,
          rules,
          (a, b) => (a as TreeNode).isSame(b as TreeNode),
        );
      if (!isSame) element.fail("XTSE3450", `The static variable $${name.display} was declared otherwise before`);
    }
    this.#statics.set(name.key, declaration);
    compilation.staticVariables.set(name.key, {
      ...variable,
      declared: undefined,
      value: { kind: "literal", at, value },
    });
  }

  /** A static variable that holds a function is computed again on restoring, and needs what it may have read. */
  #recordResources(element: StyleElement): void {
    const { compilation: { record }, evaluation } = this.preprocessor;
    for (const [kind, uri, resource] of resourcesOf(evaluation)) {
      if (kind === "entity" || (kind === "document" && record.documents.has(uri))) continue;
      try {
        if (kind === "document") record.documents.set(uri, parseModuleDocument(resource as XmlInput, uri, evaluation));
        else record.unstorable ??= element;
      } catch (error) {
        forgive(error);
      }
    }
  }

  #staticValue(element: StyleElement, variable: GlobalVariable): Value {
    const { preprocessor } = this;
    const { name, at, declared = ANY_SEQUENCE } = variable;
    const isParameter = isElement(element, "param") as boolean;
    const select = element.has("select")
      ? parseExpression(
        element.source("select"),
        preprocessor.staticContextOf(element),
        preprocessor.compilation.limits,
      )
      : undefined;
    if (element.flag("required") && select !== undefined) {
      element.fail("XTSE0010", "A required parameter has no default");
    }
    const supplied = isParameter ? preprocessor.evaluation.host.variable?.(variable) : undefined;
    if (supplied !== undefined) {
      if (!isStorable(supplied.value)) preprocessor.compilation.record.unstorable ??= element;
      return supplied.value;
    }
    if (isParameter && select === undefined && (element.flag("required") || !matches(undefined, declared))) {
      const code = element.flag("required") ? "XTDE0050" : "XTDE0700";
      element.fail(code, `No value was given for $${name.display}`, "Pass it in `staticParameters`.");
    }
    if (select === undefined && !element.has("as")) return "";
    const purpose = { code: isParameter ? "XTTE0600" : "XTTE0570", subject: `The value of $${name.display}` };
    return convertValue(preprocessor.evaluate(select ?? emptySequence(at)), declared, purpose);
  }
}

export function rootOf(module: TreeNode): StyleElement {
  return new StyleElement(module.select("descendant-or-self", ANY_ELEMENT).at(0) ?? module, undefined);
}

function associatedStylesheet(document: TreeNode): string | undefined {
  for (const { kind, name, stringValue } of document.children()) {
    if (kind !== "processing-instruction" || name!.local !== "xml-stylesheet") continue;
    const pseudo = (name: string): string | undefined =>
      new RegExp(`\\b${name}\\s*=\\s*(["'])(.*?)\\1`).exec(stringValue)?.[2];
    if (/xsl|xml/.test(pseudo("type") ?? "") && pseudo("alternate") !== "yes") {
      return pseudo("href")?.replaceAll("&amp;", "&");
    }
  }
}

/** Declarations by a key, each list from the lowest precedence to the highest. */
export function byKey(
  declarations: readonly Declaration[],
  keyOf: (element: StyleElement) => string,
): Map<string, Declaration[]> {
  const groups = new Map<string, Declaration[]>();
  for (const declaration of declarations) {
    const key = keyOf(declaration.element);
    groups.get(key)?.push(declaration) ?? groups.set(key, [declaration]);
  }
  return groups;
}

/** The declaration of highest precedence, which must have no rival. */
export function winnerOf(rivals: readonly Declaration[], code: string): StyleElement {
  const { element, level } = rivals.at(-1)!;
  if (rivals.at(-2)?.level === level) {
    element.fail(code, `The ${element.name.local} ${element.token("name")} is declared twice`);
  }
  return element;
}

/** The value that declarations give an attribute. Those of the highest precedence that have it must agree. */
export function agreedValue<Setting>(
  declarations: readonly Declaration[],
  attribute: string,
  code: string,
  read: (element: StyleElement) => Setting,
): Setting | undefined {
  const givers = declarations.filter(({ element }) => element.has(attribute));
  const values = givers.map(({ element }) => read(element));
  givers.forEach(({ element, level }, i) => {
    if (level !== givers.at(-1)!.level || JSON.stringify(values[i]) === JSON.stringify(values.at(-1))) return;
    element.recover(code, `Another ${element.name} gives ${attribute} a different value`);
  });
  return values.at(-1);
}
