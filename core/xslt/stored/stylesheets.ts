/**
 * A stylesheet as bytes. `docs/stored.md` describes the format.
 * @module
 */
import { ArchiveWriter, type NodeReference, optionalText, readArchive } from "../../tree/archive.ts";
import type { StoredFormat } from "../../tree/envelope.ts";
import type { Dialect } from "../compile/compilation.ts";
import type { Executable } from "../run/executable.ts";
import { CompilationRecord, type FoundModule, type StoredRecord } from "./record.ts";

const STORED_STYLESHEET: StoredFormat = {
  name: "XyXsl",
  version: 1,
  noun: "stored stylesheet",
  hint: "restoreStylesheet() takes what a stylesheet's snapshot() gave, unchanged. XSLT goes to compileStylesheet().",
};

/** The options that affect what a stylesheet means, as they were given. */
export interface StoredOptions {
  readonly baseUri?: string;
  readonly dialect?: Dialect;
  readonly lenient?: boolean | "1.0";
  readonly assertions?: boolean;
  readonly dynamicEvaluation?: boolean;
  /** Present if it was compiled with `schemas` or `loadSchema`. */
  readonly isSchemaAware?: true;
}

interface Details extends StoredRecord {
  readonly options: StoredOptions;
  readonly principal: { readonly uri?: string; readonly node: NodeReference };
}

export function writeStylesheet({ principal, record, environment }: Executable): Uint8Array<ArrayBuffer> {
  const { context: { baseUri, schemas }, dialect, lenient, assertions, dynamicEvaluation } = environment;
  const archive = new ArchiveWriter();
  const details: Details = {
    options: { baseUri, dialect, lenient, assertions, dynamicEvaluation, isSchemaAware: schemas && true },
    principal: { uri: principal.uri, node: archive.add(principal.node) },
    ...record.store(archive),
  };
  return archive.finish(STORED_STYLESHEET, details);
}

export function readStylesheet(
  stored: Uint8Array,
): { options: StoredOptions; principal: FoundModule; record: CompilationRecord } {
  return readArchive(STORED_STYLESHEET, stored, (details: Details, nodeAt) => {
    const { baseUri, dialect, lenient, assertions, dynamicEvaluation, isSchemaAware } = details.options;
    return {
      options: { baseUri: optionalText(baseUri), dialect, lenient, assertions, dynamicEvaluation, isSchemaAware },
      principal: { node: nodeAt(details.principal.node), uri: optionalText(details.principal.uri) },
      record: CompilationRecord.restore(details, nodeAt),
    };
  });
}
