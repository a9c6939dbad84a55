/**
 * How a program of each language is run.
 * @module
 */
import { compile, type Limits, type Sequence, XmlNode, XylemError } from "../../../mod.ts";
import { htmlLibrary } from "../../../core/html/mod.ts";
import { compileSchematron } from "../../../core/rules/mod.ts";
import { compileSchema } from "../../../core/schema/mod.ts";
import { compileStylesheet, type ResultDocument } from "../../../core/xslt/mod.ts";
import type { Job, Language, Result } from "../protocol.ts";
import { counted, describeItems, describeReport, entryOfText, MOST_ENTRIES, Notes } from "./results.ts";

export const LIMITS: Limits = { steps: 100_000_000, items: 2_000_000, bytes: 50_000_000, memory: 200_000_000 };
/** It tells the errors in the program from those in other texts. */
export const PROGRAM_URI = "playground:/program";

const OPTIONS = { baseUri: PROGRAM_URI, limits: LIMITS, functions: [htmlLibrary] };
const HTML_PREFIXES = { svg: "http://www.w3.org/2000/svg", mathml: "http://www.w3.org/1998/Math/MathML" };

interface Task extends Job {
  readonly context: XmlNode | Sequence | undefined;
  /** Takes the plan as soon as there is one, so that it can be shown beside a dynamic error. */
  explain(plan: string): void;
}

export const RUNNERS: Readonly<Record<Language, (task: Task) => Result>> = {
  xpath: (task) => runExpression(task, "xpath"),
  xquery: (task) => runExpression(task, "xquery"),
  xslt: runStylesheet,
  schema(task): Result {
    const report = compileSchema(task.program, OPTIONS).check(documentOf(task), { maxFailures: MOST_ENTRIES });
    return describeReport(report, report.truncated ? [`The check ends at ${MOST_ENTRIES} failures.`] : []);
  },
  schematron(task): Result {
    const notes = new Notes();
    const report = compileSchematron(task.program, OPTIONS).check(documentOf(task), { trace: notes.trace });
    if (report.firedRules === 0) notes.add("No rule matched any node, so nothing was checked.");
    return describeReport(report, notes.all);
  },
};

function runExpression({ program, format, context, explain }: Task, language: "xpath" | "xquery"): Result {
  const notes = new Notes();
  const root = context instanceof XmlNode ? context.documentElement : undefined;
  const { "": rootDefault = "", ...prefixes } = format === "html"
    ? { "": "", ...HTML_PREFIXES }
    : root?.namespaces ?? {};
  // In XQuery a default namespace would also be that of the elements that the query makes.
  const defaultNamespace = language === "xpath" ? rootDefault : "";
  if (defaultNamespace !== "") notes.add(`Element names without a prefix are in the root's namespace, ${rootDefault}.`);
  const expression = compile(program, { ...OPTIONS, language, namespaces: { ...prefixes, "": defaultNamespace } });
  explain(`${expression.explain()}\n\ntype: ${expression.type}`);
  const options = { trace: notes.trace };
  if (expression.updating) {
    const entries = expression.update(context, options).map((node) => entryOfText("", String(node), "xml"));
    return { summary: `${counted(entries.length, "document")} changed`, entries, notes: notes.all };
  }
  const result = expression.evaluate(context, options);
  const { output } = expression.prolog;
  if (Object.keys(output).length > 0) return { ...describeOutput(result, output.method), notes: notes.all };
  if (result.hint !== undefined) notes.add(result.hint);
  return { ...describeItems(result), notes: notes.all };
}

function runStylesheet({ program, context }: Task): Result {
  const notes = new Notes();
  const result = compileStylesheet(program, OPTIONS).transform(context, {
    trace: notes.trace,
    onMessage: (message) => notes.add(`xsl:message: ${message.stringValue}`),
    onWarning: ({ code, description }) => notes.add(`${code}: ${description}`),
  });
  const describe = (document: ResultDocument, label?: string): Omit<Result, "notes"> =>
    describeOutput(document, document.serialization.method, label);
  const principal = describe(result);
  const others = [...result.documents].slice(0, MOST_ENTRIES).flatMap(([uri, each]) => describe(each, uri).entries);
  const summary = principal.summary + (others.length > 0 ? `, and ${counted(result.documents.size, "document")}` : "");
  return { ...principal, summary, entries: [...principal.entries, ...others], notes: notes.all };
}

/** A result that says how it is to be serialized. */
function describeOutput(result: Sequence, method: string = "xml", label: string = ""): Omit<Result, "notes"> {
  const text = result.serialize();
  const isPage = method.endsWith("html") || /^(<\?xml[^>]*>\s*)?<svg[\s>]/.test(text);
  const syntax = method === "html" || method === "json" || method === "text" ? method : "xml";
  return {
    summary: `${counted(text.length, "character")} of ${method === "text" ? method : method.toUpperCase()}`,
    entries: [entryOfText(label, text, syntax)],
    page: isPage ? text : undefined,
  };
}

function documentOf({ context }: Task): XmlNode {
  if (context instanceof XmlNode) return context;
  throw new XylemError("XYLM0001", "A check needs a document in XML or HTML");
}
