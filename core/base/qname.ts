/**
 * Expanded names, and the namespaces that the specifications define.
 * @module
 */
import type { MemoryMeter } from "./memory_meter.ts";

/** The namespaces that the specifications and Xylem itself define. */
export const NS = {
  xml: "http://www.w3.org/XML/1998/namespace",
  xmlns: "http://www.w3.org/2000/xmlns/",
  xs: "http://www.w3.org/2001/XMLSchema",
  xsi: "http://www.w3.org/2001/XMLSchema-instance",
  fn: "http://www.w3.org/2005/xpath-functions",
  math: "http://www.w3.org/2005/xpath-functions/math",
  map: "http://www.w3.org/2005/xpath-functions/map",
  array: "http://www.w3.org/2005/xpath-functions/array",
  err: "http://www.w3.org/2005/xqt-errors",
  local: "http://www.w3.org/2005/xquery-local-functions",
  xquery: "http://www.w3.org/2012/xquery",
  output: "http://www.w3.org/2010/xslt-xquery-serialization",
  xhtml: "http://www.w3.org/1999/xhtml",
  xylem: "urn:xylem",
} as const;

/** Prefix to URI. The prefix `""` stands for the default element namespace. */
export type Namespaces = ReadonlyMap<string, string>;

/** The prefixes that every expression may use without declaring them. */
export const STANDARD_NAMESPACES: Namespaces = new Map(
  (["xml", "xs", "xsi", "fn", "math", "map", "array", "err", "xylem"] as const).map((prefix) => [prefix, NS[prefix]]),
);

/** Documents of one kind have the same names, and a look here is quicker than asking the engine. */
const lately = new Map<string, string>();
const MOST_REMEMBERED = 4096;
const LONGEST_REMEMBERED = 200;

/** The engine's one copy of a string, which it has for property names. Two of those compare by address. */
export function interned(text: string): string {
  const known = lately.get(text);
  if (known !== undefined) return known;
  const holder: Record<string, true> = Object.create(null);
  holder[text] = true;
  for (const key in holder) text = key;
  if (lately.size === MOST_REMEMBERED) lately.clear();
  if (text.length < LONGEST_REMEMBERED) lately.set(text, text);
  return text;
}

/** HTML ignores the case of these letters alone. */
export function asciiLowerCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
}

/** An expanded name, with the prefix that it was written with. No namespace and no prefix are both `""`. */
export class QName {
  #key: string | undefined;
  /** A cache for tree builders: the id of the table that last took this name, and its number there. */
  numberedIn = 0;
  number = 0;

  constructor(readonly uri: string, readonly local: string, readonly prefix: string = "") {}

  /** The inverse of {@link key}: reads `local` or `Q{uri}local`. */
  static fromKey(key: string): QName {
    const close = key.startsWith("Q{") ? key.lastIndexOf("}") : -1;
    return close < 0 ? new QName("", key) : new QName(key.slice(2, close), key.slice(close + 1));
  }

  /** `local` or `Q{uri}local`: the same for equal names, and the form in which the API takes names. */
  get key(): string {
    return this.#key ??= this.uri === "" ? this.local : `Q{${this.uri}}${this.local}`;
  }

  /** The name for a message: with its prefix if it has one, else in full. */
  get display(): string {
    return this.prefix !== "" || this.uri === NS.fn ? this.toString() : this.key;
  }

  measure(meter: MemoryMeter): number {
    meter.add(this.local);
    meter.add(this.uri);
    return 48;
  }

  equals(other: QName): boolean {
    return this.local === other.local && this.uri === other.uri;
  }

  /** The lexical form, `prefix:local`. */
  toString(): string {
    return this.prefix === "" ? this.local : `${this.prefix}:${this.local}`;
  }
}
