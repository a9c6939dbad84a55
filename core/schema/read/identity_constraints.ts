/**
 * Reading `xs:unique`, `xs:key` and `xs:keyref`, with their subset of XPath (XSD 1.1 part 1, section 3.11).
 * @module
 */
import { quote } from "../../base/error.ts";
import { isNCName } from "../../base/names.ts";
import type { ElementDeclaration, IdentityConstraint, NamePattern, Selection } from "../components.ts";
import type { Definitions } from "./definitions.ts";
import type { SchemaElement } from "./schema_element.ts";

const KINDS = ["unique", "key", "keyref"];
const STEP = /^\s*(?:(@|attribute\s*::)|child\s*::)?\s*(?:([^\s:]+):)?([^\s:]+)\s*$/;

/** Gives each declaration its constraints. They have names of their own, wherever in the schema they stand. */
export function readIdentityConstraints(declarations: readonly ElementDeclaration[], definitions: Definitions): void {
  const sourcesOf = ({ source }: ElementDeclaration): SchemaElement[] =>
    source.children.filter(({ local }) => KINDS.includes(local));
  const owners = declarations.filter(({ source }) => source.child(KINDS) !== undefined);
  const byName = new Map<string, SchemaElement>();
  for (const source of owners.flatMap(sourcesOf)) {
    const name = source.componentName;
    if (name === undefined) continue;
    if (byName.has(name.key)) source.refuse(`The identity constraint ${name.display} is defined twice`);
    byName.set(name.key, source);
  }
  const find = (referrer: SchemaElement, attribute: string): SchemaElement => {
    const name = referrer.resolveName(referrer.require(attribute));
    definitions.checkVisible(name, referrer);
    return byName.get(name.key) ?? referrer.refuse(`The schema has no identity constraint ${name.display}`);
  };
  const read = new Map<SchemaElement, IdentityConstraint>();
  const constraintOf = (written: SchemaElement): IdentityConstraint => {
    const source = written.has("ref") ? find(written, "ref") : written;
    if (source.local !== written.local) written.refuse(`This refers to a ${source.local}, not a ${written.local}`);
    if (read.has(source)) return read.get(source)!;
    const key = source.local === "keyref" ? find(source, "refer") : undefined;
    if (key?.local === "keyref") source.refuse("A keyref must refer to a key or a unique, not to another keyref");
    const [selector, ...fields] = source.children.map(readSelection);
    const referenced = key && constraintOf(key);
    if (referenced !== undefined && referenced.fields.length !== fields.length) {
      source.refuse(`The keyref has ${fields.length} fields, and its key has ${referenced.fields.length}`);
    }
    const kind = source.local as IdentityConstraint["kind"];
    return read.set(source, { kind, name: source.componentName!, selector, fields, referenced }).get(source)!;
  };
  for (const owner of owners) owner.identityConstraints = [...new Set(sourcesOf(owner).map(constraintOf))];
}

function readSelection(source: SchemaElement): Selection {
  const text = source.require("xpath");
  const refuse = (): never =>
    source.refuse(
      `${quote(text)} is not a path that a ${source.local} may have`,
      "It may begin with .// and has only child steps without predicates; a field may end with an attribute.",
    );
  const paths = text.split("|").map((path) => {
    const descent = /^\s*\.\s*\/\//.exec(path)?.[0] ?? "";
    const steps: NamePattern[] = [];
    let attribute: NamePattern | undefined;
    for (const step of path.slice(descent.length).split("/")) {
      if (attribute !== undefined) refuse();
      if (step.trim() === ".") continue;
      const [, isAttribute, prefix, local] = STEP.exec(step) ?? refuse();
      if ((local !== "*" && !isNCName(local)) || (isAttribute && source.local !== "field")) refuse();
      const uri = prefix !== undefined
        ? source.namespaces.get(prefix) ?? source.refuse(`The prefix ${prefix} in ${quote(text)} is not declared`)
        : local === "*"
        ? undefined
        : isAttribute
        ? ""
        : source.xpathDefaultNamespace;
      const pattern = { uri, local: local === "*" ? undefined : local };
      if (isAttribute) attribute = pattern;
      else steps.push(pattern);
    }
    return { isDescendant: descent !== "", steps, attribute };
  });
  return { text, paths };
}
