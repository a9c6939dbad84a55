/**
 * The XML output method, which the XHTML and HTML methods extend.
 * @module
 */
import { fail, quote } from "../base/error.ts";
import { type Namespaces, NS, type QName } from "../base/qname.ts";
import type { NodeTable } from "../tree/table.ts";
import { CdataSections } from "./cdata.ts";
import { characterReference, Characters, type Expand, SPECIAL_IN_ATTRIBUTE, SPECIAL_IN_TEXT } from "./characters.ts";
import { Indenter, type IndentStyle } from "./indenter.ts";
import { type Emit, TextOutput } from "./output.ts";
import { type SerializationParameters, XSLT_1_WRITER } from "./parameters.ts";
import { sendMarkup } from "./plain_markup.ts";
import type { DocumentWriter } from "./text.ts";

/** The XML output method (Serialization 3.1, section 5). The protected methods are where XHTML and HTML differ. */
export class XmlWriter implements DocumentWriter {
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
  /** Whether a node with nothing to escape is written just as it is. */
  readonly #isPlain: boolean;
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
    this.#isPlain = new.target === XmlWriter && !indent && cdataElements.length === 0 && this.characters.onlyEscapes;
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
    if (this.#isPlain) sendMarkup(table, start, end, this);
    return this.#isPlain;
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
