/**
 * What the page asks of its worker, and what it gets back. All of it is plain data.
 * @module
 */

export const LANGUAGES = ["xpath", "xquery", "xslt", "schema", "schematron"] as const;
export const FORMATS = ["xml", "html", "json"] as const;
export type Language = typeof LANGUAGES[number];
export type Format = typeof FORMATS[number];

/** All that the user has entered, and so all that a link holds. */
export interface Job {
  readonly language: Language;
  readonly program: string;
  readonly format: Format;
  readonly document: string;
}

/** Both count from 1, and columns count code points. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

/** Where a node of the document begins. */
export interface NodePlace extends Position {
  readonly kind: string;
  readonly name: string;
}

export type Syntax = Format | "text";

/** An item of a result, a document that a stylesheet wrote, or a failure of a check. */
export interface Entry {
  readonly label: string;
  readonly text: string;
  readonly syntax: Syntax;
  readonly place?: NodePlace;
  readonly severity?: "error" | "warning";
}

/** An error that ended the run. */
export interface Problem {
  readonly code: string;
  readonly message: string;
  readonly place?: Position & { readonly source: "program" | "document"; readonly length: number };
}

export interface Result {
  /** Such as "3 items" or "Valid". */
  readonly summary: string;
  readonly verdict?: "valid" | "invalid";
  readonly entries: readonly Entry[];
  /** The nodes of the document that are in the result, which may be more than the entries. */
  readonly matches?: readonly NodePlace[];
  /** Hints, warnings, messages and traces. */
  readonly notes: readonly string[];
  /** The result as a web page, if it is one. */
  readonly page?: string;
}

export interface Outcome {
  readonly result?: Result;
  readonly problem?: Problem;
  readonly plan?: string;
  /** The names of the document's elements, and after an `@`, of its attributes. */
  readonly names: readonly string[];
  readonly milliseconds: number;
}

/** The worker's first message. Each later one is the `Outcome` of a `Job`. */
export interface Greeting {
  /** The signature of each function. */
  readonly signatures: readonly string[];
}
