import assert from "node:assert/strict";
import { startJob } from "../packages/entry_points.ts";
import { EXPECTED } from "../packages/job.js";

Deno.test("the entry points work when imported over HTTP from an empty folder, with no other permission", async () => {
  const root = new URL("../..", import.meta.url);
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const source = await Deno.readFile(new URL(`.${new URL(request.url).pathname}`, root));
    return new Response(source, { headers: { "content-type": "application/typescript" } });
  });
  const folder = await Deno.makeTempDir();
  try {
    const host = `127.0.0.1:${server.addr.port}`;
    const start = startJob(({ file }) => `http://${host}/${file}`, `http://${host}/tests/packages/job.js`);
    await Deno.writeTextFile(`${folder}/main.ts`, `${start} console.log(JSON.stringify(await start()));`);
    const { stdout, stderr } = await new Deno.Command(Deno.execPath(), {
      args: ["run", "--quiet", "--no-prompt", `--allow-import=${host}`, "main.ts"],
      cwd: folder,
      env: { DENO_DIR: `${folder}/cache` },
    }).output();
    assert.equal(new TextDecoder().decode(stderr), "");
    assert.deepEqual(JSON.parse(new TextDecoder().decode(stdout)), EXPECTED);
  } finally {
    await server.shutdown();
    await Deno.remove(folder, { recursive: true });
  }
});
