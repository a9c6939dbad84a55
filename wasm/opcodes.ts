/**
 * The format of a path program, in both TypeScript and AssemblyScript.
 *
 * A program is records of 32-bit integers. A field that refers to a record holds its offset in bytes from the start
 * of the program; 0 is no record. A string is a length in bytes followed by UTF-8.
 * @module
 */

export const PROGRAM_PATH = 0;
export const PROGRAM_FIRST_TEST = 4;

/** What a step does: go along an axis, or one of three things that only look like a step. */
export enum Move {
  Self,
  Child,
  Attribute,
  Descendant,
  DescendantOrSelf,
  FollowingSibling,
  Following,
  Parent,
  Ancestor,
  AncestorOrSelf,
  PrecedingSibling,
  Preceding,
  /** To the document node. */
  Root,
  /** To the union of several paths. `STEP_TEST` is the list of them. */
  Union,
  /** Nowhere: the predicates count over all the nodes so far, as in `(a/b)[1]`. */
  Whole,
}

export const STEP_MOVE = 0;
export const STEP_TEST = 4;
export const STEP_NEXT = 8;
/** A condition that ignores position: the predicates before the first that does not. */
export const STEP_FILTER = 12;
/** The other predicates: a list, which is a count and then the records. */
export const STEP_PREDICATES = 16;
/** How many nodes along the axis those predicates can keep at most. */
export const STEP_REACH = 20;
/** Four integers of scratch space, in which a step remembers a stretch of rows where it found nothing. */
export const STEP_GAP = 24;
/** Four more, in which it remembers how many siblings it has counted. */
export const STEP_TALLY = 40;
export const UNLIMITED = 0x7fffffff;

/** A node test passes a row whose `tag & MASK` is `VALUE`. Linking it to a table fills those in. */
export const TEST_MASK = 0;
export const TEST_VALUE = 4;
/** Where several names pass, the table's strings that they must have, or `ANY_STRING`; else both are `ANY_STRING`. */
export const TEST_LOCAL = 8;
export const TEST_URI = 12;
export const TEST_KIND_MASK = 16;
export const TEST_KIND = 20;
/** The strings of the program that the name must have, if any. */
export const TEST_WANTED_LOCAL = 24;
export const TEST_WANTED_URI = 28;
export const TEST_NEXT = 32;
/** Not 0 if the wanted local name is to be ignored in an HTML table. */
export const TEST_LOCAL_XML_ONLY = 36;
export const ANY_STRING = -1;
/** As `TEST_LOCAL`: the wanted name has capitals, which HTML ignores. `TEST_URI` is then the table's string for XHTML. */
export const ANY_CASE = -2;

/** The first field of an expression record. The comments list the fields that follow. */
export enum Op {
  // Conditions.
  /** left, right */
  And,
  Or,
  /** condition */
  Not,
  /** path */
  Exists,
  /** left, right, relation: true if any pair of their values stands in the relation */
  Compare,
  /** string, part */
  Contains,
  StartsWith,
  EndsWith,
  /** number: true unless it is zero */
  NonZero,
  /** string: true if it has more than white space */
  NotBlank,
  /** path of at most one node, condition: whether there is a node, and the condition holds of it */
  OfNode,

  // Any number of values.
  /** path: the untyped values of its nodes */
  Nodes,
  /** a value list: a constant, or a parameter that is set before each run */
  Values,

  // One string.
  /** path of at most one node; no node gives no value */
  String,
  LocalName,
  /** path, as for `String`. This and the next three may use the one scratch buffer, so a condition has one of them at most. */
  Name,
  /** string */
  NormalizeSpace,
  /** string, which must be ASCII */
  UpperCase,
  LowerCase,
  /** string: the same, but no value gives the empty string */
  OrEmpty,

  // One number.
  Position,
  Last,
  /** path */
  Count,
  Sum,
  /** path of at most one node, cast to a double; no node gives no value */
  Double,
  /** The same, but there must be a node. */
  RequiredDouble,
  /** path of at most one node, cast to a boolean, as 0 or 1; no node gives no value */
  Boolean,
  /** path: `fn:number` */
  Number,
  /** string */
  StringLength,
  /** left, right, whether both are integers */
  Add,
  Subtract,
  Multiply,
  Divide,
  Modulo,
}

/** After the path of `Nodes` or `Number`: a node's number is that of XPath 1.0, which is NaN for any other text. */
export const AS_IN_XPATH_1 = 1;
/** After the path of `Nodes`, which is then compared with a list, or of `String`: a node's value is of its type. */
export const BY_TYPE = 2;
/** The same in a value comparison, where an untyped node is a string, and is not cast. */
export const BY_TYPE_UNCAST = 3;

/** What `scaleOfSum` gives in place of a decimal's scale. */
export const SUM_OF_INTEGERS = -1;
export const SUM_OF_DOUBLES = -2;

/** A relation is the set of orderings that satisfy it. */
export const LESS = 1;
export const EQUAL = 2;
export const GREATER = 4;
export const UNORDERED = 8;

/** A value list holds doubles, or offsets of strings. A long list of strings has a hash table of those offsets. */
export const LIST_IS_NUMBERS = 0;
/** For typed nodes, the same field is the `ValueClass` that the numbers stand for. A date is its milliseconds. */
export const LIST_CLASS = 0;
/** In a list of numbers: the implicit timezone, in minutes. */
export const LIST_TIMEZONE = 8;
export const LIST_COUNT = 4;
/** The number of buckets, a power of two, or 0. They follow the entries; the kernel fills them on first use. */
export const LIST_BUCKETS = 8;
export const LIST_IS_HASHED = 12;
export const LIST_ENTRIES = 16;

/** As a number of nodes wanted from a path: one, and it need not be the first. */
export const ANY_ONE = -1;
/** All of them, but only their number is read. */
export const ONLY_COUNT = -2;
