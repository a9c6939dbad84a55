import { type Attr, Element, type Node, parseXmlDocument, Text } from "slimdom";

const XMLNS = "http://www.w3.org/2000/xmlns/";

/**
 * A string that is the same for two XML documents or fragments just when they hold the same nodes. It covers prefixes
 * and in-scope namespaces unless told to ignore prefixes. slimdom does the parsing, so the engine is not its own judge.
 */
export function canonicalXml(xml: string, ignorePrefixes: boolean = false): string {
  const nameOf = (node: Element | Attr): string =>
    `{${node.namespaceURI ?? ""}}${ignorePrefixes ? node.localName : node.nodeName}`;

  function write(node: Node, inherited: ReadonlyMap<string, string>): string {
    if (node instanceof Text) return node.data.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
    if (!(node instanceof Element)) return `<${node.nodeName} ${JSON.stringify(node.nodeValue)}>`;
    const declarations = node.attributes.filter(({ namespaceURI, name, value }) =>
      namespaceURI === XMLNS && !ignorePrefixes && name !== "xmlns:xml" && value !== (inherited.get(name) ?? "")
    );
    const scope = new Map([...inherited, ...declarations.map(({ name, value }) => [name, value] as const)]);
    const attributes = [...declarations, ...node.attributes.filter(({ namespaceURI }) => namespaceURI !== XMLNS)]
      .map((attribute) => ` ${nameOf(attribute)}=${JSON.stringify(attribute.value)}`).sort();
    return `<${nameOf(node)}${attributes.join("")}>${node.childNodes.map((child) => write(child, scope)).join("")}</>`;
  }

  // After a declaration comes a document, in which white space beside the element is not content.
  const declaration = /^<\?xml\s[^>]*>/.exec(xml);
  const content = declaration === null ? xml : xml.slice(declaration[0].length).trim();
  return write(parseXmlDocument(`<fragment>${content}</fragment>`).documentElement!, new Map());
}
