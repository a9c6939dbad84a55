/**
 * Indentation for the XML and HTML output methods: where white space may be added without changing the content.
 * @module
 */
import { After, AT_MARGIN, INDENTS, KEEPS_SPACE } from "../../wasm/layout.ts";
import { isWhitespace } from "../base/whitespace.ts";
import { type Emit, lineBreak, TextOutput } from "./output.ts";

/** Where white space may go: around and within a block, only around a verbatim element, nowhere near an inline one. */
export type IndentStyle = "block" | "verbatim" | "inline";

/** The content of an element, or of the document. */
interface Content {
  readonly parent: Content | undefined;
  readonly depth: number;
  readonly isInline: boolean;
  /** Whether its white space is left as it is. */
  isVerbatim: boolean;
  hasMarkup: boolean;
}

/** A place between tags where a new line may replace the white space that was there. */
interface Break {
  readonly offset: number;
  readonly content: Content;
  readonly depth: number;
  readonly original: string;
}

/**
 * An output that indents, and leaves mixed content alone. Whether content is mixed is known only when its text comes,
 * so breaks are settled a chunk at a time. One that is settled too early is still allowed: none ever touches text.
 */
export class Indenter extends TextOutput {
  #content: Content = { parent: undefined, depth: 0, isInline: false, isVerbatim: false, hasMarkup: false };
  #breaks: Break[] = [];
  /** The contents that have begun in this chunk, each after its parent. */
  #begun: Content[] = [];
  #whitespace = "";
  #mayBreak = false;

  /** With `keepsSpace`, white space is text like any other, and no break replaces it. `isFlush` lines are not moved in. */
  constructor(emit: Emit, readonly keepsSpace: boolean, private readonly isFlush: boolean) {
    super(emit);
  }

  /** Call before a start tag. */
  startElement(layout: IndentStyle): void {
    this.startMarkup(layout === "inline");
    this.enter(layout);
  }

  /** For an element whose start tag has been written. */
  enter(layout: IndentStyle): void {
    const parent = this.#content;
    const isInline = layout === "inline";
    parent.hasMarkup = true;
    const isVerbatim = layout !== "block" || parent.isVerbatim;
    this.#content = { parent, depth: parent.depth + 1, isInline, isVerbatim, hasMarkup: false };
    this.#begun.push(this.#content);
  }

  /** Call before a comment, a processing instruction or a declaration. */
  startMarkup(isInline: boolean): void {
    this.#offerBreak(!isInline, this.#content.depth);
    this.#content.hasMarkup = true;
    this.#mayBreak = !isInline;
  }

  /** Call before an end tag. */
  endElement(): void {
    const { parent, depth, hasMarkup, isInline } = this.#content;
    this.#offerBreak(hasMarkup, depth - 1);
    this.#content = parent!;
    this.#mayBreak = !isInline;
  }

  /** Whether the content that is being written may still get breaks. */
  get isIndenting(): boolean {
    return !this.#content.isVerbatim;
  }

  /** How the kernel is to indent that content. */
  get markupFlags(): number {
    return this.isIndenting ? INDENTS | (this.keepsSpace ? KEEPS_SPACE : 0) | (this.isFlush ? AT_MARGIN : 0) : 0;
  }

  /** What was written last, for the kernel, or `undefined` while white space is held. */
  get after(): After | undefined {
    return this.#whitespace !== "" ? undefined : this.#mayBreak ? After.Block : After.Inline;
  }

  /** Goes on from where the kernel stopped. */
  resume(after: After): void {
    this.#content.hasMarkup = after !== After.StartTag;
    this.#mayBreak = after !== After.Inline;
  }

  /** Leaves the rest of the current element as it is. */
  preserveSpace(): void {
    this.#content.isVerbatim = true;
  }

  /** Takes white space that a break may replace. Otherwise returns false, and the caller writes the text. */
  takeText(text: string): boolean {
    const content = this.#content;
    if (content.depth > 0) {
      if (!content.isVerbatim && !this.keepsSpace && isWhitespace(text) && !text.includes("\r")) {
        this.#whitespace += text;
        return true;
      }
      content.isVerbatim = true;
    }
    this.#offerBreak(false, 0);
    this.#mayBreak = false;
    return false;
  }

  #offerBreak(isAllowed: boolean, depth: number): void {
    const original = this.#whitespace;
    const content = this.#content;
    this.#whitespace = "";
    if (isAllowed && this.#mayBreak && !content.isVerbatim) {
      this.#breaks.push({ offset: this.buffer.length, content, depth, original });
    } else this.write(original);
  }

  override flush(): void {
    let settled = "";
    let from = 0;
    for (const content of this.#begun) content.isVerbatim ||= content.parent!.isVerbatim;
    this.#begun = [];
    for (const { offset, content, depth, original } of this.#breaks) {
      settled += this.buffer.slice(from, offset) +
        (content.isVerbatim ? original : lineBreak(this.isFlush ? 0 : depth));
      from = offset;
    }
    this.buffer = settled + this.buffer.slice(from);
    this.#breaks = [];
    super.flush();
  }
}
