/**
 * What happens to a stylesheet's elements before they are compiled: standard attributes, `use-when`, shadow
 * attributes, white-space stripping, and the checks that the vocabulary allows (XSLT 3.0, sections 3 and 4.3).
 * @module
 */
import { RowKind } from "../../../wasm/layout.ts";
import { locate, quote } from "../../base/error.ts";
import { type Namespaces, NS, QName } from "../../base/qname.ts";
import { settle } from "../../base/retry.ts";
import type { Source } from "../../base/source.ts";
import { isWhitespace } from "../../base/whitespace.ts";
import { bind } from "../../compile/check/bind.ts";
import { typeCheck } from "../../compile/check/type_check.ts";
import type { Expr } from "../../expr/expr.ts";
import { findCollation, type StaticContext } from "../../expr/static_context.ts";
import { prepare } from "../../run/back_end.ts";
import { isCatchable } from "../../run/errors.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { parseExpression } from "../../syntax/mod.ts";
import { TreeNode } from "../../tree/node.ts";
import type { NodeTable } from "../../tree/table.ts";
import { effectiveBooleanValue } from "../../values/atomize.ts";
import { firstOf, type Value } from "../../values/items.ts";
import { NO_NAMESPACES } from "../../values/receiver.ts";
import type { Compilation } from "../compile/compilation.ts";
import { parseValueTemplate } from "../compile/value_templates.ts";
import { XPATH_1 } from "../dialect/xpath1.ts";
import { parseVersion } from "../packages/versions.ts";
import {
  type Child,
  DECLARED_DEFAULT,
  isReserved,
  NO_CHILDREN,
  type Settings,
  StyleElement,
  suggestion,
  UNNAMED,
} from "./element.ts";
import {
  BOOLEAN_ATTRIBUTES,
  ENUMERATED_ATTRIBUTES,
  isInstruction,
  parseBoolean,
  ruleOf,
  STANDARD_ATTRIBUTES,
  tokensOf,
  XSL,
} from "./vocabulary.ts";

const XML_BASE = `Q{${NS.xml}}base`;
const XML_SPACE = `Q{${NS.xml}}space`;
const RESULT_ELEMENT_ATTRIBUTES = ["inherit-namespaces", "use-attribute-sets", "type", "validation"];
/** The commonest attributes, whose values are checked only when they are used. */
const FREE_TEXT_ATTRIBUTES: ReadonlySet<string> = new Set(["name", "select", "test", "match"]);
/** White space before these is stripped, whatever `xml:space` says. */
const AFTER_NO_SPACE = ["param", "sort", "context-item", "on-completion"];
export const SCHEMAS_HINT = "Compile the stylesheet with the option `schemas` or `loadSchema`.";
export const DECIMAL_NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)$/;

export class Preprocessor {
  /** `implied` are prefixes that the elements need not declare. */
  constructor(
    readonly compilation: Compilation,
    readonly evaluation: Evaluation,
    readonly implied: Namespaces = NO_NAMESPACES,
  ) {}

  /** The settings around the outermost element of a module. */
  get outermost(): Settings {
    const { context } = this.compilation;
    return {
      context: { ...context, namespaces: new Map() },
      namespaces: context.namespaces,
      version: context.xpath1 ? 1 : 3,
      expandText: false,
      preserveSpace: false,
      defaultMode: UNNAMED,
      defaultValidation: "strip",
      excluded: new Set([XSL, NS.xml]),
      extensions: new Set(),
      isLenient: this.compilation.isLenient,
      warnings: this.compilation.record.warnings,
    };
  }

  staticContextOf({ context }: StyleElement): StaticContext {
    return { ...context, functions: this.compilation.staticFunctions, schemas: this.compilation.schemas?.unimported };
  }

  /** Evaluates a static expression, which sees only the static variables that are declared before it. */
  evaluate(expr: Expr): Value {
    const { staticVariables, context: { typed } } = this.compilation;
    return settle(() =>
      this.evaluation.evaluateOnce(prepare(typeCheck(bind(expr, staticVariables), { typed }), false))
    );
  }

