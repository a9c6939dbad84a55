import { LimitError } from "../base/budget.ts";
import { locate, quote } from "../base/error.ts";
import { type Namespaces, NS, QName } from "../base/qname.ts";
import { placeOf, type Source, type Span } from "../base/source.ts";
import { collapseWhitespace } from "../base/whitespace.ts";
import type { StaticContext } from "../expr/static_context.ts";
import { NO_NAMESPACES } from "../values/receiver.ts";
import { hintFor } from "./hints.ts";
import { Lexer, type Token } from "./lexer.ts";
import type { SyntaxLimits } from "./limits.ts";

/** The depth that one level of true nesting adds, where a link of a chain adds 1. */
export const NESTED = 4;

/** The state of one parse, with the small moves that the grammar's functions are made of. */
export class Parser extends Lexer {
  /** How deep in the tree the expression being read will stand. The outermost one does not count. */
  depth = -NESTED;
  /** The greatest depth of any part of that expression so far. */
  #deepest = 0;
  #copiedBindings = 0;

  /** What the prolog sets that only the parser needs. */
  preserveBoundarySpace = false;
  emptyGreatest = false;

  /** The namespace declaration attributes of the enclosing direct constructors. */
  constructorNamespaces: Namespaces = NO_NAMESPACES;
  /** While a start tag is being read: the declarations of those tags, by offset, that had them after an expression. */
  lateDeclarations: Map<number, Namespaces> | undefined = undefined;

  constructor(source: Source, public context: StaticContext, readonly limits: Required<SyntaxLimits>) {
    super(source, context.language === "xquery", context.dialect1 !== undefined);
  }

  is(token: Token): boolean {
    return this.token === token;
  }

  isWord(word: string): boolean {
    return this.word === word;
  }

  /** Moves past the token and gives its span. */
  take(): Span {
    const at = this.span();
    this.advance();
    return at;
  }

  accept(token: Token): boolean {
    if (this.token !== token) return false;
    this.advance();
    return true;
  }

  acceptWord(word: string): boolean {
    if (this.word !== word) return false;
    this.advance();
    return true;
  }

  expect(token: Token): void {
    if (!this.accept(token)) this.expected(`"${token}"`);
  }

  expectWord(word: string): void {
    if (!this.acceptWord(word)) this.expected(`"${word}"`);
  }

  /** Reads one of several keywords. */
  choose<Word extends string>(...words: Word[]): Word {
    return words.find((word) => this.acceptWord(word)) ?? this.expected(words.map(quote).join(" or "));
  }

  /** Moves past an opening bracket and gives its offset, for {@link close}. */
  open(bracket: Token): number {
    const { start } = this;
    this.expect(bracket);
    return start;
  }

  close(bracket: Token, opening: number): void {
    this.requireClosing(bracket, opening);
    this.advance();
  }

  /** Like {@link close}, but stays on the bracket, for where what follows it is not made of tokens. */
  requireClosing(bracket: Token, opening: number): void {
    if (this.token === bracket) return;
    const { line, column } = placeOf(this.span(opening));
    const unclosed = `The bracket at line ${line}, column ${column} is still open.`;
    this.expected(`"${bracket}"`, hintFor(this) ?? unclosed);
  }

  expected(what: string, hint: string | undefined = hintFor(this)): never {
    const found = this.token === "end" ? "the end of the text" : quote(this.image);
    this.syntaxError(`Expected ${what}, but found ${found}`, this.span(), hint);
  }

  string(): string {
    const { value } = this;
    if (!this.accept("string")) this.expected("a string in quotes");
    return value;
  }

  uriLiteral(): string {
    return collapseWhitespace(this.string());
  }

  ncName(): string {
    const { word } = this;
    if (word === "") this.expected("a name without a prefix");
    this.advance();
    return word;
  }

  /** Reads an EQName. One with no prefix is in the namespace `unprefixed`. */
  name(unprefixed: string): QName {
    if (this.token !== "name") this.expected("a name");
    const name = new QName(this.namespaceOfToken(unprefixed), this.local, this.prefix);
    this.advance();
    return name;
  }

  variableName(): QName {
    this.expect("$");
    return this.name("");
  }

  get elementNamespace(): string {
    return this.context.namespaces.get("") ?? "";
  }

  namespaceOfToken(unprefixed: string): string {
    const { uri, prefix } = this;
    if (uri === NS.xmlns) this.object("XQST0070", `No name may be in the namespace ${uri}`);
    return uri ?? (prefix === "" ? unprefixed : this.resolvePrefix(prefix, this.start));
  }

  resolvePrefix(prefix: string, offset: number): string {
    const uri = this.context.namespaces.get(prefix);
    if (uri !== undefined && uri !== "") return uri;
    const hint = this.xquery
      ? `Declare it in the prolog: declare namespace ${prefix} = "…";`
      : this.source.line !== undefined
      ? `Declare it with xmlns:${prefix}, or in Schematron with <ns>.`
      : `Bind it with the option namespaces: { ${quote(prefix)}: "…" }, or write *:name to match any namespace.`;
    const at = this.span(offset, offset + prefix.length);
    this.object("XPST0081", `The prefix ${quote(prefix)} is not bound to a namespace`, at, hint);
    return prefix;
  }

  /** `outer` with more bindings. The copies count as length: many scopes in a large one would be quadratic. */
  extendNamespaces(outer: Namespaces, declarations: Namespaces): Map<string, string> {
    if ((this.#copiedBindings += outer.size) > this.limits.length) this.exceed("Too many namespace bindings", "length");
    return new Map([...outer, ...declarations]);
  }

  /** Starts to measure an operand that stands `weight` deeper. Give the result to {@link leave}. */
  enter(weight: number): number {
    const outer = this.#deepest;
    this.#deepest = 0;
    this.descend(weight);
    return outer;
  }

  /** Ends an operand: `depth` is what it was before {@link enter}. */
  leave(depth: number, outer: number): void {
    this.depth = depth;
    if (outer > this.#deepest) this.#deepest = outer;
  }

  /** Notes that the rest of the operand stands deeper, as it does after a clause. */
  descend(weight = 1): void {
    this.depth += weight;
    if (this.depth > this.#deepest) this.wrap(this.depth - this.#deepest);
  }

  /** Notes that the operand so far stands deeper, as it does when an operator or a step follows it. */
  wrap(weight = 1): void {
    this.#deepest += weight;
    if (this.#deepest > this.limits.nesting * NESTED) this.exceed("The expression is nested too deeply", "nesting");
  }

  exceed(what: string, limit: keyof SyntaxLimits): never {
    throw locate(new LimitError(what, limit, this.limits[limit]), this.span());
  }
}
