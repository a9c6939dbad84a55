/**
 * The XML output method, which the XHTML and HTML methods extend.
 * @module
 */
import {
  After,
  MARKUP_ALWAYS_ENDED,
  MARKUP_INLINE,
  MARKUP_NEVER_ENDED,
  MARKUP_SPACED,
  MARKUP_SPECIAL,
  MARKUP_VERBATIM,
  ONLY_ASCII,
} from "../../wasm/layout.ts";
import { spend } from "../base/budget.ts";
import { fail, quote } from "../base/error.ts";
import { type Namespaces, NS, type QName } from "../base/qname.ts";
import { hasText, type Markup, MOST_STYLED_NAMES, writeMarkup } from "../tree/markup.ts";
import type { NodeTable } from "../tree/table.ts";
import { CdataSections } from "./cdata.ts";
import { characterReference, Characters, type Expand, SPECIAL_IN_ATTRIBUTE, SPECIAL_IN_TEXT } from "./characters.ts";
import { Indenter, type IndentStyle } from "./indenter.ts";
import { type Emit, TextOutput } from "./output.ts";
import { type SerializationParameters, XSLT_1_WRITER } from "./parameters.ts";
import { type MarkupWriter, sendMarkup } from "./plain_markup.ts";

/** By what follows the attributes of an empty element, where that is not its end tag. */
const EMPTY_ELEMENT_STYLES: Readonly<Record<string, number>> = {
  "/>": 0,
  " />": MARKUP_SPACED,
  ">": MARKUP_NEVER_ENDED,
};
const LAYOUT_STYLES: Readonly<Record<IndentStyle, number>> = {
  block: 0,
  verbatim: MARKUP_VERBATIM,
  inline: MARKUP_VERBATIM | MARKUP_INLINE,
};

/** The XML output method (Serialization 3.1, section 5). The protected methods are where XHTML and HTML differ. */
export class XmlWriter implements MarkupWriter {
  protected readonly output: TextOutput;
  protected readonly characters: Characters;
  /** The elements that have started and not ended, outermost first. */
  protected readonly open: QName[] = [];
  protected expandText: Expand;
  protected expandAttribute: Expand;
  /** Escapes an attribute's value without character maps or normalization. */
  protected readonly escapeAttribute: Expand;
  readonly #indenter: Indenter | undefined;
  readonly #unindented: ReadonlySet<string> | undefined;
  readonly #cdataElements: ReadonlySet<string> | undefined;
  readonly #cdata: CdataSections | undefined;
  /** A document type or standalone declaration promises one element, and no text beside it. */
  readonly #mustBeDocument: boolean;
  /** The namespaces in scope in the output. They differ from the tree's where an undeclaration cannot be written. */
  readonly #bindings = new Map<string, string>();
  /** What each declaration in scope replaced, with the depth of its element. */
  readonly #replaced: { readonly depth: number; readonly prefix: string; readonly uri: string }[] = [];
  /** Whether all names are written alike. If not, the kernel is told how each is, for the table that it wrote last. */
  readonly #isPlain: boolean;
  #styled: { readonly table: NodeTable; readonly styles: Uint8Array } | undefined;
  /** What the output holds if the result is empty, where that is then left out, as libxslt does. */
  readonly #emptyOutput: string | undefined;
  #hasElement = false;
  #isInStartTag = false;

  /** `isXml` is false for HTML, which has no XML declaration and takes `version` to be its own. */
  constructor(protected readonly parameters: SerializationParameters, emit: Emit, isXml: boolean = true) {
    const { indent, version, standalone = "omit", "cdata-section-elements": cdataElements = [] } = parameters;
    const escape: Expand = (character) => characterReference(character, version === "1.1");
    const isXslt1 = XSLT_1_WRITER in parameters;
    this.characters = new Characters(parameters);
    this.expandText = this.characters.expander(SPECIAL_IN_TEXT, escape);
    this.expandAttribute = this.characters.expander(SPECIAL_IN_ATTRIBUTE, escape);
    this.escapeAttribute = this.characters.escaper(SPECIAL_IN_ATTRIBUTE, escape);
    if (indent) {
      this.#indenter = new Indenter(emit, isXslt1, isXslt1 && parameters.method === "html");
      this.#unindented = new Set(parameters["suppress-indentation"]);
    }
    if (cdataElements.length > 0) {
      this.#cdataElements = new Set(cdataElements);
      this.#cdata = new CdataSections(this.characters, escape);
    }
    this.#isPlain = new.target === XmlWriter && !indent && cdataElements.length === 0 && !this.characters.lacksAny;
    this.output = this.#indenter ?? new TextOutput(emit);
    this.#mustBeDocument = isXml && !isXslt1 &&
      (standalone !== "omit" || Boolean(parameters["doctype-system"]));
    const declaration = isXml ? xmlDeclaration(parameters) : "";
    this.#writeDeclaration(declaration);
    this.#emptyOutput = isXslt1 ? declaration : undefined;
  }

