/**
 * Sends what a check finds to the typed copies that are being made: the caller's, and that for assertions.
 * @module
 */
import { type Namespaces, NS, QName } from "../../base/qname.ts";
import type { TypedCopy } from "../typed/typed_copy.ts";
import type { AssessedAttribute } from "./attributes.ts";

/** Returns the element's row in the copy. A default attribute in a namespace may need a declaration. */
export function copyStartTag(
  copy: TypedCopy,
  name: QName,
  declarations: Namespaces,
  inScope: Namespaces,
  attributes: readonly AssessedAttribute[],
): number {
  let added: Map<string, string> | undefined;
  const names = attributes.map(({ name, isSupplied }) => {
    const { uri, local } = name;
    if (!isSupplied || uri === "" || uri === NS.xml) return isSupplied ? new QName(uri, local, uri && "xml") : name;
    let prefix = [...inScope, ...added ?? []].find(([prefix, bound]) => bound === uri && prefix !== "")?.[0];
    for (let number = 0; prefix === undefined; number++) {
      if (inScope.has(`ns${number}`) || added?.has(`ns${number}`)) continue;
      (added ??= new Map(declarations)).set(prefix = `ns${number}`, uri);
    }
    return new QName(uri, local, prefix);
  });
  const row = copy.startElement(name, added ?? declarations);
  attributes.forEach(({ text, typing }, i) => copy.attribute(names[i], text, typing));
  return row;
}
