// deno serve -R=docs/examples docs/examples/check.ts
// curl --data-binary @docs/examples/library.xml localhost:8000
import { compileSchematron } from "@xylem/xpath/rules";
import { MEMORY_LIMITS, parseBody, refuse } from "./answer.ts";

// Compiled once, when the server starts.
const rules = compileSchematron(Deno.readFileSync(new URL("library.sch", import.meta.url)), {
  limits: { ...MEMORY_LIMITS, steps: 5_000_000, items: 10_000 },
});

export default {
  /** Answers 200 or 422, with the failures as JSON, or with `?svrl` as SVRL. */
  async fetch(request: Request): Promise<Response> {
    try {
      using document = await parseBody(request);
      const report = rules.check(document);
      const status = report.valid ? 200 : 422;
      if (new URL(request.url).searchParams.has("svrl")) {
        return new Response(report.toSvrl(), { status, headers: { "content-type": "application/xml" } });
      }
      const failures = report.failures.map(({ id, flag, message, path }) => ({ id, flag, message, path }));
      return Response.json({ valid: report.valid, failures }, { status });
    } catch (error) {
      return refuse(error);
    }
  },
};
