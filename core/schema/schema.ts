/**
 * A compiled schema as users see it.
 * @module
 */
import { type Checkable, type Failure, nodeToCheck, type Report } from "../api/checking/report.ts";
import { RuleFiles, type RulesOptions } from "../api/checking/rule_files.ts";
import { chunksOf, type ParseOptions, readerOptions, type XmlStream } from "../api/documents.ts";
import type { AsyncOptions } from "../api/hosting/asynchronous.ts";
import { guarded } from "../api/hosting/guarded.ts";
import { countedAsInput } from "../api/hosting/host.ts";
import { misuse } from "../api/misuse.ts";
import { type XmlNode, xmlNodeOf } from "../api/node.ts";
import type { EvaluateOptions, Resolver } from "../api/options.ts";
import { XylemError } from "../base/error.ts";
import type { DomNode } from "../tree/dom/dom.ts";
import type { TreeNode } from "../tree/node.ts";
import type { NodeTable } from "../tree/table.ts";
import { parseDocument } from "../xml/parse.ts";
import { XmlReader } from "../xml/reader.ts";
import { PathNode, Sieve } from "../xml/sieve.ts";
import { readAndCheck } from "./check/mod.ts";
import { checkRepresentation } from "./check/representation.ts";
import { compileComponents, type SchemaCompilation } from "./compile.ts";
import type { SchemaComponents, XsdVersion } from "./components.ts";
import { hintedDocuments } from "./location_hints.ts";
import type { SchemaReader } from "./read/reader.ts";
import { writeSchema } from "./stored.ts";
import { supportSchemas } from "./typed/scope.ts";
import { TypedCopy } from "./typed/typed_copy.ts";
import { assess, StreamAssessment } from "./validate/mod.ts";

/** How a schema is read. `limits` bound the compilation, and are the defaults of each check. */
export interface SchemaOptions extends RulesOptions {
  /** The default is `"1.1"`. */
  readonly version?: "1.0" | "1.1";
  /** Accept, with a warning, a content model that is ambiguous or inconsistent, and a restriction that allows more. */
  readonly lenient?: boolean;
  /** Is told of those, and of each included document that `resolve` does not have, which XML Schema allows. */
  readonly onWarning?: (warning: XylemError) => void;
}

/** How a document is checked. `limits` bound the check, and the parsing of XML that is given as text. */
export interface SchemaCheckOptions
  extends Pick<EvaluateOptions, "now" | "timezone" | "trace">, Pick<ParseOptions, "baseUri" | "encoding"> {
  readonly limits?: EvaluateOptions["limits"] & ParseOptions["limits"];
  /** The check ends when it has found this many failures. The default is 100. */
  readonly maxFailures?: number;
  /** Also use the schema documents that `xsi:schemaLocation` names, for the namespaces that the schema lacks. */
  readonly followSchemaLocation?: boolean;
  /** Supplies those documents. By default it is the one that the schema was compiled with. */
  readonly resolve?: Resolver;
}

/** Its `id` is the specification's name for the constraint, or an assertion's own. */
export interface SchemaFailure<Node = XmlNode> extends Failure<Node> {
  /** From 1. They are absent for a DOM, and for a document that was parsed without `locations`. */
  readonly line: number | undefined;
  readonly column: number | undefined;
}

export interface SchemaReport<Node = XmlNode> extends Report<Node> {
  readonly failures: SchemaFailure<Node>[];
  /** Present if the check ended at `maxFailures`, so that there may be more. */
  readonly truncated?: true;
}

const DEFAULT_MAX_FAILURES = 100;
const MOST_FAILURES_SHOWN = 5;
/** A longer chunk of a stream is read in parts, so that a check that has enough failures can end. */
const LONGEST_PART = 2 ** 20;

/** An XML Schema, compiled. It holds no state of any check, and can check any number of documents. */
export class Schema {
  /** @internal */
  readonly compiled: SchemaCompilation;
  readonly #files: RuleFiles;
  readonly #roots: readonly TreeNode[];

  /** @internal */
  constructor(files: RuleFiles, roots: readonly TreeNode[], readonly version: XsdVersion, isChecked: boolean = false) {
    this.#files = files;
    this.#roots = roots;
    const { lenient, onWarning = (): void => {} }: SchemaOptions = files.options;
    const reading = { version, isPartial: false, onWarning };
    const check = (reader: SchemaReader): SchemaComponents => readAndCheck(reader, lenient ? onWarning : undefined);
    this.compiled = isChecked
      ? compileComponents(files, roots, reading)
      : compileComponents(files, roots, { ...reading, inspect: checkRepresentation }, check);
  }

  static {
    supportSchemas({
      componentsOf: (schema) => schema instanceof Schema ? schema.compiled.components : undefined,
      compile(xsd) {
        const files = new RuleFiles({});
        return new Schema(files, [files.add(xsd, undefined)], "1.1", true);
      },
    });
  }

  /** Reports the failures of a document or an element, in document order. XML that is not well-formed throws. */
  check(document: Checkable, options?: SchemaCheckOptions): SchemaReport;
  /** The nodes of a DOM come back as themselves. */
  check(document: DomNode, options?: SchemaCheckOptions): SchemaReport<DomNode>;
  check(document: Checkable | DomNode, options?: SchemaCheckOptions): SchemaReport<unknown> {
    return this.#assess(document, options ?? {}, undefined);
  }

