/**
 * The first part of a prolog: the module declaration, imports, namespace declarations and setters.
 * @module
 */
import type { ModuleImport } from "../../expr/declarations.ts";
import { type DecimalFormat, findCollation, type StaticContext } from "../../expr/static_context.ts";
import { quote } from "../../base/error.ts";
import { NS } from "../../base/qname.ts";
import type { Span } from "../../base/source.ts";
import { isValidUri, resolveIfPossible } from "../../base/uri.ts";
import { parseDecimalFormat } from "./decimal_formats.ts";
import type { Parser } from "../parser.ts";

// deno-fmt-ignore
const SETTERS = [
  "namespace", "default", "boundary-space", "base-uri", "construction", "ordering", "copy-namespaces", "decimal-format",
  "revalidation",
] as const;

/** Whether the current token begins an import, a namespace declaration or a setter. */
export function startsSetter(parser: Parser): boolean {
  if (parser.isWord("declare")) return (SETTERS as readonly string[]).includes(parser.peekWord());
  return parser.isWord("import") && /^(module|schema)$/.test(parser.peekWord());
}

/** Reads these declarations into `parser.context`. No expression can hold that context until all of them are read. */
export class Setters {
  /** By namespace. */
  readonly imports = new Map<string, ModuleImport>();
  readonly #parser: Parser;
  readonly #namespaces: Map<string, string>;
  readonly #decimalFormats: Map<string, DecimalFormat>;
  readonly #declared = new Set<string>();
  /** The prefix and namespace of the module declaration, with a space between. */
  #moduleBinding: string | undefined;
  #collation: { readonly uri: string; readonly at: Span } | undefined;
  /** Where revalidation is asked for. It is refused last, as a repeated declaration is the graver fault. */
  #revalidation: Span | undefined;
  /** They wait for the base URI, which may be declared after them. */
  readonly #schemaImports: ModuleImport[] = [];

  constructor(parser: Parser) {
    this.#parser = parser;
    const namespaces = this.#namespaces = new Map(parser.context.namespaces);
    const decimalFormats = this.#decimalFormats = new Map(parser.context.decimalFormats);
    this.#set({ namespaces, decimalFormats });
  }

  /** What follows `module`. Gives the target namespace. */
  parseModuleDeclaration(): string {
    this.#parser.expectWord("namespace");
    const at = this.#parser.span();
    const [prefix, namespace] = this.#parseBinding();
    this.#moduleBinding = `${prefix} ${namespace}`;
    return this.#targetNamespace(namespace, at);
  }

  parseAll(): void {
    const parser = this.#parser;
    while (startsSetter(parser)) {
      if (parser.choose("declare", "import") === "declare") this.#parseSetter();
      else this.#parseImport();
      parser.expect(";");
    }
    if (this.#revalidation !== undefined && parser.context.schemas === undefined) {
      parser.object("XUST0026", "Revalidation needs the option schemas or loadSchema", this.#revalidation);
    }
    for (const { namespace, hints, at } of this.#schemaImports) {
      if (parser.objection === undefined) {
        parser.context = parser.context.schemas!.import(parser.context, namespace, hints, at);
      }
    }
    // The collation may be relative to a base URI that is declared after it.
    if (this.#collation === undefined) return;
    const { uri, at } = this.#collation;
    const collation = findCollation(parser.context, uri);
    if (collation === undefined) parser.object("XQST0038", `Unknown collation ${quote(uri)}`, at);
    else this.#set({ collation });
  }

  #set(changes: Partial<StaticContext>): void {
    this.#parser.context = { ...this.#parser.context, ...changes };
  }

  #once(what: string, code: string, at: Span): void {
    if (this.#declared.has(what)) this.#parser.object(code, `The prolog declares ${what} twice`, at);
    this.#declared.add(what);
  }

  #parseSetter(): void {
    const parser = this.#parser;
    const at = parser.span();
    switch (parser.choose(...SETTERS)) {
      case "namespace":
        this.#parseBinding();
        return;
      case "default":
        return this.#parseDefault();
      case "boundary-space":
        parser.preserveBoundarySpace = parser.choose("preserve", "strip") === "preserve";
        return this.#once("the boundary-space policy", "XQST0068", at);
      case "base-uri": {
        this.#set({ baseUri: resolveIfPossible(parser.uriLiteral(), parser.context.baseUri) });
        return this.#once("the base URI", "XQST0032", at);
      }
      case "construction":
        this.#set({ preserveTypes: parser.choose("preserve", "strip") === "preserve" });
        return this.#once("the construction mode", "XQST0067", at);
      case "ordering":
        parser.choose("ordered", "unordered");
        return this.#once("the ordering mode", "XQST0065", at);
      case "copy-namespaces":
        this.#set({ preserveNamespaces: parser.choose("preserve", "no-preserve") === "preserve" });
        parser.expect(",");
        this.#set({ inheritNamespaces: parser.choose("inherit", "no-inherit") === "inherit" });
        return this.#once("the copy-namespaces mode", "XQST0055", at);
      case "decimal-format":
        return this.#parseDecimalFormat(parser.name("").key, at);
      case "revalidation": {
        this.#once("the revalidation mode", "XUST0003", at);
        const revalidation = parser.choose("strict", "lax", "skip");
        if (revalidation === "skip") return;
        this.#revalidation = at;
        this.#set({ revalidation });
      }
    }
  }

