/**
 * The output methods in the dialect "1.0" (XSLT 1.0, section 16). Where that leaves a choice, they write what libxslt
 * does, so that a browser lays a page out as before.
 * @module
 */
import { MARKUP_SPECIAL } from "../../../wasm/layout.ts";
import { NS, type QName } from "../../base/qname.ts";
import { HtmlWriter } from "../../serialize/html.ts";
import { EMPTY_IN_HTML_4, VOID_IN_HTML_5 } from "../../serialize/html_vocabulary.ts";
import type { Emit } from "../../serialize/output.ts";
import type { SerializationParameters } from "../../serialize/parameters.ts";
import type { DocumentWriter } from "../../serialize/text.ts";
import { XhtmlWriter } from "../../serialize/xhtml.ts";
import { doctypeDeclaration, XmlWriter } from "../../serialize/xml.ts";
import { PageFilter } from "./page_filter.ts";

const BOOLEAN_IN_HTML_4 =
  /^(checked|compact|declare|defer|disabled|ismap|multiple|nohref|noresize|noshade|nowrap|readonly|selected)$/;
const XHTML_1_PUBLIC = /^-\/\/W3C\/\/DTD XHTML 1\.0 (Strict|Transitional|Frameset)\/\/EN$/;
const XHTML_1_SYSTEM = /^http:\/\/www\.w3\.org\/TR\/xhtml1\/DTD\/xhtml1-(strict|transitional|frameset)\.dtd$/;

/** The public and system identifiers that the `version` of HTML implies. The empty version stands for any other. */
const DOCTYPES: Readonly<Record<string, readonly string[]>> = {
  "5": [],
  "5.0": [],
  "4.01": ["-//W3C//DTD HTML 4.01 Transitional//EN", "http://www.w3.org/TR/1999/REC-html401-19991224/loose.dtd"],
  "4.0": ["-//W3C//DTD HTML 4.01 Transitional//EN", "http://www.w3.org/TR/html4/loose.dtd"],
  "3.2": ["-//W3C//DTD HTML 3.2//EN"],
  "": ["-//W3C//DTD HTML 4.0 Transitional//EN", "http://www.w3.org/TR/REC-html40/loose.dtd"],
};

function pageName(name: QName | undefined): string {
  return name?.prefix === "" && (name.uri === "" || name.uri === NS.xhtml) ? name.local.toLowerCase() : "";
}

function isVoid(name: QName): boolean {
  return EMPTY_IN_HTML_4.test(pageName(name)) || VOID_IN_HTML_5.test(pageName(name));
}

/** Elements of the XHTML namespace are HTML too, and no element closes itself, which an HTML parser would not see. */
class Html1Writer extends HtmlWriter {
  protected override get normalizesPrefixes(): boolean {
    return false;
  }

  protected override htmlName(name: QName | undefined): string {
    return pageName(name);
  }

  protected override isVoid(name: QName): boolean {
    return isVoid(name);
  }

  protected override doctype(): string {
    const { "doctype-public": publicId, "doctype-system": systemId, version } = this.parameters;
    if (publicId || systemId) return doctypeDeclaration("html", publicId, systemId);
    return version === undefined
      ? ""
      : doctypeDeclaration("html", ...DOCTYPES[Object.hasOwn(DOCTYPES, version) ? version : ""]);
  }

  protected override attributeValue(name: QName, value: string): string {
    const [element, key] = [this.open.at(-1)!, name.key.toLowerCase()];
    if (pageName(element) !== "" && BOOLEAN_IN_HTML_4.test(key)) return "";
    const isUri = element.uri === "" && (this.parameters["escape-uri-attributes"] ?? true) &&
      (key === "href" || key === "src" || key === "action" || (key === "name" && pageName(element) === "a"));
    if (!isUri) return `="${this.expandAttribute(value)}"`;
    return `="${this.escapeUri(value.trimStart().replace(/[^!-~\ud800-\udfff]+/gu, encodeURIComponent))}"`;
  }

  protected override endOfEmptyElement(name: QName): string {
    return `>${this.endTag(name)}`;
  }
}

/** XML that an HTML parser reads rightly. */
class Xhtml1Writer extends XhtmlWriter {
  /** The filter may have to add another attribute for these. */
  protected override attributeStyle(name: QName): number {
    return name.local === "name" || name.local === "lang" ? MARKUP_SPECIAL : super.attributeStyle(name);
  }

  protected override htmlName(name: QName | undefined): string {
    return pageName(name);
  }

  protected override isVoid(name: QName): boolean {
    return isVoid(name);
  }
}

/** The XML method leaves out what its declaration cannot say. */
function xmlParameters(parameters: SerializationParameters): SerializationParameters {
  const { version, standalone, "omit-xml-declaration": omits } = parameters;
  return {
    ...parameters,
    version: version === "1.1" && !omits ? version : "1.0",
    standalone: omits ? undefined : standalone,
  };
}

export function dialectWriter(parameters: SerializationParameters, emit: Emit): DocumentWriter | undefined {
  const { method = "xml", "doctype-public": publicId = "", "doctype-system": systemId = "" } = parameters;
  if (method === "html") {
    const { "html-version": asked, version = asked?.toFixed(1) } = parameters;
    const writer = new Html1Writer({ ...parameters, version, "html-version": 5, "include-content-type": false }, emit);
    return new PageFilter(writer, parameters);
  }
  if (method !== "xml") return undefined;
  if (!XHTML_1_PUBLIC.test(publicId) && !XHTML_1_SYSTEM.test(systemId)) {
    return new XmlWriter(xmlParameters(parameters), emit);
  }
  const untouched = { "html-version": 4, "include-content-type": false, "escape-uri-attributes": false };
  return new PageFilter(new Xhtml1Writer({ ...xmlParameters(parameters), ...untouched }, emit), parameters);
}
