/**
 * The HTML output method, as its differences from the XHTML method.
 * @module
 */
import { HTML_ATTRIBUTES, MARKUP_SPECIAL } from "../../wasm/layout.ts";
import { fail, quote } from "../base/error.ts";
import { type Namespaces, NS, QName } from "../base/qname.ts";
import { isWhitespace } from "../base/whitespace.ts";
import { characterReference, type Expand, NO_CHARACTERS, SPECIAL_IN_TEXT } from "./characters.ts";
import { BOOLEAN_ATTRIBUTE, RAW_TEXT } from "./html_vocabulary.ts";
import type { IndentStyle } from "./indenter.ts";
import type { Emit } from "./output.ts";
import type { SerializationParameters } from "./parameters.ts";
import { XhtmlWriter } from "./xhtml.ts";
import { doctypeDeclaration } from "./xml.ts";

// HTML escapes neither `<` nor the `&` of `&{` in an attribute.
// deno-lint-ignore no-control-regex
const SPECIAL_IN_HTML_ATTRIBUTE = /&(?!\{)|[>"\0-\x1f\x7f-\x9f\u2028\ud800-\udfff\ufffe\uffff]/u;

/** The HTML output method (Serialization 3.1, section 7). Elements of other namespaces are written as XML. */
export class HtmlWriter extends XhtmlWriter {
  readonly #expandRaw: Expand;
  readonly #expandEscaped: Expand;
  readonly #expandXmlAttribute: Expand;
  readonly #escapeUri: Expand;
  readonly #unindented: ReadonlySet<string>;
  /** The depth within the outermost `script` or `style` element, whose content is not escaped. */
  #rawDepth = 0;
  /** Matches the start of that element's end tag. */
  #rawEnd = NO_CHARACTERS;
  /** That element's text, held because an end tag may span its pieces. */
  #rawText = "";
  #startsWithText = false;

  constructor(parameters: SerializationParameters, emit: Emit) {
    super({ ...parameters, "html-version": htmlVersion(parameters) }, emit, false);
    const escape: Expand = (character) =>
      !this.isHtml5 && character >= "\x7f" && character <= "\x9f"
        ? fail("SERE0014", `HTML before version 5 cannot hold the control character ${characterReference(character)}`)
        : characterReference(character, true);
    const expandRaw = this.characters.expander(NO_CHARACTERS, this.characters.unencodable);
    // In JavaScript, JSON and CSS `\/` means `/`, so the text keeps its sense and cannot end its element.
    this.#expandRaw = (text) => expandRaw(text).replace(this.#rawEnd, "<\\/");
    this.#expandEscaped = this.expandText = this.characters.expander(SPECIAL_IN_TEXT, escape);
    this.#expandXmlAttribute = this.expandAttribute;
    this.expandAttribute = this.characters.expander(SPECIAL_IN_HTML_ATTRIBUTE, escape);
    this.#escapeUri = this.characters.escaper(SPECIAL_IN_HTML_ATTRIBUTE, escape);
    this.#unindented = new Set(parameters["suppress-indentation"]?.map((key) => this.htmlName(QName.fromKey(key))));
  }

  override startElement(name: QName, declarations: Namespaces): void {
    super.startElement(name, declarations);
    if (this.#rawDepth > 0) this.#rawDepth++;
    else if (RAW_TEXT.test(this.htmlName(name))) {
      this.#rawDepth = 1;
      this.#rawEnd = this.htmlName(name) === "script" ? /<\/(?=script)/gi : /<\/(?=style)/gi;
      this.expandText = this.#expandRaw;
    }
  }

  override endElement(): void {
    super.endElement();
    if (this.#rawDepth > 0 && --this.#rawDepth === 0) this.expandText = this.#expandEscaped;
  }

  override text(text: string): void {
    if (this.open.length === 0) this.#startsWithText ||= !isWhitespace(text);
    if (this.#rawDepth > 0) this.#rawText += text;
    else super.text(text);
  }

  override unescapedText(text: string): void {
    if (this.open.length === 0) this.#startsWithText ||= !isWhitespace(text);
    super.unescapedText(text);
  }

  override comment(text: string): void {
    // To an HTML parser, `<!-->` and `<!--->` are whole comments.
    super.comment(/^-?>/.test(text) ? ` ${text}` : text);
  }

  override processingInstruction(target: string, data: string): void {
    if (data.includes(">")) fail("SERE0015", `A processing instruction in HTML cannot hold ">": ${quote(data)}`);
    this.writeMarkup(`<?${target}${data === "" ? "" : " "}${data}>`);
  }

  protected override hasOrdinaryContent(): boolean {
    return this.#rawDepth === 0 && super.hasOrdinaryContent();
  }

  protected override get markupFlags(): number {
    return HTML_ATTRIBUTES;
  }

  protected override elementStyle(name: QName): number {
    return RAW_TEXT.test(this.htmlName(name)) ? MARKUP_SPECIAL : super.elementStyle(name);
  }

  protected override attributeStyle(name: QName): number {
    return BOOLEAN_ATTRIBUTE.test(name.key.toLowerCase()) ? MARKUP_SPECIAL : super.attributeStyle(name);
  }

  protected override settle(): boolean {
    const text = this.#rawText;
    this.#rawText = "";
    if (text !== "") super.text(text);
    return super.settle();
  }

  protected override htmlName(name: QName | undefined): string {
    return name?.uri === "" || name?.uri === NS.xhtml && this.isHtml5 ? name.local.toLowerCase() : "";
  }

  protected override doctype(name: QName): string {
    const { "doctype-public": publicId, "doctype-system": systemId } = this.parameters;
    const isImplied = this.isHtml5 && this.htmlName(name) === "html" && !this.#startsWithText;
    return publicId || systemId || isImplied ? doctypeDeclaration("html", publicId, systemId) : "";
  }

  protected override attributeValue(name: QName, value: string): string {
    if (this.#rawDepth > 1) return `="${this.#expandRaw(value).replaceAll('"', "&quot;")}"`;
    if (this.htmlName(this.open.at(-1)) === "") return `="${this.#expandXmlAttribute(value)}"`;
    const key = name.key.toLowerCase();
    return key === value.toLowerCase() && BOOLEAN_ATTRIBUTE.test(key) ? "" : super.attributeValue(name, value);
  }

  protected override escapeUri(uri: string): string {
    return this.#escapeUri(uri);
  }

  protected override endOfEmptyElement(name: QName): string {
    return this.htmlName(name) === "" ? "/>" : `>${this.endTag(name)}`;
  }

  protected override endTag(name: QName): string {
    return this.isVoid(name) ? "" : super.endTag(name);
  }

  protected override takesCdata(name: QName): boolean {
    return this.htmlName(name) === "" && super.takesCdata(name);
  }

  protected override layoutOf(name: QName): IndentStyle {
    const layout = super.layoutOf(name);
    const local = this.htmlName(name);
    return layout === "block" && local !== "" && this.#unindented.has(local) ? "verbatim" : layout;
  }
}

function htmlVersion(parameters: SerializationParameters): number {
  const requested = parameters["html-version"] ?? parameters.version ?? 5;
  const version = Number(requested);
  return version >= 1 && version < 6 ? version : fail("SESU0013", `HTML version ${requested} is not supported`);
}
