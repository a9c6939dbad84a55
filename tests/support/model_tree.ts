/**
 * Trees of plain objects, with the axes and some patterns computed in the obvious way. They share no code with the
 * engine, so that tests can compare its answers with theirs.
 * @module
 */
import { Random } from "../fuzz/random.ts";

export const BINDINGS = 'xmlns:p="urn:p" xmlns:q="urn:q"';
export const PREFIXES = { p: "urn:p", q: "urn:q" };
export const ELEMENT_NAMES = ["a", "a", "b", "b", "c", "p:a", "q:a", "p:b"];
export const AWKWARD_TEXTS = ["t", "Zz", " ", "\n\t", "a&b", "<]]>", `"'`, "é€", "😀", "\r", "\u0085", "\u00a0", "{1}"];

/** Calls `check` with a source of choices for each seed from 1 up. `RUNS` multiplies their number. */
export async function forSeeds(count, check) {
  for (let seed = 1; seed <= count * Number(Deno.env.get("RUNS") ?? 1); seed++) {
    try {
      await check(new Random(seed), seed);
    } catch (cause) {
      throw new Error(`Seed ${seed} fails`, { cause });
    }
  }
}

export const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
export const leaf = (kind, value, name = "") => ({ kind, name, value, attributes: [], children: [] });
export const textNode = (value) => leaf("text", value);

/** An element, or a document if it has no name. Adjacent texts are joined, and empty ones dropped. */
export function parentNode(name, content) {
  const [attributes, children] = [new Map(), []];
  for (const node of content) {
    if (node.kind === "attribute") attributes.set(node.name, node);
    else if (node.kind !== "text") children.push(node);
    else if (children.at(-1)?.kind === "text") children.push(textNode(children.pop().value + node.value));
    else if (node.value !== "") children.push(node);
  }
  return { kind: name === "" ? "document" : "element", name, attributes: [...attributes.values()], children };
}

/** Gives each node its `parent`, its `order`, the order of its `last` descendant, and the list of `all` nodes. */
export function linked(document) {
  const all = [];
  const visit = (node, parent) => {
    Object.assign(node, { parent, all, order: all.push(node) - 1 });
    for (const each of [...node.attributes, ...node.children]) visit(each, node);
    node.last = all.length - 1;
  };
  visit(document, undefined);
  return document;
}

/** A document of `size` elements under `r`. Each has a number of its own in `i`, and may have a digit in `x` and `y`. */
export function randomTree(random, size, { texts = AWKWARD_TEXTS, extra = () => [] } = {}) {
  let made = 0;
  const element = (name, inside) => {
    const content = [leaf("attribute", `${made++}`, "i"), ...extra()];
    for (const key of ["x", "y"]) if (random.below(2)) content.push(leaf("attribute", `${1 + random.below(3)}`, key));
    for (let left = inside;;) {
      if (random.below(2)) content.push(textNode(random.pick(texts)));
      if (random.below(12) === 0) content.push(leaf("comment", "c<"));
      if (random.below(12) === 0) content.push(leaf("processing-instruction", "d&", "a"));
      if (left === 0) return parentNode(name, content);
      const share = random.below(random.pick([1, Math.min(left, 4), Math.min(left, 4), left]));
      content.push(element(random.pick(ELEMENT_NAMES), share));
      left -= share + 1;
    }
  };
  return linked(parentNode("", [element("r", size)]));
}

