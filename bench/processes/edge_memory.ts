/**
 * Sends an edge example six requests at once, each as large and as costly as its limits admit, five times over, and
 * prints the peak memory of the server's process. It fails if the requests add more than 128 MB. It needs Linux.
 *
 *     deno run -A bench/processes/edge_memory.ts [TITLE] [--roomy]
 *
 * The server's heap is bounded, as an edge host's is. With `--roomy` it is not, and V8 lets garbage pile up.
 * @module
 */
import { fileURLToPath } from "node:url";
import { post, withServer } from "../../tests/support/edge_requests.ts";

const MOST_MEGABYTES = 128;
const DOCUMENT_BYTES = 250_000;

function filled(piece: (i: number) => string, root = "library"): string {
  let content = "";
  for (let i = 0; content.length + piece(i).length + 2 * root.length + 5 <= DOCUMENT_BYTES; i++) content += piece(i);
  return `<${root}>${content}</${root}>`;
}

const NODES = filled(() => "<a/>x");
const NAMES = filled((i) => `<n${i.toString(36)}/>`);
const maps = (count: number): string => `reverse((1 to ${count}) ! map { 'a': ., 'b': [.] })`;
const LONG = "string-join((1 to 40000) ! '€€€€€€€€€€')";

const CASES: Record<string, [example: string, body: string, query: string]> = {
  "a small document": ["serve", "<a/>", "count(//*)"],
  "the most nodes": ["serve", NODES, "count(//node())"],
  "the most names": ["serve", NAMES, "count(distinct-values(//*/name()))"],
  "the document, ten times": ["serve", NODES, "for $i in 1 to 10 return /"],
  "sorted nodes": ["serve", NODES, "count(sort(//a, (), function($a) { generate-id($a) }))"],
  "too many maps": ["serve", NODES, `count(${maps(99_000)})`],
  "maps, held while streaming": ["serve", NODES, `let $m := ${maps(3500)} return ((1 to 200000), $m?a)`],
  "maps, again and again": [
    "serve",
    NODES,
    `sum(for $i in 1 to 1000 return count(${maps(3500).replace("1 to", "$i to")}))`,
  ],
  "maps at each level of a recursion": [
    "serve",
    NODES,
    `let $f := function($f, $n) { ${maps(3500).replace("1 to", "$n to")} ! $f($f, $n + 1) } return count($f($f, 1))`,
  ],
  "long strings": ["serve", NODES, `let $s := ${LONG} return count(reverse((1 to 999) ! upper-case($s || .)))`],
  "parsed documents": ["serve", NODES, "let $s := serialize(/) return (1 to 99) ! count(parse-xml($s || ' ')//a)"],
  "patterns": ["serve", NODES, "count((1 to 99999)[matches('a', string-join((1 to 500) ! 'a?') || .)])"],
  "the most failed rules": [
    "check",
    filled((i) => i < 2400 ? `<book id="${i % 1200}"/>` : "<a>Some text between the books.</a>"),
    "",
  ],
  "too many failed rules": ["check", filled((i) => `<book id="${i}"/>`), ""],
};

const filter = Deno.args.find((arg) => arg !== "--roomy") ?? "";
const flags = Deno.args.includes("--roomy") ? [] : ["--v8-flags=--max-heap-size=48,--optimize-for-size"];
for (const [title, [example, body, query]] of Object.entries(CASES)) {
  if (!title.includes(filter)) continue;
  const path = fileURLToPath(new URL(`../../docs/examples/${example}.ts`, import.meta.url));
  const command = [Deno.execPath(), "serve", "-R", "--no-check", ...flags, "--host=127.0.0.1", "--port=0", path];
  await withServer(command, /127\.0\.0\.1:(\d+)/, async (origin, pid) => {
    const peak = async (): Promise<number> =>
      Math.round(Number(/VmHWM:\s*(\d+)/.exec(await Deno.readTextFile(`/proc/${pid}/status`))![1]) / 1024);
    const idle = await peak();
    const answers = new Set<string>();
    for (let round = 0; round < 5; round++) {
      const responses = await Promise.all(Array.from({ length: 6 }, () => post(origin, body, query)));
      for (const response of responses) {
        const text = await response.text().catch(() => "cut off");
        answers.add(`${response.status} ${/the limit "\w+"|^cut off/.exec(text)?.[0] ?? ""}`);
      }
    }
    const megabytes = await peak();
    console.log(`${title.padEnd(36)}${megabytes} MB, from ${idle} MB   ${[...answers].join(", ")}`);
    if (megabytes - idle > MOST_MEGABYTES) Deno.exitCode = 1;
  });
}