  /** Checks XML as it arrives, holding only what identity constraints and assertions need. */
  async checkStream(
    input: XmlStream,
    options?: Omit<SchemaCheckOptions, "followSchemaLocation" | "resolve"> & AsyncOptions,
  ): Promise<SchemaReport> {
    const { limits, now, timezone, trace, baseUri, encoding, signal, followSchemaLocation } =
      options as SchemaCheckOptions & AsyncOptions ?? {};
    if (followSchemaLocation) misuse("The option followSchemaLocation", "absent for a stream", followSchemaLocation);
    const maxFailures = maxFailuresOf(options);
    const evaluation = this.compiled.begin({ limits, now, timezone, trace });
    const assessment = new StreamAssessment(this.compiled.components, {
      evaluation,
      maxFailures,
      optimize: this.#files.options.optimize,
    });
    const reader = new XmlReader({
      ...readerOptions({ baseUri, limits, locations: true }),
      sieve: new Sieve(() => new PathNode()),
      watch: (table, start, innermostOpen) => assessment.add(table, start, innermostOpen),
    }, { encoding: encoding ?? undefined });
    try {
      for await (const chunk of chunksOf(input)) {
        signal?.throwIfAborted();
        evaluation.run(() => {
          countedAsInput(chunk);
          for (let at = 0; at < chunk.length && !assessment.isOver; at += LONGEST_PART) {
            reader.write(
              typeof chunk === "string" ? chunk.slice(at, at + LONGEST_PART) : chunk.subarray(at, at + LONGEST_PART),
            );
          }
        });
        if (assessment.isOver) break;
      }
      return evaluation.run(() => {
        if (!assessment.isOver) reader.end().table.dispose();
        return reportOf(assessment.finish(), maxFailures);
      });
    } finally {
      reader.abort();
    }
  }

  /** A copy with types and defaults. An invalid document throws `XQDY0027`, which has the `failures`. */
  validate(document: Checkable | DomNode, options?: SchemaCheckOptions): XmlNode {
    let copy: TypedCopy | undefined;
    const { failures } = this.#assess(document, options ?? {}, (top) => copy = TypedCopy.of(top));
    if (failures.length === 0) return xmlNodeOf(copy!.root);
    copy!.dispose();
    const lines = failures.slice(0, MOST_FAILURES_SHOWN).map(({ line, column, path, message }) =>
      `\n  ${line === undefined ? path : `${line}:${column}`} ${message}`
    );
    const more = failures.length > MOST_FAILURES_SHOWN ? `\n  and ${failures.length - MOST_FAILURES_SHOWN} more` : "";
    const [{ line, column }] = failures;
    throw Object.assign(new XylemError("XQDY0027", `The document is not valid:${lines.join("")}${more}`), {
      failures,
      line,
      column,
    });
  }

  /** The schema with all its files, as bytes for `restoreSchema` of any later release. */
  snapshot(): Uint8Array<ArrayBuffer> {
    return guarded(() => writeSchema({ version: this.version, files: this.#files.files, roots: this.#roots }));
  }

  /** Text is parsed without locations, which is faster, and again with them if there is a failure. */
  #assess(
    document: Checkable | DomNode,
    options: SchemaCheckOptions,
    copyOf: ((top: TreeNode) => TypedCopy) | undefined,
  ): SchemaReport {
    const { limits, now, timezone, trace, baseUri, encoding } = options;
    const maxFailures = maxFailuresOf(options);
    const isText = typeof document === "string" || document instanceof Uint8Array;
    const parse = (locations: boolean): TreeNode =>
      parseDocument(
        document instanceof Uint8Array && encoding ? { bytes: document, encoding } : document as string,
        readerOptions({ baseUri, limits, locations }),
      );
    const top = isText ? parse(false) : nodeToCheck(document);
    const withLocations = isText ? (): NodeTable => parse(true).table : undefined;
    try {
      const { components, begin } = (options.followSchemaLocation ? this.#withHinted(top, options) : this).compiled;
      // An assertion may read no other document, so there is no `resolve`.
      const evaluation = begin({ limits, now, timezone, trace });
      const { optimize } = this.#files.options;
      return evaluation.run(() => {
        const copy = copyOf?.(top);
        return reportOf(
          assess(countedAsInput(top), components, { evaluation, maxFailures, withLocations, optimize, copy }),
          maxFailures,
        );
      });
    } finally {
      if (isText) top.table.dispose();
    }
  }

  #withHinted(top: TreeNode, { resolve = this.#files.options.resolve, limits }: SchemaCheckOptions): Schema {
    const options: RulesOptions = { ...this.#files.options, resolve };
    const files = new RuleFiles(options, this.#files);
    return guarded(() => {
      const roots = hintedDocuments(top, this.compiled.components.namespaces, files);
      return roots.length === 0 ? this : new Schema(files, [...this.#roots, ...roots], this.version);
    }, limits ?? options.limits);
  }
}

function maxFailuresOf(options: Pick<SchemaCheckOptions, "maxFailures"> | undefined): number {
  const most = options?.maxFailures ?? DEFAULT_MAX_FAILURES;
  return typeof most === "number" && most >= 1 ? most : misuse("The option maxFailures", "a number, 1 or more", most);
}

function reportOf(found: readonly Failure[], maxFailures: number): SchemaReport {
  const failures = found.map((failure) => ({ ...failure, line: failure.node.line, column: failure.node.column }));
  const report = { valid: failures.length === 0, failures };
  return failures.length >= maxFailures ? { ...report, truncated: true } : report;
}