  /** Gives the element its settings and its effective attributes, and says whether `use-when` keeps it. */
  open(element: StyleElement, outer: Settings): boolean {
    element.settings = locatedIn(element, outer, this.implied);
    let hasStandard = false;
    let hasShadows = false;
    for (const { name: { uri, local } } of element.attributes) {
      if (uri !== (element.kind === "" ? XSL : "")) continue;
      hasStandard ||= STANDARD_ATTRIBUTES.has(local);
      hasShadows ||= element.kind !== "" && local.startsWith("_");
    }
    if (!hasStandard && !hasShadows) return true;
    const namespace = element.token(element.keyOf("xpath-default-namespace"));
    if (namespace !== undefined) setDefaultNamespace(element, namespace);
    if (element.has("_use-when")) this.#unshadow(element, "_use-when");
    const isUsed = this.#isUsed(element);
    // The outermost element is never left out: only its content is.
    if (!isUsed && element.parent !== undefined) return false;
    for (const { key } of hasShadows ? element.attributes : []) {
      if (key.startsWith("_")) this.#unshadow(element, key);
    }
    applyStandardAttributes(element, this.compilation);
    return isUsed;
  }

  /** Checks an element that has been opened, and prepares all that is in it: now, or when that is first asked for. */
  finish(element: StyleElement): void {
    checkAttributes(element);
    // An inline schema is not XSLT.
    if (element.kind === "import-schema") return;
    const canWait = this.compilation.isLazy && !element.node.table.derived(mustBeReadEagerly);
    element.content = canWait ? this.#prepareChildren : this.#prepareChildren(element);
  }

  readonly #prepareChildren = (element: StyleElement): readonly Child[] => {
    const rule = element.kind === "" ? undefined : ruleOf(element.kind);
    const isUnknown = element.kind !== "" && rule === undefined;
    const allowed = rule?.children;
    const preserves = element.settings.preserveSpace && (allowed === undefined || allowed.length === 0);
    const written = element.readChildren();
    const kept: Child[] = [];
    /** The text since the last element that was kept. */
    let text: Source | undefined;
    for (let i = 0; i <= written.length; i++) {
      const child = i < written.length ? written[i] : undefined;
      if (child instanceof StyleElement) {
        if ((isUnknown && child.kind !== "fallback") || !this.open(child, element.settings)) continue;
        this.#finishChild(child);
      } else if (child !== undefined) {
        text = text === undefined ? child : { ...text, text: text.text + child.text };
        continue;
      }
      const keepsSpace = element.kind === "text" || (preserves && !AFTER_NO_SPACE.includes(child?.kind ?? ""));
      if (text !== undefined && (keepsSpace || !isWhitespace(text.text))) kept.push(text);
      if (child !== undefined) kept.push(child);
      text = undefined;
    }
    // A copy has no room to spare, and a large stylesheet keeps tens of thousands of these lists.
    return kept.length === 0
      ? NO_CHILDREN
      : (allowed === undefined ? kept : allowedChildren(element, kept, allowed)).slice();
  };

  #finishChild(child: StyleElement): void {
    try {
      this.finish(child);
    } catch (error) {
      // Any other element is a part of its parent, or declares what follows it needs.
      const standsAlone = isInstruction(child.kind) ? child.kind !== "variable" : ruleOf(child.kind) === undefined;
      if (!child.settings.isLenient || !standsAlone || !isCatchable(error)) throw error;
      child.fault = error;
    }
  }

  #isUsed(element: StyleElement): boolean {
    const key = element.keyOf("use-when");
    if (!element.has(key)) return true;
    return this.#staticItem(element, key, () => {
      const condition = parseExpression(element.source(key), this.staticContextOf(element), this.compilation.limits);
      try {
        return effectiveBooleanValue(this.evaluate(condition));
      } catch (error) {
        throw locate(error, condition.at);
      }
    });
  }

  #unshadow(element: StyleElement, key: string): void {
    const value = this.#staticItem(element, key, () => {
      const template = parseValueTemplate(element.source(key), this.staticContextOf(element), (expr) => expr);
      return firstOf(this.evaluate(template)) as string;
    });
    const { row } = element.attribute(key)!;
    const name = new QName("", key.slice(1));
    element.replace(key, { key: name.key, name, value, row });
  }

  /** What the static expression in an attribute gives. */
  #staticItem<Result extends string | boolean>(element: StyleElement, key: string, compute: () => Result): Result {
    const attribute = new TreeNode(element.node.table, element.attribute(key)!.row);
    return this.compilation.record.staticValue(attribute, compute).at(0) as Result;
  }
}

/**
 * Whether a module may have a static expression, which sees only the variables before it, or a stray attribute, which
 * the compiler should warn of.
 */
