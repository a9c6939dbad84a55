/**
 * The elements of a stylesheet, as the compiler reads them.
 * @module
 */
import { RowKind } from "../../../wasm/layout.ts";
import { quote, XylemError } from "../../base/error.ts";
import { isNCName, splitQName } from "../../base/names.ts";
import { type Namespaces, NS, QName } from "../../base/qname.ts";
import type { Source } from "../../base/source.ts";
import { nearest } from "../../base/suggest.ts";
import { collapseWhitespace, isWhitespace, trimWhitespace } from "../../base/whitespace.ts";
import type { StaticContext } from "../../expr/static_context.ts";
import { isCatchable } from "../../run/errors.ts";
import { TreeNode } from "../../tree/node.ts";
import { SourceElement } from "../../xml/source_element.ts";
import { elementNames, parseBoolean, ruleOf, XSL } from "./vocabulary.ts";

/** What an element takes from its own standard attributes and those of its ancestors. */
export interface Settings {
  /** For its expressions, in which the default namespace is that of `xpath-default-namespace`. */
  readonly context: StaticContext;
  readonly namespaces: Namespaces;
  readonly version: number;
  readonly expandText: boolean;
  readonly preserveSpace: boolean;
  /** The key of the default mode. */
  readonly defaultMode: string;
  readonly defaultValidation: string;
  /** The namespaces that literal result elements leave out, and those among them that hold extension instructions. */
  readonly excluded: ReadonlySet<string>;
  readonly extensions: ReadonlySet<string>;
  /** Whether the option `lenient` applies. */
  readonly isLenient: boolean;
  /** Takes the errors that the compiler recovers from. */
  readonly warnings: XylemError[];
}

/** Text stays a `Source`, since it may be a value template. */
export type Child = StyleElement | Source;

export const NO_CHILDREN: readonly Child[] = [];

/** The key of the mode that has no name. */
export const UNNAMED = "#unnamed";

/** Among the namespaces of an expression, where `""` is `xpath-default-namespace`: the one that `xmlns` declares. */
export const DECLARED_DEFAULT = "#default";

const RESERVED: readonly string[] = [XSL, NS.fn, NS.math, NS.map, NS.array, NS.xml, NS.xs, NS.xsi, NS.err, NS.xmlns];

export function isReserved(uri: string): boolean {
  return uri !== "" && RESERVED.includes(uri);
}

/** Reads an EQName. `refuse` is told whether the text has the right form, and so only its prefix is at fault. */
export function parseName(
  written: string,
  namespaces: Namespaces,
  refuse: (reason: string, isWellFormed: boolean) => never,
  unprefixed: string = "",
): QName {
  const text = trimWhitespace(written);
  const expanded = text.startsWith("Q{") ? /^Q\{([^{}]*)\}(.*)$/s.exec(text) : null;
  if (expanded !== null && isNCName(expanded[2])) return new QName(collapseWhitespace(expanded[1]), expanded[2]);
  if (isNCName(text)) return new QName(unprefixed, text);
  const [prefix, local] = splitQName(text) ?? refuse(`${quote(text)} is not a name`, false);
  if (prefix === "") return new QName(unprefixed, local);
  return new QName(
    namespaces.get(prefix) ?? refuse(`The prefix of ${quote(text)} is not declared`, true),
    local,
    prefix,
  );
}

/** A hint for a name that may be misspelt. */
export function suggestion(written: string, candidates: Iterable<string>): string | undefined {
  const near = nearest(written, candidates);
  return near && `Did you mean ${near}?`;
}

export class StyleElement extends SourceElement {
  /** The local name of an element of XSLT, and `""` for any other. */
  readonly kind: string;
  /** Set when the element is opened. */
  settings!: Settings;
  /** The children once they are prepared, or in a lazy compilation, what prepares them. */
  content: readonly Child[] | ((element: StyleElement) => readonly Child[]) = NO_CHILDREN;
  /** For a lenient instruction that could not be prepared: the error that it raises if it runs. */
  fault: XylemError | undefined;

  constructor(node: TreeNode, readonly parent: StyleElement | undefined) {
    super(node);
    this.kind = this.name.uri === XSL ? this.name.local : "";
  }

  get children(): readonly Child[] {
    const { content } = this;
    return typeof content === "function" ? this.content = content(this) : content;
  }

  /**
   * Whether a child may be this element of XSLT, and all the content can be prepared. For looking at a template that no run
   * may reach: it prepares nothing where there is no such child, and leaves errors for the run.
   */
  mayHold(kind: string): boolean {
    const { content, node: { table, index } } = this;
    if (typeof content !== "function") return content.some((child) => isElement(child, kind)) && isSound(this);
    for (let row = index + 1, end = table.end(index); row < end; row = table.end(row)) {
      if (table.name(row).local === kind) return isSound(this);
    }
    return false;
  }

