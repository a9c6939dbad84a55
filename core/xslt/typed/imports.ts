/**
 * `xsl:import-schema` (XSLT 3.0, section 3.15).
 * @module
 */
import { currentBudget, forgive, isOrdinaryError } from "../../base/budget.ts";
import { fail, quote, reword, XylemError } from "../../base/error.ts";
import { NS } from "../../base/qname.ts";
import { resolveAgainst } from "../../base/uri.ts";
import { isWhitespace, trimWhitespace } from "../../base/whitespace.ts";
import type { TreeNode } from "../../tree/node.ts";
import { ANY_ELEMENT } from "../../values/types/sequence_type.ts";
import type { StyleElement } from "../read/element.ts";
import { MOST_MODULES, parseModuleDocument } from "../read/module_documents.ts";
import { byKey, type Declaration, rootOf } from "../read/modules.ts";
import type { Preprocessor } from "../read/preprocessor.ts";
import type { CompilationRecord, FoundModule } from "../stored/record.ts";
import type { PackageSchemas } from "./package_schemas.ts";

/** The documents that a package's imports name are compiled as one schema, so they may refer to each other. */
export function importSchemas(declarations: readonly Declaration[], preprocessor: Preprocessor): void {
  if (declarations.length === 0) return;
  const importer = new Importer(preprocessor, preprocessor.compilation.schemas!);
  for (const [namespace, rivals] of byKey(declarations, namespaceOf)) {
    for (const { element, level } of rivals) if (level === rivals.at(-1)!.level) importer.add(element, namespace);
  }
  importer.load();
}

/** An import that finds nothing is only a warning, which a failed compilation would lose. It may be the cause. */
export function explainingAbsentSchemas<Result>({ warnings }: CompilationRecord, compile: () => Result): Result {
  try {
    return compile();
  } catch (error) {
    const absence = warnings.find(({ code }) => code === "XTSE0220");
    if (absence !== undefined && error instanceof XylemError && UNKNOWN_COMPONENT.test(error.code)) {
      reword(error, `${error.message}\nBefore that: ${absence.message}`);
    }
    throw error;
  }
}

const UNKNOWN_COMPONENT = /^(XPST00(08|17|51)|XQST0052|XTSE(1520|3105)|XTTE1512)$/;

function inlineSchemaOf(element: StyleElement): TreeNode | undefined {
  const [schema, other] = element.node.select("child", ANY_ELEMENT);
  const hasText = [...element.node.children()].some((child) =>
    child.kind === "text" && !isWhitespace(child.stringValue)
  );
  if (hasText || other !== undefined || (schema !== undefined && schema.name!.key !== `Q{${NS.xs}}schema`)) {
    element.fail("XTSE0010", `${element.name} can hold only one xs:schema`);
  }
  return schema;
}

function targetNamespaceOf(schema: TreeNode): string {
  return trimWhitespace(schema.attribute("", "targetNamespace") ?? "");
}

function namespaceOf(element: StyleElement): string {
  const inline = inlineSchemaOf(element);
  const namespace = element.token("namespace");
  if (inline === undefined) return namespace ?? "";
  if (element.has("schema-location")) element.fail("XTSE0215", `${element.name} has both a schema and a location`);
  const target = targetNamespaceOf(inline);
  if ((namespace ?? target) !== target) element.fail("XTSE0215", `The schema is not one for ${quote(namespace!)}`);
  return target;
}

class Importer {
  /** The schema documents to compile, and the import that names the first. */
  readonly #documents: FoundModule[] = [];
  #first: StyleElement | undefined;

  constructor(readonly preprocessor: Preprocessor, readonly schemas: PackageSchemas) {}

