// deno serve -R=docs/examples docs/examples/invoice.ts
// curl --data-binary '<invoice><buyer/><line quantity="3" price="2.50"/><total>7.50</total></invoice>' localhost:8000
import { compileSchematron } from "@xylem/xpath/rules";
import { compileSchema } from "@xylem/xpath/schema";
import { MEMORY_LIMITS, parseBody, refuse } from "./answer.ts";

// Compiled once, when the server starts.
const read = (name: string): Uint8Array => Deno.readFileSync(new URL(name, import.meta.url));
const limits = { ...MEMORY_LIMITS, steps: 5_000_000 };
const schema = compileSchema(read("invoice.xsd"), { limits });
const rules = compileSchematron(read("invoice.sch"), { limits });

export default {
  /** Answers 200, or 422 with the failures as JSON. */
  async fetch(request: Request): Promise<Response> {
    try {
      using invoice = await parseBody(request, { locations: true });
      // The rules add up numbers, so they run only once the schema has found that those are numbers.
      const bySchema = schema.check(invoice, { maxFailures: 20 });
      const { valid, failures } = bySchema.valid ? rules.check(invoice) : bySchema;
      const places = failures.map(({ id, message, node: { line, column } }) => ({ id, message, line, column }));
      return Response.json({ valid, failures: places }, { status: valid ? 200 : 422 });
    } catch (error) {
      return refuse(error);
    }
  },
};
