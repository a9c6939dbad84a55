/**
 * Drives the kernel's XML parser. The kernel reads all that is common, and pauses for what is rare: the XML
 * declaration, the DTD, and references to the DTD's entities.
 * @module
 */
import { ParseError, Pause, ReaderField } from "../../wasm/parse_status.ts";
import { spend } from "../base/budget.ts";
import { fail, locate, XylemError } from "../base/error.ts";
import type { Span } from "../base/source.ts";
import { bytes, callbacks, decode, KernelFailure } from "../tree/kernel/kernel.ts";
import { makeRoom } from "../tree/kernel/memory.ts";
import { TreeNode } from "../tree/node.ts";
import { NodeTable } from "../tree/table.ts";
import { withoutWhitespaceIn } from "./document_copier.ts";
import { findDoctypeEnd, readDoctype } from "./dtd/doctype.ts";
import { Entities, type EntityListener } from "./dtd/entities.ts";
import { Expander } from "./dtd/expander.ts";
import { Malformed, malformed } from "./malformed.ts";
import { explainFailure, spanInInput, withHtmlHint } from "./parse_errors.ts";
import { type DocumentLimits, EXPANSION_PER_BYTE, limitError, limitOf, type ReaderOptions } from "./parse_options.ts";
import { type InputListener, ReaderInput, WINDOW } from "./reader_input.ts";
import { parser } from "./reader_kernel.ts";
import { Sieve } from "./sieve.ts";
import { checkDeclaredEncoding, parseXmlDeclaration } from "./xml_declaration.ts";

/** What the reader is given to read. */
export interface InputKind {
  /** The encoding that a protocol stated for the bytes. */
  readonly encoding?: string;
  /** It is an external general parsed entity, not a document. */
  readonly isFragment?: boolean;
}

/** About how many bytes of table a byte of XML makes. */
const TABLE_PER_BYTE = 2;
const LARGEST_COUNT = 2 ** 31 - 1;
const QUESTION_MARK = 0x3f;
const GREATER_THAN = 0x3e;

const LIMITS_BY_REASON: Readonly<Record<number, keyof DocumentLimits>> = {
  [ParseError.TooDeep]: "depth",
  [ParseError.TooManyAttributes]: "attributes",
  [ParseError.TooMuchExpansion]: "entityExpansion",
};

const abandoned = typeof FinalizationRegistry === "undefined"
  ? undefined
  : new FinalizationRegistry(parser.closeReader);

/**
 * Parses one document from chunks, all strings or all bytes, that may be split anywhere. Any number of readers may be
 * at work by turns. After an error, or {@link end}, a reader holds no memory and takes no more.
 */
export class XmlReader implements InputListener, EntityListener {
  readonly #options: ReaderOptions;
  readonly #isFragment: boolean;
  readonly #input: ReaderInput;
  /** The reader in the kernel, while there is one. */
  #handle = 0;
  #isClosed = false;
  #isBusy = false;
  #isRegistered = false;
  #size = 0;
  /** How much of the buffer the kernel left unread, and how much has come since. */
  #unread = 0;
  #added = 0;
  /** The address in the buffer of what is being dealt with outside the kernel, or 0. */
  #place = 0;
  #prolog: "start" | "declared" | "typed" = "start";
  #version: string | undefined;
  #isStandalone = false;
  #expander: Expander | undefined;
  #records: TreeNode[] = [];
  /** They wait until the kernel has returned, since the caller's code may put another reader to work. */
  #warnings: XylemError[] | undefined;

  constructor(options: ReaderOptions = {}, kind: InputKind = {}) {
    this.#options = options;
    this.#isFragment = kind.isFragment ?? false;
    this.#input = new ReaderInput(this, kind.encoding, options);
  }

