/**
 * The XHTML output method, which the HTML method extends.
 * @module
 */
import { MARKUP_SPECIAL, MARKUP_URI } from "../../wasm/layout.ts";
import { type Namespaces, NS, QName } from "../base/qname.ts";
import { NO_NAMESPACES } from "../values/receiver.ts";
import {
  BLOCK,
  EMPTY_IN_HTML_4,
  FORMATTED,
  UNPREFIXED_NAMESPACES,
  URI_ATTRIBUTES,
  VOID_IN_HTML_5,
} from "./html_vocabulary.ts";
import type { IndentStyle } from "./indenter.ts";
import type { Emit } from "./output.ts";
import type { SerializationParameters } from "./parameters.ts";
import { doctypeDeclaration, XmlWriter } from "./xml.ts";

/** The start tag of a `meta` element, held until its attributes show whether it states the content type. */
interface HeldMeta {
  readonly name: QName;
  readonly declarations: Namespaces;
  readonly attributes: [QName, string][];
}

/** The XHTML output method (Serialization 3.1, section 6), and all that the HTML method shares with it. */
export class XhtmlWriter extends XmlWriter {
  protected readonly isHtml5: boolean;
  /** The default namespace of each open element as it is written, which differs where prefixes are taken away. */
  readonly #defaultNamespaces: string[] = [];
  /** The prefixes that the current start tag has declared for its attributes. */
  readonly #attributePrefixes = new Set<string>();
  /** The `head` element whose start tag is being written. */
  #head: QName | undefined;
  #meta: HeldMeta | undefined;
  /** The depth within an element that is left out. */
  #skipped = 0;
  /** Once an element has lost its prefix, the default namespace of the output may not be that of the tree. */
  #hasDroppedPrefix = false;

  constructor(parameters: SerializationParameters, emit: Emit, isXml: boolean = true) {
    super(parameters, emit, isXml);
    this.isHtml5 = (parameters["html-version"] ?? 4) >= 5;
  }

  override startElement(name: QName, declarations: Namespaces): void {
    if (!this.settle()) {
      this.#skipped++;
      return;
    }
    const setsContentType = this.parameters["include-content-type"] ?? true;
    if (setsContentType && this.htmlName(name) === "meta" && this.htmlName(this.open.at(-1)) === "head") {
      this.#meta = { name, declarations, attributes: [] };
      return;
    }
    this.#start(name, declarations);
    if (setsContentType && this.htmlName(name) === "head") this.#head = name;
  }

