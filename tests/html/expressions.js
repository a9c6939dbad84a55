// What people ask of pages. Each is XPath 1.0, so that a browser can answer too.
export const EVERYDAY = String.raw`
//a/@href
//title
/html/head/title/text()
/html/body/*
//h1 | //h2 | //h3
//a[starts-with(@href, "http")]
//a[contains(@href, "#")][last()]
//a[normalize-space() = "Next"]/@href
//*[@id]/@id
//*[contains(concat(" ", normalize-space(@class), " "), " note ")]
//div[@class]/@class
//img[not(@alt) or @alt = ""]/@src
//meta[@name]/@content
//link[@rel = "stylesheet"]/@href
//table/tbody/tr[1]/td[1]
//tr[td][position() mod 2 = 0]/*[last()]
//ul/li[1]//a
//dt/following-sibling::dd[1]
(//p)[3]/preceding::*[1]
(//h2)[1]/following::p[position() < 4]
//code/ancestor::*[self::p or self::li][1]
//pre/..
//p[count(*) > 2][string-length() > 200]
//body//text()[normalize-space()][not(ancestor::script)]
//script | //style | //noscript
//comment()
//A/@HREF
//DIV/P[1]
//*[@CLASS]/@Class
//svg | //path
//*[local-name() = "svg"]/@viewBox
//*[name() = "span"][1]
//h:p/h:a
id(substring-after((//a[starts-with(@href, "#")])[1]/@href, "#"))
count(//*)
count(//@*)
count(//text())
count(//*[not(node())])
name(/*)
namespace-uri(//body)
string(//html/@lang)
string-length(translate(/, " ", ""))
boolean(//form//input)
`.trim().split("\n");

export const PREFIXES = { h: "http://www.w3.org/1999/xhtml", svg: "http://www.w3.org/2000/svg" };

/** Markup that parsers and DOMs disagree on, where all four DOMs can be made to give a browser's answer. */
export const PAGE =
  `<!DOCTYPE html><!--top--><html lang="en" xmlns="${PREFIXES.h}"><head><title>T &amp; U</title></head>` +
  `<body><DIV id="1st" Class="note"><p>a<A HREF="/x">x</A></p><o:p>word</o:p></DIV>` +
  `<template><p>hidden</p></template><svg width="2" viewBox="0 0 2 2"><title>S</title><a href="/s"></a>` +
  `<foreignObject><p>inner</p></foreignObject></svg><math><mi>m</mi></math><img width="3"></body></html>`;

/** The strings that each expression gives on it. tests/packages/html.ts checks them against Chromium. */
export const ANSWERS = {
  "//a/@href": ["/x"],
  "//p": ["ax", "inner"],
  "//title": ["T & U"],
  "/html/body/div/p/a": ["x"],
  "/HTML/Body//A/@HREF": ["/x"],
  "//div[@CLASS = 'note']/@class": ["note"],
  "//h:p/h:a": ["x"],
  "//svg:a/@href": ["/s"],
  "//svg:svg/@viewBox": ["0 0 2 2"],
  "//@viewbox | //@VIEWBOX": [],
  "//@width": ["2", "3"],
  "//@WIDTH": ["3"],
  "//*[@WIDTH]/@width": ["3"],
  "//svg | //mi | //template/*": [],
  "//*[local-name() = 'DIV']": [],
  "//*[name() = 'o:p']": ["word"],
  "//div/*[name() = 'o:p'][1]": ["word"],
  "//a/ancestor::DIV/@id": ["1st"],
  "//*[self::A or self::img]/@*": ["/x", "3"],
  "id('1st')/p": ["ax"],
  "/html/@*": ["en", PREFIXES.h],
  "//comment()": ["top"],
  "count(//*)": ["17"],
  "namespace-uri(//body)": [PREFIXES.h],
};

/** Stands for a long list of strings: how many there are, and a hash of them all. */
export function digest(strings) {
  const text = strings.join("\0");
  let hash = 0;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash, 31) + text.charCodeAt(i) | 0;
  return `${strings.length} items, ${hash}: ${text.slice(0, 40).toWellFormed()}`;
}
