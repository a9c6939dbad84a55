/**
 * From the syntax tree to the source of a RegExp with the `u` flag. The `v` flag has set algebra, but under it the V8 of
 * Node 20 gets negated classes in counted loops wrong.
 * @module
 */
import type { Anchor, CharacterSet, CodePointRange, RegexTerm } from "./tree.ts";

/**
 * Only a line feed ends a line, and one at the very end does not start another. The choices are inside
 * assertions, because RegExp takes exponential time to compile a run of choices that consume nothing.
 */
const ANCHORS: Record<Anchor, string> = {
  // After a lazy loop over any character, V8 takes a bare `^` to anchor the other branches too.
  start: "(?<=^)",
  // Before a bare `$`, V8 may start too near the end for a class that holds a character of two units.
  end: "(?=$)",
  lineStart: "(?<=^|\\n(?!$))",
  lineEnd: "(?=\\n|(?<!\\n)$)",
};

/**
 * Without `captures`, the groups do not capture, so the term must have no back-references. A `^` that `leads` the
 * pattern stays bare, so that RegExp tries no other start.
 */
export function toRegExpSource(term: RegexTerm, captures: boolean, leads: boolean = true): string {
  switch (term.kind) {
    case "set":
      return setSource(term);
    case "anchor":
      return leads && term.anchor === "start" ? "^" : ANCHORS[term.anchor];
    case "backReference":
      return `\\${term.number}`;
    case "group":
      return `(${captures ? "" : "?:"}${toRegExpSource(term.body, captures, leads)})`;
    case "sequence":
      return term.terms.map((part, i) => toRegExpSource(part, captures, leads && i === 0)).join("");
    case "choice":
      return `(?:${term.terms.map((branch) => toRegExpSource(branch, captures, leads)).join("|")})`;
    case "repeat": {
      const { body, min, max, greedy } = term;
      return `(?:${toRegExpSource(body, captures, false)}){${min},${max === Infinity ? "" : max}}${greedy ? "" : "?"}`;
    }
  }
}

/** A RegExp for one character, which can match in only one way. */
function setSource({ ranges, escapes, negated, subtracted }: CharacterSet): string {
  const complements = escapes.filter((escape) => escape.startsWith("^"));
  const plain = ranges.map(rangeSource).join("") + escapes.filter((escape) => !escape.startsWith("^")).join("");
  const isOneCharacter = escapes.length === 0 && ranges.length === 1 && ranges[0][0] === ranges[0][1] && !negated;
  let source: string;
  if (complements.length === 0) source = isOneCharacter ? plain : `[${negated ? "^" : ""}${plain}]`;
  else if (complements.length === 1 && plain === "") source = `[${complements[0].slice(negated ? 1 : 0)}]`;
  // Classes do not nest, so a union with a complement becomes a look-ahead, which is not tried again on backtracking.
  else source = `(?:(?${negated ? "!" : "="}[${[plain, ...complements].join("]|[")}])[^])`;
  return subtracted === undefined ? source : `(?:(?!${setSource(subtracted)})${source})`;
}

function rangeSource([first, last]: CodePointRange): string {
  return (first === last ? [first] : [first, last]).map((codePoint) => `\\u{${codePoint.toString(16)}}`).join("-");
}

/**
 * Whether RegExp would capture and refer back as XPath does. It does not when a back-reference ignores case, or when a
 * turn of a loop can pass a group by: RegExp then forgets what the group took in an earlier turn, and XPath does not.
 */
export function capturesAlike(term: RegexTerm, inLoop = false, skippable = false): boolean {
  switch (term.kind) {
    case "set":
    case "anchor":
      return true;
    case "backReference":
      return !term.ignoreCase;
    case "group":
      return !skippable && capturesAlike(term.body, inLoop, false);
    case "sequence":
      return term.terms.every((part) => capturesAlike(part, inLoop, skippable));
    case "choice":
      return term.terms.every((branch) => capturesAlike(branch, inLoop, inLoop));
    case "repeat":
      return capturesAlike(term.body, inLoop || term.max > 1, skippable || (inLoop && term.min === 0));
  }
}

/** The Unicode categories but that of digits, which is small. */
const LARGE_SET = /\\p\{(?!Nd)/i;
const MOST_LARGE_SETS = 5;

/** RegExp takes exponential time to compile a run of large sets: seconds for `\w{3}\w{3}\w{3}`. */
export function compilesQuickly(term: RegexTerm): boolean {
  return largeSetsIn(term) <= MOST_LARGE_SETS;
}

function largeSetsIn(term: RegexTerm): number {
  // RegExp writes out the turns that a loop must take, if they are this few.
  const MOST_UNROLLED = 3;
  switch (term.kind) {
    case "set":
      return term.escapes.some((escape) => LARGE_SET.test(escape))
        ? 1
        : term.subtracted
        ? largeSetsIn(term.subtracted)
        : 0;
    case "anchor":
    case "backReference":
      return 0;
    case "group":
      return largeSetsIn(term.body);
    case "sequence":
    case "choice":
      return term.terms.map(largeSetsIn).reduce((a, b) => term.kind === "choice" ? Math.max(a, b) : a + b, 0);
    case "repeat": {
      const inBody = largeSetsIn(term.body);
      // A loop that may turn once or many times ends the run.
      if (term.min <= 1 && term.max > 1) return inBody > 1 ? inBody : 0;
      return inBody * (term.min > MOST_UNROLLED ? 1 : Math.max(term.min, 1));
    }
  }
}