  /** Reads a chunk, which the caller is then free to change. */
  write(chunk: string | Uint8Array): void {
    this.#read(chunk, false);
    if (!this.#isRegistered) abandoned?.register(this, this.#handle, this);
    this.#isRegistered = true;
  }

  /** Reads the last chunk, if there is one, and returns the document node. */
  end(chunk?: string | Uint8Array): TreeNode {
    const table = this.#read(chunk, true)!;
    table.baseUri = this.#options.baseUri;
    table.documentUri = this.#options.documentUri;
    this.#expander?.describe(table);
    const names = this.#options.stripIgnorableWhitespace ? this.#expander?.entities.withElementContent : undefined;
    return names?.size ? withoutWhitespaceIn(names, new TreeNode(table, 0)) : new TreeNode(table, 0);
  }

  /** The records that the sieve has taken out since the last call, those that ended before a fault too. */
  takeRecords(): TreeNode[] {
    return this.#records.splice(0);
  }

  /** Gives up on the document and frees its memory now, instead of when the reader is collected. */
  abort(): void {
    this.#isClosed = true;
    if (this.#handle === 0 || this.#isBusy) return;
    parser.closeReader(this.#handle);
    this.#handle = 0;
    if (this.#isRegistered) abandoned?.unregister(this);
  }

  #read(chunk: string | Uint8Array | undefined, isLast: boolean): NodeTable | undefined {
    if (this.#isClosed || this.#isBusy) fail("FODC0006", "The reader has ended, or is in the middle of a chunk");
    const outerReader = callbacks.reader;
    callbacks.reader = this;
    this.#isBusy = true;
    try {
      const isFirst = this.#handle === 0;
      this.#handle ||= parser.openReader();
      this.resume();
      this.countInput(chunk?.length ?? 0);
      if (isFirst) this.#begin(chunk?.length ?? 0, isLast);
      this.#input.add(chunk, isLast);
      this.#isClosed ||= isLast;
      return isLast ? new NodeTable(parser.endDocument()) : undefined;
    } catch (error) {
      this.#isClosed = true;
      const explained = this.#explain(error);
      if (explained !== error && this.#options.sieve?.takesRecords) this.#sift();
      this.#deliverWarnings();
      throw explained;
    } finally {
      this.#isBusy = false;
      if (this.#isClosed) this.abort();
      callbacks.reader = outerReader;
    }
  }

  #begin(length: number, isWhole: boolean): void {
    const options = this.#options;
    const size = options.sieve !== undefined ? WINDOW : isWhole ? length : Math.max(length, WINDOW);
    makeRoom(TABLE_PER_BYTE * size);
    parser.beginDocument(
      Math.min(size, LARGEST_COUNT),
      Math.min(size, WINDOW),
      this.#isFragment,
      options.locations ?? false,
      options.recover ?? false,
      Math.min(limitOf(options, "depth"), LARGEST_COUNT),
      Math.min(limitOf(options, "attributes"), LARGEST_COUNT),
    );
    parser.chargeExpansion(-limitOf(options, "entityExpansion"));
    if (options.sieve !== undefined) parser.beginSieve(Sieve.START);
  }

  /** @internal */
  resume(): void {
    parser.resumeReader(this.#handle);
  }

  /** @internal */
  countInput(length: number): void {
    this.#size += length;
    if (this.#size > limitOf(this.#options, "bytes")) throw limitError(this.#options, "bytes");
    spend(length >> 4);
    if (this.#options.limits?.entityExpansion === undefined) parser.chargeExpansion(-EXPANSION_PER_BYTE * length);
  }

  /** @internal */
  accepted(length: number, isLast: boolean): void {
    // An unfinished construct up to this long is tried again with every chunk; a longer one when it has doubled.
    const SHORT_CONSTRUCT = 256;
    this.#added += length;
    if (isLast || this.#unread <= SHORT_CONSTRUCT || this.#added >= this.#unread) this.#drain(isLast);
    this.#deliverWarnings();
  }

  /** @internal */
  refused(fault: Malformed): never {
    // An earlier fault comes first, however the input was split.
    this.#drain(false);
    this.#place = 0;
    throw fault;
  }

  /** @internal */
  expandInAttribute(name: number, at: number): number {
    const expander = this.#expanderNow();
    if (expander.entities.open.length === 0) this.#place = at;
    return expander.inAttribute(name);
  }

  /** @internal */
  recovered(reason: number, at: number): void {
    if (!this.#expander?.entities.open.length) this.#place = at;
    const outcome = reason === ParseError.BadReference ? "text" : "U+FFFD";
    this.warn(`${explainFailure(new KernelFailure(reason, at, 0)).description}, and is read as ${outcome}`);
  }

  /** @internal */
  warn(description: string, at?: Span): void {
    if (this.#options.onWarning === undefined) return;
    parser.exchangePlaces();
    at ??= spanInInput(this.#place, this.#uri);
    parser.exchangePlaces();
    // A stack trace is most of what an error costs, and a document may have a warning for each byte.
    const frames = Reflect.get(Error, "stackTraceLimit");
    Reflect.set(Error, "stackTraceLimit", 0);
    try {
      (this.#warnings ??= []).push(new XylemError("FODC0006", description, { at }));
    } finally {
      Reflect.set(Error, "stackTraceLimit", frames);
    }
  }

  #deliverWarnings(): void {
    if (this.#warnings === undefined) return;
    for (const warning of this.#warnings.splice(0)) this.#options.onWarning!(warning);
    this.resume();
  }

  /** @internal */
  judge(parentState: number, tag: number, table: number, row: number): number {
    return this.#options.sieve!.judge(parentState, tag, table, row);
  }

  /** What a sieve leaves unsifted is merely kept. */
  get #isSifting(): boolean {
    return this.#options.sieve !== undefined && !this.#expander?.holdsRows;
  }

  #sift(): void {
    const { watch, baseUri } = this.#options;
    if (watch !== undefined) {
      const table = new NodeTable(parser.copyTable());
      table.baseUri = baseUri;
      this.#expander?.describe(table);
      watch(table, parser.readerField(ReaderField.Sifted), parser.readerField(ReaderField.Parent));
      this.resume();
    }
    parser.sift();
    for (let address = parser.takeRecord(); address !== 0; address = parser.takeRecord()) {
      const table = new NodeTable(address);
      table.baseUri = this.#options.baseUri;
      this.#records.push(new TreeNode(table, 0));
    }
  }

  #drain(isLast: boolean): void {
    parser.sealInput(isLast);
    const end = parser.readerField(ReaderField.InputEnd);
    let length = 0;
    do {
      const pause = parser.readInput(length, isLast);
      const at = this.#place = parser.readerField(ReaderField.Position);
      if (pause === Pause.Drained) break;
      if (pause === Pause.XmlDeclaration) length = this.#readDeclaration(at);
      else if (pause === Pause.Doctype) length = this.#readDoctype(at, end, isLast);
      else length = this.#expanderNow().inDocument(at);
    } while (length > 0);
    this.#unread = end - this.#place;
    this.#added = this.#place = 0;
    if (this.#isSifting) this.#sift();
    if (!isLast) makeRoom(parser.readerField(ReaderField.TableSize));
  }

  #readDeclaration(at: number): number {
    if (this.#prolog !== "start") malformed("An XML declaration is allowed only at the very start");
    this.#prolog = "declared";
    let end = at + 2;
    while (bytes[end - 2] !== QUESTION_MARK || bytes[end - 1] !== GREATER_THAN) end++;
    const declaration = parseXmlDeclaration(decode(at, end), this.#isFragment);
    this.#version = declaration.version;
    if (declaration.version === "1.1") parser.beginXml11();
    this.#isStandalone = declaration.isStandalone;
    if (this.#options.strict) {
      parser.locateInput(at);
      if (parser.readerField(ReaderField.Line) > 1 || parser.readerField(ReaderField.Column) > 1) {
        malformed("There is white space before the XML declaration");
      }
      checkDeclaredEncoding(declaration, this.#input.encoding);
    }
    return end - at;
  }

  /** Returns 0 if the end of the declaration has yet to come. */
  #readDoctype(at: number, inputEnd: number, isLast: boolean): number {
    if (this.#prolog === "typed") malformed("A document has only one document type declaration");
    const end = findDoctypeEnd(bytes, at, inputEnd) ?? (isLast ? inputEnd : at);
    if (end === at) return 0;
    this.#prolog = "typed";
    parser.locateInput(at);
    const line = parser.readerField(ReaderField.Line);
    const column = parser.readerField(ReaderField.Column);
    readDoctype({ text: decode(at, end), uri: this.#uri, line, column }, this.#expanderNow().entities);
    return end - at;
  }

  #expanderNow(): Expander {
    return this.#expander ??= new Expander(new Entities(this, this.#options, this.#version, this.#isStandalone));
  }

  get #uri(): string | undefined {
    return this.#options.documentUri ?? this.#options.baseUri;
  }

  #explain(error: unknown): unknown {
    if (!(error instanceof KernelFailure || error instanceof Malformed)) return error;
    this.resume();
    const offset = error instanceof KernelFailure ? error.offset : 0;
    const context = this.#expander?.context(offset) ?? "";
    const address = (context === "" && offset) || this.#place || parser.readerField(ReaderField.InputEnd);
    if (error instanceof KernelFailure && error.status in LIMITS_BY_REASON) {
      return locate(limitError(this.#options, LIMITS_BY_REASON[error.status]), spanInInput(address, this.#uri));
    }
    const { description, hint, at } = error instanceof KernelFailure ? explainFailure(error) : error;
    return new XylemError("FODC0006", description + context, {
      hint: withHtmlHint(hint),
      at: at === undefined || context !== ""
        ? spanInInput(address, this.#uri)
        : { ...at, source: { ...at.source, uri: this.#uri } },
    });
  }
}