export const escaped = (text) => text.replace(/[&<>"\t\n\r\u0085\u2028]/g, (each) => `&#${each.charCodeAt(0)};`);
export const stringOf = (node) =>
  node.value ?? node.children.filter((each) => each.kind === "text" || each.kind === "element").map(stringOf).join("");
export const attributeOf = (node, name) => node.attributes.find((each) => each.name === name)?.value;

export function markupOf(node) {
  const { kind, name, value } = node;
  if (kind === "text") return escaped(value);
  if (kind === "attribute") return ` ${name}="${escaped(value)}"`;
  if (kind === "comment") return `<!--${value}-->`;
  if (kind === "processing-instruction") return `<?${name} ${value}?>`;
  const inside = node.children.map(markupOf).join("");
  const bindings = node.parent?.kind === "document" ? ` ${BINDINGS}` : "";
  return kind === "document"
    ? inside
    : `<${name}${bindings}${node.attributes.map(markupOf).join("")}>${inside}</${name}>`;
}

/** A text that is the same for a model and for an `XmlNode` with the same expanded names and content. */
export function outlineOf(node) {
  const uri = node.namespaceUri ??
    { ...PREFIXES, xml: "http://www.w3.org/XML/1998/namespace" }[node.name.split(":").at(-2)] ?? "";
  const name = `{${uri}}${node.name.split(":").at(-1)}`;
  if (node.kind !== "element" && node.kind !== "document") {
    return `${node.kind} ${name}${JSON.stringify(node.value ?? node.stringValue)}`;
  }
  return `${name}[${node.attributes.map(outlineOf).sort()}](${node.children.map(outlineOf).join("\n")})`;
}

/** What tells the nodes of a random tree apart, as an expression and for a model. */
export const LABEL = "concat((@i, ../@i)[1], name(), string(self::node()[not(self::*)][..]))";
export const labelOf = (node) =>
  (attributeOf(node, "i") ?? (node.parent && attributeOf(node.parent, "i")) ?? "") + node.name + (node.value ?? "");

const isChild = (node) => node.kind !== "attribute";
const siblings = (node) => isChild(node) ? node.parent?.children ?? [] : [];

/** Each gives its nodes in the order in which positions count. */
export const AXES = {
  "self": (node) => [node],
  "child": (node) => node.children,
  "attribute": (node) => node.attributes,
  "parent": (node) => node.parent ? [node.parent] : [],
  "ancestor": (node) => node.parent ? [node.parent, ...AXES.ancestor(node.parent)] : [],
  "ancestor-or-self": (node) => [node, ...AXES.ancestor(node)],
  "descendant": (node) => node.all.slice(node.order + 1, node.last + 1).filter(isChild),
  "descendant-or-self": (node) => [node, ...AXES.descendant(node)],
  "following": (node) => node.all.slice(node.last + 1).filter(isChild),
  "preceding": (node) => node.all.filter((each) => each.last < node.order && isChild(each)).reverse(),
  "following-sibling": (node) => siblings(node).filter((each) => each.order > node.order),
  "preceding-sibling": (node) => siblings(node).filter((each) => each.order < node.order).reverse(),
};

export function passes(node, test, kind = "element") {
  if (test.endsWith("()")) return test === "node()" || test === `${node.kind}()`;
  if (node.kind !== kind) return false;
  if (test.startsWith("*:")) return node.name.split(":").at(-1) === test.slice(2);
  return test.endsWith("*") ? node.name.startsWith(test.slice(0, -1)) : node.name === test;
}

export const along = (node, axis, test) =>
  AXES[axis](node).filter((each) => passes(each, test, axis === "attribute" ? "attribute" : "element"));
export const inOrder = (nodes) => [...new Set(nodes)].sort((a, b) => a.order - b.order);

/** Predicates of XPath 1.0, each with its meaning for a node, its position and the size. */
export const PREDICATES = [
  ["1", (_, position) => position === 1],
  ["2", (_, position) => position === 2],
  ["last()", (_, position, size) => position === size],
  ["last() - 1", (_, position, size) => position === size - 1],
  ["position() < 3", (_, position) => position < 3],
  ["position() > 1", (_, position) => position > 1],
  ["position() mod 2 = 0", (_, position) => position % 2 === 0],
  ["position() <= 2 and @x", (node, position) => position <= 2 && attributeOf(node, "x") !== undefined],
  ["number(@x)", (node, position) => Number(attributeOf(node, "x")) === position],
  ["@x", (node) => attributeOf(node, "x") !== undefined],
  ["@x = '2'", (node) => attributeOf(node, "x") === "2"],
  ["@y > 1", (node) => attributeOf(node, "y") > 1],
  ["not(b)", (node) => along(node, "child", "b").length === 0],
  ["count(*) > 1", (node) => along(node, "child", "*").length > 1],
  ["local-name() = 'a'", (node) => node.name.split(":").at(-1) === "a"],
  ["name() = 'p:a'", (node) => node.name === "p:a"],
  ["preceding-sibling::a", (node) => along(node, "preceding-sibling", "a").length > 0],
];

export const filtered = (nodes, predicates) =>
  predicates.reduce((kept, [, holds]) => kept.filter((node, i) => holds(node, i + 1, kept.length)), nodes);
export const bracketed = (predicates) => predicates.map(([source]) => `[${source}]`).join("");

/** A pattern with its default priority. A node matches if the pattern, as a path, selects it from some node. */
export function randomPattern(random, { onlyElements = false } = {}) {
  const count = random.pick([1, 1, 1, 2, 2, 3]);
  const steps = times(count, (i) => {
    const others = i === count - 1 && !onlyElements ? ["text()", "node()", "comment()", "@x", "@*"] : [];
    const written = random.pick(["a", "a", "b", "c", "p:a", "*", "*", "p:*", "*:a", ...others]);
    const predicates = times(written === "@*" ? 0 : random.pick([0, 0, 0, 1, 1, 2]), () => random.pick(PREDICATES));
    return { written, predicates, slash: random.pick(i > 0 ? ["/", "/", "//"] : ["", "", "", "", "", "/r/", "//"]) };
  });
  const select = (document) =>
    steps.reduce((nodes, { written, predicates, slash }) => {
      const origins = slash === "/"
        ? nodes
        : slash === "/r/"
        ? document.children
        : inOrder(nodes.flatMap(AXES["descendant-or-self"]));
      const [axis, test] = written.startsWith("@") ? ["attribute", written.slice(1)] : ["child", written];
      return origins.flatMap((node) => filtered(along(node, axis, test), predicates));
    }, [document]);
  const source = steps.map(({ written, predicates, slash }) => slash + written + bracketed(predicates)).join("");
  const priority = /[[/]/.test(source) ? 0.5 : /:\*|\*:/.test(source) ? -0.25 : /[*)]$/.test(source) ? -0.5 : 0;
  const selected = new Map();
  const matches = (node) => {
    if (!selected.has(node.all)) selected.set(node.all, new Set(select(node.all[0])));
    return selected.get(node.all).has(node);
  };
  return { source, priority, matches };
}
