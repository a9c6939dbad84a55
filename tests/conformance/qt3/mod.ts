/**
 * The W3C suites for XPath and XQuery (QT3) and for XQuery Update, which share a catalog format.
 * @module
 */
import { existsSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { compile, evaluate, type Sequence, XylemError } from "../../../mod.ts";
import { transformLibrary } from "../../../core/xslt/mod.ts";
import type { Outcome, Settings, TestCase, TestSet } from "../suites.ts";
import { attempt, holds, type Result, withoutParameters } from "./assertions.ts";
import { Entry } from "./catalog.ts";
import { type Language, needsSchemas, reasonToSkip } from "./dependencies.ts";
import { Environment } from "./environment.ts";

/** What a case takes from its test set, its catalog and the command line. */
interface Scope {
  readonly language: Language;
  readonly optimize: boolean;
  /** Those that a case may refer to by name, the nearest first. */
  readonly environments: readonly Entry[];
  readonly dependencies: readonly Entry[];
}

export function qt3TestSets({ directory, optimize }: Settings, language: Language): TestSet[] {
  const catalog = Entry.read(pathToFileURL(`${directory}/qt3/catalog.xml`));
  const scope = { language, optimize, environments: catalog.children("environment"), dependencies: [] };
  return catalog.children("test-set").map((entry) => testSet(entry.attribute("name")!, entry.file!, scope));
}

/** This suite has no catalog of its own: each XML file in its folder is a test set. */
export function updateTestSets({ directory, optimize }: Settings): TestSet[] {
  const scope: Scope = { language: "xquery", optimize, environments: [], dependencies: [] };
  const files = [...Deno.readDirSync(`${directory}/update`)].map(({ name }) => name).filter((name) =>
    name.endsWith(".xml")
  );
  return files.sort().map((file) =>
    testSet(`upd-${file.slice(0, -4)}`, pathToFileURL(`${directory}/update/${file}`), scope)
  );
}

function testSet(name: string, file: URL, outer: Scope): TestSet {
  return catalogSet(name, file, (set) => {
    const environments = [...set.children("environment"), ...outer.environments];
    const scope = { ...outer, environments, dependencies: set.children("dependency") };
    return (testCase) => run(testCase, scope);
  });
}

/** The cases in a file. `runnerFor` gives the way to run those of its outermost element. */
export function catalogSet(name: string, file: URL, runnerFor: (set: Entry) => (testCase: Entry) => Outcome): TestSet {
  if (!existsSync(file)) {
    return { name, cases: () => [{ name, run: () => ({ verdict: "absent", reason: file.href, isTestSet: true }) }] };
  }
  return {
    name,
    mayName: (text) => Deno.readTextFileSync(file).includes(text),
    cases(): TestCase[] {
      const set = Entry.read(file);
      const run = runnerFor(set);
      return set.children("test-case").map((entry) => ({
        name: entry.attribute("name")!,
        run: () => run(entry),
      }));
    },
  };
}

function run(testCase: Entry, scope: Scope): Outcome {
  const dependencies = [...scope.dependencies, ...testCase.children("dependency")];
  const [declared] = testCase.children("environment");
  const reference = declared?.attribute("ref");
  const described = reference === undefined
    ? declared
    : scope.environments.find((it) => it.attribute("name") === reference);
  const parts = described?.descendants() ?? [];
  const hasSchemas = needsSchemas(dependencies, parts, testCase.children("test"));
  const reason = reasonToSkip(dependencies, scope.language, hasSchemas, testCase.attribute("name")!);
  if (reason !== undefined) return { verdict: "skip", reason };
  if (reference !== undefined && described === undefined) throw new Error(`There is no environment ${reference}`);
  const absent = [...parts, ...testCase.descendants()].find(({ file }) => file !== undefined && !existsSync(file));
  if (absent !== undefined) return { verdict: "absent", reason: absent.file!.href };

  const queries = testCase.children("test");
  const entries = [...described?.children() ?? [], ...testCase.children("module")];
  const environment = new Environment(entries, queries[0].file ?? testCase.base, hasSchemas);
  const xpath1 = scope.language === "xpath" &&
    dependencies.some((it) => it.attribute("value") === "xpath-1.0-compatibility" && it.flag("satisfied", true));
  const result = runQueries(queries, environment, scope, xpath1);
  const [assertion] = testCase.children("result")[0].children();
  let fault = "";
  try {
    if (holds(assertion, result, { ...environment.sharedOptions, optimize: scope.optimize })) {
      return { verdict: "pass" };
    }
  } catch (error) {
    if (error !== result) fault = `\nchecking: ${brief(String(error))}`;
  }
  const lacking = queries.flatMap(filesRead).find((file) => !existsSync(new URL(".", file)));
  if (lacking !== undefined && described === undefined) return { verdict: "absent", reason: lacking.href };
  const query = brief(queries.map(({ text }) => text).join(" ;; "));
  return {
    verdict: "fail",
    reason: `query:    ${query}\nexpected: ${brief(expectation(assertion))}\nactual:   ${brief(show(result))}${fault}`,
  };
}

/** The files that a query, rather than the catalog, names. It counts as absent only if the whole folder is. */
function filesRead({ text, base }: Entry): URL[] {
  return [...text.matchAll(/\b(?:doc|unparsed-text)\(\s*(["'])(\w+\/[^"':]+)\1/g)].map((match) =>
    new URL(match[2], base)
  );
}

/** Each query sees the updates of those before it. The result is the first error, or what the last query gives. */
function runQueries(queries: Entry[], environment: Environment, scope: Scope, xpath1: boolean): Result {
  const options = {
    ...environment.compileOptions(scope.language),
    optimize: scope.optimize,
    xpath1,
    functions: [transformLibrary],
  };
  let result: Result | undefined;
  for (const [index, query] of queries.entries()) {
    // An error in the environment is outside `attempt`, so that it cannot pass for the one that the case expects.
    const context = environment.contextItem(index === 0);
    const inputs = environment.evaluateOptions();
    result = attempt((): Sequence => {
      const expression = compile(environment.withImports(query.text, scope.language), options);
      if (!expression.updating) return expression.evaluate(context, inputs);
      environment.commit(expression.update(context, inputs));
      return evaluate("()");
    });
    if (result instanceof XylemError) break;
  }
  return result!;
}

export function expectation(assertion: Entry): string {
  const parts = assertion.children();
  const detail = parts.length > 0
    ? `(${parts.map(expectation).join(" | ")})`
    : assertion.attribute("code") ?? assertion.text;
  return `${assertion.kind} ${detail}`;
}

export function show(result: Result): string {
  if (result instanceof XylemError) return `${result.code}: ${result.description}`;
  if (result.length === 0) return "()";
  if (result.length > 10_000) return `${result.length} items`;
  return String(attempt(() => withoutParameters(result).serialize({ method: "adaptive", "item-separator": ", " })));
}

export function brief(text: string): string {
  const line = text.trim().replace(/\s*\n\s*/g, " ");
  return line.length > 400 ? `${line.slice(0, 400)}…` : line;
}
