import assert from "node:assert/strict";

Deno.test("mod.ts works when imported over HTTP from an empty folder, with no other permission", async () => {
  const root = new URL("..", import.meta.url);
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const source = await Deno.readFile(new URL(`.${new URL(request.url).pathname}`, root));
    return new Response(source, { headers: { "content-type": "application/typescript" } });
  });
  const folder = await Deno.makeTempDir();
  try {
    const host = `127.0.0.1:${server.addr.port}`;
    await Deno.writeTextFile(
      `${folder}/main.ts`,
      `import { evaluate, parseXml } from "http://${host}/mod.ts";
       console.log(evaluate("sum(//n[. > 1])", parseXml("<r><n>1</n><n>2</n><n>40</n></r>")).string());`,
    );
    const { stdout, stderr } = await new Deno.Command(Deno.execPath(), {
      args: ["run", "--quiet", "--no-prompt", `--allow-import=${host}`, "main.ts"],
      cwd: folder,
      env: { DENO_DIR: `${folder}/cache` },
    }).output();
    assert.equal(new TextDecoder().decode(stderr), "");
    assert.equal(new TextDecoder().decode(stdout), "42\n");
  } finally {
    await server.shutdown();
    await Deno.remove(folder, { recursive: true });
  }
});
