/**
 * What Tab offers in the REPL.
 * @module
 */
import { builtInFunctions, evaluate, XmlNode } from "../../mod.ts";
import type { InputDocument } from "./input/inputs.ts";

/** What is in scope now. */
interface Scope {
  readonly document: InputDocument | undefined;
  readonly variables: ReadonlyMap<string, unknown>;
}

const AXES = "ancestor ancestor-or-self attribute child descendant descendant-or-self following following-sibling " +
  "parent preceding preceding-sibling self";
const KIND_TESTS = ["comment()", "node()", "text()"];
const NAMES = "distinct-values(//*/name()), distinct-values(//@*/name()) ! ('@' || .)";
/** The name that is being typed, which after an axis begins afresh. */
const LAST_WORD = /[@$]?(?:[\p{L}\p{N}_.-]|(?<!:):(?!:))*$/u;

/** Makes a completer for `node:readline`: from a line to the candidates, and the word that they would replace. */
export function completer(scope: Scope, commands: readonly string[]): (line: string) => [string[], string] {
  const namesByDocument = new WeakMap<XmlNode, string[]>();
  const namesIn = (document: InputDocument | undefined): string[] => {
    if (!(document instanceof XmlNode)) return [];
    if (!namesByDocument.has(document)) namesByDocument.set(document, evaluate(NAMES, document).strings());
    return namesByDocument.get(document)!;
  };
  return (line) => {
    const word = LAST_WORD.exec(line)![0];
    const names = namesIn(scope.document);
    // After a slash the document's own names are the likely ones, and the rest would bury them.
    const isStep = /(\/|::)$/.test(line.slice(0, line.length - word.length)) &&
      names.some((name) => name.startsWith(word));
    const candidates = /^:\w*$/.test(line) ? commands : isStep ? names : [
      ...names,
      ...[...scope.variables.keys()].map((name) => `$${name}`),
      ...AXES.split(" ").map((axis) => `${axis}::`),
      ...KIND_TESTS,
      ...functionNames(),
    ];
    return [[...new Set(candidates.filter((candidate) => candidate.startsWith(word)))].sort(), word];
  };
}

function functionNames(): string[] {
  return builtInFunctions().list().map(({ signature }) => signature.replace(/^fn:|(?<=\().*/gs, ""));
}
