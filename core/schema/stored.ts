/**
 * A schema as bytes. `docs/stored.md` describes the format.
 * @module
 */
import { ArchiveWriter, type NodeReference, optionalText, readArchive } from "../tree/archive.ts";
import type { StoredFormat } from "../tree/envelope.ts";
import type { TreeNode } from "../tree/node.ts";
import type { XsdVersion } from "./components.ts";

const STORED_SCHEMA: StoredFormat = {
  name: "XyXsd",
  version: 1,
  noun: "stored schema",
  hint: "restoreSchema() takes what the snapshot() of a schema gave, unchanged. XSD goes to compileSchema().",
};

/** What a schema is compiled from. */
export interface SchemaSources {
  readonly version: XsdVersion;
  /** The outermost element of each file, by its URI. */
  readonly files: ReadonlyMap<string | undefined, TreeNode>;
  /** Those of the files that the caller gave. */
  readonly roots: readonly TreeNode[];
}

interface Details {
  readonly version: string;
  readonly files: readonly { readonly uri?: string; readonly node: NodeReference }[];
  readonly roots: readonly NodeReference[];
}

export function writeSchema({ version, files, roots }: SchemaSources): Uint8Array<ArrayBuffer> {
  const archive = new ArchiveWriter();
  const details: Details = {
    version,
    files: [...files].map(([uri, node]) => ({ uri, node: archive.add(node) })),
    roots: roots.map((root) => archive.add(root)),
  };
  return archive.finish(STORED_SCHEMA, details);
}

export function readStoredSchema(stored: Uint8Array): SchemaSources {
  return readArchive(STORED_SCHEMA, stored, ({ version, files, roots }: Details, nodeAt) => {
    if (version !== "1.0" && version !== "1.1") throw new TypeError("There is no such version");
    return {
      version,
      files: new Map(files.map(({ uri, node }) => [optionalText(uri), nodeAt(node)])),
      roots: roots.map(nodeAt),
    };
  });
}
