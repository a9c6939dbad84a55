// The parser's main loop: character data, and the choice among kinds of markup.

import { ParseError, Pause } from "../../parse_status";
import {
  AMPERSAND,
  byteAt,
  EXCLAMATION_MARK,
  GREATER_THAN,
  lanesIn,
  LESS_THAN,
  QUESTION_MARK,
  RIGHT_BRACKET,
  skipSpace,
  SLASH,
  startsWith,
} from "./characters";
import { readCdata, readComment, readInstruction } from "./delimited";
import { readReference, referenced, writeReferenced } from "./references";
import { endText, markRow, reservePools } from "./rows";
import { reader, refuse } from "./state";
import { readEndTag, readStartTag } from "./tags";

/** What ends a plain run of text: the end of input, `&`, `<` and `]`. */
const TEXT_STOPS = memory.data<u8>([0, 0, 0, 0, 0, 0, 0x26, 0, 0, 0, 0, 0, 0x3c, 0x5d, 0, 0]);

/** Reads from `at` towards `reader.end`, and leaves in `reader.position` how far it came. */
export function readContent(at: usize): Pause {
  reservePools(<u32>(reader.end - at));
  while (true) {
    if (isOutsideRoot()) {
      at = skipSpace(at);
      if (byteAt(at) != LESS_THAN && byteAt(at) != 0) refuse(ParseError.TextOutsideRoot, at);
    } else {
      if (reader.hasLocations && reader.textLength == reader.textStart) markRow(at);
      at = copyText(at);
    }
    const byte = byteAt(at);
    let next: usize = 0;
    if (byte == LESS_THAN) {
      if (at == reader.unfinishedTag) break;
      const second = byteAt(at + 1);
      if (second != EXCLAMATION_MARK && second != QUESTION_MARK) {
        endText();
        at = second == SLASH ? readEndTag(at) : readStartTag(at);
        continue;
      }
      next = second == QUESTION_MARK ? readInstruction(at) : readExclamation(at);
      if (next == at) return pause(second == QUESTION_MARK ? Pause.XmlDeclaration : Pause.Doctype, at);
    } else if (byte == AMPERSAND) {
      next = readReference(at);
      if (next == 0) break;
      if (referenced == 0) return pause(Pause.EntityReference, at);
      reader.textLength += writeReferenced(reader.text + reader.textLength);
    } else if (byte == RIGHT_BRACKET) next = readBracket(at);
    if (next == 0) break;
    at = next;
  }
  return pause(Pause.Drained, at);
}


@inline
function isOutsideRoot(): bool {
  return reader.depth == 0 && !reader.isFragment;
}


@inline
function pause(reason: Pause, at: usize): Pause {
  reader.position = at;
  return reason;
}

/** Copies text up to the next byte that needs a closer look, and returns its place. */
@inline
function copyText(start: usize): usize {
  const stops = v128.load(TEXT_STOPS);
  const distance = reader.text + reader.textLength - start;
  let at = start;
  let found: i32;
  for (; ; at += 32) {
    const first = v128.load(at);
    const second = v128.load(at, 16);
    v128.store(at + distance, first);
    v128.store(at + distance, second, 16);
    found = i8x16.bitmask(lanesIn(first, stops)) | (i8x16.bitmask(lanesIn(second, stops)) << 16);
    if (found != 0) break;
  }
  at += ctz(found);
  reader.textLength += <u32>(at - start);
  return at;
}

/** A `]` is text unless it begins `]]>`. Returns its end, or 0 if it is too soon to tell. */
function readBracket(at: usize): usize {
  if (at + 2 >= reader.end && !reader.isComplete) return 0;
  if (byteAt(at + 1) == RIGHT_BRACKET && byteAt(at + 2) == GREATER_THAN) refuse(ParseError.CdataEndInText, at);
  store<u8>(reader.text + reader.textLength++, RIGHT_BRACKET);
  return at + 1;
}

/** Reads what begins with `<!`. It returns `at` for a document type declaration, which it leaves to the host. */
function readExclamation(at: usize): usize {
  if (startsWith(at, "<!--")) return readComment(at);
  if (!isOutsideRoot() && startsWith(at, "<![CDATA[")) return readCdata(at);
  if (reader.root || reader.isFragment || !startsWith(at, "<!DOCTYPE")) refuse(ParseError.UnknownMarkup, at);
  return at;
}