  #parseDefault(): void {
    const parser = this.#parser;
    const at = parser.span();
    const subject = parser.choose("element", "function", "collation", "order", "decimal-format");
    switch (subject) {
      case "collation":
        this.#collation = { at: parser.span(), uri: parser.uriLiteral() };
        return this.#once("the default collation", "XQST0038", at);
      case "order":
        parser.expectWord("empty");
        parser.emptyGreatest = parser.choose("greatest", "least") === "greatest";
        return this.#once("the default order for empty sequences", "XQST0069", at);
      case "decimal-format":
        return this.#parseDecimalFormat("", at);
      default: {
        parser.expectWord("namespace");
        const uri = parser.uriLiteral();
        this.#once(`the default ${subject} namespace`, "XQST0066", at);
        if (subject === "element") this.#bind("", uri, at);
        else {
          this.#refuseReserved("", uri, at);
          this.#set({ functionNamespace: uri });
        }
      }
    }
  }

  #parseDecimalFormat(key: string, at: Span): void {
    this.#once(key === "" ? "the default decimal format" : `the decimal format ${key}`, "XQST0111", at);
    this.#decimalFormats.set(key, parseDecimalFormat(this.#parser, at));
  }

  /** `prefix = "uri"` */
  #parseBinding(isImport = false): [prefix: string, uri: string] {
    const parser = this.#parser;
    const at = parser.span();
    const prefix = parser.ncName();
    parser.expect("=");
    const uri = parser.uriLiteral();
    this.#bind(prefix, uri, at);
    // A library module may import the other modules of its own namespace under its own prefix.
    if (isImport && `${prefix} ${uri}` === this.#moduleBinding) this.#moduleBinding = undefined;
    else this.#once(`the prefix ${quote(prefix)}`, "XQST0033", at);
    return [prefix, uri];
  }

  #bind(prefix: string, uri: string, at: Span): void {
    this.#refuseReserved(prefix, uri, at);
    if (uri === "") this.#namespaces.delete(prefix);
    else this.#namespaces.set(prefix, uri);
  }

  #refuseReserved(prefix: string, uri: string, at: Span): void {
    if (prefix === "xml" || prefix === "xmlns") this.#parser.object("XQST0070", `The prefix ${prefix} is reserved`, at);
    if (uri === NS.xml || uri === NS.xmlns) this.#parser.object("XQST0070", `The namespace ${uri} is reserved`, at);
  }

  #targetNamespace(namespace: string, at: Span): string {
    if (namespace === "") this.#parser.object("XQST0088", "The namespace of a module cannot be empty", at);
    return namespace;
  }

  #parseImport(): void {
    const parser = this.#parser;
    const at = parser.span();
    if (parser.choose("module", "schema") === "schema") return this.#parseSchemaImport(at);
    const written = parser.acceptWord("namespace") ? this.#parseBinding(true)[1] : parser.uriLiteral();
    const namespace = this.#targetNamespace(written, at);
    if (this.imports.has(namespace)) parser.object("XQST0047", `${quote(namespace)} is imported twice`, at);
    this.imports.set(namespace, { at, namespace, hints: this.#parseHints() });
  }

  #parseSchemaImport(at: Span): void {
    const parser = this.#parser;
    const isDefault = parser.acceptWord("default");
    if (isDefault) ["element", "namespace"].forEach((word) => parser.expectWord(word));
    const hasPrefix = !isDefault && parser.acceptWord("namespace");
    const namespace = hasPrefix ? this.#parseBinding(true)[1] : parser.uriLiteral();
    if (hasPrefix && namespace === "") parser.object("XQST0057", "A schema with no namespace has no prefix", at);
    this.#schemaImports.push({ at, namespace, hints: this.#parseHints() });
    if (!parser.context.schemas) parser.object("XQST0009", "Schema import needs the option schemas or loadSchema", at);
    this.#once(`an import of the schema for ${quote(namespace)}`, "XQST0058", at);
    if (!isDefault) return;
    this.#once("the default element namespace", "XQST0066", at);
    this.#bind("", namespace, at);
  }

  #parseHints(): string[] {
    const parser = this.#parser;
    const hints: string[] = [];
    if (parser.acceptWord("at")) {
      do {
        const at = parser.span();
        const hint = parser.uriLiteral();
        if (!isValidUri(hint)) parser.object("XQST0046", `The location ${quote(hint)} is not a valid URI`, at);
        hints.push(hint);
      } while (parser.accept(","));
    }
    return hints;
  }
}
