/** Compiled stylesheets on the parsed XMark document, with the result serialized. Both engines must give the same text. */
import { compare, withTree } from "../support/compare.ts";
import { saxon } from "../support/engines.ts";
import { note } from "../support/targets.ts";
import { compileWith } from "../support/transformers.ts";
import { xmarkDocument } from "../support/workload.ts";

/** The HTML method leaves it open whether a line ends after this. */
const DOCTYPE = /^<!DOCTYPE html>\n?/;

const document = xmarkDocument();
if (document === undefined) note("xslt: ../shared is absent, and these stylesheets need the XMark document");

for (const name of document === undefined ? [] : ["identity", "grouping", "join"]) {
  const xsl = Deno.readTextFileSync(new URL(`../stylesheets/${name}.xsl`, import.meta.url));
  compare("xslt", { name }, [saxon], (engine) => {
    const [transform, tree] = [compileWith(engine, xsl), engine.parse(document!.bytes)];
    return {
      ways: [() => [transform(tree).replace(DOCTYPE, "")]],
      firstRun: (timer) =>
        withTree(engine, document!.bytes, (fresh) => {
          timer.start();
          transform(fresh);
          timer.end();
        }),
    };
  });
}
