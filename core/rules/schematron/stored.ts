/**
 * Schematron rules as bytes. `docs/stored.md` describes the format.
 * @module
 */
import { ArchiveWriter, type NodeReference, optionalText, readArchive } from "../../tree/archive.ts";
import type { StoredFormat } from "../../tree/envelope.ts";
import type { TreeNode } from "../../tree/node.ts";
import { CompilationRecord, type StoredRecord } from "../../xslt/stored/record.ts";

const STORED_RULES: StoredFormat = {
  name: "XySch",
  version: 1,
  noun: "stored rule set",
  hint:
    "restoreSchematron() takes what the snapshot() of rules gave, unchanged. Schematron goes to compileSchematron().",
};

/** What rules are compiled from. */
export interface SchematronSources {
  /** The options that affect what the rules mean, as they were given. */
  readonly options: {
    readonly phase?: string;
    readonly strict?: boolean;
    readonly dynamicEvaluation?: boolean;
  };
  /** The outermost element of each file, by its URI. The main file comes first. */
  readonly files: ReadonlyMap<string | undefined, TreeNode>;
  /** That of the XSLT in them. */
  readonly record: CompilationRecord;
}

interface Details extends StoredRecord {
  readonly options: SchematronSources["options"];
  readonly files: readonly { readonly uri?: string; readonly node: NodeReference }[];
}

export function writeRules({ options, files, record }: SchematronSources): Uint8Array<ArrayBuffer> {
  const archive = new ArchiveWriter();
  const details: Details = {
    options,
    files: [...files].map(([uri, node]) => ({ uri, node: archive.add(node) })),
    ...record.store(archive),
  };
  return archive.finish(STORED_RULES, details);
}

export function readRules(stored: Uint8Array): SchematronSources {
  return readArchive(STORED_RULES, stored, (details: Details, nodeAt) => {
    const { phase, strict, dynamicEvaluation } = details.options;
    if (details.files.length === 0) throw new TypeError("There is no main file");
    return {
      options: { phase: optionalText(phase), strict, dynamicEvaluation },
      files: new Map(details.files.map(({ uri, node }) => [optionalText(uri), nodeAt(node)])),
      record: CompilationRecord.restore(details, nodeAt),
    };
  });
}
