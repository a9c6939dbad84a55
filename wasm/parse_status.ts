/**
 * What the kernel's XML parser and its driver tell each other. This file is both TypeScript and AssemblyScript.
 * @module
 */

/** Why a document is refused. The kernel fails with one of these, the address of the fault, and a symbol or 0. */
export enum ParseError {
  /** This is `Status.FirstParseError`. */
  ExpectedName = 16,
  BadNameCharacter,
  ExpectedSpace,
  ExpectedEquals,
  ExpectedQuote,
  ExpectedTagEnd,
  UnclosedValue,
  LessThanInValue,
  DuplicateAttribute,
  MismatchedEndTag,
  UnexpectedEndTag,
  UnclosedElement,
  UnclosedComment,
  UnclosedInstruction,
  UnclosedCdata,
  HyphensInComment,
  CdataEndInText,
  UnknownMarkup,
  BadReference,
  BadCharacterReference,
  ReservedTarget,
  TextOutsideRoot,
  SecondRoot,
  NoRoot,
  UnboundPrefix,
  ReservedNamespace,
  EmptyNamespace,
  TooDeep,
  TooManyAttributes,
  TooMuchExpansion,
}

/** Why the kernel hands back to its driver. */
export enum Pause {
  /** All is read that can be without more input. */
  Drained,
  /** It is at a reference, in content, to an entity that is not predefined. */
  EntityReference,
  /** It is at `<?xml`, and the whole declaration is there. */
  XmlDeclaration,
  /** It is at a `<!DOCTYPE` before the root element. */
  Doctype,
}

/** In an attribute's type, beside `IS_ID` and `IS_IDREFS`: it is not CDATA, so its spaces are collapsed. */
export const IS_TOKENIZED = 1;

// A symbol is a string that one reader has interned. These are the offsets of its length and of its UTF-8.
export const SYMBOL_LENGTH = 0;
export const SYMBOL_BYTES = 56;

/** What the driver may ask about a reader. `wasm/assembly/parser/state.ts` describes the fields. */
export enum ReaderField {
  Position,
  Entity,
  Depth,
  Rows,
  Sifted,
  Parent,
  TableSize,
  Root,
  InputStart,
  InputEnd,
  Line,
  Column,
}

/** What a sieve does with a node. It is the low bits of the node's state; only `Search` and `Keep` have more above. */
export enum Verdict {
  /** Nothing of it is wanted. */
  Drop,
  /** It is kept only if something in it is. */
  Search,
  /** It is kept, with what is wanted of its attributes and content. */
  Keep,
  /** It is kept with all that is in it. */
  Whole,
  /** It is taken out as a document of its own. */
  Record,
}
export const VERDICT_BITS = 3;
export const VERDICT_MASK = 7;