  startDocument(): void {}
  endDocument(): void {}

  startElement(name: QName, declarations: Namespaces): void {
    this.#endText();
    if (this.open.length === 0) this.#startOutermostElement(name);
    this.#indenter?.startElement(this.layoutOf(name));
    this.output.write(`<${this.characters.literal(name.toString())}`);
    this.open.push(name);
    if (declarations.size > 0) { for (const [prefix, uri] of declarations) this.declareNamespace(prefix, uri); }
    this.#isInStartTag = true;
  }

  attribute(name: QName, value: string): void {
    // HTML's attribute of this name would repeat or contradict the declaration.
    if (name.local === "xmlns" && name.uri === "") return;
    if (this.#indenter !== undefined && name.uri === NS.xml && name.local === "space" && value.trim() === "preserve") {
      this.#indenter.preserveSpace();
    }
    this.output.write(` ${this.characters.literal(name.toString())}${this.attributeValue(name, value)}`);
  }

  endElement(): void {
    const name = this.open.pop()!;
    const replaced = this.#replaced;
    while (replaced.length > 0 && replaced[replaced.length - 1].depth > this.open.length) {
      const { prefix, uri } = replaced.pop()!;
      this.#bindings.set(prefix, uri);
    }
    if (this.#isInStartTag) {
      this.#isInStartTag = false;
      this.output.write(this.endOfEmptyElement(name));
      this.#indenter?.endElement();
    } else {
      this.#endText();
      this.#indenter?.endElement();
      this.output.write(this.endTag(name));
    }
  }

