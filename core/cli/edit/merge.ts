/**
 * Carries a change over to the text of a file. It takes a document three times: the `source` as it is written, and the
 * serializer's text for it `before` and `after` the change. What those two share is taken from the source.
 * @module
 */
import { elementName, markupKind, nodesIn, readElementText, startTagOf, type WrittenElement } from "./markup.ts";

/** Each level reads the text of all below it, so deeper changes are left as the serializer wrote them. */
const DEEPEST = 100;

/** What makes two nodes the same one, from the surest sign to the weakest. Changed text is merged in pieces instead. */
const IDENTITIES: readonly ((node: string) => string | undefined)[] = [
  (node) => node,
  (node) => markupKind(node) === "element" ? startTagOf(node) : undefined,
  (node) => markupKind(node) === "element" ? elementName(node) : undefined,
  (node) => markupKind(node) === "text" ? undefined : markupKind(node),
];

export interface MergeOptions {
  /** Give the declaration, the DOCTYPE and each other node outside the root a line of its own. */
  readonly indent: boolean;
  /** Whether the root element is merged too. If not, it is as the serializer wrote it. */
  readonly mergesRoot: boolean;
}

export class SourceMerger {
  readonly lineEnd: string;

  constructor(private readonly source: string) {
    this.lineEnd = /\r?\n/.exec(source)?.[0] ?? "\n";
  }

  /** The source with the change. `after` must be a well-formed document. */
  merge(before: string, after: string, { indent, mergesRoot }: MergeOptions): string {
    const { head, nodes, leads, tail } = this.#outline(indent);
    const [old, changed] = [before, after].map((text) => nodesIn(text).filter((node) => markupKind(node) !== "text"));
    const partners = findPartners(old, changed);
    // The DOCTYPE stays where it is, unless the node after it has gone or has moved behind the root.
    const doctype = leads.findIndex((lead) => lead.includes("<"));
    const root = changed.findIndex((node) => markupKind(node) === "element");
    const carrier = partners.indexOf(doctype);
    const doctypeBefore = doctype < 0 ? -1 : carrier >= 0 && carrier <= root ? carrier : root;
    let text = head;
    changed.forEach((node, i) => {
      const partner = nodes.length === old.length ? partners[i] : undefined;
      const lead = i === doctypeBefore
        ? leads[doctype]
        : partner === undefined || partner === doctype
        ? this.lineEnd
        : leads[partner];
      text += text === "" && partner !== 0 ? lead.trimStart() : lead;
      text += partner === undefined || (i === root && !mergesRoot)
        ? this.#fresh(node)
        : this.#node(nodes[partner], old[partner], node, 0);
    });
    return text + tail;
  }

