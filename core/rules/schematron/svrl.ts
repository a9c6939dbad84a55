/**
 * The Schematron Validation Report Language (ISO/IEC 19757-3, annex D).
 * @module
 */
import { NS, QName } from "../../base/qname.ts";
import { collapseWhitespace } from "../../base/whitespace.ts";
import { Content } from "../../run/construct/content.ts";
import { createSerializer } from "../../serialize/mod.ts";
import type { TreeNode } from "../../tree/node.ts";
import { NO_NAMESPACES } from "../../values/receiver.ts";
import type { Failure } from "../../api/checking/report.ts";
import type { RulePattern, SchematronSchema } from "./components.ts";
import type { RuleElement } from "./element.ts";
import type { Part } from "./outline.ts";
import type { DocumentFindings, Finding, Message } from "./validation.ts";

type Attributes = Readonly<Record<string, string | undefined>>;

const SVRL = "http://purl.oclc.org/dsdl/svrl";
const XML_LANG = new QName(NS.xml, "lang", "xml");

export function svrlName(local: string): QName {
  return new QName(SVRL, local, "svrl");
}

export function writeSvrl(
  schema: SchematronSchema,
  visits: readonly DocumentFindings[],
  failures: ReadonlyMap<Finding, Failure>,
): string {
  const chunks: string[] = [];
  const serializer = createSerializer({}, (chunk) => chunks.push(chunk));
  new Writer(new Content(serializer), failures).output(schema, visits);
  serializer.end();
  return chunks.join("");
}

class Writer {
  #depth = 0;

  constructor(readonly content: Content, readonly failures: ReadonlyMap<Finding, Failure>) {}

  output({ outline: { schema, phase }, patterns }: SchematronSchema, visits: readonly DocumentFindings[]): void {
    const own = {
      title: titleOf(schema),
      phase: phase?.element.token("id"),
      ...copied(schema.element, "schemaVersion"),
    };
    this.#parent("schematron-output", own, () => {
      for (const paragraph of schema.all("p")) this.#text({ element: paragraph, text: paragraph.node.stringValue });
      for (const ns of schema.all("ns")) this.#element("ns-prefix-in-attribute-values", copied(ns, "prefix", "uri"));
      for (const pattern of patterns) {
        const unread = visits[0].findings.filter((finding) =>
          finding.pattern === pattern && finding.rule === undefined
        );
        const own = visits.filter((visit) => visit.patterns.includes(pattern));
        for (const visit of own) this.#pattern(pattern, visit);
        if (own.length === 0) this.#pattern(pattern);
        for (const finding of unread) this.#finding(finding);
      }
    });
  }

  #pattern(pattern: RulePattern, visit?: DocumentFindings): void {
    const { element, body } = pattern;
    const name = titleOf(body) ?? element.token("name") ?? element.token("id");
    this.#element("active-pattern", { ...copied(element, "id", "role"), name, documents: visit?.uri });
    const findings = visit?.findings.filter((finding) => finding.rule?.pattern === pattern) ?? [];
    const firings = (visit?.fired ?? []).filter(({ rule }) => rule.pattern === pattern)
      .flatMap(({ rule, rows }) => rows.map((row) => ({ rule, row })));
    let next = 0;
    for (const { rule, row } of firings.sort((a, b) => a.row - b.row)) {
      this.#element("fired-rule", copied(rule.element, "id", "context", "role", "flag"));
      while (findings[next]?.row === row) this.#finding(findings[next++]);
    }
  }

  /** SVRL has no element for an error. A test that raised one is a failed assertion, whose text says so. */
  #finding(finding: Finding): void {
    const { element, isDecided, diagnostics, properties } = finding;
    const { id, test, path, flag, message, error } = this.failures.get(finding)!;
    const name = element.kind === "report" && isDecided ? "successful-report" : "failed-assert";
    this.#parent(name, { id, location: path, test, ...copied(element, "role"), flag }, () => {
      for (const each of diagnostics) {
        this.#parent("diagnostic-reference", { diagnostic: each.element.token("id") }, () => this.#text(each));
      }
      for (const each of properties) {
        const attributes = { property: each.element.token("id"), ...copied(each.element, "role", "scheme") };
        this.#parent("property-reference", attributes, () => this.#text(each));
      }
      this.#text(error === undefined ? finding : { element, text: message });
    });
  }

  #text({ element, text }: Message): void {
    const { content } = this;
    this.#element("text", copied(element, "see", "icon", "fpi"), () => {
      const language = languageOf(element.node);
      if (language !== undefined) content.attribute(XML_LANG, language);
      if (typeof text === "string") return content.text(text);
      for (const attribute of text.attributes()) {
        if (language === undefined || !attribute.name!.equals(XML_LANG)) content.item(attribute);
      }
      content.value(text.children());
    });
  }

  /** An element that holds only elements, each on a line of its own. */
  #parent(local: string, attributes: Attributes, fill: () => void): void {
    this.#element(local, attributes, () => {
      this.#depth++;
      fill();
      this.content.text(`\n${"  ".repeat(--this.#depth)}`);
    });
  }

  #element(local: string, attributes: Attributes, fill?: () => void): void {
    const { content } = this;
    if (this.#depth > 0) content.text(`\n${"  ".repeat(this.#depth)}`);
    content.startElement(svrlName(local), NO_NAMESPACES);
    for (const [name, value] of Object.entries(attributes)) {
      if (value !== undefined) content.attribute(new QName("", name), value);
    }
    fill?.();
    content.endElement();
  }
}

function copied(element: RuleElement, ...keys: string[]): Attributes {
  return Object.fromEntries(keys.map((key) => [key, element.token(key)]));
}

function titleOf(part: Part): string | undefined {
  const [title] = part.all("title");
  return title && collapseWhitespace(title.node.stringValue);
}

function languageOf(node: TreeNode | undefined): string | undefined {
  return node && (node.attribute(NS.xml, "lang") ?? languageOf(node.parent()));
}
