/**
 * The documents of a stylesheet's modules. A compilation that waits for a file starts again, so each is parsed once,
 * and those that are sure to be needed are fetched before it begins.
 * @module
 */
import { forgive } from "../../base/budget.ts";
import { retry } from "../../base/retry.ts";
import { andThen, catching, repeat } from "../../base/suspension.ts";
import type { Resumable } from "../../base/task.ts";
import { trimWhitespace } from "../../base/whitespace.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { TreeNode } from "../../tree/node.ts";
import { ANY_ELEMENT } from "../../values/types/sequence_type.ts";
import type { XmlInput } from "../../xml/encoding.ts";
import { parseDocument } from "../../xml/parse.ts";
import { absolute } from "../run/documents.ts";
import { XSL } from "./vocabulary.ts";

export const MOST_MODULES = 1000;

/** By URI: what the host gave, and its document. */
const newParsed = (): Map<string | undefined, { input: XmlInput; document: TreeNode }> => new Map();

export function parseModuleDocument(
  input: XmlInput | TreeNode,
  uri: string | undefined,
  evaluation: Evaluation,
): TreeNode {
  if (input instanceof TreeNode) return input;
  const parsed = evaluation.state(newParsed);
  if (parsed.get(uri)?.input !== input) {
    const resolveEntity = (entity: string, publicId?: string): XmlInput | undefined =>
      evaluation.resolve(entity, "entity", publicId);
    parsed.set(uri, {
      input,
      document: parseDocument(input, { baseUri: uri, documentUri: uri, locations: true, resolveEntity }),
    });
  }
  return parsed.get(uri)!.document;
}

/** Fetches what a module includes or imports unconditionally, and so on. Errors are left for the compiler to report. */
export function fetchModules(
  read: () => XmlInput | TreeNode | undefined,
  uri: string | undefined,
  evaluation: Evaluation,
  seen: Set<string | undefined> = new Set(),
): Resumable<void> {
  if (seen.has(uri) || seen.add(uri).size > MOST_MODULES) return;
  const parse = (): TreeNode | undefined => {
    const input = read();
    return input === undefined ? undefined : parseModuleDocument(input, uri, evaluation);
  };
  return andThen(catching(() => retry(parse), forgive), (module) => {
    const uris = module === undefined ? [] : modulesNamedBy(module, uri);
    return repeat(
      uris.length,
      (i) => fetchModules(() => evaluation.resolve(uris[i], "document"), uris[i], evaluation, seen),
    );
  });
}

function modulesNamedBy(module: TreeNode, uri: string | undefined): string[] {
  const isUnconditional = (element: TreeNode): boolean =>
    ["use-when", "_use-when", "_href"].every((name) => element.attribute("", name) === undefined);
  const root = module.select("descendant-or-self", ANY_ELEMENT).at(0);
  return [...root !== undefined && isUnconditional(root) ? root.select("child", ANY_ELEMENT) : []].flatMap((child) => {
    const { uri: namespace, local } = child.name!;
    const href = namespace === XSL && (local === "import" || local === "include")
      ? child.attribute("", "href")
      : undefined;
    return href !== undefined && isUnconditional(child)
      ? absolute(trimWhitespace(href), child.baseUri() ?? uri).split("#")[0]
      : [];
  });
}
