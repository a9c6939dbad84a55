/** Random documents over a few names and values, so that random paths find something in them. */
import * as fc from "fast-check";

export const NAMES = ["a", "b", "c", "p:a", "q:a"];
export const NAMESPACES = { p: "urn:p", q: "urn:p" };

/** With `numeric`, every attribute is a number, so that comparing one with a number cannot fail. */
export function documents({ numeric = true } = {}) {
  const attribute = fc.constantFrom("1", "2", "3", " 2 ", "2.5", "1e1", ...numeric ? [] : ["x", ""]);
  const attributes = fc.dictionary(fc.constantFrom("x", "y"), attribute, { maxKeys: 2 })
    .map((each) => Object.entries(each).map(([name, value]) => ` ${name}="${value}"`).join(""));
  const leaf = fc.constantFrom("1", "2", "t", "é𝄞", " ", "<!--c-->", "<?pi d?>");
  const element = (depth) =>
    fc.tuple(
      fc.constantFrom(...NAMES),
      attributes,
      fc.array(depth === 0 ? leaf : fc.oneof(leaf, { weight: 3, arbitrary: element(depth - 1) }), {
        maxLength: 4,
        size: "max",
      }),
    ).map(([name, written, children]) => `<${name}${written}>${children.join("")}</${name}>`);
  return fc.array(element(3), { minLength: 1, maxLength: 4 })
    .map((children) => `<r xmlns:p="urn:p" xmlns:q="urn:p">${children.join("")}</r>`);
}

/** A template whose holes are arbitraries, as an arbitrary string. */
export function text(strings, ...holes) {
  return fc.tuple(...holes).map((values) => String.raw({ raw: strings }, ...values));
}

const TEXT = fc.constantFrom(
  "",
  "x",
  " ",
  "some longer text",
  "&amp;",
  "&lt;a>",
  "&quot;",
  "é€😀",
  "&#13;",
  "&#x85;",
  "&#x2028;",
);
const ATTRIBUTES = fc.tuple(
  fc.subarray(["id", "n", "p:n"]),
  TEXT,
  fc.constantFrom("", "", "", ' xmlns="urn:d"', ' xmlns=""', ' xmlns:p="urn:other"', ' xmlns:q="urn:q"'),
).map(([names, value, declaration]) => declaration + names.map((name) => ` ${name}="${value}"`).join(""));
const { content } = fc.letrec((tie) => ({
  content: fc.array(
    fc.oneof({ maxDepth: 4 }, TEXT, fc.constantFrom("<!--c-->", "<?pi d?>"), tie("element"), tie("element")),
    {
      maxLength: 4,
    },
  ).map((parts) => parts.join("")),
  element: fc.tuple(fc.constantFrom("a", "a", "b", "c", "p:a", "ü"), ATTRIBUTES, tie("content"))
    .map(([name, attributes, inside]) => `<${name}${attributes}>${inside}</${name}>`),
}));
/** Text that needs escapes, and namespaces that are declared again and undeclared. */
export const AWKWARD_DOCUMENT = content.map((inside) => `<r xmlns:p="urn:p">${inside}</r>`);
