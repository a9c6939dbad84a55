/**
 * What the serializer knows of HTML's elements and attributes. Every pattern takes names in lower case.
 * @module
 */
import { NS } from "../base/qname.ts";

/** The namespaces whose elements an HTML5 parser knows only without a prefix. */
export const UNPREFIXED_NAMESPACES: readonly string[] = [
  NS.xhtml,
  "http://www.w3.org/2000/svg",
  "http://www.w3.org/1998/Math/MathML",
];

export const EMPTY_IN_HTML_4 = /^(area|base|basefont|br|col|embed|frame|hr|img|input|isindex|link|meta|param)$/;

export const VOID_IN_HTML_5 = /^(area|base|br|col|embed|hr|img|input|keygen|link|meta|param|source|track|wbr)$/;

/** White space beside these is not rendered. Any other element, a custom one too, may be inline. */
export const BLOCK =
  /^(address|article|aside|blockquote|body|caption|center|col|colgroup|dd|details|dialog|dir|div|dl|dt|fieldset|figcaption|figure|footer|form|frame|frameset|h[1-6]|head|header|hgroup|hr|html|legend|li|main|menu|nav|noframes|ol|p|pre|section|summary|table|tbody|td|tfoot|th|thead|tr|ul)$/;

/** White space within these matters. */
export const FORMATTED = /^(pre|script|style|textarea|title)$/;

/** A parser finds neither markup nor references in these. */
export const RAW_TEXT = /^(script|style)$/;

export const BOOLEAN_ATTRIBUTE =
  /^(allowfullscreen|async|autofocus|autoplay|checked|compact|controls|declare|default|defer|disabled|formnovalidate|hidden|inert|ismap|itemscope|loop|multiple|muted|nohref|nomodule|noresize|noshade|novalidate|nowrap|open|playsinline|readonly|required|reversed|scoped|seamless|selected|typemustmatch)$/;

/** The attributes that hold URIs, each with the elements on which it does (Serialization 3.1, appendix D). */
export const URI_ATTRIBUTES: ReadonlyMap<string, RegExp> = /* @__PURE__ */ new Map([
  ["action", /^form$/],
  ["archive", /^(applet|object)$/],
  ["background", /^body$/],
  ["cite", /^(blockquote|del|ins|q)$/],
  ["classid", /^object$/],
  ["codebase", /^(applet|object)$/],
  ["data", /^object$/],
  ["datasrc", /^(button|div|input|object|select|span|table|textarea)$/],
  ["for", /^script$/],
  ["formaction", /^(button|input)$/],
  ["href", /^(a|area|base|link)$/],
  ["icon", /^command$/],
  ["longdesc", /^(frame|iframe|img)$/],
  ["manifest", /^html$/],
  ["name", /^a$/],
  ["poster", /^video$/],
  ["profile", /^head$/],
  ["src", /^(audio|embed|frame|iframe|img|input|script|source|track|video)$/],
  ["usemap", /^(img|input|object)$/],
]);
