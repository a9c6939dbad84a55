/**
 * What is added to a page on its way to the writer: a `meta` element with the content type, and for XHTML the
 * attributes that appendix C of XHTML 1.0 asks for.
 * @module
 */
import { checkItems } from "../../base/budget.ts";
import { type Namespaces, NS, QName } from "../../base/qname.ts";
import type { SerializationParameters } from "../../serialize/parameters.ts";
import { type MarkupWriter, sendMarkup } from "../../serialize/plain_markup.ts";
import { statesContentType } from "../../serialize/xhtml.ts";
import type { Markup } from "../../tree/markup.ts";
import type { NodeTable } from "../../tree/table.ts";
import { NO_NAMESPACES, sendUnescaped } from "../../values/receiver.ts";

/** A start tag, held until its attributes are complete. They are found by `QName.key`. */
interface Tag {
  readonly name: QName;
  readonly declarations: Namespaces;
  readonly attributes: Map<string, [QName, string]>;
}

const [ID, LANG, CONTENT, HTTP_EQUIV] = ["id", "lang", "content", "http-equiv"].map((local) => new QName("", local));
const XML_LANG = new QName(NS.xml, "lang", "xml");
/** Their `name` identifies a fragment, which in XML takes an `id`. */
const NAMED_FRAGMENT = /^(a|p|div|img|map|applet|form|frame|iframe)$/;

export class PageFilter implements MarkupWriter {
  readonly #isXhtml: boolean;
  readonly #encoding: string;
  readonly #contentType: string | undefined;
  #tag: Tag | undefined;
  #depth = 0;
  /** The content of the open `head`, held until it is known whether that states a content type. */
  #head: { readonly name: QName; readonly depth: number; readonly events: (() => void)[] } | undefined;
  #hasHadHead = false;

  constructor(private readonly writer: MarkupWriter, parameters: SerializationParameters) {
    const { method, encoding = "UTF-8", "include-content-type": includes = true } = parameters;
    this.#isXhtml = method !== "html";
    this.#encoding = encoding;
    this.#contentType = includes ? `text/html; charset=${encoding}` : undefined;
  }

  startDocument(): void {}
  endDocument(): void {}

  startElement(name: QName, declarations: Namespaces): void {
    this.#sendTag();
    // Most of an HTML page is too deep to be the `head`, and gets nothing added.
    if (++this.#depth > 2 && !this.#isXhtml && this.#head === undefined) {
      return this.writer.startElement(name, declarations);
    }
    // XHTML requires its namespace, which the content then inherits.
    if (this.#depth === 1 && this.#isXhtml && name.key === "html") {
      declarations = new Map(declarations).set("", NS.xhtml);
    }
    this.#tag = { name, declarations, attributes: new Map() };
  }

  attribute(name: QName, value: string): void {
    if (this.#tag === undefined) this.writer.attribute(name, value);
    else this.#tag.attributes.set(name.key, [name, value]);
  }

  endElement(): void {
    this.#sendTag();
    if (this.#head?.depth === this.#depth--) this.#releaseHead(true);
    this.#send(() => this.writer.endElement());
  }

  text(text: string): void {
    this.#sendTag();
    this.#send(() => this.writer.text(text));
  }

  copyRows(table: NodeTable, start: number, end: number): boolean {
    return sendMarkup(table, start, end, this);
  }

  takesRowsOf(table: NodeTable): boolean {
    return this.writer.takesRowsOf(table);
  }

  writeRows(table: NodeTable, start: number, end: number, isFirst: boolean): Markup | undefined {
    this.#sendTag();
    const markup = this.#head === undefined ? this.writer.writeRows(table, start, end, isFirst) : undefined;
    this.#depth += markup?.open.length ?? 0;
    return markup;
  }

  unescapedText(text: string): void {
    this.#sendTag();
    this.#send(() => sendUnescaped(text, this.writer));
  }

  comment(text: string): void {
    this.#sendTag();
    this.#send(() => this.writer.comment(text));
  }

  processingInstruction(target: string, data: string): void {
    this.#sendTag();
    this.#send(() => this.writer.processingInstruction(target, data));
  }

  end(): void {
    this.writer.end();
  }

  #send(event: () => void): void {
    if (this.#head === undefined) event();
    else checkItems(this.#head.events.push(event));
  }

  #sendTag(): void {
    const tag = this.#tag;
    if (tag === undefined) return;
    this.#tag = undefined;
    const local = tag.name.local.toLowerCase();
    if (this.#isXhtml) completeForXhtml(tag);
    if (
      local === "meta" && this.#head?.depth === this.#depth - 1 && [...tag.attributes.values()].some(statesContentType)
    ) {
      const charset = [...tag.attributes.values()].find(([name]) => name.key.toLowerCase() === "charset");
      if (charset !== undefined) charset[1] = this.#encoding;
      else if (!this.#isXhtml) tag.attributes.set(CONTENT.key, [CONTENT, this.#contentType!]);
      this.#releaseHead(false);
    }
    this.#send(() => {
      this.writer.startElement(tag.name, tag.declarations);
      for (const [name, value] of tag.attributes.values()) this.writer.attribute(name, value);
    });
    if (local === "head" && this.#depth <= 2 && !this.#hasHadHead && this.#contentType !== undefined) {
      this.#head = { name: tag.name, depth: this.#depth, events: [] };
      this.#hasHadHead = true;
    }
  }

  #releaseHead(addsMeta: boolean): void {
    const { name: { uri, prefix }, events } = this.#head!;
    this.#head = undefined;
    if (addsMeta) {
      this.writer.startElement(new QName(uri, "meta", prefix), NO_NAMESPACES);
      this.writer.attribute(HTTP_EQUIV, "Content-Type");
      this.writer.attribute(CONTENT, this.#contentType!);
      this.writer.endElement();
    }
    for (const event of events) event();
  }
}

function completeForXhtml({ name, attributes }: Tag): void {
  const mirror = (from: string, to: QName): void => {
    if (attributes.has(from) && !attributes.has(to.key)) attributes.set(to.key, [to, attributes.get(from)![1]]);
  };
  if (NAMED_FRAGMENT.test(name.local)) mirror("name", ID);
  mirror(LANG.key, XML_LANG);
  mirror(XML_LANG.key, LANG);
}
