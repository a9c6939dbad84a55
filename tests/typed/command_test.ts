import assert from "node:assert/strict";
import { fine, Folder } from "../support/command.ts";
import { XML, XSD } from "./orders.ts";

Deno.test("--schema validates each input, and a query may import a schema from a file", () => {
  using folder = new Folder({
    "o.xsd": XSD,
    "good.xml": XML,
    "lines.xml": '<lines xmlns="urn:o"><line price="0.1"/><line price="10.2"/></lines>',
    "bad.xml": XML.replace("0.10", "free"),
    "q.xq":
      'import schema namespace o = "urn:o" at "o.xsd"; validate { . }/o:order/sum(o:line/@price), validate { . }/o:ordre',
  });
  assert.deepEqual(folder.run(["--schema", "o.xsd", "sum(//@price)", "good.xml"]), fine("10.3\n"));
  assert.deepEqual(folder.run(["--schema", "o.xsd", "-r", "line", "@price * 3", "lines.xml"]), fine("0.3\n30.6\n"));
  const invalid = folder.run(["--schema", "o.xsd", "sum(//@price)", "bad.xml"]);
  assert.deepEqual([invalid.out, invalid.status], ["", 2]);
  assert.match(invalid.err, /bad\.xml: XQDY0027[^]*"free"/);
  const { out, err } = folder.run(["query", "q.xq", "good.xml"]);
  assert.deepEqual([out, err.match(/Did you mean.*/g)], ["10.3\n", ["Did you mean order?"]]);
});
