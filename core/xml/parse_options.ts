/**
 * The options of the XML reader, and the limits on a document.
 * @module
 */
import { LimitError } from "../base/budget.ts";
import type { XylemError } from "../base/error.ts";
import type { NodeTable } from "../tree/table.ts";
import type { XmlInput } from "./encoding.ts";
import type { Sieve } from "./sieve.ts";

/** Bounds on one document. Passing one raises `XPDY0130`. */
export interface DocumentLimits {
  /**
   * Size of the input with its external entities. A document that is a string counts as its UTF-8. By default only
   * the 2 GB that the nodes and text of a document may take bound it.
   */
  readonly bytes?: number;
  /** Nesting of elements. */
  readonly depth?: number;
  /** Attributes and namespace declarations of one element. */
  readonly attributes?: number;
  /**
   * How much text the expansion of entities and default attribute values may add. Where it is not given, the default
   * grows by four for each byte of input, so that a large document may use entities throughout.
   */
  readonly entityExpansion?: number;
}

export const DEFAULT_DOCUMENT_LIMITS: Required<DocumentLimits> = {
  bytes: Infinity,
  depth: 2 ** 17,
  attributes: 2 ** 17,
  entityExpansion: 2 ** 22,
};

/** What each byte of input adds to the default of `entityExpansion`. */
export const EXPANSION_PER_BYTE = 4;

export interface ReaderOptions {
  readonly baseUri?: string;
  readonly documentUri?: string;
  /** Refuses white space before the XML declaration, and a declared encoding that the byte-order mark contradicts. */
  readonly strict?: boolean;
  /** Goes on after a bare `&`, an entity that is not declared, and a character that XML forbids. */
  readonly recover?: boolean;
  readonly onWarning?: (warning: XylemError) => void;
  /** Records the line and column of each node. */
  readonly locations?: boolean;
  readonly limits?: DocumentLimits;
  /** The only way to an external entity or DTD. The URI is absolute if there is a base. `undefined` means not found. */
  readonly resolveEntity?: (uri: string, publicId?: string) => XmlInput | undefined;
  /** Drops the white space in the elements that the DTD says hold only elements. */
  readonly stripIgnorableWhitespace?: boolean;
  /** Keeps only a part of the document. It serves one reader. */
  readonly sieve?: Sieve;
  /**
   * Is given a copy of the table each time before the sieve goes over it, with the first row that is new and the
   * element that the parser is in.
   */
  readonly watch?: (table: NodeTable, start: number, innermostOpen: number) => void;
}

const EXCESSES: Readonly<Record<keyof DocumentLimits, string>> = {
  bytes: "The document is too large",
  depth: "Elements are nested too deeply",
  attributes: "An element has too many attributes",
  entityExpansion: "Entities and default values expand to too much text",
};

export function limitOf(options: ReaderOptions, limit: keyof DocumentLimits): number {
  return options.limits?.[limit] ?? DEFAULT_DOCUMENT_LIMITS[limit];
}

export function limitError(options: ReaderOptions, limit: keyof DocumentLimits): LimitError {
  return new LimitError(EXCESSES[limit], limit, limitOf(options, limit));
}
