/**
 * Xylem and its peers behind one interface. Every answer is delivered as JavaScript strings.
 * @module
 */
import fontoxpath from "fontoxpath";
import { XmlDocument, XmlXPath } from "libxml2-wasm";
import SaxonJS from "saxon-js";
import { type Document, type Node, parseXmlDocument, serializeToWellFormedString } from "slimdom";
import { compile, parseXml, type XmlNode } from "../../mod.ts";

export interface Query {
  readonly expression: string;
  readonly namespaces?: Record<string, string>;
  /** An XQuery gives one element, and its answer is that element's XML. */
  readonly language?: "xquery";
}

export interface Engine<Tree = unknown> {
  readonly name: string;
  parse(bytes: Uint8Array): Tree;
  free?(tree: Tree): void;
  /** The ways in which it can run a query many times, each compiled beforehand if the engine allows it. */
  prepare(query: Query): ((tree: Tree) => string[])[];
  /** Compiles and runs an XPath expression, with no help from a cache. */
  runOnce(expression: string, tree: Tree): string[];
}

const decoder = new TextDecoder();

export const xylem: Engine<XmlNode> = {
  name: "Xylem",
  parse: (bytes) => parseXml(bytes),
  free: (tree) => tree.dispose(),
  prepare({ expression, namespaces, language }) {
    const compiled = compile(expression, { namespaces, language });
    return [language ? (tree) => [compiled.evaluate(tree).serialize()] : (tree) => compiled.evaluate(tree).strings()];
  },
  runOnce: (expression, tree) => compile(expression).evaluate(tree).strings(),
};

function libxml2Strings(result: ReturnType<XmlDocument["eval"]>): string[] {
  return Array.isArray(result) ? result.map((node) => node.content) : [String(result)];
}

export const libxml2: Engine<XmlDocument> = {
  name: "libxml2-wasm",
  parse: (bytes) => XmlDocument.fromBuffer(bytes),
  free: (tree) => tree.dispose(),
  prepare({ expression, namespaces }) {
    const compiled = XmlXPath.compile(expression, namespaces);
    return [(tree) => libxml2Strings(tree.eval(compiled))];
  },
  runOnce: (expression, tree) => libxml2Strings(tree.eval(expression)),
};

function saxonStrings(result: string | string[] | null): string[] {
  return typeof result === "string" ? [result] : result ?? [];
}

export const saxon: Engine = {
  name: "SaxonJS",
  parse: (bytes) => SaxonJS.getPlatform().parseXmlFromString(decoder.decode(bytes)),
  prepare({ expression, namespaces }) {
    const source = `(${expression}) ! string()`;
    const options = { namespaceContext: { map: "http://www.w3.org/2005/xpath-functions/map", ...namespaces } };
    const compiled = SaxonJS.XPath.compile(source, { ...options });
    // The compiled form fails on functions that take a collation; `evaluate` compiles on each call, but runs them all.
    return [
      (tree) => saxonStrings(compiled(tree)),
      (tree) => saxonStrings(SaxonJS.XPath.evaluate(source, tree, { ...options })),
    ];
  },
  runOnce: (expression, tree) => saxonStrings(SaxonJS.XPath.evaluate(`(${expression}) ! string()`, tree)),
};

const { evaluateXPath, evaluateXPathToFirstNode, evaluateXPathToStrings } = fontoxpath;

/** fontoxpath keeps what it compiles, by source text. */
export const fonto: Engine<Document> = {
  name: "fontoxpath",
  parse: (bytes) => parseXmlDocument(decoder.decode(bytes)),
  prepare({ expression, namespaces, language }) {
    if (language) {
      const options = { language: evaluateXPath.XQUERY_3_1_LANGUAGE };
      return [
        (tree) => [serializeToWellFormedString(evaluateXPathToFirstNode<Node>(expression, tree, null, null, options)!)],
      ];
    }
    const options = { namespaceResolver: (prefix: string) => namespaces?.[prefix] ?? null };
    const ways = [(tree: Document) => evaluateXPathToStrings(expression, tree, null, null, options)];
    // Its second back end generates JavaScript, for some paths.
    const generated = fontoxpath.compileXPathToJavaScript(expression, evaluateXPath.NODES_TYPE, options);
    if (!generated.isAstAccepted) return ways;
    const code = new Function(generated.code) as Parameters<typeof fontoxpath.executeJavaScriptCompiledXPath>[0];
    const select = (tree: Document): Node[] => fontoxpath.executeJavaScriptCompiledXPath(code, tree) as Node[];
    return [...ways, (tree) => select(tree).map((node) => node.textContent!)];
  },
  runOnce: (expression, tree) => evaluateXPathToStrings(expression, tree, null, null, { disableCache: true }),
};
