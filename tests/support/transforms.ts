/**
 * Checks every way to take the result of a stylesheet against a model of that result.
 * @module
 */
import assert from "node:assert/strict";
import { compileStylesheet } from "../../core/xslt/mod.ts";
import { parseXml } from "../../mod.ts";
import { BINDINGS, markupOf, outlineOf, parentNode, stringOf } from "./model_tree.ts";
import { module, streamed } from "./stylesheets.ts";

const ENTITIES = { amp: "&", lt: "<", gt: ">", quot: '"', nbsp: "\u00a0" };

function textOfHtml(html) {
  return html.replace(/<!--.*?-->|<(?:[^>"]|"[^"]*")*>/gs, "")
    .replace(/&(#?\w+);/g, (_, name) => ENTITIES[name] ?? String.fromCodePoint(Number(`0${name.slice(1)}`)));
}

/** `model` gives the content of the result, which must be one element, for each of the `trees`. */
export async function checkTransform(
  declarations,
  trees,
  model,
  { version = "3.0", method = "xml", encoding = "UTF-8" } = {},
) {
  const output = `<xsl:output method="${method}" encoding="${encoding}" indent="no"/>`;
  const source = module(`${output}\n${declarations}`, `version="${version}" ${BINDINGS}`);
  const [optimized, plain] = [true, false].map((optimize) => compileStylesheet(source, { optimize }));
  for (const tree of trees) {
    const xml = markupOf(tree);
    const expected = parentNode("", model(tree));
    try {
      const document = parseXml(xml);
      // A result may be written without ever being a tree, so each reading has a run of its own.
      const written = optimized.transform(document).serialize();
      if (method === "xml") assert.equal(outlineOf(parseXml(written)), outlineOf(expected));
      else assert.equal(method === "html" ? textOfHtml(written) : written, stringOf(expected));
      if (encoding === "US-ASCII") assert.doesNotMatch(written, /\P{ASCII}/u);
      assert.equal(new TextDecoder().decode(optimized.transform(document).bytes()), written);
      assert.equal(await streamed(optimized, document), written);
      const result = optimized.transform(document);
      assert.equal(outlineOf(result.first()), outlineOf(expected));
      assert.equal(result.serialize(), written);
      assert.equal(plain.transform(document).serialize(), written);
    } catch (cause) {
      throw new Error(`${source}\n\non ${xml.slice(0, 2000)}`, { cause });
    }
  }
}
