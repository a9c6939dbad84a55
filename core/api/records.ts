/**
 * A stream of XML as a sequence of small documents.
 * @module
 */
import { Verdict } from "../../wasm/parse_status.ts";
import { fail, quote } from "../base/error.ts";
import { isNCName } from "../base/names.ts";
import { NS } from "../base/qname.ts";
import type { XmlReader } from "../xml/reader.ts";
import { PathNode, type Plan, Sieve } from "../xml/sieve.ts";
import { chunksOf, type ParseOptions, readerFor, type XmlStream } from "./documents.ts";
import { misuse } from "./misuse.ts";
import { type XmlNode, xmlNodeOf } from "./node.ts";

/** How a stream of records is read. */
export interface RecordsOptions extends Omit<ParseOptions, "keepFor" | "xinclude" | "stripIgnorableWhitespace"> {
  /** For the names in the path, over the namespaces of the root element. `""` is the default namespace. */
  readonly namespaces?: Readonly<Record<string, string>>;
}

interface Step {
  readonly isDescendant: boolean;
  readonly startsPath: boolean;
  /** One of these two is present, unless any namespace will do. */
  readonly uri?: string;
  readonly prefix?: string;
  readonly local?: string;
}

const STEP = /\s*(\|)?\s*(\/{0,2})\s*(?:Q\{([^{}]*)\}|([^\s/|:[(]+):)?([^\s/|:[(]+)\s*/y;

/**
 * Each element that `path` matches, as a document of its own with the namespaces that were in scope on it. Memory does
 * not grow with the stream. The path has steps of names and wildcards, with `/`, `//` and `|`; its prefixes and its
 * default namespace are those of the root element. A match inside another is only a part of that one.
 *
 * ```ts
 * import { evaluate, records } from "@xylem/xpath";
 *
 * const feed = new Response("<feed><entry n='1'/><entry n='2'/></feed>").body!;
 * let sum = 0;
 * for await (const entry of records(feed, "/feed/entry")) sum += evaluate("/entry/@n", entry).number();
 * console.assert(sum === 3);
 * ```
 */
export function records(input: XmlStream, path: string, options?: RecordsOptions): AsyncIterableIterator<XmlNode> {
  if (typeof path !== "string") misuse("The path of the records", "a string", path);
  for (const name of ["xinclude", "stripIgnorableWhitespace"] as const) {
    if ((options as ParseOptions | undefined)?.[name]) misuse(`The option ${name}`, "left out for records", true);
  }
  const sieve = new Sieve(planFor(parseSteps(path), options?.namespaces), true);
  return read(chunksOf(input), readerFor(options, sieve));
}

async function* read(chunks: AsyncIterable<Uint8Array | string>, reader: XmlReader): AsyncIterableIterator<XmlNode> {
  // How much is read before its records are given. Those that wait outlive collections, for which V8 enlarges its heap.
  const BATCH = 2 ** 12;
  const give = function* (work: () => void): Generator<XmlNode> {
    try {
      work();
    } finally {
      // The records that ended before a fault are given before it is thrown.
      for (const record of reader.takeRecords()) {
        yield xmlNodeOf(record);
        // The caller has most likely done with it, and out of the kernel it can be collected young.
        record.table.block.setAside();
      }
    }
  };
  try {
    for await (const chunk of chunks) {
      for (let start = 0; start < chunk.length; start += BATCH) {
        const end = start + BATCH;
        const window = typeof chunk === "string" ? chunk.slice(start, end) : chunk.subarray(start, end);
        for (const record of give(() => reader.write(window))) yield record;
      }
    }
    yield* give(() => reader.end().table.dispose());
  } finally {
    reader.abort();
  }
}

function parseSteps(path: string): Step[] {
  const steps: Step[] = [];
  let start = STEP.lastIndex = 0;
  do {
    const [, bar, slashes, uri, prefix, local] = STEP.exec(path) ?? [];
    const startsPath = bar !== undefined || start === 0;
    const isName = (name: string): boolean => name === "*" || isNCName(name);
    if (local === undefined || !isName(local) || !isName(prefix ?? "*") || (start === 0 ? bar : !bar && !slashes)) {
      fail("XPST0003", "The path of the records may have only names and wildcards, with /, // and |", {
        at: { source: { text: path }, start, end: path.length },
        hint: "Test each record for anything more.",
      });
    }
    steps.push({
      isDescendant: slashes !== "/",
      startsPath,
      uri,
      prefix: uri !== undefined || prefix === "*" || (local === "*" && prefix === undefined) ? undefined : prefix ?? "",
      local: local === "*" ? undefined : local,
    });
    start = STEP.lastIndex;
  } while (start < path.length);
  return steps;
}

function planFor(steps: readonly Step[], given: RecordsOptions["namespaces"] = {}): Plan {
  return (declared) => {
    const namespaces = new Map([["", ""], ["xml", NS.xml], ...declared, ...Object.entries(given)]);
    const uriOf = (prefix: string): string =>
      namespaces.get(prefix) ??
        fail("XPST0081", `The prefix ${quote(prefix)} in the path of the records is not bound`, {
          hint: "The root element does not declare it. Bind it among the namespaces, or write *:name.",
        });
    const document = new PathNode();
    let place = document;
    steps.forEach(
      ({ isDescendant, startsPath, prefix, uri = prefix === undefined ? undefined : uriOf(prefix), local }, i) => {
        if (startsPath) place = document;
        place = (isDescendant ? place.descendantsOrSelf() : place).step({
          kind: "node",
          nodeKind: "element",
          uri,
          local,
        });
        if (steps[i + 1]?.startsPath ?? true) place.want(Verdict.Record);
      },
    );
    return document;
  };
}