function mustBeReadEagerly(table: NodeTable): boolean {
  if (table.names().some(({ local }) => local === "use-when" || local.startsWith("_"))) return true;
  const { rows, tagCount } = table;
  const seen = new Set<number>();
  for (let row = 0; row < rows; row++) {
    if (table.kind(row) !== RowKind.Attribute) continue;
    const owner = table.parent(row);
    if (seen.size === seen.add(table.tag(owner) * tagCount + table.tag(row)).size) continue;
    const [element, { uri, local }] = [table.name(owner), table.name(row)];
    if (element.uri !== XSL || uri !== "" || STANDARD_ATTRIBUTES.has(local)) continue;
    if (ruleOf(element.local)?.attributes.has(local) === false) return true;
  }
  return false;
}

/** The settings that follow from the element's place in its document. */
function locatedIn(element: StyleElement, outer: Settings, implied: Namespaces): Settings {
  const { node, parent } = element;
  let settings = outer;
  if (parent === undefined || element.declaresNamespaces) {
    const namespaces = new Map([...implied, ...node.namespaces()]);
    const context = {
      ...outer.context,
      namespaces: withDefault(namespaces, outer.context.namespaces.get("") ?? "").set(
        DECLARED_DEFAULT,
        namespaces.get("") ?? "",
      ),
    };
    settings = { ...settings, namespaces, context };
  }
  if (parent === undefined || element.has(XML_BASE) || node.table.baseUris?.has(node.index)) {
    settings = { ...settings, context: { ...settings.context, baseUri: node.baseUri() ?? outer.context.baseUri } };
  }
  const space = element.token(XML_SPACE);
  return space === undefined ? settings : { ...settings, preserveSpace: space === "preserve" };
}

function withDefault(namespaces: Namespaces, uri: string): Map<string, string> {
  return new Map(namespaces).set("", uri);
}

function setDefaultNamespace(element: StyleElement, uri: string): void {
  const { settings, context } = element;
  element.settings = { ...settings, context: { ...context, namespaces: withDefault(context.namespaces, uri) } };
}

function applyStandardAttributes(element: StyleElement, compilation: Compilation): void {
  const token = (local: string): string | undefined => element.token(element.keyOf(local));
  const namespace = token("xpath-default-namespace");
  if (namespace !== undefined) setDefaultNamespace(element, namespace);
  const { settings, context } = element;
  // The version of `xsl:output` is that of the output.
  const written = element.kind === "output" ? undefined : token("version");
  if (written !== undefined && !DECIMAL_NUMBER.test(written)) {
    element.fail("XTSE0110", `The version must be a number, not ${quote(written)}`);
  }
  const stated = written === undefined ? settings.version : Number(written);
  // Asked to stand in for a processor of XSLT 1.0, it takes any later version as that does: as forwards compatible.
  const { dialect, lenient } = compilation.environment;
  const version = dialect === "1.0" && lenient === true ? Math.min(stated, 1.1) : stated;
  compilation.dialect ??= version < 2 ? "1.0" : "3.0";
  element.settings = { ...settings, isLenient: compilation.isLenient };
  const dialect1 = version < 2 && compilation.dialect === "1.0" ? XPATH_1 : undefined;
  const functions = dialect1 ? compilation.dialectFunctions : compilation.context.functions;
  const collations = token("default-collation");
  const collation = collations === undefined
    ? context.collation
    : tokensOf(collations).map((uri) => findCollation(context, uri)).find((found) => found !== undefined) ??
      element.fail("XTSE0125", `None of the collations ${quote(collations)} is known`);
  const mode = token("default-mode");
  const extensions = namespacesNamed(element, "extension-element-prefixes");
  if (extensions.some(isReserved)) element.fail("XTSE0085", "A reserved namespace cannot hold extension instructions");
  element.settings = {
    ...element.settings,
    context: { ...context, collation, functions, xpath1: version < 2, dialect1 },
    version,
    expandText: element.flag(element.keyOf("expand-text")) ?? settings.expandText,
    defaultMode: mode === undefined ? settings.defaultMode : mode === UNNAMED ? mode : element.ownName(mode).key,
    defaultValidation: token("default-validation") ?? settings.defaultValidation,
    excluded: new Set([...settings.excluded, ...extensions, ...namespacesNamed(element, "exclude-result-prefixes")]),
    extensions: new Set([...settings.extensions, ...extensions]),
  };
}

