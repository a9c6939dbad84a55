/**
 * A directory as a collection, with the parameters that Saxon has made usual: `dir?select=*.xml;recurse=yes`.
 * @module
 */
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { decodeText, evaluate, type Input, type ParseOptions, parseXml } from "../../../mod.ts";
import { pathOf, readLocal, uriOf } from "../files.ts";
import { JSON_LINES_NAME, parseLine } from "./json_input.ts";
import { Refusal } from "../terminal.ts";

/** `stable` asks for what always holds here. */
const PARAMETERS = ["select", "match", "recurse", "stable"];

/** The URIs of the files, in the order of their names. `usual` is the `select` for a URI that has none. */
export function filesOfCollection(uri: string, usual: string): string[] | undefined {
  const [address, query = ""] = uri.split(/\?(.*)/s);
  const path = pathOf(address);
  if (path === undefined || !statSync(path, { throwIfNoEntry: false })?.isDirectory()) return undefined;
  const { select = usual, match, recurse = "no" } = parametersOf(query);
  if (!/^(yes|true|no|false)$/.test(recurse)) throw new Refusal(`recurse is yes or no, not "${recurse}"`);
  // In a glob, brackets, parentheses and the bar keep their meaning as in a regular expression.
  const glob = select.replace(/[.+^$\\{}]/g, "\\$&").replaceAll("?", ".").replaceAll("*", ".*");
  return filesIn(path, new RegExp(`^(?:${match ?? glob})$`), /yes|true/.test(recurse));
}

function parametersOf(query: string): Partial<Record<string, string>> {
  return Object.fromEntries((query.match(/[^;&]+/g) ?? []).map((pair) => {
    const [name, value = ""] = pair.split(/=(.*)/s);
    if (PARAMETERS.includes(name)) return [name, decodeURIComponent(value)];
    throw new Refusal(`A collection has no parameter "${name}". It takes ${PARAMETERS.join(", ")}`);
  }));
}

/** A link to a directory is not followed, since it may lead in a circle. */
function filesIn(directory: string, names: RegExp, recurses: boolean): string[] {
  return readdirSync(directory, { withFileTypes: true }).sort((a, b) => a.name < b.name ? -1 : 1).flatMap((entry) => {
    const path = join(directory, entry.name);
    if (entry.isDirectory()) return recurses ? filesIn(path, names, true) : [];
    return names.test(entry.name) && statSync(path, { throwIfNoEntry: false })?.isFile() ? uriOf(path) : [];
  });
}

/** A file is XML, unless its name says that it is JSON or text. */
export function collectionItem(uri: string, options: ParseOptions): Input {
  const bytes = readLocal(uri)!;
  if (JSON_LINES_NAME.test(uri)) {
    const lines = decodeText(bytes).split("\n").map((line, i) => parseLine(line, i + 1));
    return evaluate("$lines", undefined, { variables: { lines } });
  }
  if (/\.json(\.gz)?$/i.test(uri)) return evaluate("parse-json(.)", decodeText(bytes));
  return /\.txt(\.gz)?$/i.test(uri) ? decodeText(bytes) : parseXml(bytes, { ...options, baseUri: uri });
}
