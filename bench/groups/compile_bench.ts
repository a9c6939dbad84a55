/** Compiling short expressions and running each once, on a document so small that compiling is most of the work. */
import { compare } from "../support/compare.ts";
import { fonto, libxml2, saxon } from "../support/engines.ts";
import { generateShop, shortExpressions } from "../support/generated.ts";

const bytes = new TextEncoder().encode(generateShop(3));
const expressions = shortExpressions(1000);

compare("compile", { name: "1,000 distinct short expressions" }, [fonto, libxml2, saxon], (engine) => {
  const tree = engine.parse(bytes);
  return { ways: [() => expressions.map((expression) => engine.runOnce(expression, tree).join(" "))] };
});