  add(element: StyleElement, namespace: string): void {
    const { record } = this.preprocessor.compilation;
    const inline = inlineSchemaOf(element);
    const locate = (): FoundModule | undefined =>
      !this.schemas.canLoad
        ? undefined
        : inline
        ? { node: inline, uri: element.context.baseUri }
        : this.#located(element, namespace);
    // What is built in for `xml` would be of no use to the other documents, which may refer to its attributes.
    let document = inline || namespace === NS.xml ? locate() : undefined;
    const absence = document === undefined ? this.#importGiven(element, namespace) : undefined;
    if (absence !== undefined) document = locate();
    if (document !== undefined) {
      const { node } = document;
      this.#first ??= element;
      if (!this.#documents.some((each) => each.node.isSame(node))) this.#documents.push(document);
    }
    if (document !== undefined || absence === undefined) return void record.schemaNamespaces.add(namespace);
    if (record.isRestored && record.schemaNamespaces.has(namespace)) {
      const hint = "Give restoreStylesheet() the `schemas` and `loadSchema` that the stylesheet was compiled with.";
      element.fail("XTSE0220", absence.description, hint);
    }
    if (inline !== undefined) {
      element.fail("XTSE0220", "An inline schema cannot be compiled without `loadSchema`", "Pass compileSchema.");
    }
    // A location is only a hint, and it is no error to import a schema of which nothing is used.
    const hint = absence.message.split("\n").at(-1);
    record.warnings.push(new XylemError("XTSE0220", absence.description, { at: element.at, hint }));
  }

  /** Imports a schema of the option `schemas`, or gives the error for having none. */
  #importGiven(element: StyleElement, namespace: string): XylemError | undefined {
    const { schemas } = this;
    try {
      schemas.imported = schemas.import(schemas.imported, namespace, [], element.at);
    } catch (error) {
      if (error instanceof XylemError && error.code === "XQST0059") return error;
      throw error;
    }
  }

  #located(element: StyleElement, namespace: string): FoundModule | undefined {
    const location = element.token("schema-location");
    if (location === undefined) return undefined;
    const uri = resolveAgainst(location, element.context.baseUri);
    const document = this.#reporting(element, () => this.#find(uri));
    if (document === undefined) return undefined;
    const { node } = rootOf(document);
    if (targetNamespaceOf(node) !== namespace) {
      const hint = `Its target namespace is ${quote(targetNamespaceOf(node))}.`;
      element.fail("XTSE0220", `The schema at ${quote(uri)} is not one for ${quote(namespace)}`, hint);
    }
    return { node, uri };
  }

  load(): void {
    const { schemas } = this;
    if (this.#first === undefined) return;
    if (currentBudget().task !== undefined) this.#fetchAhead();
    schemas.imported = this.#reporting(
      this.#first,
      () => schemas.importDocuments(schemas.imported, this.#documents, (uri) => this.#find(uri)),
    );
  }

  /** The record keeps each document, so that a stored stylesheet holds it. */
  #find(uri: string): TreeNode | undefined {
    const { compilation: { record: { documents } }, evaluation } = this.preprocessor;
    const found = documents.has(uri) ? undefined : evaluation.resolve(uri, "document");
    if (found !== undefined) documents.set(uri, parseModuleDocument(found, uri, evaluation));
    return documents.get(uri);
  }

  /** `loadSchema` cannot wait for `#find`, so the documents that it will ask for are fetched first. It reports errors. */
  #fetchAhead(): void {
    const all = [...this.#documents];
    const seen = new Set<string>();
    // The list grows as it is walked.
    for (const { node, uri: base } of all) {
      for (const child of node.select("child", { ...ANY_ELEMENT, uri: NS.xs })) {
        const location = child.attribute("", "schemaLocation");
        const uri = location && resolveAgainst(trimWhitespace(location), child.baseUri() ?? base);
        if (!uri || seen.has(uri) || seen.add(uri).size > MOST_MODULES) continue;
        try {
          const document = this.#find(uri);
          if (document !== undefined) all.push({ node: rootOf(document).node, uri });
        } catch (error) {
          forgive(error);
        }
      }
    }
  }

  #reporting<Result>({ at }: StyleElement, work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      if (!isOrdinaryError(error)) throw error;
      if (error.code === "XYLM0004") fail(error.code, error.description, { at, hint: "Use compileStylesheetAsync()." });
      return fail("XTSE0220", "The schema cannot be imported", { at, hint: error.message, cause: error });
    }
  }
}