function namespacesNamed(element: StyleElement, attribute: string): string[] {
  const { namespaces } = element.settings;
  const excludes = attribute === "exclude-result-prefixes";
  const prefixes = element.tokens(element.keyOf(attribute));
  if (excludes && prefixes.join() === "#all") return [...namespaces.values()];
  return prefixes.flatMap((prefix) => {
    const isDefault = prefix === "#default";
    const code = !excludes ? "XTSE1430" : isDefault ? "XTSE0809" : prefix === "#all" ? "XTSE0020" : "XTSE0808";
    return namespaces.get(isDefault ? "" : prefix) ??
      element.overlook(code, `${attribute} names ${quote(prefix)}, which is not a declared prefix`) ?? [];
  });
}

export function checkAttributes(element: StyleElement): void {
  const { kind, isForwardsCompatible } = element;
  const rule = kind === "" ? undefined : ruleOf(kind);
  if ((kind !== "" && rule === undefined) || element.isXslt11Document) return;
  for (const { name: { key, uri, local } } of element.attributes) {
    if (FREE_TEXT_ATTRIBUTES.has(key) && rule?.attributes.has(key)) continue;
    if (uri !== XSL && (uri !== "" || kind === "")) continue;
    const isKnown = isStrayInXslt1(element, key)
      ? false
      : rule === undefined
      ? STANDARD_ATTRIBUTES.has(local) || RESULT_ELEMENT_ATTRIBUTES.includes(local)
      : uri === "" && (rule.attributes.has(local) || STANDARD_ATTRIBUTES.has(local));
    if (isKnown) checkValue(element, key, local);
    else if (!isForwardsCompatible) {
      const hint = suggestion(local, [...rule?.attributes.keys() ?? RESULT_ELEMENT_ATTRIBUTES, ...STANDARD_ATTRIBUTES]);
      element.overlook(kind === "" ? "XTSE0805" : "XTSE0090", `${element.name} has no attribute ${local}`, hint);
      element.replace(key);
    }
  }
  const missing = rule?.required.find((local) => !element.has(local));
  if (missing !== undefined) element.fail("XTSE0010", `${element.name} needs the attribute ${missing}`);
}

/** Later versions gave a meaning to these, but a lenient stylesheet that has them where that fails never meant it. */
function isStrayInXslt1(element: StyleElement, key: string): boolean {
  if (!element.settings.isLenient || !element.context.dialect1) return false;
  const isNamedOnly = element.kind === "template" && !element.has("match");
  return key === "type" || (isNamedOnly && (key === "mode" || key === "priority"));
}

function checkValue(element: StyleElement, key: string, local: string): void {
  if (BOOLEAN_ATTRIBUTES.has(local) && parseBoolean(element.get(key)!) === undefined) {
    element.overlook("XTSE0020", `The attribute ${key} must be yes or no, not ${quote(element.get(key)!)}`);
    element.replace(key);
  }
  // The `use` of a key is an expression.
  const values = element.kind === "key" && local === "use"
    ? undefined
    : ENUMERATED_ATTRIBUTES.get(`${element.kind} ${local}`) ?? ENUMERATED_ATTRIBUTES.get(local);
  if (values !== undefined && !tokensOf(values).includes(element.token(key)!)) {
    const description = `The attribute ${local} cannot be ${quote(element.get(key)!)}`;
    element.overlook("XTSE0020", description, `It is one of ${tokensOf(values).join(", ")}.`);
    element.replace(key);
  }
  if (local === "package-version" && element.kind === "package" && !parseVersion(element.token(key)!)) {
    element.fail("XTSE0020", `${quote(element.get(key)!)} is not the version of a package`);
  }
  if (local === "type" && element.has(element.keyOf("validation"))) {
    element.fail("XTSE1505", `${element.name} cannot have both type and validation`);
  }
  if (local === "type" || (local.endsWith("validation") && element.token(key) === "strict")) {
    if (element.context.schemas === undefined) element.fail("XTSE1660", "Validation needs schemas", SCHEMAS_HINT);
    if (local === "default-validation") element.fail("XTSE0020", "The default validation is preserve or strip");
  }
}

function allowedChildren(element: StyleElement, children: readonly Child[], allowed: readonly string[]): Child[] {
  return children.filter((child) => {
    if (child instanceof StyleElement && allowed.includes(child.kind)) return true;
    if (allowed.length === 0) return element.overlook("XTSE0260", `${element.name} must be empty`);
    const what = child instanceof StyleElement ? child.name : `the text ${quote(child.text)}`;
    return element.overlook("XTSE0010", `${element.name} cannot hold ${what}`);
  });
}
