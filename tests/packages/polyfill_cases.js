// What a page does with XSLT. It runs in Chromium, once with the browser's own and once with the polyfill.
import { FILES, ITEMS, output, root, sheet } from "./polyfill_site.js";

const parse = (xml) => new DOMParser().parseFromString(xml, "application/xml");
const shop = () => parse(`<shop>${ITEMS}</shop>`);

/** A node as plain data. */
function outline(node) {
  if (node === null) return null;
  if (node.nodeType === Node.DOCUMENT_TYPE_NODE) return `doctype ${node.name} ${node.publicId}`;
  if (node.nodeType === Node.TEXT_NODE) return node.data;
  if (node instanceof CharacterData) return `${node.nodeName} ${node.data}`;
  const attributes = [...node.attributes ?? []].map(({ name, value }) => `${name}=${value}`).sort();
  const name = node.localName ? `{${node.namespaceURI ?? ""}}${node.localName}` : node.nodeName;
  return [[name, ...attributes].join(" "), ...[...node.childNodes].map(outline)];
}

function processorOf(xsl) {
  const processor = new XSLTProcessor();
  processor.importStylesheet(parse(xsl));
  return processor;
}

function everyWay(processor, source = shop()) {
  const result = processor.transformToDocument(source);
  return {
    inHtml: outline(processor.transformToFragment(source, document)),
    inXml: outline(processor.transformToFragment(source, shop())),
    document: outline(result),
    isHtml: result?.contentType === "text/html",
  };
}

const LIST = `<xsl:for-each select="//item"><li title="{.}"><xsl:value-of select="."/><br/>
  <xsl:value-of select="." disable-output-escaping="yes"/></li></xsl:for-each>`;
const SHEETS = {
  "html": output("html") + root(`<ul>${LIST}</ul><table><tr><td>1</td></tr></table>text`),
  "a whole page": '<xsl:output method="html" indent="no" doctype-public="-//W3C//DTD HTML 4.01//EN"/>' +
    root('<html><head><title>T</title></head><body><p><xsl:value-of select="sum(//@price)"/></p></body></html>'),
  "xml": '<xsl:output method="xml" cdata-section-elements="c"/>' +
    root(`<a xmlns:n="urn:n" n:b="1"><c>&lt;</c><xsl:comment>c</xsl:comment><xsl:copy-of select="//item"/>
      <xsl:value-of select="//item[2]" disable-output-escaping="yes"/></a>`),
  "text": output("text") + root('<xsl:value-of select="/"/><xsl:text>&#10;</xsl:text>'),
  "no method": '<xsl:output indent="no"/>' + root("<div><br/><B>x</B></div>"),
  "html by its first element": '<xsl:output indent="no"/>' + root("<html><body><br/></body></html>"),
  "a stray attribute": output("xml") + root('<a><xsl:value-of select="1" colour="red"/></a>'),
  "html with its default indentation": '<xsl:output method="html" encoding="ISO-8859-1"/>' +
    root(
      `<html><head><title>é€</title></head><body><h1>H</h1><div><p>a <b>b</b></p><ul>${LIST}</ul></div></body></html>`,
    ),
  "html that names its encoding": output("html") + root('<html><head><meta charset="UTF-8"/></head><body/></html>'),
  "indented xml": '<xsl:output indent="yes" method="xml"/>' + root("<a><b><c/></b><d>text</d></a>"),
  "text in another encoding": '<xsl:output method="text" encoding="US-ASCII"/>' + root("é€"),
  "several elements": output("xml") + root("<a/>text<b/>"),
  "an empty result": output("html") + root(""),
  "imports": `<xsl:import href="xsl/outer.xsl"/>${output("xml")}${
    root('<a><xsl:apply-templates select="//item"/></a>')
  }`,
  "a syntax error": root('<xsl:value-of select="1 +"/>'),
  "termination": root('<a/><xsl:message terminate="yes">stop</xsl:message>'),
};

