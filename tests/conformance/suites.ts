/**
 * The conformance suites. To add one, write a module that gives its test sets, and name it in {@link SUITES}.
 * @module
 */

export type Verdict = "pass" | "fail" | "skip" | "absent";

/** The time at which every case runs. Some compare the current date with one that was in their authors' future. */
export const CLOCK = { now: new Date("2020-06-15T12:00:00Z"), timezone: "Z" } as const;

export interface Outcome {
  readonly verdict: Verdict;
  /** Why the case did not pass. It may run to several lines. */
  readonly reason?: string;
  /** Whether this stands for a whole test set that is absent, with however many cases. Those are counted apart too. */
  readonly isTestSet?: boolean;
}

export interface TestCase {
  readonly name: string;
  /** A case that throws has failed. */
  run(): Outcome;
}

export interface TestSet {
  readonly name: string;
  /** The same cases in the same order on every call. */
  cases(): readonly TestCase[];
  /** Whether a case's name might contain `text`. It lets a filtered run pass over the set without reading it. */
  mayName?(text: string): boolean;
}

export interface Settings {
  /** The absolute path of the folder that holds a folder for each suite. */
  readonly directory: string;
  readonly optimize: boolean;
}

export interface Suite {
  /** Where its files are, within {@link Settings.directory}. */
  readonly folder: string;
  testSets(settings: Settings): Promise<readonly TestSet[]>;
}

/** Each suite is imported on use, so that only the worker loads the engine. */
export const SUITES: ReadonlyMap<string, Suite> = new Map<string, Suite>([
  ["qt3-xpath", {
    folder: "qt3",
    testSets: async (settings) => (await import("./qt3/mod.ts")).qt3TestSets(settings, "xpath"),
  }],
  ["qt3-xquery", {
    folder: "qt3",
    testSets: async (settings) => (await import("./qt3/mod.ts")).qt3TestSets(settings, "xquery"),
  }],
  ["update", {
    folder: "update",
    testSets: async (settings) => (await import("./qt3/mod.ts")).updateTestSets(settings),
  }],
  ["xsd", {
    folder: "xsd",
    testSets: async (settings) => (await import("./rules/xsd.ts")).xsdTestSets(settings),
  }],
  ["xsd-assert", {
    folder: "xsd-assert",
    testSets: async (settings) => (await import("./rules/xsd_assert.ts")).xsdAssertTestSets(settings),
  }],
  ["schematron", {
    folder: "schematron",
    testSets: async (settings) => (await import("./rules/schematron.ts")).schematronTestSets(settings),
  }],
  ["en16931", {
    folder: "en16931",
    testSets: async (settings) => (await import("./rules/en16931.ts")).en16931TestSets(settings),
  }],
  ["xslt30", {
    folder: "xslt30",
    testSets: async (settings) => (await import("./xslt30/mod.ts")).xsltTestSets(settings),
  }],
  ["libxslt", {
    folder: "libxslt",
    testSets: async (settings) => (await import("./libxslt/mod.ts")).libxsltTestSets(settings),
  }],
  ["xmlconf", {
    folder: "xmlconf",
    async testSets({ directory }: Settings): Promise<TestSet[]> {
      const { xmlconfCases } = await import("./xmlconf.ts");
      return [{ name: "", cases: () => xmlconfCases(directory) }];
    },
  }],
]);
