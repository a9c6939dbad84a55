/**
 * Putting the result of an XML page's `xml-stylesheet` instruction in the place of that page.
 * @module
 */
import { decodeText } from "../api/documents.ts";
import { fail } from "../base/error.ts";
import { DomType } from "../tree/dom/dom.ts";
import { compileStylesheet, type Stylesheet } from "../xslt/mod.ts";
import { type HostDocument, type HostElement, type HostParser, XHTML } from "./host_dom.ts";
import { imitateHtmlDocument } from "./html_imitation.ts";
import { toDocument } from "./results.ts";
import { baseUriOf, compileOptions, documentAround, runStylesheet } from "./running.ts";
import { requestFromOrigin } from "./same_origin.ts";

export interface Page extends HostDocument, EventTarget {
  readonly readyState: string;
  readonly defaultView: EventTarget & { readonly DOMParser: new () => HostParser };
  readonly currentScript: HostElement | null;
  replaceChildren(): void;
}

const STYLESHEET_TYPE = /^(text\/(xsl|xml)|application\/(xml|(xslt|xhtml|rss|atom)\+xml))$/;
const CLASSIC_SCRIPT_TYPE = /^\s*((text|application)\/(x-)?(java|ecma)script)?\s*$/i;

/** The `href` of the first instruction that names an XSLT stylesheet. */
function stylesheetHref(page: Page): string | undefined {
  for (const { nodeType, target, data } of Array.from(page.childNodes)) {
    if (nodeType === DomType.Element) return undefined;
    if (nodeType !== DomType.ProcessingInstruction || target !== "xml-stylesheet") continue;
    const pseudo = new page.defaultView.DOMParser().parseFromString(`<a ${data}/>`, "text/xml").documentElement;
    const [type, href, alternate] = ["type", "href", "alternate"].map((name) => pseudo.getAttribute(name));
    if (STYLESHEET_TYPE.test(type ?? "") && href !== null && alternate !== "yes") return href;
  }
}

function stylesheetAt(href: string, page: Page): Stylesheet {
  const isEmbedded = href.startsWith("#");
  const uri = isEmbedded ? baseUriOf(page) : new URL(href, baseUriOf(page)).href;
  const options = compileOptions(uri, requestFromOrigin);
  if (!isEmbedded) {
    const found = requestFromOrigin(uri!, "document") ?? fail("XTSE0165", `Cannot find the stylesheet ${uri}`);
    if (typeof found === "string") return compileStylesheet(found, options);
    return compileStylesheet(found.encoding ? decodeText(found.bytes, found.encoding) : found.bytes, options);
  }
  const element = [...page.documentElement.querySelectorAll("[*|id]")]
    .find((each) => [each.getAttribute("id"), each.getAttribute("xml:id")].includes(href.slice(1)));
  return compileStylesheet(documentAround(element ?? fail("XTSE0165", `The page has no stylesheet ${href}`)), options);
}

/** If it fails, the page stays as it is, and the console has the error. */
export function transformPage(page: Page): void {
  const href = stylesheetHref(page);
  if (href === undefined) return;
  const markup = runStylesheet(stylesheetAt(href, page), page, { resolve: requestFromOrigin });
  const result = toDocument(markup, page);
  if (markup.method === "html") {
    // It was parsed as if scripts could not run.
    for (const each of result.documentElement.querySelectorAll("noscript")) each.textContent = each.innerHTML;
    imitateHtmlDocument(page);
  }
  const nodes = Array.from(result.childNodes, (node) => page.importNode(node, true));
  const root = nodes.find(({ nodeType }) => nodeType === DomType.Element) as HostElement;
  const scripts = [...root.querySelectorAll("script")].filter(({ namespaceURI }) => namespaceURI !== null);
  const places = scripts.map((script): [HostElement, HostElement] => {
    const place = page.createElementNS(XHTML, "template");
    script.replaceWith(place);
    return [script, place];
  });
  page.replaceChildren();
  for (const node of nodes) page.appendChild(node);
  void runScripts(places, page);
}

/** Runs scripts in the order in which the parser would, and holds back the events of loading until all have run. */
async function runScripts(places: readonly [script: HostElement, place: HostElement][], page: Page): Promise<void> {
  const window = page.defaultView;
  const late = new Set([...page.readyState === "complete" ? ["DOMContentLoaded", "load"] : []]);
  const hold = (event: Event): void => {
    if (event.target !== page) return;
    event.stopImmediatePropagation();
    late.add(event.type);
  };
  for (const type of ["DOMContentLoaded", "load"]) window.addEventListener(type, hold, true);
  const isDeferred = ([script]: readonly HostElement[]): boolean =>
    script.getAttribute("type") === "module" || (has(script, "src") && has(script, "defer"));
  for (const [original, place] of [...places.filter((each) => !isDeferred(each)), ...places.filter(isDeferred)]) {
    // A script that a parser made will not run, so each is made again.
    const script = page.createElementNS(original.namespaceURI!, original.localName!) as HostElement & EventTarget;
    for (const { namespaceURI, nodeName, value } of Array.from(original.attributes)) {
      if (namespaceURI || !nodeName.includes(":")) script.setAttributeNS(namespaceURI ?? null, nodeName, value!);
    }
    script.textContent = original.textContent;
    const type = script.getAttribute("type") ?? "";
    const runs = type === "module" || (CLASSIC_SCRIPT_TYPE.test(type) && !has(script, "nomodule"));
    const isAwaited = runs && has(script, "src") && !has(script, "async");
    place.replaceWith(script);
    if (!isAwaited || !(script as { isConnected?: boolean }).isConnected) continue;
    await new Promise((done) => ["load", "error"].forEach((event) => script.addEventListener(event, done)));
  }
  for (const type of ["DOMContentLoaded", "load"]) window.removeEventListener(type, hold, true);
  if (late.has("DOMContentLoaded")) page.dispatchEvent(new Event("DOMContentLoaded", { bubbles: true }));
  if (late.has("load")) window.dispatchEvent(new Event("load"));
}

function has(element: HostElement, attribute: string): boolean {
  return element.getAttribute(attribute) !== null;
}
