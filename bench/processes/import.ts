/**
 * What importing an engine and running a first query adds to an empty Deno process, in time and in memory.
 * The programs take turns, and the least of each one's times counts, since noise only ever adds.
 * @module
 */
import { stop } from "esbuild";
import { bundle } from "../../tools/bundle.js";

const ROUNDS = 40;
const XML = JSON.stringify("<shop><item price='12'>Fern</item><item price='4'>Moss</item></shop>");
const QUERY = JSON.stringify("string(//item[@price > 10])");

const folder = Deno.makeTempDirSync();
await bundle(`${folder}/dist`);
await stop();

const PROGRAMS = {
  empty: `const answer = "Fern";`,
  Xylem: `import { evaluate, parseXml } from "./dist/mod.js";
    const answer = evaluate(${QUERY}, parseXml(${XML})).string();`,
  "libxml2-wasm": `import { XmlDocument } from "${await libxml2()}";
    const answer = XmlDocument.fromString(${XML}).eval(${QUERY});`,
};

/** Its file, so that neither engine pays for the resolution of a package. */
async function libxml2(): Promise<string> {
  await import("libxml2-wasm");
  return import.meta.resolve("libxml2-wasm");
}

const results = Object.entries(PROGRAMS).map(([name, program]) => {
  Deno.writeTextFileSync(`${folder}/${name}.js`, `${program}\nconsole.log(answer + " " + Deno.memoryUsage().rss);`);
  return { name, milliseconds: Infinity, megabytes: Infinity };
});

for (let round = 0; round < ROUNDS; round++) {
  for (const result of results) {
    const start = performance.now();
    const { stdout, stderr } = new Deno.Command(Deno.execPath(), {
      args: ["run", "-A", `${result.name}.js`],
      cwd: folder,
    })
      .outputSync();
    result.milliseconds = Math.min(result.milliseconds, performance.now() - start);
    const [answer, bytes] = new TextDecoder().decode(stdout).split(" ");
    if (answer !== "Fern") throw new Error(`${result.name} failed: ${new TextDecoder().decode(stderr)}`);
    result.megabytes = Math.min(result.megabytes, Number(bytes) / 2 ** 20);
  }
}
Deno.removeSync(folder, { recursive: true });

const [empty, xylem, peer] = results;
for (const measure of ["milliseconds", "megabytes"] as const) {
  const [ours, theirs] = [xylem, peer].map((result) => result[measure] - empty[measure]);
  console.log(
    `${measure}: an empty process ${empty[measure].toFixed(1)}, Xylem adds ${ours.toFixed(1)}, ` +
      `${peer.name} adds ${theirs.toFixed(1)}; ratio ${(ours / theirs).toFixed(2)}`,
  );
}
