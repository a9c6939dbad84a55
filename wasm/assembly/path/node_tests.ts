// Node tests: linking them to a table's names, and finding the rows that pass.

import {
  KIND_MASK,
  NAME_LOCAL,
  NAME_RECORD_SIZE,
  NAME_SHIFT,
  NAME_URI,
  NO_ROW,
  NOT_CHILD,
  RowKind,
  Section,
} from "../../layout";
import {
  ANY_CASE,
  ANY_STRING,
  PROGRAM_FIRST_TEST,
  TEST_KIND,
  TEST_KIND_MASK,
  TEST_LOCAL,
  TEST_LOCAL_XML_ONLY,
  TEST_MASK,
  TEST_NEXT,
  TEST_URI,
  TEST_VALUE,
  TEST_WANTED_LOCAL,
  TEST_WANTED_URI,
} from "../../opcodes";
import { equalBytes, firstLanes, hashBytes } from "../bytes";
import { lengthOf, startOf } from "../table";
import { findXhtml, hasCapitals, matchesInAnyCase } from "./html_names";
import { Entry, entryFor, positionOf } from "./name_index";
import { cell, charge, current, endOf, follow, nameRecordOf, parentOf, rowCount } from "./state";
import { copyToHeap, pushFrom, put, reserve, setTop, stack } from "./vectors";

const NAME_MASK = -1 << NAME_SHIFT;
/** As a test's value: no tag has all its bits set. */
const NOTHING = -1;

/** A table's names are hashed once so many tests have searched them, if they are no more than the chains have room for. */
const SEARCHES_BEFORE_HASHING = 16;
const MOST_HASHED_NAMES = 1024;
const BUCKETS = 512;
const END_OF_CHAIN = -1;
/** By the hash of a local name, the first name that has it; by a name, the next. Both hold 16-bit numbers. */
const FIRST_NAMES = memory.data(BUCKETS * 2);
const NEXT_NAMES = memory.data(MOST_HASHED_NAMES * 2);
let searches = 0;
/** In an HTML table, the offset of its string for the XHTML namespace. In any other, 0. */
let xhtml = 0;

/**
 * Looks up the names of a program's tests in a table. They hold until the table gains a name. With `isRepeat`, the
 * table and its names are those of the call before.
 */
export function link(program: usize, table: usize, isRepeat: bool, isHtml: bool): void {
  current.open(program, table, 0, 0, 0);
  if (!isRepeat) {
    searches = 0;
    xhtml = isHtml ? findXhtml(table) : 0;
  }
  for (let test = follow(program + PROGRAM_FIRST_TEST); test != 0; test = follow(test + TEST_NEXT))
    linkTest(test, table);
}

function linkTest(test: usize, table: usize): void {
  const local = xhtml != 0 && load<i32>(test, TEST_LOCAL_XML_ONLY) != 0 ? 0 : follow(test + TEST_WANTED_LOCAL);
  const uri = follow(test + TEST_WANTED_URI);
  const kindMask = load<i32>(test, TEST_KIND_MASK);
  const kind = load<i32>(test, TEST_KIND);
  setTest(test, kindMask, kind, ANY_STRING, ANY_STRING);
  if (local == 0 && uri == 0) return;
  const isHtmlName =
    xhtml != 0 && local != 0 && uri != 0 && load<i32>(uri) == 0 && kind != RowKind.ProcessingInstruction;
  if (isHtmlName && hasCapitals(local)) return setTest(test, kindMask, kind, ANY_CASE, xhtml);
  const wantsXhtml = isHtmlName && kind == RowKind.Element;
  setTest(test, kindMask, NOTHING, ANY_STRING, ANY_STRING);
  const strings = startOf(table, Section.Strings);
  const names = startOf(table, Section.Names);
  const count = <i32>lengthOf(table, Section.Names) / NAME_RECORD_SIZE;
  const isHashed = local != 0 && useHashes(names, count, strings);
  let name = isHashed ? <i32>load<i16>(bucketOf(local)) : count - 1;
  for (; name != END_OF_CHAIN; name = isHashed ? <i32>load<i16>(NEXT_NAMES + <usize>(name << 1)) : name - 1) {
    const record = names + <usize>(name * NAME_RECORD_SIZE);
    const itsLocal = load<i32>(record, NAME_LOCAL);
    const itsUri = load<i32>(record, NAME_URI);
    if (!isWanted(local, strings + <usize>itsLocal)) continue;
    if (wantsXhtml ? itsUri != xhtml : !isWanted(uri, strings + <usize>itsUri)) continue;
    if (!isNeverPassed(test)) {
      // A second name passes, so tags cannot tell. The table's strings are distinct, so their offsets can.
      setTest(test, kindMask, kind, local == 0 ? ANY_STRING : itsLocal, uri == 0 ? ANY_STRING : itsUri);
      return;
    }
    setTest(test, kindMask | NAME_MASK, kind | (name << NAME_SHIFT), ANY_STRING, ANY_STRING);
  }
}

