/**
 * The picture string of the date and time formats (F&O 3.1, sections 9.8.4.1 and 9.8.4.2).
 * @module
 */
import { fail, quote } from "../../base/error.ts";
import { type DigitPattern, parseDigitPattern, reverse } from "./digits.ts";
import { type Numbering, SEQUENCES } from "./numbering.ts";

/** The specifier of each component, and its default presentation. */
const DEFAULT_TOKENS = {
  Y: "1",
  M: "1",
  D: "1",
  d: "1",
  F: "n",
  W: "1",
  w: "1",
  H: "1",
  h: "1",
  P: "n",
  m: "01",
  s: "01",
  f: "1",
  Z: "01:01",
  z: "01:01",
  C: "n",
  E: "n",
};

export type Component = keyof typeof DEFAULT_TOKENS;

/** A variable marker, such as `[MNn,*-3]`. */
export interface Marker {
  readonly component: Component;
  /** The first presentation modifier, or the default if the component cannot be shown in that way. */
  readonly token: string;
  /** The second presentation modifier, or the zero-length string. */
  readonly modifier: string;
  /** Absent if the token asks for a name. A digit pattern has the minimum width applied to it. */
  readonly numbering: Numbering | undefined;
  readonly minWidth: number;
  /** The maximum width, which for a year or a fraction the digit pattern may imply. */
  readonly maxWidth: number;
}

/** Literal text and variable markers. */
export type DatePicture = readonly (string | Marker)[];

export function parseDatePicture(picture: string): DatePicture {
  const refuse = (reason: string): never => fail("FOFD1340", `Invalid picture ${quote(picture)}: ${reason}`);
  return Array.from(picture.matchAll(/([^[\]]+)|(\[\[|\]\])|\[([^[\]]*)\]|./g), ([all, literal, doubled, marker]) => {
    if (marker !== undefined) return parseMarker(marker.replace(/[ \t\n\r]/g, ""), refuse);
    return literal ?? doubled?.[0] ?? refuse(`a "${all}" is not matched; write "${all}${all}" for the character`);
  });
}

function parseMarker(text: string, refuse: (reason: string) => never): Marker {
  if (!Object.hasOwn(DEFAULT_TOKENS, text.charAt(0))) refuse(`${quote(`[${text}]`)} does not name a component`);
  const component = text[0] as Component;
  // An earlier comma is a grouping separator.
  const comma = text.lastIndexOf(",");
  const presentation = text.slice(1, comma < 0 ? undefined : comma);
  const [minWidth, maxWidth] = comma < 0 ? [1, Infinity] : parseWidth(text.slice(comma + 1), refuse);

  const second = /(?:[co](?:\([^()]+\))?|t|(?<=.)a)$/.exec(presentation);
  const modifier = second?.[0][0] ?? "";
  const first = presentation.slice(0, second?.index);
  const token = canPresent(component, first) ? first : DEFAULT_TOKENS[component];
  const pattern = parseDigitPattern(component === "f" ? reverse(token) : token, refuse);
  if (pattern === undefined) return { component, token, modifier, numbering: SEQUENCES.get(token), minWidth, maxWidth };

  const isTimezone = component === "Z" || component === "z";
  const numbering = isTimezone ? pattern : { ...pattern, mandatory: Math.max(pattern.mandatory, minWidth) };
  const implied = impliedWidth(component, pattern, comma >= 0, maxWidth);
  return { component, token, modifier, numbering, minWidth, maxWidth: implied };
}

function parseWidth(text: string, refuse: (reason: string) => never): [min: number, max: number] {
  const [, least, most = "*"] = /^(\*|\d+)(?:-(\*|\d+))?$/.exec(text) ?? refuse(`${quote(text)} is not a width`);
  const min = least === "*" ? 1 : Number(least);
  const max = most === "*" ? Infinity : Number(most);
  if (min < 1 || max < min) refuse(`no value has the width ${quote(text)}`);
  return [min, max];
}

function canPresent(component: Component, token: string): boolean {
  if (/^(N|n|Nn)$/.test(token)) return "MFPZzCE".includes(component);
  if (/\p{Nd}/u.test(token)) return !"PCE".includes(component);
  if (token === "Z") return component === "Z";
  return SEQUENCES.has(token) && !"PCEZzf".includes(component);
}

/** A pattern of two or more digit signs cuts a year or a fraction to that many; a single one does not. */
function impliedWidth(component: Component, pattern: DigitPattern, hasWidth: boolean, maxWidth: number): number {
  if (component === "f" && hasWidth) return Math.max(maxWidth, pattern.mandatory);
  return maxWidth === Infinity && pattern.signs > 1 ? pattern.signs : maxWidth;
}
