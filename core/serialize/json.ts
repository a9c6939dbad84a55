/**
 * The JSON output method.
 * @module
 */
import { hex } from "../base/characters.ts";
import { ArrayItem } from "../values/array.ts";
import { type Atomic, isAtomic, isNumeric, typeOf } from "../values/atomic/atomic.ts";
import { fail, quote } from "../base/error.ts";
import { firstOf, type Item, lengthOf, NodeItem, type Value } from "../values/items.ts";
import { atomicToString } from "../values/atomic/lexical.ts";
import { MapItem } from "../values/map.ts";
import { describe } from "../values/types/matching.ts";
import type { Receiver } from "../values/receiver.ts";
import { Characters, type Expand } from "./characters.ts";
import { type Group, walk } from "./nesting.ts";
import { documentWriter } from "./normalization.ts";
import { type Emit, lineBreak, TextOutput } from "./output.ts";
import type { SerializationParameters } from "./parameters.ts";
import { ItemSerializer, sendContent } from "./serializer.ts";
import type { DocumentWriter } from "./text.ts";

// deno-lint-ignore no-control-regex
const SPECIAL_IN_JSON = /["\\/\0-\x1f\x7f-\x9f\ud800-\udfff]/u;

/** The characters that have a two-character escape, and the letters that stand for them. */
export const SHORT_CHARACTERS = '"\\/\b\f\n\r\t';
export const SHORT_LETTERS = '"\\/bfnrt';

/** The JSON escape of a character, which is two escapes for a surrogate pair. */
export function jsonEscapeOf(character: string): string {
  const short = SHORT_CHARACTERS.indexOf(character);
  if (short >= 0) return `\\${SHORT_LETTERS[short]}`;
  return character.replace(/./gs, (unit) => `\\u${hex(unit.charCodeAt(0), 4)}`);
}

/** The JSON output method (Serialization 3.1, section 9). */
export class JsonSerializer extends ItemSerializer {
  readonly #parameters: SerializationParameters;
  readonly #output: TextOutput;
  readonly #expand: Expand;
  #nodeWriter: DocumentWriter | undefined;
  #hasItem = false;

  constructor(parameters: SerializationParameters, emit: Emit) {
    super();
    this.#parameters = parameters;
    this.#output = new TextOutput(emit);
    this.#expand = new Characters(parameters).expander(SPECIAL_IN_JSON, jsonEscapeOf);
  }

  item(item: Item): void {
    this.#countItem();
    walk(item, (value, depth) => this.#visit(value, depth));
  }

  end(): void {
    if (!this.#hasItem) this.#output.write("null");
    this.#output.flush();
  }

  protected startItem(): Receiver {
    this.#countItem();
    return this.#startNode();
  }

  protected endItem(): void {
    this.#nodeWriter!.end();
    this.#output.write('"');
  }

  #countItem(): void {
    if (this.#hasItem) tooMany("a result of several items");
    this.#hasItem = true;
  }

  /** A node becomes a string. Of the parameters only XML 1.1, for its control characters, is passed down. */
  #startNode(): Receiver {
    this.#output.write('"');
    const { "json-node-output-method": method, version } = this.#parameters;
    const parameters = version === "1.1" ? { method, version, "omit-xml-declaration": true } : { method };
    return this.#nodeWriter = documentWriter(parameters, (chunk) => this.#output.write(this.#expand(chunk)));
  }

  #visit(value: Value, depth: number): Group | undefined {
    if (lengthOf(value) > 1) tooMany(describe(value));
    const item = firstOf(value);
    if (item instanceof MapItem) return this.#object(item, depth);
    if (item instanceof ArrayItem) return this.#group("[]", item.size, depth, (index) => item.get(index + 1));
    if (item === undefined) this.#output.write("null");
    else if (isAtomic(item)) this.#output.write(this.#atomic(item));
    else if (item instanceof NodeItem) {
      sendContent(item, this.#startNode());
      this.endItem();
    } else fail("SERE0021", `JSON cannot hold ${describe(item)}`);
  }

  #atomic(atomic: Atomic): string {
    const text = atomicToString(atomic);
    if (typeOf(atomic).family === "boolean") return text;
    if (!isNumeric(atomic)) return `"${this.#expand(text)}"`;
    if (text === "NaN" || text.endsWith("INF")) fail("SERE0020", `JSON cannot hold the number ${text}`);
    // XPath has an exponent from a million on. Integers and decimals have none, and keep all their digits.
    return text.includes("E") ? String(Number(text)) : text;
  }

  #object(map: MapItem, depth: number): Group {
    const entries = map.entries();
    // Keys that are all strings differ already.
    const mayClash = !this.#parameters["allow-duplicate-names"] && entries.some(({ key }) => typeof key !== "string");
    const names = mayClash ? new Set<string>() : undefined;
    return this.#group("{}", entries.length, depth, (index) => {
      const name = atomicToString(entries[index].key);
      if (names?.has(name)) fail("SERE0022", `Two keys of a map have the same JSON name, ${quote(name)}`);
      names?.add(name);
      this.#output.write(`"${this.#expand(name)}"${this.#parameters.indent ? ": " : ":"}`);
      return entries[index].value;
    });
  }

  #group([open, close]: string, size: number, depth: number, member: (index: number) => Value): Group {
    const output = this.#output;
    const indents = this.#parameters.indent && size > 0;
    const space = indents ? lineBreak(depth + 1) : "";
    output.write(open);
    return {
      size,
      member(index: number): Value {
        output.write(index === 0 ? space : `,${space}`);
        return member(index);
      },
      close: () => output.write(indents ? lineBreak(depth) + close : close),
    };
  }
}

function tooMany(found: string): never {
  return fail("SERE0023", `A JSON value is one item at most, not ${found}`, { hint: "Put the items in array { … }." });
}
