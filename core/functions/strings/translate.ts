/**
 * `fn:translate`
 * @module
 */
import { checkBytes, checkItems, spend } from "../../base/budget.ts";
import { LruCache } from "../../base/lru.ts";
import { codePointsOf } from "./code_points.ts";

interface Translation {
  readonly transString: string;
  /** By code point: its replacement, or {@link REMOVED}. */
  readonly replacements: ReadonlyMap<number, number>;
  /** The same for every ASCII character, which may be itself. */
  readonly ascii: Int32Array;
}

const REMOVED = -1;
const ASCII = 0x80;
/** Few enough to pass as the arguments of one call. */
const CHUNK = 4096;
const LONGEST_CACHED = 1024;
const translations = new LruCache<string, Translation>(32);

export function translate(text: string = "", mapString: string, transString: string): string {
  const { replacements, ascii } = translationOf(mapString, transString);
  spend(text.length >> 3);
  let result = "";
  let units: number[] = [];
  let isChanged = false;
  for (let offset = 0; offset < text.length; offset++) {
    const codePoint = text.codePointAt(offset)!;
    const replacement = codePoint < ASCII ? ascii[codePoint] : replacements.get(codePoint) ?? codePoint;
    if (codePoint > 0xFFFF) offset++;
    if (replacement !== codePoint) isChanged = true;
    if (replacement > 0xFFFF) units.push(0xD7C0 + (replacement >> 10), 0xDC00 + (replacement & 0x3FF));
    else if (replacement !== REMOVED) units.push(replacement);
    if (units.length < CHUNK) continue;
    checkBytes((result += String.fromCharCode.apply(undefined, units)).length);
    units = [];
  }
  return isChanged ? result + String.fromCharCode.apply(undefined, units) : text;
}

function translationOf(mapString: string, transString: string): Translation {
  const cached = translations.get(mapString);
  if (cached?.transString === transString) return cached;
  const size = mapString.length + transString.length;
  checkItems(size);
  spend(8 + (size >> 2));
  const targets = codePointsOf(transString);
  const replacements = new Map<number, number>();
  codePointsOf(mapString).forEach((codePoint, index) => {
    if (!replacements.has(codePoint)) replacements.set(codePoint, targets[index] ?? REMOVED);
  });
  const ascii = new Int32Array(ASCII);
  for (let codePoint = 0; codePoint < ASCII; codePoint++) ascii[codePoint] = codePoint;
  for (const [codePoint, replacement] of replacements) if (codePoint < ASCII) ascii[codePoint] = replacement;
  const translation = { transString, replacements, ascii };
  if (size <= LONGEST_CACHED) translations.set(mapString, translation);
  return translation;
}
