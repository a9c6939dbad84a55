/**
 * Character expansion (Serialization 3.1, section 4): character maps, then Unicode normalization, then escaping.
 * @module
 */
import { hex } from "../base/characters.ts";
import { fail, quote } from "../base/error.ts";
import { isXmlCharacter } from "../base/names.ts";
import { normalizeText, replaceMatches } from "../base/text_builder.ts";
import { encodingOf, patternOf, unencodable } from "./encodings.ts";
import { type SerializationParameters, XSLT_1_WRITER } from "./parameters.ts";

export type Expand = (text: string) => string;

const unchanged: Expand = (text) => text;

/** A RegExp class, for the `u` flag, that matches nothing. */
export const NO_CHARACTERS = /[^\s\S]/u;

/** What the parameters ask to be done to characters, whatever the output method. */
export class Characters {
  /** Only normalizes. */
  readonly normalize: Expand = unchanged;
  /** For names, comments and other places without escapes: only checks that the encoding can hold the text. */
  readonly literal: Expand = unchanged;
  /** What becomes of a character that the encoding lacks, in such a place. libxslt writes a reference even there. */
  readonly unencodable: Expand;
  readonly #lacks: string | undefined;
  readonly #map: ReadonlyMap<string, string> | undefined;

  constructor(parameters: SerializationParameters) {
    const { "normalization-form": form = "none", "use-character-maps": map } = parameters;
    if (/^NFK?[CD]$/.test(form)) this.normalize = (text) => normalizeText(text, form);
    else if (form !== "none") fail("SESU0011", `The normalization form ${quote(form)} is not supported`);
    this.#lacks = encodingOf(parameters).lacks;
    // The adaptive method recovers, and shows what it could not write (Serialization 3.1, section 10).
    const instead = parameters.method === "adaptive" ? characterReference : unencodable;
    this.unencodable = XSLT_1_WRITER in parameters ? (character) => `&#${character.codePointAt(0)};` : instead;
    if (this.#lacks !== undefined) this.literal = this.escaper(NO_CHARACTERS, this.unencodable);
    this.#map = map === undefined || map instanceof Map ? map : new Map(Object.entries(map));
  }

  /** Whether every character that is not special, and that the encoding has, stays as it is. */
  get onlyEscapes(): boolean {
    return this.normalize === unchanged && !this.#map?.size;
  }

  get lacksAny(): boolean {
    return this.#lacks !== undefined;
  }

  /** Matches what `special` does, and every character that the encoding lacks. */
  needingEscape(special: RegExp): RegExp {
    return this.#lacks === undefined ? special : new RegExp(`${special.source}|${this.#lacks}`, "u");
  }

  /** Only escapes: the characters that `special` matches, and those that the encoding lacks. */
  escaper(special: RegExp, escape: Expand): Expand {
    const any = this.needingEscape(special);
    let every: RegExp | undefined;
    return (text) =>
      any.test(text) ? replaceMatches(text, every ??= new RegExp(any, "gu"), (character) => escape(character)) : text;
  }

  /** All three steps. What a character map gives is neither normalized nor escaped. */
  expander(special: RegExp, escape: Expand): Expand {
    const { normalize, literal } = this;
    const escaped = this.escaper(special, escape);
    const unmapped: Expand = normalize === unchanged ? escaped : (text) => escaped(normalize(text));
    const map = this.#map;
    if (map === undefined || map.size === 0) return unmapped;
    const mapped = new RegExp(`[${[...map.keys()].map(patternOf).join("")}]`, "gu");
    return (text) => replaceMatches(text, mapped, (character) => literal(map.get(character)!), unmapped);
  }
}

// Beside markup: what a parser would normalize, control characters, and what XML forbids, such as lone surrogates.
// deno-lint-ignore no-control-regex
export const SPECIAL_IN_TEXT = /[&<>\0-\x08\x0b-\x1f\x7f-\x9f\u2028\ud800-\udfff\ufffe\uffff]/u;
// deno-lint-ignore no-control-regex
export const SPECIAL_IN_ATTRIBUTE = /[&<>"\0-\x1f\x7f-\x9f\u2028\ud800-\udfff\ufffe\uffff]/u;
// deno-lint-ignore no-control-regex
export const SPECIAL_IN_CDATA = /[\0-\x08\x0b-\x1f\x7f-\x9f\u2028\ud800-\udfff\ufffe\uffff]/u;

/** An entity or character reference. Only XML 1.1 has references to the C0 controls other than white space. */
export function characterReference(character: string, allowsControls: boolean = false): string {
  if (character === "&") return "&amp;";
  if (character === "<") return "&lt;";
  if (character === ">") return "&gt;";
  if (character === '"') return "&quot;";
  const code = character.codePointAt(0)!;
  const isAllowed = isXmlCharacter(code) || (allowsControls && code > 0 && code < 0x20);
  return isAllowed ? `&#x${hex(code, 1)};` : fail("SERE0006", `XML cannot hold the character U+${hex(code, 4)}`, {
    hint: code > 0 && code < 0x20 ? 'XML 1.1 can: set the serialization parameter version to "1.1".' : undefined,
  });
}
