/** The namespaces of the extensions, by their usual prefixes. */
export const EXTENSION_NAMESPACES = {
  exsl: "http://exslt.org/common",
  func: "http://exslt.org/functions",
  dyn: "http://exslt.org/dynamic",
  str: "http://exslt.org/strings",
  set: "http://exslt.org/sets",
  math: "http://exslt.org/math",
  date: "http://exslt.org/dates-and-times",
  regexp: "http://exslt.org/regular-expressions",
  msxsl: "urn:schemas-microsoft-com:xslt",
  libxslt: "http://xmlsoft.org/XSLT/namespace",
  xt: "http://www.jclark.com/xt",
  saxon6: "http://icl.com/saxon",
  saxon: "http://saxon.sf.net/",
} as const;

/** The key of the declaration `func:function`. */
export const FUNC_FUNCTION = `Q{${EXTENSION_NAMESPACES.func}}function`;
