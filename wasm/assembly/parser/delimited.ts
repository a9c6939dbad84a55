// Comments, processing instructions and CDATA sections (sections 2.5 to 2.7). Each function takes the place of the `<`
// and returns the end, or 0 if that has yet to come.

import { RowKind } from "../../layout";
import { ParseError } from "../../parse_status";
import {
  byteAt,
  GREATER_THAN,
  HYPHEN,
  isSpace,
  matches,
  QUESTION_MARK,
  RIGHT_BRACKET,
  skipNcName,
  skipSpace,
} from "./characters";
import { asNcName } from "./names";
import { addRowAt, appendValue, endText, nameBitsOf } from "./rows";
import { reader, refuse } from "./state";
import { intern } from "./symbols";

/** "xml" as a little-endian integer, and the bits that make three ASCII letters lower case. */
const XML = 0x6c6d78;
const LOWER_CASE = 0x202020;

/** The first place from `at` of two bytes together, or 0. */
function findPair(at: usize, first: i32, second: i32): usize {
  for (; at < reader.end; at += 16) {
    const found = matches(at, first) & matches(at + 1, second);
    if (found != 0) return at + ctz(found) < reader.end ? at + ctz(found) : 0;
  }
  return 0;
}

function unclosed(reason: ParseError, start: usize): usize {
  if (reader.isComplete) refuse(reason, start);
  return 0;
}

function addLeaf(start: usize, tag: u32, content: usize, end: usize): void {
  endText();
  addRowAt(start, tag, reader.valuesLength);
  appendValue(content, <u32>(end - content));
}

export function readComment(start: usize): usize {
  const content = start + "<!--".length;
  const end = findPair(content, HYPHEN, HYPHEN);
  if (end == 0 || end + 2 == reader.end) return unclosed(ParseError.UnclosedComment, start);
  if (byteAt(end + 2) != GREATER_THAN) refuse(ParseError.HyphensInComment, end);
  addLeaf(start, RowKind.Comment, content, end);
  return end + 3;
}

export function readCdata(start: usize): usize {
  const content = start + "<![CDATA[".length;
  let end = content - 1;
  do {
    end = findPair(end + 1, RIGHT_BRACKET, RIGHT_BRACKET);
    if (end == 0) return unclosed(ParseError.UnclosedCdata, start);
  } while (byteAt(end + 2) != GREATER_THAN);
  memory.copy(reader.text + reader.textLength, content, end - content);
  reader.textLength += <u32>(end - content);
  return end + 3;
}

/** It returns `start` for an XML declaration, which it leaves to the host. */
export function readInstruction(start: usize): usize {
  const target = start + 2;
  const end = findPair(target, QUESTION_MARK, GREATER_THAN);
  if (end == 0) return unclosed(ParseError.UnclosedInstruction, start);
  const targetEnd = skipNcName(target);
  if (targetEnd == target) refuse(ParseError.ExpectedName, target);
  if (targetEnd != end && !isSpace(byteAt(targetEnd))) refuse(ParseError.BadNameCharacter, targetEnd);
  const letters = load<i32>(target) & 0xffffff;
  if (targetEnd == target + 3 && (letters | LOWER_CASE) == XML) {
    if (letters != XML || reader.inEntity || reader.root || reader.rows > 1 || reader.textLength > 0)
      refuse(ParseError.ReservedTarget, start);
    return start;
  }
  const name = asNcName(intern(target, <u32>(targetEnd - target)));
  addLeaf(start, RowKind.ProcessingInstruction | nameBitsOf(name, reader.empty), skipSpace(targetEnd), end);
  return end + 2;
}
