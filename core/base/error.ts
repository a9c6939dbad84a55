/**
 * The one class of error that Xylem throws, and the functions that raise it and give it a place.
 * @module
 */
import { NS } from "./qname.ts";
import { placeOf, type Span } from "./source.ts";

/** What an error may carry beside its code and description. */
export interface ErrorDetails {
  /** The namespace of the code, if it is neither a standard one nor one of Xylem's, which begin with `XYLM`. */
  readonly namespace?: string;
  readonly at?: Span;
  /** The likely mend, as a sentence. */
  readonly hint?: string;
  /** The name that the hint proposes. */
  readonly suggestion?: string;
  readonly cause?: unknown;
}

/** Every failure of Xylem. The message says what was wrong, shows the place with a caret, and may suggest a mend. */
export class XylemError extends Error {
  override readonly name: string = "XylemError";
  /** The local name of the error code, such as `"XPTY0004"`. */
  readonly code: string;
  /** The namespace URI of the error code. */
  readonly namespace: string;
  /** What was wrong, without the code and the place. */
  readonly description: string;
  /** The line of the expression or document, from 1. */
  line?: number;
  /** The column in that line, from 1, in code points. */
  column?: number;
  /** The URI of the module or document, where it has one. */
  uri?: string;
  /** For an unknown variable, the name that was probably meant, as the message proposes it. */
  declare readonly suggestion?: string;
  /** The third argument of `fn:error`. */
  value?: unknown;

  constructor(code: string, description: string, details: ErrorDetails = {}) {
    super(
      `${code}: ${description}${details.hint === undefined ? "" : `\n${details.hint}`}`,
      details.cause === undefined ? undefined : { cause: details.cause },
    );
    this.code = code;
    this.namespace = details.namespace ?? (/^XYLM/.test(code) ? NS.xylem : NS.err);
    this.description = description;
    if (details.suggestion !== undefined) this.suggestion = details.suggestion;
    if (details.at !== undefined) locate(this, details.at);
  }
}

/** Throws a standard error. It is an expression, so it can end a `??` or a conditional. */
export function fail(code: string, description: string, details?: ErrorDetails): never {
  throw new XylemError(code, description, details);
}

/** Gives a {@link XylemError} its place unless it has one, so that the innermost expression wins. Returns the error. */
export function locate<Thrown>(error: Thrown, at: Span): Thrown {
  if (!(error instanceof XylemError) || error.line !== undefined) return error;
  const { line, column, excerpt } = placeOf(at);
  error.line = line;
  error.column = column;
  error.uri = at.source.uri;
  const headline = `${error.code}: ${error.description}`;
  const file = error.uri === undefined ? "" : `\n  in ${error.uri}:${line}:${column}`;
  reword(error, `${headline}${file}\n${excerpt}${error.message.slice(headline.length)}`);
  return error;
}

/** Replaces the message, in the stack trace too, which is what a console prints. */
export function reword(error: XylemError, message: string): void {
  const { stack, message: old } = error;
  error.message = message;
  error.stack = stack?.replace(old, () => message);
}

/** A user's text as a message shows it: in quotes, on one line, and cut short if it is long. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}
