/** The markup that the kernel writes from rows, against what the serializer makes of the same nodes as events. */
import assert from "node:assert/strict";
import { createSerializer, serialize } from "../../core/serialize/mod.ts";
import { XSLT_1_WRITER } from "../../core/serialize/parameters.ts";
import { sendEvents } from "../../core/tree/send.ts";
import { parseDocument } from "../../core/xml/parse.ts";
import { dialectWriter } from "../../core/xslt/dialect/pages.ts";
import { forSeeds, times } from "../support/model_tree.ts";

const XHTML = "http://www.w3.org/1999/xhtml";
const COMMON = ["div", "div", "div", "p", "td", "a", "b", "br", "hr", "pre"];
const RARE = ["DIV", "head", "meta", "script", "title", "h:p", "f:g", "é", 'p xmlns=""', `p xmlns="${XHTML}"`];
const ATTRIBUTES = ["class", "class", "href", "href", "name", "checked", "lang", "h:x", "xml:space", "http-equiv"];
const VALUES = ["x", "x", "", "a b", "é", "&lt;", "&amp;{", "&amp;", ">", "checked", "preserve", "content-type"];
const TEXTS = [" ", " ", " ", "\n\t", "\n", "t", "é€", "&lt;&amp;", "&#13;"];

function randomContent(random, depth) {
  return times(random.below(4), () => {
    const choice = random.below(20);
    if (choice < 6 || depth === 0) return random.pick(TEXTS);
    if (choice === 6) return random.pick(["<!--c-->", "<?p d?>"]);
    const tag = random.pick(choice < 9 ? RARE : COMMON);
    const attribute = random.below(3) === 0 ? ` ${random.pick(ATTRIBUTES)}="${random.pick(VALUES)}"` : "";
    return `<${tag}${attribute}>${randomContent(random, depth - 1)}</${tag.split(" ")[0]}>`;
  }).join("");
}

function randomParameters(random) {
  const parameters = { method: random.pick(["xml", "xhtml", "html", "html"]), indent: random.below(3) > 0 };
  if (parameters.method !== "xml") parameters["html-version"] = random.pick([4, 5]);
  if (random.below(4) === 0) parameters.encoding = "ISO-8859-1";
  if (random.below(6) === 0) parameters["cdata-section-elements"] = ["td"];
  if (random.below(6) === 0) parameters["suppress-indentation"] = ["p"];
  if (random.below(3) > 0) return parameters;
  const doctype = random.below(2) === 0 ? { "doctype-public": "-//W3C//DTD XHTML 1.0 Strict//EN" } : {};
  return { ...parameters, ...doctype, [XSLT_1_WRITER]: dialectWriter };
}

function fromEvents({ table }, parameters) {
  let text = "";
  const serializer = createSerializer(parameters, (chunk) => text += chunk);
  sendEvents(table, 1, table.rows, serializer);
  serializer.end();
  return text;
}

function outcome(work) {
  try {
    return work();
  } catch (error) {
    return error.code ?? assert.fail(error);
  }
}

function check(content, namespace, parameters) {
  const xml = `<html xmlns:f="urn:f" xmlns:h="${XHTML}"${namespace}>${content}</html>`;
  const document = parseDocument(xml);
  const expected = outcome(() => fromEvents(document, parameters));
  const actual = outcome(() => serialize([document.children().at(0)], parameters));
  assert.equal(actual, expected, `${xml.slice(0, 2000)}\n${JSON.stringify(parameters)}\n${actual}\n${expected}`);
}

// Events are indented a chunk at a time, so the two agree on mixed content only if it fits in one.
Deno.test("every output method writes the same from rows as from events", () =>
  forSeeds(1000, (random) => {
    const content = times(2, () => `<div>${randomContent(random, 4)}</div>`).join("");
    if (content.length < 700) check(content, random.pick(["", "", ` xmlns="${XHTML}"`]), randomParameters(random));
  }));

Deno.test("markup goes on rightly where the kernel's buffer ends, at any depth", () =>
  forSeeds(12, (random) => {
    const record = `<div> <p class="${"x".repeat(random.below(40))}">t<b>u</b></p><div><hr/></div><a/> </div>`;
    const depth = random.pick([1, 70]);
    check(`${"<div>".repeat(depth)}${record.repeat(1200)}${"</div>".repeat(depth)}`, "", randomParameters(random));
  }));
