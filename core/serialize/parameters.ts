/**
 * Serialization parameters, and the four forms in which they arrive: text, an element, a map and a JavaScript object.
 * @module
 */
import { parseEQName } from "../base/eqname.ts";
import { fail, quote } from "../base/error.ts";
import { isNmtoken } from "../base/names.ts";
import { type Namespaces, NS, type QName } from "../base/qname.ts";
import { isWhitespace, splitOnWhitespace, trimWhitespace } from "../base/whitespace.ts";
import type { TreeNode } from "../tree/node.ts";
import { type Atomic, isAtomic, isUntyped, payloadOf, typeOf } from "../values/atomic/atomic.ts";
import { castText } from "../values/atomic/cast.ts";
import { atomicToString } from "../values/atomic/lexical.ts";
import { atomize } from "../values/atomize.ts";
import { arrayOf, firstOf, lengthOf, type Value } from "../values/items.ts";
import { MapItem } from "../values/map.ts";
import { NO_NAMESPACES } from "../values/receiver.ts";
import { type AtomicType, xs } from "../values/types/atomic_types.ts";
import { describe } from "../values/types/matching.ts";
import type { Emit } from "./output.ts";
import type { DocumentWriter } from "./text.ts";

/** The key under which a stylesheet of the dialect "1.0" supplies the writer, where it has one of its own. */
export const XSLT_1_WRITER: unique symbol = Symbol("XSLT 1.0");

/** How a result is written, by the names of Serialization 3.1. With none: XML, no declaration, no indentation. */
export interface SerializationParameters {
  readonly method?: "xml" | "xhtml" | "html" | "text" | "json" | "adaptive";
  readonly "allow-duplicate-names"?: boolean;
  /** Applies to bytes, never to a string. Default: only for `UTF-16`. */
  readonly "byte-order-mark"?: boolean;
  /** Element names, as `local` or `Q{uri}local`. */
  readonly "cdata-section-elements"?: readonly string[];
  readonly "doctype-public"?: string;
  readonly "doctype-system"?: string;
  /** UTF-8 (the default), UTF-16, US-ASCII or a single-byte encoding. Other characters are escaped. */
  readonly encoding?: string;
  readonly "escape-uri-attributes"?: boolean;
  /** Default: 5 for `html`, and the rules of XHTML 1.0 for `xhtml`. */
  readonly "html-version"?: number;
  readonly "include-content-type"?: boolean;
  readonly indent?: boolean;
  readonly "item-separator"?: string;
  readonly "json-node-output-method"?: "xml" | "xhtml" | "html" | "text";
  readonly "media-type"?: string;
  /** `NFC`, `NFD`, `NFKC`, `NFKD` or `none`. */
  readonly "normalization-form"?: string;
  /** Default: `true`, unless `standalone` or XML 1.1 is asked for, which only a declaration can state. */
  readonly "omit-xml-declaration"?: boolean;
  readonly standalone?: boolean | "omit";
  /** Element names, as `local` or `Q{uri}local`. */
  readonly "suppress-indentation"?: readonly string[];
  readonly "undeclare-prefixes"?: boolean;
  /** A character to the string that is written, unescaped, in its place. */
  readonly "use-character-maps"?: ReadonlyMap<string, string> | Readonly<Record<string, string>>;
  readonly version?: string;
  /** @internal */
  readonly [XSLT_1_WRITER]?: (parameters: SerializationParameters, emit: Emit) => DocumentWriter | undefined;
}

type Name = keyof SerializationParameters & string;
type Setting = SerializationParameters[Name];
type Settings = Partial<Record<Name, Setting>>;

/** The values that a parameter takes. */
interface Domain {
  /** For a message. */
  readonly expected: string;
  /** The type of the value in a map. */
  readonly type: AtomicType;
  /** Reads the lexical form; `undefined` if it is not valid. */
  parse(text: string, namespaces: Namespaces): Setting;
}

