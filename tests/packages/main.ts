/**
 * `deno task test:packages`: the package as its users get it, outside the checkout. It needs Node, npm and its
 * registry, git, and Chromium (on the path, or named by `CHROMIUM`).
 * @module
 */
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import manifest from "../../deno.json" with { type: "json" };
import { checkExample, checkScraper, withServer } from "../support/edge_requests.ts";
import { withSite } from "../support/site.ts";
import { reportOfPage } from "./chromium.ts";
import { LIBRARIES, startJob } from "./entry_points.ts";
import { EXPECTED } from "./job.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const TOOLS = ["workerd@1.20261211.1", "esbuild@0.28.2", "typescript@6.0.3"];
const INSTALLED = "node_modules/@xylem/xpath";
const START = startJob(({ specifier }) => specifier, "./job.js");

function run(cwd: string, [command, ...args]: string[], input?: string): string {
  const { status, error, stdout, stderr } = spawnSync(command, args, {
    cwd,
    input,
    encoding: "utf8",
    timeout: 600_000,
  });
  assert.ok(status === 0, `${command} ${args.join(" ")} failed:\n${error ?? stdout + stderr}`);
  return stdout;
}

/** A repository of the working tree, with nothing that git ignores. */
function makeRepository(folder: string): void {
  for (const file of run(ROOT, ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]).split("\0")) {
    if (file !== "" && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(folder, file));
  }
  run(folder, ["git", "init", "--quiet"]);
  run(folder, ["git", "add", "."]);
  run(folder, ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-qm", "Test"]);
}

function install(project: string, source: string): void {
  mkdirSync(project);
  writeFileSync(join(project, "package.json"), `{ "private": true, "type": "module" }`);
  for (const name of ["job.js", "recursion.js", "encodings.js"]) {
    cpSync(join(ROOT, "tests/packages", name), join(project, name));
  }
  run(project, ["npm", "install", source]);
}

function checkUnderNode(project: string): void {
  const packages = readdirSync(join(project, "node_modules")).filter((name) => !name.startsWith("."));
  assert.deepEqual(packages, ["@xylem"], "it has no dependency");
  const { version, scripts } = JSON.parse(readFileSync(join(project, INSTALLED, "package.json"), "utf8"));
  assert.equal(version, manifest.version);
  assert.deepEqual(Object.keys(scripts).filter((name) => name.endsWith("install")), []);

  const node = (program: string): string => run(project, ["node", "--input-type=module"], program);
  assert.deepEqual(JSON.parse(node(`${START} console.log(JSON.stringify(await start()))`)), EXPECTED);
  const encodings = `import { encodingFaults } from "./encodings.js"; import * as xylem from "@xylem/xpath";`;
  assert.equal(node(`${encodings} console.log(await encodingFaults(xylem))`), "[]\n");
  const required = `require("@xylem/xpath/fontoxpath").evaluateXPathToString("6 * 7")`;
  assert.equal(run(project, ["node", "--print", required]), "42\n");
  const polyfill = `import "@xylem/xpath/polyfill"; console.log(typeof XSLTProcessor)`;
  assert.equal(node(polyfill), "function\n");
  const xylem = join(project, "node_modules/.bin/xylem");
  assert.equal(run(project, [xylem, "sum(//n)"], "<r><n>40</n><n>2</n></r>"), "42\n");
  const edited = run(project, [xylem, "-q", "delete node //n"], "<!DOCTYPE r>\n<r a='1'><n/><m /></r>");
  assert.equal(edited, "<!DOCTYPE r>\n<r a='1'><m /></r>\n");
  assert.equal(run(project, [xylem, "--version"]), `xylem ${version}\n`);
}

async function checkEntryPoints(project: string): Promise<void> {
  for (const { specifier, file } of LIBRARIES) {
    const names = Object.keys(await import(pathToFileURL(join(ROOT, file)).href));
    const program = `console.log(Object.keys(await import("${specifier}")).join())`;
    assert.equal(run(project, ["node", "--input-type=module"], program).trim(), names.join());
  }
}

/** A program that passes the type check only if the declarations are right. */
function typedProgram(): string {
  return `${LIBRARIES.map(({ specifier }, i) => `export * as entry${i} from "${specifier}";`).join("\n")}
    import { compile, evaluate, library, parseXml, parseXmlStream, snapshot, XylemError } from "@xylem/xpath";
    import fontoxpath, { evaluateXPathToNodes } from "@xylem/xpath/fontoxpath";
    export const strings: string[] = evaluate("*", parseXml("<a/>")).strings();
    export const elements: Element[] = evaluateXPathToNodes<Element>("*", document, fontoxpath.domFacade);
    using shop = parseXml("<shop/>");
    export const names: string[] = shop.children.map((child) => child.name);
    export const response = new Response(compile("*").stream(shop));
    export const reread = parseXmlStream(response.body!);
    export const stored = new Blob([snapshot(shop)]);
    export const functions = library("urn:shop").define("twice($n as xs:double) as xs:double", (n) => 2 * n);
    export const codeOf = (error: unknown): string => error instanceof XylemError ? error.code : "";
    // @ts-expect-error: an option has a type
    compile("1", { language: "sql" });
    // @ts-expect-error: the declarations are not empty
    export const wrong: string = evaluate("1").number();`;
}

function checkTypes(project: string): void {
  writeFileSync(join(project, "typed.ts"), typedProgram());
  for (const module of ["node20", "preserve"]) {
    run(project, `node_modules/.bin/tsc --noEmit --strict --module ${module} --target es2022 typed.ts`.split(" "));
  }
}

