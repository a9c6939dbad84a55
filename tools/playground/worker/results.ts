/**
 * Results as the page lists them, cut to what it can show without delay.
 * @module
 */
import { evaluate, type Sequence, type XmlNode } from "../../../mod.ts";
import type { Report } from "../../../core/rules/mod.ts";
import type { Entry, NodePlace, Result, Syntax } from "../protocol.ts";

export const MOST_ENTRIES = 200;
const MOST_MATCHES = 5000;
const MOST_NOTES = 50;
/** Of all the entries of a result together, and of a note. */
const [MOST_TEXT, LONGEST_NOTE] = [200_000, 2000];

/** From the narrowest to the widest. */
const ATOMIC_TYPES = ("boolean integer decimal double float string untypedAtomic anyURI QName dateTime date time " +
  "dayTimeDuration yearMonthDuration duration hexBinary base64Binary anyAtomicType").split(" ");
const TYPE_OF = ATOMIC_TYPES.map((type) => `if (. instance of xs:${type}) then "xs:${type}" else`).join(" ") + " ()";

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

function cut(text: string, most: number): string {
  return text.length <= most ? text : `${text.slice(0, most)}… (${counted(text.length - most, "more character")})`;
}

export class Notes {
  readonly all: string[] = [];

  readonly trace = (value: Sequence, label: string): void => {
    if (this.all.length <= MOST_NOTES) this.add(`trace: ${label} ${value.serialize({ method: "adaptive" })}`);
  };

  add(note: string): void {
    if (this.all.length > MOST_NOTES) return;
    this.all.push(this.all.length === MOST_NOTES ? "Further notes are left out." : cut(note, LONGEST_NOTE));
  }
}

export function entryOfText(label: string, text: string, syntax: Syntax): Entry {
  return { label, text: cut(text, MOST_TEXT), syntax };
}

/** Only the nodes of the document have a place. */
function placeOf({ line, column, kind, name }: XmlNode): NodePlace | undefined {
  return line === undefined || kind === "namespace" ? undefined : { line, column: column!, kind, name };
}

export function describeItems(result: Sequence): Omit<Result, "notes"> {
  const nodes = evaluate("$items[. instance of node()]", null, { variables: { items: result.slice(0, MOST_MATCHES) } });
  const entries: Entry[] = [];
  let room = MOST_TEXT;
  for (const item of result.slice(0, MOST_ENTRIES).items()) {
    const entry = entryOfItem(item);
    entries.push({ ...entry, text: cut(entry.text, room) });
    if ((room -= entry.text.length) <= 0) break;
  }
  const [only] = result.length === 1 ? nodes.nodes() : [];
  const isPage = /^(html|svg)$/.test((only?.documentElement ?? only)?.localName ?? "") && only.kind !== "attribute";
  return {
    summary: counted(result.length, "item") + (entries.length < result.length ? `, ${entries.length} shown` : ""),
    entries,
    matches: nodes.nodes().flatMap((node) => placeOf(node) ?? []),
    page: isPage ? result.serialize({ method: "html" }) : undefined,
  };
}

function entryOfItem(item: Sequence): Entry {
  const [kind] = item.kinds();
  if (kind === "atomic") return { label: evaluate(TYPE_OF, item).string(), text: item.string(), syntax: "text" };
  if (kind === "map" || kind === "array" || kind === "function") return { label: kind, ...asJson(item) };
  const [node] = item.nodes();
  const place = placeOf(node);
  if (kind === "attribute") return { label: `@${node.name}`, text: node.stringValue, syntax: "text", place };
  if (kind === "text" || kind === "namespace") return { label: kind, text: node.stringValue, syntax: "text", place };
  // An element of the document is shown as it is written there, and one that the query has made is laid out.
  const text = item.serialize({ indent: place === undefined, version: "1.1", "omit-xml-declaration": true });
  return { label: kind, text: place === undefined ? text.trim() : dedented(text), syntax: "xml", place };
}

/** The first line of an element has lost its indentation, and the others still have theirs. */
function dedented(xml: string): string {
  const margin = /\n([ \t]+)<\/[^>]*>$/.exec(xml)?.[1];
  return margin === undefined ? xml : xml.replaceAll(`\n${margin}`, "\n");
}

/** JSON has no form for a function, an attribute, or several items as one value. */
function asJson(item: Sequence): Pick<Entry, "text" | "syntax"> {
  try {
    const text = item.serialize({ method: "json", indent: true });
    return { text: text.replace(/\\./g, (escape) => escape === "\\/" ? "/" : escape), syntax: "json" };
  } catch {
    return { text: item.serialize({ method: "adaptive" }), syntax: "text" };
  }
}

export function describeReport({ valid, failures }: Report, notes: readonly string[]): Result {
  const entries = failures.slice(0, MOST_ENTRIES).map((failure): Entry => {
    const { id, flag, message, node } = failure;
    const grade = flag ?? (failure as { role?: string }).role ?? "error";
    const severity = /^(warn|info)/i.test(grade) ? "warning" : "error";
    return { label: id ?? grade, text: cut(message, LONGEST_NOTE), syntax: "text", place: placeOf(node), severity };
  });
  const shown = entries.length < failures.length ? `, ${entries.length} shown` : "";
  const summary = valid ? "Valid" : counted(failures.length, "failure") + shown;
  return { summary, verdict: valid ? "valid" : "invalid", entries, notes };
}