const BOOLEAN: Domain = {
  expected: "yes or no",
  type: xs.boolean,
  parse(text: string): Setting {
    const word = trimWhitespace(text);
    return /^(yes|true|1)$/.test(word) ? true : /^(no|false|0)$/.test(word) ? false : undefined;
  },
};

const NAMES: Domain = {
  expected: "a list of element names",
  type: xs.QName,
  parse(text: string, namespaces: Namespaces): Setting {
    const keys = splitOnWhitespace(text).map((name) => parseEQName(name, namespaces, namespaces.get("") ?? "")?.key);
    return keys.every((key) => key !== undefined) ? keys : undefined;
  },
};

function strings(expected: string, isValid: (text: string) => boolean = () => true): Domain {
  return { expected, type: xs.string, parse: (text) => isValid(text) ? text : undefined };
}

function tokens(expected: string, isValid: (token: string) => boolean): Domain {
  const { parse } = strings(expected, isValid);
  return { expected, type: xs.string, parse: (text, namespaces) => parse(trimWhitespace(text), namespaces) };
}

function methods(...names: string[]): Domain {
  return {
    expected: `one of ${names.join(", ")}`,
    type: xs.string,
    parse: (text) => names.find((name) => name === trimWhitespace(text).replace(/^Q\{\}/, "")),
  };
}