/** Counts a search, and says whether it can follow the chains. */
function useHashes(names: usize, count: i32, strings: usize): bool {
  if (searches == SEARCHES_BEFORE_HASHING) return true;
  if (count > MOST_HASHED_NAMES || ++searches < SEARCHES_BEFORE_HASHING) return false;
  memory.fill(FIRST_NAMES, <u8>END_OF_CHAIN, BUCKETS * 2);
  for (let name = 0; name < count; name++) {
    const bucket = bucketOf(strings + <usize>load<i32>(names + <usize>(name * NAME_RECORD_SIZE), NAME_LOCAL));
    store<i16>(NEXT_NAMES + <usize>(name << 1), load<i16>(bucket));
    store<i16>(bucket, <i16>name);
  }
  return true;
}

function bucketOf(string: usize): usize {
  return FIRST_NAMES + <usize>((hashBytes(string + 4, load<i32>(string)) & (BUCKETS - 1)) << 1);
}


@inline
function isWanted(wanted: usize, string: usize): bool {
  return wanted == 0 || equalBytes(wanted + 4, load<i32>(wanted), string + 4, load<i32>(string));
}

function setTest(test: usize, mask: i32, value: i32, local: i32, uri: i32): void {
  store<i32>(test, mask, TEST_MASK);
  store<i32>(test, value, TEST_VALUE);
  store<i32>(test, local, TEST_LOCAL);
  store<i32>(test, uri, TEST_URI);
}


@inline
export function isNamed(test: usize): bool {
  return load<i32>(test, TEST_WANTED_LOCAL) != 0;
}

/** Whether the table lacks the name that the test wants. */
@inline
export function isNeverPassed(test: usize): bool {
  return load<i32>(test, TEST_VALUE) == NOTHING;
}


@inline
export function passes(test: usize, row: i32): bool {
  return (cell(current.tags, row) & load<i32>(test, TEST_MASK)) == load<i32>(test, TEST_VALUE) && namePasses(test, row);
}


@inline
function namePasses(test: usize, row: i32): bool {
  return load<i64>(test, TEST_LOCAL) == <i64>ANY_STRING || stringsPass(test, row);
}

function stringsPass(test: usize, row: i32): bool {
  const record = nameRecordOf(row);
  const local = load<i32>(test, TEST_LOCAL);
  const uri = load<i32>(test, TEST_URI);
  if (local == ANY_CASE) return matchesInAnyCase(row, follow(test + TEST_WANTED_LOCAL), uri);
  return (
    (local == ANY_STRING || local == load<i32>(record, NAME_LOCAL)) &&
    (uri == ANY_STRING || uri == load<i32>(record, NAME_URI))
  );
}

/** A bit for each of the 16 rows from `row` on, set where the masked tag has the value. */
@inline
function compareTags(row: i32, mask: v128, value: v128): i32 {
  const address = current.tags + ((<usize>row) << 2);
  const a = i32x4.eq(v128.and(v128.load(address), mask), value);
  const b = i32x4.eq(v128.and(v128.load(address, 16), mask), value);
  const c = i32x4.eq(v128.and(v128.load(address, 32), mask), value);
  const d = i32x4.eq(v128.and(v128.load(address, 48), mask), value);
  return i8x16.bitmask(i8x16.narrow_i16x8_s(i16x8.narrow_i32x4_s(a, b), i16x8.narrow_i32x4_s(c, d)));
}

