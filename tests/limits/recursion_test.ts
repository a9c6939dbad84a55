import assert from "node:assert/strict";
import { compile } from "../../mod.ts";

Deno.test("recursion reaches the limit by every route, on half of the usual stack", async () => {
  const program = `import * as mod from "${import.meta.resolve("../../mod.ts")}";
    import * as xslt from "${import.meta.resolve("../../core/xslt/mod.ts")}";
    import { recursionFaults } from "${import.meta.resolve("../packages/recursion.js")}";
    console.log(JSON.stringify(await recursionFaults({ mod, xslt })));`;
  const args = ["eval", "--no-check", "--v8-flags=--stack-size=500", program];
  const { stdout, stderr } = await new Deno.Command(Deno.execPath(), { args }).output();
  assert.equal(new TextDecoder().decode(stdout), "[]\n", new TextDecoder().decode(stderr));
});

const DOWN =
  "declare function local:down($n) { if ($n = 0) then 0 else 1 + sum(for $i in 1 order by $i return local:down($n - $i)) };";
const run = (text, options?) => compile(DOWN + text, { language: "xquery" }).evaluate(null, options).string();

Deno.test("a map keeps its identity across deep calls, so a memo function runs once for it", () => {
  const text = `declare %xylem:memo function local:node($map) { <a/> };
    declare function local:f($k) {
      if ($k > 0) then concat(local:f($k - 1), '')
      else let $map := map { 'k': $k }, $a := local:node($map)
        return if ($a/self::a and local:down(2500) > 0) then string($a is local:node($map)) else () };
    local:f(1), local:f(400)`;
  assert.equal(run(text), "true true");
});

Deno.test("the limit counts calls on the heap as on the stack", () => {
  assert.equal(run("local:down(4999)", { limits: { depth: 5000 } }), "4999");
  assert.throws(() => run("local:down(5000)", { limits: { depth: 5000 } }), {
    code: "XPDY0130",
    message: /"depth" is 5000/,
  });
  assert.equal(
    run("(1 to 5) ! (try { local:down(2500) idiv 0 } catch * { local:down(2999) })"),
    "2999 ".repeat(5).trim(),
  );
});