function parameters() {
  const processor = processorOf(sheet(
    `<xsl:param name="a" select="'default'"/><xsl:param name="b"/>${output("text")}` +
      root("<xsl:value-of select=\"concat($a, '|', $b, '|', boolean($b))\"/>"),
  ));
  const seen = [];
  const look = () =>
    seen.push(processor.transformToFragment(shop(), document)?.textContent, processor.getParameter(null, "a"));
  const steps = [
    () => processor.setParameter(null, "a", `"it's" <é>`),
    () => processor.setParameter("", "b", 0),
    () => processor.setParameter(null, "unknown", true),
    () => processor.removeParameter(null, "a"),
    () => processor.clearParameters(),
    () => processor.setParameter("urn:ignored", "b", "B"),
    () => processor.reset(),
  ];
  for (const step of steps) step(), look();
  return seen;
}

function insertedScript() {
  const processor = processorOf(sheet(output("html") + root("<script>window.hasRun = 1 &lt; 2;</script>")));
  document.body.append(processor.transformToFragment(shop(), document));
  return globalThis.hasRun ?? false;
}

async function xmlPage(path) {
  const frame = Object.assign(document.createElement("iframe"), { src: path });
  await new Promise((loaded) => Object.assign(document.body.appendChild(frame), { onload: loaded }));
  const { contentDocument, contentWindow } = frame;
  contentDocument.querySelector("button")?.click();
  // Chromium adds a notice to a page that it has transformed itself.
  const notices = [...contentDocument.querySelectorAll("*")].filter(({ localName }) => localName.includes("-"));
  for (const notice of notices) notice.remove();
  return { tree: outline(contentDocument.documentElement), order: contentWindow.order ?? null };
}

export async function cases() {
  const found = {};
  for (const [name, declarations] of Object.entries(SHEETS)) found[name] = everyWay(processorOf(sheet(declarations)));
  const names = processorOf(
    sheet(output("xml") + root('<a><xsl:value-of select="concat(name(*), count(//*), namespace-uri(*))"/></a>')),
  );
  found["an element as the source"] = everyWay(names, shop().querySelector("item"));
  found["an HTML element as the source"] = everyWay(names, Object.assign(document.createElement("p"), { title: "t" }));
  found["parameters"] = parameters();
  found["a script in a fragment"] = insertedScript();
  for (const path of Object.keys(FILES).filter((path) => /^\/pages\/.*\.xml$/.test(path))) {
    found[path] = await xmlPage(path);
  }
  return found;
}

/** What only the polyfill has. `foreign` is another origin. */
export async function additions(foreign) {
  const processor = new XSLTProcessor();
  await processor.importStylesheetAsync(parse(sheet(SHEETS.imports)));
  const importing = (href) => sheet(`<xsl:import href="${href}"/>`);
  const refusal = (href) =>
    new XSLTProcessor().importStylesheetAsync(parse(importing(href))).catch(({ message }) => message);
  const reading = sheet(output("text") + root(`[<xsl:value-of select="document('${foreign}/xsl/deep/rate.xml')"/>]`));
  return {
    // Chromium's own XSLTProcessor gives the source for the first, and nothing for the second.
    documents: [
      FILES["/xsl/own.xsl"],
      sheet(`<xsl:import href="xsl/outer.xsl"/>${root('<xsl:call-template name="rate"/>')}`),
    ]
      .map((xsl) => processorOf(xsl).transformToFragment(shop(), document).textContent),
    awaited: everyWay(processor),
    missing: await refusal("absent.xsl"),
    foreign: await refusal(`${foreign}/xsl/outer.xsl`),
    foreignImport: processorOf(importing(`${foreign}/xsl/outer.xsl`)).transformToDocument(shop()),
    foreignDocument: processorOf(reading).transformToFragment(shop(), document)?.textContent ?? "[]",
  };
}