/** Every parameter but `use-character-maps`, which has no lexical form. */
const DOMAINS: Record<Exclude<Name, "use-character-maps">, Domain> = {
  method: methods("xml", "xhtml", "html", "text", "json", "adaptive"),
  "allow-duplicate-names": BOOLEAN,
  "byte-order-mark": BOOLEAN,
  "cdata-section-elements": NAMES,
  "doctype-public": strings("a public identifier", (text) => /^[-\w \r\n'()+,./:=?;!*#@$%]*$/.test(text)),
  "doctype-system": strings(
    "a URI with one kind of quote at most",
    (text) => !text.includes('"') || !text.includes("'"),
  ),
  encoding: tokens("the name of an encoding", (token) => /^[!-~]+$/.test(token)),
  "escape-uri-attributes": BOOLEAN,
  "html-version": {
    expected: "a decimal number",
    type: xs.decimal,
    parse: (text) => /^[-+]?(\d+(\.\d*)?|\.\d+)$/.test(trimWhitespace(text)) ? Number(text) : undefined,
  },
  "include-content-type": BOOLEAN,
  indent: BOOLEAN,
  "item-separator": strings("a string"),
  "json-node-output-method": methods("xml", "xhtml", "html", "text"),
  "media-type": strings("a string"),
  "normalization-form": tokens("the name of a normalization form", isNmtoken),
  "omit-xml-declaration": BOOLEAN,
  standalone: {
    expected: "yes, no or omit",
    type: xs.boolean,
    parse: (text, namespaces) => trimWhitespace(text) === "omit" ? "omit" : BOOLEAN.parse(text, namespaces),
  },
  "suppress-indentation": NAMES,
  "undeclare-prefixes": BOOLEAN,
  version: tokens("a version number", isNmtoken),
};

/** Whether the name is that of a parameter that can be given as text. */
export function hasDomain(name: string): name is keyof typeof DOMAINS {
  return Object.hasOwn(DOMAINS, name);
}

function parseSetting(name: keyof typeof DOMAINS, text: string, namespaces: Namespaces, code: string): Setting {
  const { parse, expected } = DOMAINS[name];
  return parse(text, namespaces) ??
    fail(code, `The serialization parameter ${name} must be ${expected}, not ${quote(text)}`);
}

function checkCharacter(text: string, code: string): string {
  return /^.$/su.test(text) ? text : fail(code, `A character map replaces single characters, not ${quote(text)}`);
}

/** A parameter as an output declaration or an attribute of `xsl:output` gives it. */
export interface ParameterDeclaration {
  /** The local name. */
  readonly name: string;
  readonly value: string;
  readonly namespaces: Namespaces;
}

/** Reads declarations; a later one wins. `parameter-document` is passed over: the caller reads that document. */
export function parametersFromText(declarations: Iterable<ParameterDeclaration>): SerializationParameters {
  const settings: Settings = {};
  for (const { name, value, namespaces } of declarations) {
    if (hasDomain(name)) settings[name] = parseSetting(name, value, namespaces, "SEPM0016");
    else if (name !== "parameter-document") fail("XQST0109", `${quote(name)} cannot be set by an output declaration`);
  }
  return settings as SerializationParameters;
}

/** Reads an `output:serialization-parameters` element (Serialization 3.1, section 3.1). */
export function parametersFromElement(element: TreeNode): SerializationParameters {
  if (element.kind !== "element" || element.name!.key !== `Q{${NS.output}}serialization-parameters`) {
    fail("XPTY0004", `Expected an output:serialization-parameters element, not ${describe(element)}`);
  }
  requireAttributes(element);
  const settings: Settings = {};
  const seen = new Set<string>();
  for (const child of childElements(element)) {
    const { uri, local, key, display } = child.name!;
    if (seen.has(key)) fail("SEPM0019", `The serialization parameter ${display} is given twice`);
    seen.add(key);
    if (uri !== NS.output && uri !== "") continue;
    if (uri === NS.output && local === "use-character-maps") settings[local] = characterMapFromElement(child);
    else if (uri === NS.output && hasDomain(local)) {
      settings[local] = parseSetting(local, requireAttributes(child, "value")[0], child.namespaces(), "SEPM0017");
    } else fail("SEPM0017", `${display} is not a serialization parameter`);
  }
  return settings as SerializationParameters;
}

function characterMapFromElement(element: TreeNode): Map<string, string> {
  requireAttributes(element);
  const map = new Map<string, string>();
  for (const child of childElements(element)) {
    const { uri, local, display } = child.name!;
    if (uri !== NS.output && uri !== "") continue;
    if (uri === "" || local !== "character-map") fail("SEPM0017", `Expected output:character-map, not ${display}`);
    const [character, replacement] = requireAttributes(child, "character", "map-string");
    if (map.has(character)) fail("SEPM0018", `The character ${quote(character)} is mapped twice`);
    map.set(checkCharacter(character, "SEPM0017"), replacement);
  }
  return map;
}

function childElements(element: TreeNode): TreeNode[] {
  const children = arrayOf(element.children());
  const text = children.find((child) => child.kind === "text" && !isWhitespace(child.stringValue));
  if (text !== undefined) fail("SEPM0017", `${element.name} cannot hold the text ${quote(text.stringValue)}`);
  return children.filter((child) => child.kind === "element");
}

/** The values of these attributes. The element may have others only in foreign namespaces. */
function requireAttributes(element: TreeNode, ...names: string[]): string[] {
  for (const attribute of element.attributes()) {
    const { uri, local, display } = attribute.name!;
    if (uri === NS.output || uri === "" && !names.includes(local)) {
      fail("SEPM0017", `${element.name} cannot have the attribute ${display}`);
    }
  }
  return names.map((name) =>
    element.attribute("", name) ?? fail("SEPM0017", `${element.name} needs the attribute ${name}`)
  );
}

/** Reads the map that `fn:serialize` takes, by the option parameter conventions: unknown keys are ignored. */
export function parametersFromMap(map: MapItem): SerializationParameters {
  const settings: Settings = { "omit-xml-declaration": true };
  for (const { key, value } of map.entries()) {
    const name = payloadOf(key);
    if (typeof name !== "string" || lengthOf(value) === 0) continue;
    if (name === "use-character-maps") settings[name] = characterMapFromValue(value);
    else if (hasDomain(name)) {
      const atoms = arrayOf(atomize(value));
      if (DOMAINS[name] !== NAMES && atoms.length > 1) wrongType(name, `one ${DOMAINS[name].type}`, value);
      const text = atoms.map((atom) => lexicalForm(name, atom)).join(" ");
      if (atoms.length > 0) settings[name] = parseSetting(name, text, NO_NAMESPACES, "SEPM0016");
    }
  }
  return settings as SerializationParameters;
}

/** Applies the function conversion rules to one value of a parameter, and gives it as text. */
function lexicalForm(name: keyof typeof DOMAINS, given: Atomic): string {
  const { type } = DOMAINS[name];
  const atom = isUntyped(given) ? castText(given.value, type) : given;
  const actual = typeOf(atom);
  if (actual === xs.QName && (type === xs.QName || name.endsWith("method"))) return payloadOf<QName>(atom).key;
  const fits = actual.derivesFrom(type) || type === xs.string && actual === xs.anyURI;
  return fits ? atomicToString(atom) : wrongType(name, String(type), atom);
}

function characterMapFromValue(value: Value): Map<string, string> {
  const refuse = (found: Value): never => wrongType("use-character-maps", "a map of strings to strings", found);
  const stringOf = (found: Value): string => {
    const item = firstOf(found);
    return lengthOf(found) === 1 && isAtomic(item) && typeOf(item).family === "string"
      ? payloadOf(item)
      : refuse(found);
  };
  const map = firstOf(value);
  if (lengthOf(value) > 1 || !(map instanceof MapItem)) return refuse(value);
  return new Map(
    map.entries().map((entry) => [checkCharacter(stringOf(entry.key), "SEPM0016"), stringOf(entry.value)]),
  );
}

function wrongType(name: string, expected: string, found: Value): never {
  return fail("XPTY0004", `The serialization parameter ${name} must be ${expected}, not ${describe(found)}`);
}

/** Checks what a program passed. A value may also be in its lexical form, such as `"yes"`. */
export function checkParameters(given: unknown): SerializationParameters {
  if (given === undefined || given === null) return {};
  if (typeof given !== "object") fail("SEPM0016", `Serialization parameters must be an object, not a ${typeof given}`);
  const settings: Settings = {};
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined || value === null) continue;
    if (name === "use-character-maps") settings[name] = characterMapFromJavaScript(value);
    else if (hasDomain(name)) {
      settings[name] = parseSetting(name, textFromJavaScript(name, value), NO_NAMESPACES, "SEPM0016");
    } else {
      const dashed = name.replace(/[A-Z]/g, "-$&").toLowerCase();
      const hint = hasDomain(dashed)
        ? `Did you mean "${dashed}"?`
        : `They are ${Object.keys(DOMAINS).join(", ")} and use-character-maps.`;
      fail("SEPM0016", `${quote(name)} is not a serialization parameter`, { hint });
    }
  }
  return settings as SerializationParameters;
}

function textFromJavaScript(name: keyof typeof DOMAINS, value: unknown): string {
  const { type, expected } = DOMAINS[name];
  if (typeof value === "string") return value;
  if (typeof value === "boolean" && type === xs.boolean) return String(value);
  if (typeof value === "number" && name.endsWith("version")) return Number.isInteger(value) ? `${value}.0` : `${value}`;
  if (type === xs.QName && Array.isArray(value) && value.every((key) => typeof key === "string")) {
    return value.join(" ");
  }
  return fail("SEPM0016", `The serialization parameter ${name} must be ${expected}, not this ${typeof value}`);
}

function characterMapFromJavaScript(value: unknown): Map<string, string> {
  const refuse = (): never =>
    fail("SEPM0016", "The serialization parameter use-character-maps must map strings to strings");
  if (typeof value !== "object" || value === null) return refuse();
  const map = new Map<string, string>();
  for (const [character, replacement] of value instanceof Map ? value : Object.entries(value)) {
    if (typeof character !== "string" || typeof replacement !== "string") refuse();
    map.set(checkCharacter(character, "SEPM0016"), replacement);
  }
  return map;
}