/** The first row from `from` that can be a child and passes the test, or `to` if there is none before it. */
@inline
export function findRow(test: usize, from: i32, to: i32): i32 {
  const mask = i32x4.splat(load<i32>(test, TEST_MASK) | NOT_CHILD);
  const value = i32x4.splat(load<i32>(test, TEST_VALUE));
  while (from < to) {
    const bits = compareTags(from, mask, value);
    if (bits == 0) from += 16;
    else {
      from += ctz(bits);
      if (from >= to || namePasses(test, from)) break;
      from++;
    }
  }
  return min(from, to);
}

/** Pushes every row from `from` up to `to` that passes the test and can be a child, or with `kind`, is of that kind. */
export function pushRows(test: usize, from: i32, to: i32, kind: i32): void {
  const before = stack.top;
  const entry = listFor(test, to - from, kind);
  if (entry == null) scanRows(test, from, to, kind);
  else {
    const first = positionOf(entry, from);
    pushFrom(entry.rows + ((<usize>first) << 2), positionOf(entry, to) - first);
  }
  // The charge is that of a scan either way, so that a limit does not depend on what ran before.
  charge(stack.top - before + ((to - from) >> 4));
}

/** Like `findRow`, where the row may be far away. */
export function seekRow(test: usize, from: i32, to: i32): i32 {
  const near = min(from + NEAR, to);
  const row = findRow(test, from, near);
  if (row < near || near == to) return row;
  const entry = listFor(test, 0, 0);
  if (entry != null) {
    const position = positionOf(entry, near);
    return position < entry.count ? min(cell(entry.rows, position), to) : to;
  }
  const found = findRow(test, near, to);
  listFor(test, found - from, 0);
  return found;
}

/**
 * The first child of `parent` from the row `from` on that passes the test, or else the parent's end. It is `NO_ROW`
 * unless the index has fewer rows to try than the `hops` over children that the caller expects.
 */
export function findListedChild(test: usize, parent: i32, from: i32, hops: i32): i32 {
  const end = endOf(parent);
  const entry = listFor(test, min(hops, (end - from) / ROWS_PER_ORIGIN) * ROWS_PER_ORIGIN, 0);
  if (entry == null) return NO_ROW;
  const first = positionOf(entry, from);
  const last = positionOf(entry, end);
  if (last - first > hops) return NO_ROW;
  for (let position = first; position < last; position++) {
    charge(1);
    if (parentOf(cell(entry.rows, position)) == parent) return cell(entry.rows, position);
  }
  return end;
}

/** Scanning this many rows costs about as much as gathering from one origin. */
export const ROWS_PER_ORIGIN = 96;
/** Scanning this many rows is as quick as searching a list. */
const NEAR = 64;

/** The index entry that lists the rows which pass the test, if it has them. Otherwise `scanned` counts towards that. */
function listFor(test: usize, scanned: i32, kind: i32): Entry | null {
  const value = load<i32>(test, TEST_VALUE);
  const entry =
    (scanned == 0 || scanned > NEAR) && value != NOTHING ? entryFor(load<i32>(test, TEST_MASK), value) : null;
  if (entry == null || entry.rows != 0) return entry;
  entry.count += scanned;
  if (entry.count <= rowCount()) return null;
  const first = stack.top;
  scanRows(test, 0, rowCount(), kind);
  entry.rows = copyToHeap(first);
  entry.count = stack.top - first;
  setTop(first);
  return entry;
}

function scanRows(test: usize, from: i32, to: i32, kind: i32): void {
  const mask = i32x4.splat(load<i32>(test, TEST_MASK) | (kind == 0 ? NOT_CHILD : KIND_MASK));
  const value = i32x4.splat(load<i32>(test, TEST_VALUE) | kind);
  for (let row = from; row < to; row += 16) {
    let bits = compareTags(row, mask, value);
    if (bits == 0) continue;
    reserve(16);
    let next = stack.top;
    for (bits &= firstLanes(to - row); bits != 0; bits &= bits - 1) {
      if (namePasses(test, row + ctz(bits))) put(next++, row + ctz(bits));
    }
    setTop(next);
  }
}
