/**
 * The words for what the kernel's parser refuses, and the place of a fault in the reader's buffer.
 * @module
 */
import { ParseError, ReaderField } from "../../wasm/parse_status.ts";
import { quote } from "../base/error.ts";
import type { Span } from "../base/source.ts";
import { bytes, decode, type KernelFailure } from "../tree/kernel/kernel.ts";
import { describeCharacter, Malformed, RECOVER_HINT, shorten } from "./malformed.ts";
import { parser, symbolText } from "./reader_kernel.ts";

/** How many bytes are decoded on each side of a fault: more than an excerpt can show. */
const CONTEXT = 256;

const HTML_HINT =
  "This looks like HTML. Unless it is meant to be XHTML, read it with parseHtml() of @xylem/xpath/html.";
export const AMPERSAND_HINT = 'Write "&amp;" for the character itself.';

/** The text from an address, as far as a message may need it. A zero byte ends the buffer and every entity. */
function textFrom(address: number): string {
  return decode(address, address + CONTEXT).split("\0", 1)[0];
}

/** The place of an address in the buffer of the reader at work, with as much of its line as the buffer has. */
export function spanInInput(address: number, uri: string | undefined): Span {
  parser.locateInput(address);
  let from = Math.max(parser.readerField(ReaderField.InputStart), address - CONTEXT);
  while (from < address && (bytes[from] & 0xc0) === 0x80) from++;
  const before = decode(from, address).split("\n").pop()!;
  const after = textFrom(address);
  const line = parser.readerField(ReaderField.Line);
  const column = parser.readerField(ReaderField.Column) - [...before].length;
  const length = /^(?:<[/!?]?|&#?)?[\p{L}\p{N}_:.-]*;?/u.exec(after)![0].length;
  return { source: { text: before + after, uri, line, column }, start: before.length, end: before.length + length };
}

/** Adds that the document may be HTML, if its root element is. */
export function withHtmlHint(hint: string | undefined): string | undefined {
  const root = parser.readerField(ReaderField.Root);
  if (hint === HTML_HINT || root === 0 || !/^html$/i.test(symbolText(root))) return hint;
  return hint === undefined ? HTML_HINT : `${hint}\n${HTML_HINT}`;
}

export function explainFailure({ status, offset, detail }: KernelFailure): Malformed {
  const [description, hint] = explain(status, textFrom(offset), detail === 0 ? "" : shorten(symbolText(detail)));
  return new Malformed(description, hint);
}

/** `rest` is the text from the fault on, and `name` is the name that it concerns. */
function explain(reason: ParseError, rest: string, name: string): [description: string, hint?: string] {
  const found = describeCharacter(rest);
  const endTag = `${shorten(/^<?[^\s<>]*/.exec(rest)![0])}>`;
  switch (reason) {
    case ParseError.ExpectedName:
      return [`Expected a name but found ${found}`, 'If a "<" before it is meant as text, write "&lt;".'];
    case ParseError.BadNameCharacter:
      return [`A name cannot have ${found} here`];
    case ParseError.ExpectedSpace:
      return [`Expected white space, ">" or "/>" in the tag <${name}> but found ${found}`];
    case ParseError.ExpectedEquals:
      return [`Expected "=" after the attribute ${name} but found ${found}`, "In XML every attribute has a value."];
    case ParseError.ExpectedQuote:
      return [`Expected a quoted value for the attribute ${name} but found ${found}`];
    case ParseError.ExpectedTagEnd:
      return [`Expected ">" to end the tag of <${name}> but found ${found}`];
    case ParseError.UnclosedValue:
      return [`The value of the attribute ${name} has no closing quote`];
    case ParseError.LessThanInValue:
      return [`The value of the attribute ${name} holds a "<"`, 'Write "&lt;", or add the missing closing quote.'];
    case ParseError.DuplicateAttribute:
      return [`The attribute ${name} is given twice`];
    case ParseError.MismatchedEndTag: {
      const isHtml = /^(?:br|hr|img|input|link|meta)$/i.test(name);
      return [`The end tag ${endTag} does not match the open element <${name}>`, isHtml ? HTML_HINT : undefined];
    }
    case ParseError.UnexpectedEndTag:
      return [`The end tag ${endTag} has no start tag`];
    case ParseError.UnclosedElement:
      return [`The text ends while the element <${name}> is still open`];
    case ParseError.UnclosedComment:
      return ['The comment has no closing "-->"'];
    case ParseError.UnclosedInstruction:
      return ['The processing instruction has no closing "?>"'];
    case ParseError.UnclosedCdata:
      return ['The CDATA section has no closing "]]>"'];
    case ParseError.HyphensInComment:
      return ['A comment cannot hold "--"'];
    case ParseError.CdataEndInText:
      return ['Text cannot hold "]]>"', 'Write "]]&gt;".'];
    case ParseError.UnknownMarkup:
      if (/^<!doctype\s+html/i.test(rest)) return ["The input is HTML, not XML", HTML_HINT];
      return [`The markup ${quote(/^<!\S{0,7}/.exec(rest)![0])} is not allowed here`];
    case ParseError.BadReference:
      return ['This "&" does not begin a reference such as "&name;" or "&#38;"', `${AMPERSAND_HINT}\n${RECOVER_HINT}`];
    case ParseError.BadCharacterReference:
      return [`The reference ${shorten(rest.split(";", 1)[0])}; is not to a character that XML allows`, RECOVER_HINT];
    case ParseError.ReservedTarget:
      return ['The target "xml" is reserved for the XML declaration, in lower case and at the very start'];
    case ParseError.TextOutsideRoot:
      if (parser.readerField(ReaderField.Root) !== 0) return [`Found ${found} after the end of the root element`];
      if (/^[{[]/.test(rest)) return ["The input looks like JSON, not XML", "Read it with parse-json() or JSON.parse."];
      return [`Expected "<" to begin the document but found ${found}`];
    case ParseError.SecondRoot:
      return [`The element <${name}> is a second root element`, "A document has one element around all others."];
    case ParseError.UnboundPrefix:
      return [`The prefix ${name} is not declared`, `Add xmlns:${name}="…" to this element or to one around it.`];
    case ParseError.ReservedNamespace:
      return [`The prefixes xml and xmlns and their namespaces are reserved: cannot bind ${quote(name)} here`];
    case ParseError.EmptyNamespace:
      return [`The prefix ${name} cannot be bound to the empty string in XML 1.0`];
    default:
      return ["The document has no root element"];
  }
}
