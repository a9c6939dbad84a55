/**
 * Reading the pictures and names that the formatting functions take as strings.
 * @module
 */
import { checkMemory, spend } from "../../base/budget.ts";
import { parseEQName } from "../../base/eqname.ts";
import { LruCache } from "../../base/lru.ts";
import type { Namespaces, QName } from "../../base/qname.ts";
import { trimWhitespace } from "../../base/whitespace.ts";

const CACHED_PICTURES = 64;
const MAX_CACHED_LENGTH = 1024;
/** What it takes to parse a picture. */
const STEPS_PER_PICTURE = 30;
const STEPS_PER_CHARACTER = 4;
const BYTES_PER_CHARACTER = 150;

/** The same parser, but remembering recent pictures: a query uses a few of them for many values. */
export function cachePictures<Parsed>(parse: (picture: string) => Parsed): (picture: string) => Parsed {
  const cache = new LruCache<string, Parsed>(CACHED_PICTURES);
  return (picture) => {
    let parsed = cache.get(picture);
    if (parsed === undefined) {
      spend(STEPS_PER_PICTURE + STEPS_PER_CHARACTER * picture.length);
      checkMemory(BYTES_PER_CHARACTER * picture.length);
      parsed = parse(picture);
      if (picture.length <= MAX_CACHED_LENGTH) cache.set(picture, parsed);
    }
    return parsed;
  };
}

/** Reads an EQName; one without a prefix is in no namespace. It is `undefined` if malformed or its prefix is unbound. */
export function resolveEQName(text: string, namespaces: Namespaces): QName | undefined {
  spend(text.length >> 4);
  return parseEQName(trimWhitespace(text), namespaces, "");
}
