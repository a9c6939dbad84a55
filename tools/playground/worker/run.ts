/**
 * One run: from the texts that the user has entered to what the page shows.
 * @module
 */
import { evaluate, parseXml, type Sequence, XmlNode, XylemError } from "../../../mod.ts";
import { parseHtml } from "../../../core/html/mod.ts";
import type { Format, Job, Outcome, Problem } from "../protocol.ts";
import { LIMITS, PROGRAM_URI, RUNNERS } from "./languages.ts";

const DOCUMENT_OPTIONS = { locations: true, limits: { bytes: 20_000_000, depth: 1000 } };
const PARSERS: Readonly<Record<Format, (text: string) => XmlNode | Sequence>> = {
  xml: (text) => parseXml(text, DOCUMENT_OPTIONS),
  html: (text) => parseHtml(text, DOCUMENT_OPTIONS),
  json: (text) => evaluate("parse-json(.)", text, { limits: LIMITS }),
};
const NAMES = `subsequence(distinct-values((//* ! name(), //@* ! ("@" || name()))), 1, 500)`;

interface Input {
  readonly format: Format;
  readonly text: string;
  readonly context: XmlNode | Sequence | undefined;
  readonly names: readonly string[];
}

/** Most keystrokes change only the program. */
let last: Input | undefined;

function inputOf({ format, document: text }: Job): Input {
  if (last?.format === format && last.text === text) return last;
  const context = text.trim() === "" ? undefined : PARSERS[format](text);
  if (last?.context instanceof XmlNode) last.context.dispose();
  return last = { format, text, context, names: context instanceof XmlNode ? evaluate(NAMES, context).strings() : [] };
}

export function runJob(job: Job): Outcome {
  let input: Input;
  try {
    input = inputOf(job);
  } catch (error) {
    return { problem: documentProblem(error, job.format), names: [], milliseconds: 0 };
  }
  const start = performance.now();
  let plan: string | undefined;
  const finish = (end: Pick<Outcome, "result" | "problem">): Outcome => ({
    ...end,
    plan,
    names: input.names,
    milliseconds: performance.now() - start,
  });
  if (job.program.trim() === "") return finish({});
  try {
    return finish({
      result: RUNNERS[job.language]({ ...job, context: input.context, explain: (text) => plan = text }),
    });
  } catch (error) {
    // An error in a string that the program parses or evaluates has a place too, but in that string.
    return finish({ problem: problemOf(error, (error as XylemError).uri === PROGRAM_URI ? "program" : undefined) });
  }
}

function documentProblem(error: unknown, format: Format): Problem {
  if (format !== "json") return problemOf(error, "document");
  // The error's own place is in the call of parse-json().
  const problem = problemOf(error, undefined);
  const [, line, column] = /line (\d+), column (\d+)/.exec(problem.message) ?? [];
  return line === undefined
    ? problem
    : { ...problem, place: { source: "document", line: +line, column: +column, length: 1 } };
}

function problemOf(error: unknown, source: "program" | "document" | undefined): Problem {
  if (!(error instanceof XylemError)) return { code: "Internal error", message: String(error) };
  const { code, description, line, column = 1 } = error;
  // After the description come the file and the excerpt, which are indented, and then the hints.
  const lines = error.message.slice(`${code}: ${description}`.length).split("\n").filter((each) => each !== "");
  const hints = lines.filter((each) => !each.startsWith(" ")).map(forPlayground);
  const length = lines.map((each) => /^ +\| *(\^+)$/.exec(each)?.[1].length).find(Boolean) ?? 1;
  const place = source !== undefined && line !== undefined ? { source, line, column, length } : undefined;
  return { code, message: [description, ...hints].join("\n"), place };
}

/** Some hints name options of the library, which the page does not have. */
function forPlayground(hint: string): string {
  if (/[`"](resolve|packages)/.test(hint)) return "The playground reads nothing but its document.";
  return hint.replace(/read it with parseHtml\(\).*/, "choose HTML as its format.")
    .replace(/^Read it with parse-json\(\).*/, "Choose JSON as its format.");
}