  override attribute(name: QName, value: string): void {
    if (this.#skipped > 0) return;
    if (this.#meta !== undefined) {
      this.#meta.attributes.push([name, value]);
      return;
    }
    if (this.#losesPrefix(name.uri) && !this.#attributePrefixes.has(name.prefix)) {
      this.#attributePrefixes.add(name.prefix);
      this.declareNamespace(name.prefix, name.uri);
    }
    super.attribute(name, value);
  }

  override endElement(): void {
    if (this.settle()) this.#end();
    else this.#skipped--;
  }

  override text(text: string): void {
    if (this.settle()) super.text(text);
  }

  override unescapedText(text: string): void {
    if (this.settle()) super.unescapedText(text);
  }

  protected override hasOrdinaryContent(): boolean {
    return this.#meta === undefined && this.#skipped === 0 && !this.#hasDroppedPrefix &&
      this.htmlName(this.open.at(-1)) !== "head" && super.hasOrdinaryContent();
  }

  protected override elementStyle(name: QName): number {
    const isSpecial = name.local.toLowerCase() === "head" || (name.prefix !== "" && this.#losesPrefix(name.uri));
    return isSpecial ? MARKUP_SPECIAL : super.elementStyle(name);
  }

  protected override attributeStyle(name: QName): number {
    if (this.#losesPrefix(name.uri)) return MARKUP_SPECIAL;
    return URI_ATTRIBUTES.has(name.key.toLowerCase()) ? MARKUP_URI : super.attributeStyle(name);
  }

  protected override adopt(name: QName): void {
    if (this.normalizesPrefixes) this.#defaultNamespaces.push(this.#defaultNamespaces.at(-1)!);
    super.adopt(name);
  }

  protected override writeMarkup(markup: string): void {
    if (this.settle()) super.writeMarkup(markup);
  }

  /**
   * Writes what waited for the end of a start tag: a `head` gets a `meta` element with the content type, and loses any
   * that it had. Returns false within an element that is left out.
   */
  protected settle(): boolean {
    const head = this.#head;
    const meta = this.#meta;
    this.#head = this.#meta = undefined;
    if (head !== undefined) {
      const { "media-type": mediaType = "text/html", encoding = "UTF-8" } = this.parameters;
      this.#start(new QName(head.uri, "meta", head.prefix), NO_NAMESPACES);
      this.attribute(new QName("", "http-equiv"), "Content-Type");
      this.attribute(new QName("", "content"), `${mediaType}; charset=${encoding}`);
      this.#end();
    } else if (meta?.attributes.some(statesContentType)) this.#skipped = 1;
    else if (meta !== undefined) {
      this.#start(meta.name, meta.declarations);
      for (const [name, value] of meta.attributes) this.attribute(name, value);
    }
    return this.#skipped === 0;
  }

  /** Writes a start tag, after prefix normalization where that applies. */
  #start(given: QName, declarations: Namespaces): void {
    if (!this.normalizesPrefixes) return super.startElement(given, declarations);
    const name = given.prefix !== "" && this.#losesPrefix(given.uri) ? new QName(given.uri, given.local) : given;
    this.#hasDroppedPrefix ||= name !== given;
    const inherited = this.#defaultNamespaces.at(-1) ?? "";
    const defaultNamespace = name.prefix === "" ? name.uri : declarations.get("") ?? inherited;
    let kept = NO_NAMESPACES;
    if (declarations.size > 0 || defaultNamespace !== inherited) {
      const prefixed = [...declarations].filter(([prefix, uri]) => prefix !== "" && !this.#losesPrefix(uri));
      kept = new Map(defaultNamespace === inherited ? prefixed : [["", defaultNamespace], ...prefixed]);
    }
    if (this.#attributePrefixes.size > 0) this.#attributePrefixes.clear();
    this.#defaultNamespaces.push(defaultNamespace);
    super.startElement(name, kept);
  }

  #end(): void {
    this.#defaultNamespaces.pop();
    super.endElement();
  }

  #losesPrefix(uri: string): boolean {
    return this.normalizesPrefixes && UNPREFIXED_NAMESPACES.includes(uri);
  }

  protected get normalizesPrefixes(): boolean {
    return this.isHtml5;
  }

  /** The name in lower case if this is an HTML element, else `""`. */
  protected htmlName(name: QName | undefined): string {
    if (name?.uri === NS.xhtml) return name.local;
    return name?.uri === "" && this.isHtml5 ? name.local.toLowerCase() : "";
  }

  protected isVoid(name: QName): boolean {
    return (this.isHtml5 ? VOID_IN_HTML_5 : EMPTY_IN_HTML_4).test(this.htmlName(name));
  }

  protected override doctype(name: QName): string {
    const isImplied = this.isHtml5 && !this.parameters["doctype-system"] &&
      this.htmlName(name).toLowerCase() === "html";
    return isImplied ? doctypeDeclaration(name.local) : super.doctype(name);
  }

  protected override attributeValue(name: QName, value: string): string {
    const isUri = name.uri === "" && (this.parameters["escape-uri-attributes"] ?? true) &&
      URI_ATTRIBUTES.get(name.local.toLowerCase())?.test(this.htmlName(this.open.at(-1)));
    return isUri ? `="${this.escapeUri(percentEncode(value))}"` : super.attributeValue(name, value);
  }

  /** Character maps do not apply to an attribute that is escaped as a URI. */
  protected escapeUri(uri: string): string {
    return this.escapeAttribute(uri);
  }

  protected override endOfEmptyElement(name: QName): string {
    return this.isVoid(name) ? " />" : `></${name}>`;
  }

  protected override layoutOf(name: QName): IndentStyle {
    const local = this.htmlName(name);
    const parent = this.open.at(-1);
    if (parent !== undefined && !BLOCK.test(local) && this.htmlName(parent) !== "head") return "inline";
    return FORMATTED.test(local) ? "verbatim" : super.layoutOf(name);
  }

  protected override isMarkupInline(): boolean {
    return this.open.length > 0 && this.htmlName(this.open.at(-1)) !== "head";
  }
}

/** Whether an attribute makes a `meta` element declare the encoding, which HTML allows a page to do only once. */
export function statesContentType([name, value]: [QName, string]): boolean {
  const key = name.key.toLowerCase();
  return key === "charset" || (key === "http-equiv" && value.trim().toLowerCase() === "content-type");
}

/** `fn:escape-html-uri`, after NFC. A lone surrogate is left for the escaper to refuse. */
function percentEncode(uri: string): string {
  return uri.normalize().replace(/[^ -~\ud800-\udfff]+/gu, encodeURIComponent);
}
