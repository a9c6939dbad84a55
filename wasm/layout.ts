/**
 * The layout of a node table. This file is both TypeScript and AssemblyScript, so the two sides cannot disagree.
 *
 * A table is one block: a header, then its sections. Nothing in it is an address, so copying its bytes moves it.
 * A row is a node, and rows are in document order: an element, its namespace declarations, its attributes, then its
 * children. A table may hold several trees, one after another.
 *
 * A snapshot holds a table as it is, so a change here needs a new version, and a conversion, in `core/tree/snapshot.ts`.
 * @module
 */

/** The sections of a table, in the order in which they lie. Those from `Tags` on are columns of 32-bit integers. */
export enum Section {
  /** The UTF-8 of all text nodes, back to back, so that any element's string value is one slice. */
  Text,
  /** The UTF-8 of attribute values, comments and processing instructions. */
  Values,
  /** The distinct parts of names. Each is a 32-bit length, then UTF-8 padded to four bytes. The first is empty. */
  Strings,
  /** A record for each distinct name. The first stands for no name. */
  Names,
  /** Kind, flags and name number. */
  Tags,
  /** The parent's row, or `NO_ROW`. */
  Parents,
  /** The first row after the subtree. */
  Ends,
  /** How much of `Text` comes before the row. It has one more entry than there are rows. */
  TextOffsets,
  /** The same for `Values`. */
  ValueOffsets,
  /** Optional: the line and the column at which the node begins in its source. */
  Lines,
  Columns,
  /**
   * Optional: the number of the row's type annotation, whose meaning the `NodeTable` holds. It is 0 for an untyped row,
   * and the column may end before the rows do. Its low bits are a `ValueClass`. Snapshots do not hold it as it is.
   */
  Annotations,
}
export const SECTION_COUNT = 12;

// The header: the size of the block, the number of rows, then three integers for each section. All count bytes.
export const HEADER_SIZE_FIELD = 0;
export const HEADER_ROWS_FIELD = 4;
export const HEADER_SECTIONS = 16;
export const SECTION_OFFSET = 0;
export const SECTION_LENGTH = 4;
export const SECTION_CAPACITY = 8;
export const SECTION_RECORD_SIZE = 12;
export const HEADER_SIZE = 160;

// A name record: three offsets into `Strings`. A namespace declaration has its prefix as `LOCAL` and its URI as `URI`.
export const NAME_PREFIX = 0;
export const NAME_LOCAL = 4;
export const NAME_URI = 8;
export const NAME_RECORD_SIZE = 12;

/** The kernel's memory ends here, so that addresses are positive as 32-bit integers. All tables in it share that. */
export const MEMORY_CEILING = 0x7fff0000;

export const NO_ROW = -1;

/** The low bits of a tag. */
export enum RowKind {
  Document = 0,
  Element = 1,
  Text = 2,
  Comment = 3,
  ProcessingInstruction = 4,
  Attribute = 8,
  /** A namespace declaration (the empty URI undeclares), or without a parent, a constructed namespace node. */
  Namespace = 9,
}
export const KIND_MASK = 15;
/** Set in the kinds that have a parent but are not its children. */
export const NOT_CHILD = 8;
/** On an attribute: it is an ID. */
export const IS_ID = 16;
/** On an attribute: it holds references to IDs. */
export const IS_IDREFS = 32;
/** On an element, in a snapshot only: it is annotated `xs:anyType`, not `xs:untyped`. */
export const STORED_ANY_TYPE = 16;
export const FLAGS_MASK = 48;
export const NAME_SHIFT = 6;

/** What the kernel knows of a row's type: how to read the one value that its text spells. */
export enum ValueClass {
  Untyped,
  String,
  Integer,
  Decimal,
  Double,
  Boolean,
  Date,
  DateTime,
  /** The typed value is the empty sequence. */
  Empty,
  Other,
}
export const VALUE_CLASS_BITS = 4;

// For markup, each name has two bytes of these flags: how an element of that name is written, then how an attribute is.

/** The kernel leaves it to the serializer. */
export const MARKUP_SPECIAL = 1;
/** An element that has an end tag even if it is empty, that never has one, or that is empty as `<br />`. */
export const MARKUP_ALWAYS_ENDED = 2;
export const MARKUP_NEVER_ENDED = 4;
export const MARKUP_SPACED = 8;
/** An element within which no line is broken, and one around which none is. */
export const MARKUP_VERBATIM = 16;
export const MARKUP_INLINE = 32;
/** An attribute that is special unless its value is all visible ASCII. */
export const MARKUP_URI = 2;

/** Flags for all the markup: characters outside ASCII are special; attributes are escaped as in HTML; lines are broken. */
export const ONLY_ASCII = 1;
export const HTML_ATTRIBUTES = 2;
export const INDENTS = 4;
/** White space is text like any other, which no break replaces. */
export const KEEPS_SPACE = 8;
/** Every line starts at the margin. */
export const AT_MARGIN = 16;

/** What was written last, as it bears on a line break. */
export enum After {
  Inline,
  StartTag,
  Block,
}

/** Past this depth lines are indented no further, or the output would grow with the square of the depth. */
export const DEEPEST_INDENTATION = 64;

/** Why the kernel stopped. The XML parser's reasons start at `FirstParseError`. */
export enum Status {
  OutOfMemory = 1,
  OutOfSteps,
  /** A path program met a value on which XPath raises an error, or that it cannot compute exactly. */
  Declined,
  FirstParseError = 16,
}