  text(text: string): void {
    this.#endStartTag();
    const { open } = this;
    if (this.#mustBeDocument && open.length === 0) notDocument(`the text ${quote(text)} outside an element`);
    if (this.#cdata !== undefined && open.length > 0 && this.takesCdata(open[open.length - 1])) {
      this.#indenter?.preserveSpace();
      this.#indenter?.takeText(text);
      this.output.write(this.#cdata.add(text));
    } else if (!this.#indenter?.takeText(text)) this.output.write(this.expandText(text));
  }

  copyRows(table: NodeTable, start: number, end: number): boolean {
    return sendMarkup(table, start, end, this);
  }

  takesRowsOf(table: NodeTable): boolean {
    return this.characters.onlyEscapes && (this.#isPlain || table.nameCount <= MOST_STYLED_NAMES);
  }

  writeRows(table: NodeTable, start: number, end: number, isFirst: boolean): Markup | undefined {
    if (!this.hasOrdinaryContent()) return undefined;
    const indenter = this.#indenter;
    if (isFirst && indenter?.isIndenting && hasText(table, start, end, indenter.keepsSpace)) indenter.preserveSpace();
    const after = indenter === undefined ? After.Inline : indenter.after;
    if (after === undefined) return undefined;
    const flags = this.markupFlags | (indenter?.markupFlags ?? 0) | (this.characters.lacksAny ? ONLY_ASCII : 0);
    const markup = writeMarkup(table, start, end, {
      styles: this.#stylesOf(table),
      flags,
      depth: this.open.length,
      after,
    });
    if (markup === undefined) return undefined;
    this.#endText();
    this.output.write(markup.text);
    for (const row of markup.open) {
      const name = table.name(row);
      indenter?.enter(this.layoutOf(name));
      if (row === markup.verbatim) indenter!.preserveSpace();
      this.adopt(name);
    }
    indenter?.resume(markup.after);
    return markup;
  }

  #stylesOf(table: NodeTable): Uint8Array | undefined {
    if (this.#isPlain) return undefined;
    if (this.#styled?.table === table && this.#styled.styles.length === 2 * table.nameCount) return this.#styled.styles;
    const styles = new Uint8Array(2 * table.nameCount);
    spend(styles.length);
    table.names().forEach((name, number) => {
      const isWritable = !this.characters.lacksAny || /^[!-~]*$/.test(name.toString());
      styles[2 * number] = isWritable ? this.elementStyle(name) : MARKUP_SPECIAL;
      styles[2 * number + 1] = isWritable ? this.attributeStyle(name) : MARKUP_SPECIAL;
    });
    this.#styled = { table, styles };
    return styles;
  }

  /** Whether the children of the open element are written as their styles say. */
  protected hasOrdinaryContent(): boolean {
    return this.#cdata === undefined || !this.takesCdata(this.open.at(-1)!);
  }

  protected get markupFlags(): number {
    return 0;
  }

  /** How the kernel is to write an element in such content. */
  protected elementStyle(name: QName): number {
    if (this.#cdata !== undefined && this.takesCdata(name)) return MARKUP_SPECIAL;
    const ending = EMPTY_ELEMENT_STYLES[this.endOfEmptyElement(name)] ?? MARKUP_ALWAYS_ENDED;
    return ending | (this.#indenter === undefined ? 0 : LAYOUT_STYLES[this.layoutOf(name)]);
  }

  protected attributeStyle({ uri, local }: QName): number {
    return this.#indenter !== undefined && uri === NS.xml && local === "space" ? MARKUP_SPECIAL : 0;
  }

  /** Takes over an element whose start tag the kernel wrote. */
  protected adopt(name: QName): void {
    this.open.push(name);
  }

  unescapedText(text: string): void {
    this.#endText();
    this.#indenter?.preserveSpace();
    this.#indenter?.takeText(text);
    this.output.write(this.characters.literal(text));
  }

  comment(text: string): void {
    this.writeMarkup(`<!--${text}-->`);
  }

  processingInstruction(target: string, data: string): void {
    this.writeMarkup(`<?${target}${data === "" ? "" : " "}${data}?>`);
  }

  end(): void {
    if (this.#hasElement || this.output.buffer !== this.#emptyOutput) this.output.flush();
  }

  /** Writes a comment or processing instruction. */
  protected writeMarkup(markup: string): void {
    this.#endText();
    this.#indenter?.startMarkup(this.isMarkupInline());
    this.output.write(this.characters.literal(this.characters.normalize(markup)));
  }

  protected declareNamespace(prefix: string, uri: string): void {
    const outer = this.#bindings.get(prefix) ?? "";
    if (prefix === "xml" || uri === outer) return;
    if (uri === "" && prefix !== "" && !this.parameters["undeclare-prefixes"]) return;
    this.#replaced.push({ depth: this.open.length, prefix, uri: outer });
    this.#bindings.set(prefix, uri);
    const name = prefix === "" ? "xmlns" : `xmlns:${this.characters.literal(prefix)}`;
    this.output.write(` ${name}="${this.escapeAttribute(uri)}"`);
  }

  /** The document type declaration for this outermost element, or `""`. */
  protected doctype(name: QName): string {
    const { "doctype-public": publicId, "doctype-system": systemId } = this.parameters;
    return systemId ? doctypeDeclaration(name.toString(), publicId, systemId) : "";
  }

  /** What follows the attribute's name. */
  protected attributeValue(_name: QName, value: string): string {
    return `="${this.expandAttribute(value)}"`;
  }

  /** What follows the attributes of an element without children. */
  protected endOfEmptyElement(_name: QName): string {
    return "/>";
  }

  protected endTag(name: QName): string {
    return `</${name.toString()}>`;
  }

  protected takesCdata(name: QName): boolean {
    return this.#cdataElements!.has(name.key);
  }

  protected layoutOf(name: QName): IndentStyle {
    return this.#unindented!.has(name.key) ? "verbatim" : "block";
  }

  /** Whether a comment or processing instruction must be left on the line where it is. */
  protected isMarkupInline(): boolean {
    return false;
  }

  #startOutermostElement(name: QName): void {
    if (!this.#hasElement) this.#writeDeclaration(this.doctype(name));
    else if (this.#mustBeDocument) notDocument(`a second outermost element, ${name}`);
    this.#hasElement = true;
  }

  #writeDeclaration(declaration: string): void {
    if (declaration === "") return;
    this.#indenter?.startMarkup(false);
    this.output.write(this.characters.literal(declaration));
  }

  #endStartTag(): void {
    if (!this.#isInStartTag) return;
    this.#isInStartTag = false;
    this.output.write(">");
  }

  #endText(): void {
    this.#endStartTag();
    if (this.#cdata !== undefined) this.output.write(this.#cdata.close());
  }
}

function notDocument(found: string): never {
  return fail("SEPM0004", `With doctype-system or standalone the result must be a document, but it has ${found}`);
}

/** The XML declaration, or `""`. It checks that the parameters which bear on it agree. */
function xmlDeclaration(parameters: SerializationParameters): string {
  const { version = "1.0", encoding = "UTF-8", standalone } = parameters;
  if (version !== "1.0" && version !== "1.1") fail("SESU0013", `XML version ${quote(version)} is not supported`);
  if (version === "1.0" && parameters["undeclare-prefixes"]) {
    fail("SEPM0010", "undeclare-prefixes needs XML version 1.1");
  }
  const states = typeof standalone === "boolean" ? ` standalone="${standalone ? "yes" : "no"}"` : "";
  const omits = parameters["omit-xml-declaration"] ?? (standalone === undefined && version === "1.0");
  if (!omits) return `<?xml version="${version}" encoding="${encoding}"${states}?>`;
  if (states !== "") fail("SEPM0009", "standalone needs the XML declaration, which is omitted");
  if (version !== "1.0" && parameters["doctype-system"]) {
    fail("SEPM0009", `A document of XML version ${version} needs the XML declaration, which is omitted`);
  }
  return "";
}

export function doctypeDeclaration(name: string, publicId?: string, systemId?: string): string {
  const keyword = publicId ? ` PUBLIC "${publicId}"` : systemId ? " SYSTEM" : "";
  const system = !systemId ? "" : systemId.includes('"') ? ` '${systemId}'` : ` "${systemId}"`;
  return `<!DOCTYPE ${name}${keyword}${system}>`;
}