function checkTypesByUrl(project: string): Promise<void> {
  return withSite(join(project, INSTALLED, "dist"), async ({ origin, deno }) => {
    const byUrl = typedProgram().replace(/"@xylem\/xpath(\/\w+)?"/g, (_, name = "/mod") => `"${origin}${name}.js"`);
    await deno("check", `/// <reference lib="dom" />\n${byUrl}`);
  });
}

/** Bundles a Worker as Cloudflare's tools do, and serves it. Its KV namespace is a folder. */
function inWorkerd(
  project: string,
  entry: string,
  asFile: boolean,
  use: (origin: string) => Promise<void>,
): Promise<void> {
  const flags = "--bundle --format=esm --loader:.wasm=copy --asset-names=[name] --outfile=out/worker.js".split(" ");
  run(project, ["node_modules/.bin/esbuild", entry, ...flags, ...asFile ? ["--conditions=workerd"] : []]);
  mkdirSync(join(project, "store"), { recursive: true });
  const modules = asFile ? readdirSync(join(project, "out")).filter((name) => name.endsWith(".wasm")) : [];
  const kernel = modules.map((name) => `, (name = "${name}", wasm = embed "out/${name}")`).join("");
  const config = `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (
      services = [
        (name = "main", worker = (
          modules = [(name = "worker.js", esModule = embed "out/worker.js")${kernel}],
          compatibilityDate = "${asFile ? "2024-01-01" : "2025-06-01"}",
          bindings = [(name = "DOCUMENTS", kvNamespace = "store")])),
        (name = "store", disk = (path = "${join(project, "store")}", writable = true)),
      ],
      sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")]);`;
  writeFileSync(join(project, "config.capnp"), config);
  const workerd = run(project, ["node", "-p", "require('workerd').default"]).trim();
  return withServer([workerd, "serve", join(project, "config.capnp"), "--control-fd=1"], /"port":(\d+)/, use);
}

async function checkWorker(origin: string): Promise<void> {
  await checkExample(origin);
  assert.equal((await fetch(`${origin}/shop`, { method: "PUT", body: "<a><b/><b/></a>" })).status, 204);
  assert.equal(await (await fetch(`${origin}/shop?q=count(//b)`)).text(), "2");
  for (const [status, init] of [[404, {}], [400, { method: "PUT", body: "<a>" }]] as const) {
    const response = await fetch(`${origin}/other?q=1`, init);
    assert.equal(response.status, status, await response.text());
  }
  for (
    const [total, status, failures] of [[7.5, 200, []], [8, 422, [{
      id: "total",
      message: "The lines add up to 7.5.",
    }]]]
  ) {
    const body = `<invoice><buyer/><line quantity="3" price="2.50"/><total>${total}</total></invoice>`;
    const response = await fetch(`${origin}/invoice`, { method: "POST", body });
    assert.deepEqual([response.status, await response.json()], [status, failures]);
  }
}

/** What page.html reports. */
function inChromium(project: string): Promise<unknown> {
  const start = startJob(({ name }) => `/dist/${name}.js`, "/job.js");
  writeFileSync(join(project, "start.js"), `${start} export { start };`);
  return reportOfPage(({ pathname }) => {
    const isPage = pathname === "/";
    const file = isPage
      ? join(ROOT, "tests/packages/page.html")
      : join(project, pathname.replace(/^\/dist/, `${INSTALLED}$&`));
    if (!existsSync(file)) return new Response(null, { status: 404 });
    return new Response(readFileSync(file), { headers: { "content-type": isPage ? "text/html" : "text/javascript" } });
  });
}

Deno.test("the package", async ({ step }) => {
  const folder = Deno.makeTempDirSync();
  const [repository, packed, cloned] = ["repository", "packed", "cloned"].map((name) => join(folder, name));
  try {
    makeRepository(repository);
    await step("deno publish --dry-run passes", () => void run(repository, [Deno.execPath(), "publish", "--dry-run"]));
    await step("from a git URL, it works under Node", () => {
      install(cloned, `git+${pathToFileURL(repository)}`);
      checkUnderNode(cloned);
    });
    await step("from npm pack, it works under Node", () => {
      run(repository, ["npm", "pack"]);
      install(packed, join(repository, `xylem-xpath-${manifest.version}.tgz`));
      checkUnderNode(packed);
    });
    await step("each entry point exports what its source does", () => checkEntryPoints(packed));
    run(packed, ["npm", "install", ...TOOLS]);
    await step("its declarations pass the TypeScript compiler", () => checkTypes(packed));
    await step("its bundles have their types when Deno imports them by URL", () => checkTypesByUrl(packed));

    cpSync(join(ROOT, "docs/examples"), join(packed, "examples"), { recursive: true });
    run(packed, "node_modules/.bin/xylem compile examples/invoice.sch -o store/invoice".split(" "));
    const jobWorker = `${START} export default { fetch: async () => Response.json(await start()) };`;
    writeFileSync(join(packed, "job_worker.js"), jobWorker);
    await step("it works in workerd", () =>
      inWorkerd(packed, "job_worker.js", true, async (origin) => {
        assert.deepEqual(await (await fetch(origin)).json(), EXPECTED);
      }));
    await step(
      "the Worker example works with the kernel as a file",
      () => inWorkerd(packed, "examples/worker.ts", true, checkWorker),
    );
    await step(
      "the Worker example works with the kernel embedded",
      () => inWorkerd(packed, "examples/worker.ts", false, checkWorker),
    );
    await step(
      "the scrape example works in workerd",
      () => inWorkerd(packed, "examples/scrape.ts", true, checkScraper),
    );
    await step("it works in Chromium, on the browser's DOM too", async () => {
      const dom = { seen: ["1", "2", "3", ""], reused: true, itself: true, built: true };
      assert.deepEqual(await inChromium(packed), [EXPECTED, dom]);
    });
  } finally {
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }
});
