/**
 * The `i` flag (F&O 3.1, section 5.6.2). Two characters are case variants if they have the same lower case or the same
 * upper case. RegExp's own flag will not do: it folds differently, and lets `\p{Lu}` match small letters.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { stringOfCodePoints } from "../strings/code_points.ts";

let variants: Map<number, readonly number[]> | undefined;

function findVariants(): Map<number, readonly number[]> {
  // No character from here on has case.
  const END_OF_CASED = 0x20000;
  const all = stringOfCodePoints(new Uint32Array(END_OF_CASED).map((_, index) => index));
  const cased = all.match(/\p{Changes_When_Casemapped}/gu)!;
  const byLower = new Map<string, number[]>();
  const byUpper = new Map<string, number[]>();
  const enter = (classes: Map<string, number[]>, key: string, character: string): number[] => {
    const members = classes.get(key) ?? [];
    members.push(character.codePointAt(0)!);
    classes.set(key, members);
    return members;
  };
  const classes = cased.map((character) => [
    enter(byLower, character.toLowerCase(), character),
    enter(byUpper, character.toUpperCase(), character),
  ]);
  return new Map(classes.map(([lower, upper], index) => [cased[index].codePointAt(0)!, lower.concat(upper)]));
}

/** The case variants of the characters from `first` to `last` that lie outside that range. */
export function caseVariants(first: number, last: number): number[] {
  variants ??= findVariants();
  const found = new Set<number>();
  const candidates = first === last ? [first] : [...variants.keys()];
  spend(candidates.length >> 4);
  for (const character of candidates) {
    if (character < first || character > last) continue;
    for (const variant of variants.get(character) ?? []) if (variant < first || variant > last) found.add(variant);
  }
  return [...found];
}

export function sameButForCase(a: number, b: number): boolean {
  return a === b || ((variants ??= findVariants()).get(a)?.includes(b) ?? false);
}
