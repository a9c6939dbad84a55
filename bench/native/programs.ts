/** XQuery programs, compiled, on the parsed XMark document, beside Saxon-HE on the JVM. `bench/summary.ts` runs this. */
import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { compile, parseXml } from "../../mod.ts";
import { isWanted, note, SHARED } from "../support/targets.ts";
import { DURATION, measure, outputOf, report, warmTime, withFolder } from "./timing.ts";

interface Program {
  readonly id: string;
  readonly query: string;
  /** The string values of the result, joined by spaces. */
  readonly answer: string;
}

const PROGRAMS = new URL("bench/programs.json", SHARED);
const DOCUMENT = new URL("suites/qt3/app/XMark/XMarkAuction.xml", SHARED);
/** The JVM needs this many runs to compile a query's hot code, however long they take. */
const FEWEST_SAXON_RUNS = 30;
/** For more runs than this, Saxon prints only their average, which includes its warming up. */
const MOST_ITEMIZED_RUNS = 99;
const MOST_SAXON_RUNS = 2000;

/** The command that runs a query: from `SAXON_HOME`, or from a conda environment that is on the `PATH`. */
function findSaxon(): string[] | undefined {
  const home = Deno.env.get("SAXON_HOME");
  const path = (Deno.env.get("PATH") ?? "").split(delimiter);
  for (const prefix of home ? [home] : path.map((folder) => join(folder, ".."))) {
    for (const folder of [prefix, join(prefix, "lib", "SaxonHE")].filter(existsSync)) {
      const jar = readdirSync(folder).find((name) => /^saxon-he-[\d.]+\.jar$/i.test(name));
      const java = join(prefix, "bin", "java");
      if (jar) return [existsSync(java) ? java : "java", "-cp", join(folder, jar), "net.sf.saxon.Query"];
    }
  }
}

/** The milliseconds that Saxon reports for its runs, in one process that parses the document and compiles the query once. */
function runSaxon([java, ...args]: string[], { query, answer }: Program, runs: number): number[] {
  const { stdout, stderr } = withFolder((folder) => {
    const file = join(folder, "program.xq");
    Deno.writeTextFileSync(file, query);
    const source = fileURLToPath(DOCUMENT);
    return outputOf(java, [...args, "-t", `-repeat:${runs}`, `-s:${source}`, `-q:${file}`, "!method=text"]);
  });
  if (stdout !== answer.repeat(runs)) throw new Error("its answer is wrong");
  // Over a second, Saxon writes "1.2s (1200.3ms)".
  const times = [...stderr.matchAll(/^(?:Average e|E)xecution time: .*?([\d.]+)ms/gm)].map((match) => Number(match[1]));
  if (times.length === 0) throw new Error("it printed no times");
  return times;
}

function saxonTimes(saxon: string[], program: Program): number[] | undefined {
  try {
    const times = runSaxon(saxon, program, FEWEST_SAXON_RUNS);
    const runs = Math.min(Math.ceil(DURATION / Math.min(...times)), MOST_SAXON_RUNS);
    if (runs <= FEWEST_SAXON_RUNS) return times;
    const counts = runs > MOST_ITEMIZED_RUNS ? [MOST_ITEMIZED_RUNS, runs] : [runs];
    return [Math.min(...counts.map((count) => warmTime(runSaxon(saxon, program, count))))];
  } catch (error) {
    note(`programs: ${program.id}: Saxon-HE is left out: ${(error as Error).message}`);
  }
}

if (!existsSync(PROGRAMS) || !existsSync(DOCUMENT)) {
  note("programs: ../shared is absent, and this group needs its programs and the XMark document");
  report();
}
const saxon = findSaxon();
if (saxon === undefined) {
  note(
    "programs: Saxon-HE is left out. Run `micromamba create -p DIR -c conda-forge saxon-he=12.5`, and set SAXON_HOME=DIR",
  );
}
for (const program of JSON.parse(Deno.readTextFileSync(PROGRAMS)) as Program[]) {
  if (!isWanted(`programs: ${program.id}`)) continue;
  measure("programs", program.id, saxon && saxonTimes(saxon, program), () => {
    const [query, document] = [compile(program.query, { language: "xquery" }), parseXml(Deno.readFileSync(DOCUMENT))];
    return () => query.evaluate(document).strings().join(" ");
  }, (answer) => assert.equal(answer, program.answer));
}
report();