  /** The children as they are written, but with the text on both sides of a comment or the like joined. */
  readChildren(): Child[] {
    const { table, index } = this.node;
    const children: Child[] = [];
    // libxslt strips the white space beside a comment before it joins the text.
    const stripsFirst = this.context.dialect1 && !this.settings.preserveSpace && this.kind !== "text";
    for (let row = index + 1, end = table.end(index); row < end; row = table.end(row)) {
      const kind = table.kind(row);
      if (kind === RowKind.Element) children.push(new StyleElement(new TreeNode(table, row), this));
      if (kind !== RowKind.Text) continue;
      const text = table.stringValue(row);
      if (stripsFirst && isWhitespace(text)) continue;
      const last = children.at(-1);
      if (last === undefined || last instanceof StyleElement) children.push(this.sourceAt(text, row));
      else children[children.length - 1] = { ...last, text: last.text + text };
    }
    return children;
  }

  get context(): StaticContext {
    return this.settings.context;
  }

  get isBackwardsCompatible(): boolean {
    return this.settings.version < 2;
  }

  get isForwardsCompatible(): boolean {
    const { version, context } = this.settings;
    return version > 3 || (version > 1 && context.dialect1 !== undefined);
  }

  /** Whether it is the `xsl:document` of the XSLT 1.1 draft, which writes a file as `exsl:document` does. */
  get isXslt11Document(): boolean {
    return this.kind === "document" && this.context.dialect1 !== undefined && this.has("href");
  }

  /** Raises an error that XSLT 1.0 lets a processor recover from. In that dialect it is a warning. */
  recover(code: string, description: string): undefined {
    return this.#report(this.context.dialect1 !== undefined, code, description);
  }

  /** Raises an error that libxslt overlooks. With the option `lenient` it is a warning. */
  overlook(code: string, description: string, hint?: string): undefined {
    return this.#report(this.settings.isLenient, code, description, hint);
  }

  #report(isWarning: boolean, code: string, description: string, hint?: string): undefined {
    if (!isWarning) this.fail(code, description, hint);
    this.settings.warnings.push(new XylemError(code, description, { at: this.at, hint }));
  }

  /** The key of an attribute that XSLT defines, which on an element of any other vocabulary is in XSLT's namespace. */
  keyOf(local: string): string {
    return this.kind === "" ? `Q{${XSL}}${local}` : local;
  }

  flag(key: string): boolean | undefined {
    const value = this.get(key);
    if (value === undefined) return undefined;
    return parseBoolean(value) ?? this.fail("XTSE0020", `The attribute ${key} must be yes or no, not ${quote(value)}`);
  }

  resolve(text: string, unprefixed: string = "", malformed: string = "XTSE0020"): QName {
    const refuse = (reason: string, isWellFormed: boolean): never =>
      this.fail(isWellFormed ? "XTSE0280" : malformed, reason);
    return parseName(text, this.settings.namespaces, refuse, unprefixed);
  }

  /** The name of what the element declares or refers to, which must not be in a reserved namespace. */
  ownName(text: string = this.get("name")!, malformed?: string): QName {
    const name = this.resolve(text, "", malformed);
    if (
      isReserved(name.uri) && !(name.uri === XSL && name.local === "initial-template" && /template$/.test(this.kind))
    ) {
      this.fail("XTSE0080", `The name ${name.display} is in a reserved namespace`);
    }
    return name;
  }

  /** The children that are this element of XSLT. */
  all(kind: string): StyleElement[] {
    return this.children.filter((child) => isElement(child, kind));
  }

  /** The leading children that are this element of XSLT, and the rest. */
  split(kind: string, children: readonly Child[] = this.children): [StyleElement[], readonly Child[]] {
    let count = 0;
    while (isElement(children[count], kind)) count++;
    return [children.slice(0, count) as StyleElement[], children.slice(count)];
  }

  /** Refuses an element that XSLT lacks, or does not allow here. */
  refuse(code: string): never {
    const { name, kind } = this;
    if (ruleOf(kind) !== undefined) return this.fail(code, `${name} is not allowed at this place`);
    return this.fail(code, `XSLT has no element ${name}`, suggestion(kind, elementNames()));
  }

  protected incomplete(description: string): never {
    return this.fail("XTSE0010", description);
  }
}

function isSound(element: StyleElement): boolean {
  try {
    return element.fault === undefined &&
      element.children.every((child) => !(child instanceof StyleElement) || isSound(child));
  } catch (error) {
    if (isCatchable(error)) return false;
    throw error;
  }
}

export function isElement(child: Child | undefined, kind: string): child is StyleElement & { readonly kind: string } {
  return child instanceof StyleElement && child.kind === kind;
}

/** The key of the mode that a token of a `mode` attribute names. */
export function modeKey(element: StyleElement, token: string, malformed?: string): string {
  if (token === "#default") return element.settings.defaultMode;
  return token === UNNAMED ? token : element.ownName(token, malformed).key;
}