  /** The source up to the end of its declaration, its nodes with the text that leads up to each, and the rest. */
  #outline(indent: boolean): { head: string; nodes: string[]; leads: string[]; tail: string } {
    const outline = { head: "", nodes: [] as string[], leads: [] as string[], tail: "" };
    let followsMarkup = false;
    for (const part of nodesIn(this.source)) {
      const kind = markupKind(part);
      if (indent && followsMarkup && kind !== "text") outline.tail += this.lineEnd;
      followsMarkup = kind !== "text";
      if (kind === "text" || kind === "doctype") {
        outline.tail += part;
        continue;
      }
      if (kind === "declaration") outline.head = outline.tail + part;
      else {
        outline.nodes.push(part);
        outline.leads.push(outline.tail);
      }
      outline.tail = "";
    }
    return outline;
  }

  #fresh(markup: string): string {
    return this.lineEnd === "\n" ? markup : markup.replaceAll("\n", this.lineEnd);
  }

  #node(source: string, before: string, after: string, depth: number): string {
    if (before === after) return source;
    if (markupKind(after) !== "element" || depth > DEEPEST) return this.#fresh(after);
    const [written, old, changed] = [source, before, after].map(readElementText);
    const start = `<${changed.name}${mergeAttributes(written, old, changed)}`;
    const endTag = changed.name === written.name && written.endTag !== "" ? written.endTag : `</${changed.name}>`;
    if (changed.content === "" && old.content !== "") return `${start}/>`;
    if (changed.content === "" && written.endTag === "") return start + written.close;
    const content = old.content === changed.content
      ? written.content
      : this.#content(written.content, old.content, changed.content, depth + 1);
    return start + (written.endTag === "" ? ">" : written.close) + content + endTag;
  }

  #content(source: string, before: string, after: string, depth: number): string {
    const [written, old, changed] = [source, before, after].map(nodesIn);
    // They differ where an entity holds markup.
    if (written.length !== old.length || old.some((node, i) => markupKind(node) !== markupKind(written[i]))) {
      return this.#fresh(after);
    }
    if (written.length === 1 && changed.length === 1 && source.startsWith("<![") && markupKind(after) === "text") {
      return this.#fresh(asCdata(after));
    }
    const partners = findPartners(old, changed);
    const taken = new Set(partners);
    const spareTexts = [...old.keys()].filter((i) => !taken.has(i) && markupKind(old[i]) === "text").reverse();
    return changed.map((node, i) => {
      const partner = partners[i];
      if (partner !== undefined) return this.#node(written[partner], old[partner], node, depth);
      // The texts on both sides of a deleted node have become one.
      let kept = "";
      while (spareTexts.length > 0 && node.startsWith(old[spareTexts.at(-1)!])) {
        const spare = spareTexts.pop()!;
        kept += written[spare];
        node = node.slice(old[spare].length);
      }
      return kept + this.#fresh(node);
    }).join("");
  }
}

/** For each node after the change, the index of the node that it was before, if any. */
function findPartners(before: readonly string[], after: readonly string[]): (number | undefined)[] {
  const partners = after.map((): number | undefined => undefined);
  const shorter = Math.min(before.length, after.length);
  let [first, last] = [0, 1];
  for (; first < shorter && before[first] === after[first]; first++) partners[first] = first;
  for (; first + last <= shorter && before.at(-last) === after.at(-last); last++) {
    partners[after.length - last] = before.length - last;
  }
  for (const identityOf of IDENTITIES) {
    if (!partners.includes(undefined)) break;
    const taken = new Set(partners);
    const free = new Map<string | undefined, number[]>();
    for (let i = before.length - 1; i >= 0; i--) {
      const identity = taken.has(i) ? undefined : identityOf(before[i]);
      if (identity !== undefined && !free.get(identity)?.push(i)) free.set(identity, [i]);
    }
    after.forEach((node, i) => partners[i] ??= free.get(identityOf(node))?.pop());
  }
  return partners;
}

/** The source may lack an attribute that a DTD supplies, and have a namespace declaration that is not needed. */
function mergeAttributes(source: WrittenElement, before: WrittenElement, after: WrittenElement): string {
  const isUnchanged = (name: string): boolean =>
    before.attributes.get(name)?.literal === after.attributes.get(name)?.literal;
  let text = "";
  for (const [name, written] of source.attributes) {
    const literal = after.attributes.get(name)?.literal;
    if (isUnchanged(name)) text += written.text;
    else if (literal !== undefined) {
      const quoted = written.literal[0] === '"' ? literal : `'${literal.slice(1, -1).replaceAll("'", "&apos;")}'`;
      text += written.text.slice(0, -written.literal.length) + quoted;
    }
  }
  for (const [name, added] of after.attributes) {
    if (!source.attributes.has(name) && (!isUnchanged(name) || before.name !== after.name)) text += added.text;
  }
  return text;
}

/** Escaped text as a CDATA section, if one can hold it. */
function asCdata(text: string): string {
  if (/&#|\]\]&gt;/.test(text)) return text;
  return `<![CDATA[${text.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&")}]]>`;
}
