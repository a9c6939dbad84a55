/**
 * parse5 reads a character at a time, and makes a token of each word and each space. Where that can change nothing,
 * this tokenizer takes a whole run of characters instead, which pays for writing the table. It counts no lines.
 * @module
 */
import { type DefaultTreeAdapterMap, InsertionMode, type Parser, Token, Tokenizer } from "./parse5.ts";

const NULL = 0;
const TAB = 0x09;
const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const SPACE = 0x20;
const QUOTATION_MARK = 0x22;
const AMPERSAND = 0x26;
const LESS_THAN = 0x3c;
const SMALL_A = 0x61;
const SMALL_Z = 0x7a;

/** The modes in which white space after another character is treated as that character is. */
const TEXT_MODES = [InsertionMode.IN_BODY, InsertionMode.IN_CELL, InsertionMode.IN_CAPTION, InsertionMode.TEXT];

export class RunTokenizer extends Tokenizer {
  constructor(private readonly parser: Parser<DefaultTreeAdapterMap>) {
    super({}, parser);
  }

  protected override _stateData(code: number): void {
    super._stateData(code);
    this.#takeText(code);
  }

  protected override _stateScriptData(code: number): void {
    super._stateScriptData(code);
    this.#takeText(code);
  }

  protected override _stateRawtext(code: number): void {
    super._stateRawtext(code);
    this.#takeText(code);
  }

  protected override _stateAttributeValueDoubleQuoted(code: number): void {
    super._stateAttributeValueDoubleQuoted(code);
    if (code > SPACE && !endsRun(code, QUOTATION_MARK)) this.#takeRun(QUOTATION_MARK);
  }

  protected override _stateTagName(code: number): void {
    if (isSmallLetter(code)) (this.currentToken as Token.TagToken).tagName += this.#takeLetters();
    else super._stateTagName(code);
  }

  protected override _stateAttributeName(code: number): void {
    if (isSmallLetter(code)) this.currentAttr.name += this.#takeLetters();
    else super._stateAttributeName(code);
  }

  /** The current letter and those that follow it. */
  #takeLetters(): string {
    const { preprocessor } = this;
    const { html, pos: start } = preprocessor;
    let end = start + 1;
    while (end < html.length && isSmallLetter(html.charCodeAt(end))) end++;
    preprocessor.pos = end - 1;
    return html.slice(start, end);
  }

  /** Extends a run of white space, unless it ends in a carriage return, which swallows the next line feed. */
  #takeSpace(): void {
    const { preprocessor } = this;
    const { html, pos: start } = preprocessor;
    let end = start;
    while (end < html.length && isSpace(html.charCodeAt(end))) end++;
    if (end === start) return;
    preprocessor.pos = end - 1;
    this.runEnd = end;
  }

  #takeText(code: number): void {
    if (isSpace(code)) return this.#takeSpace();
    const isInWord = code > SPACE && !endsRun(code, LESS_THAN) &&
      this.currentCharacterToken?.type === Token.TokenType.CHARACTER;
    if (isInWord && TEXT_MODES.includes(this.parser.insertionMode)) this.#takeRun(LESS_THAN);
  }

  /** Extends the run that ends with the current character. */
  #takeRun(delimiter: number): void {
    const { preprocessor } = this;
    const { html } = preprocessor;
    let end = preprocessor.pos + 1;
    while (end < html.length && !endsRun(html.charCodeAt(end), delimiter)) end++;
    preprocessor.pos = end - 1;
    this.runEnd = end;
  }
}

function isSmallLetter(code: number): boolean {
  return code >= SMALL_A && code <= SMALL_Z;
}

function isSpace(code: number): boolean {
  return code === SPACE || code === LINE_FEED || code === TAB;
}

function endsRun(code: number, delimiter: number): boolean {
  return code === delimiter || code === AMPERSAND || code === CARRIAGE_RETURN || code === NULL;
}
