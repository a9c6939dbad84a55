/**
 * Random documents, and streams of them, for the tests of large inputs and snapshots.
 * @module
 */
import * as fc from "fast-check";

export const PREFIXES = { p: "urn:p", q: "urn:q" };

const leaf = fc.constantFrom("1", "2", "x", " ", "é\n", "&amp;", "<![CDATA[<3]]>", "<!--n-->", "<?pi d?>", "&e;");
const attributes = fc.subarray([
  ' k="1"',
  ' j="x&amp;y"',
  ' p:k="2"',
  ' xml:lang="de"',
  ' xml:base="sub/"',
  ' xmlns:q="urn:other"',
], { maxLength: 3 });
const defaultNamespace = fc.constantFrom("", "", "", "", "", "", ' xmlns="urn:p"', ' xmlns=""');

function content(depth: number): fc.Arbitrary<string> {
  if (depth === 0) return leaf;
  const inner = content(depth - 1);
  const element = fc.tuple(fc.constantFrom("a", "a", "b", "b", "c", "p:a"), attributes, defaultNamespace, inner)
    .map(([name, list, namespace, body]) =>
      `<${name}${list.join("")}${namespace}${body === "" ? "/>" : `>${body}</${name}>`}`
    );
  return fc.array(fc.oneof(leaf, element, element), { maxLength: 5 }).map((parts) => parts.join(""));
}

/** The root is `r`, and binds {@link PREFIXES}. */
export const documents: fc.Arbitrary<string> = fc.tuple(content(4), content(3)).map(([first, second]) =>
  `<!DOCTYPE r [<!ENTITY e "t<b k='3'>u</b>v">]><!--top--><r xmlns:p="urn:p" xmlns:q="urn:q">${first}${second}</r><?end?>`
);

export const chunkSizes: fc.Arbitrary<number[]> = fc.array(fc.constantFrom(1, 2, 3, 7, 20, 90, 5000), {
  minLength: 1,
  maxLength: 4,
});

/** The bytes in chunks of these sizes, taken in turn. */
export function streamOf(xml: string | Uint8Array, sizes: readonly number[] = [65536]): ReadableStream<Uint8Array> {
  const bytes = typeof xml === "string" ? new TextEncoder().encode(xml) : xml;
  let [start, turn] = [0, 0];
  return new ReadableStream({
    pull(controller): void {
      if (start >= bytes.length) return controller.close();
      controller.enqueue(bytes.subarray(start, start += sizes[turn++ % sizes.length]));
    },
  });
}
