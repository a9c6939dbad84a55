import type { TreeNode } from "../../core/tree/node.ts";
import { sendNode } from "../../core/tree/send.ts";

const ESCAPES: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

function escape(text: string): string {
  return text.replace(/[&<>"\t\n\r]/g, (character) => ESCAPES[character] ?? `&#${character.charCodeAt(0)};`);
}

/** A tree in the canonical form of the W3C XML test suite: sorted attributes, no comments and no empty-element tags. */
export function canonicalXml(node: TreeNode): string {
  let output = "";
  const open: string[] = [];
  /** Those of a start tag that is not yet closed. */
  let attributes: [name: string, value: string][] | undefined;
  const write = (text: string): void => {
    if (attributes !== undefined) {
      attributes.sort(([a], [b]) => a < b ? -1 : 1);
      output += `${attributes.map(([name, value]) => ` ${name}="${escape(value)}"`).join("")}>`;
      attributes = undefined;
    }
    output += text;
  };
  sendNode(node, {
    startDocument(): void {},
    endDocument(): void {},
    comment(): void {},
    startElement(name, declarations): void {
      write(`<${name}`);
      open.push(`${name}`);
      attributes = [...declarations].map(([prefix, uri]) => [prefix === "" ? "xmlns" : `xmlns:${prefix}`, uri]);
    },
    attribute: (name, value) => void attributes!.push([`${name}`, value]),
    endElement: () => write(`</${open.pop()}>`),
    text: (text) => write(escape(text)),
    processingInstruction: (target, data) => write(`<?${target} ${data}?>`),
  });
  return output;
}
