/**
 * A folder served over loopback, and a Deno that imports from it. Its cache has nothing but the packages from npm.
 * @module
 */
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** Sharing them with this process spares the test a download of parse5. */
const NPM_CACHE = fileURLToPath(import.meta.resolve("parse5")).replace(
  /(?<=[\\/]npm)[\\/][^\\/]+[\\/]parse5[\\/].*/,
  "",
);

export interface Site {
  readonly origin: string;
  /** The paths that have been asked for. */
  readonly requests: string[];
  /** An empty folder, which holds Deno's cache and is removed afterwards. */
  readonly scratch: string;
  /** Runs or checks a program with no permission but to import from the site. It gives the output, or throws. */
  deno(command: "run" | "check", program: string): Promise<string>;
}

export async function withSite<Result>(root: string, use: (site: Site) => Promise<Result>): Promise<Result> {
  const requests: string[] = [];
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen(): void {} }, async (request) => {
    const { pathname } = new URL(request.url);
    requests.push(pathname);
    const headers = { "content-type": pathname.endsWith(".ts") ? "application/typescript" : "text/javascript" };
    return await Deno.readFile(join(root, pathname))
      .then((file) => new Response(file, { headers }), () => new Response(null, { status: 404 }));
  });
  const host = `127.0.0.1:${server.addr.port}`;
  const scratch = await Deno.makeTempDir();
  await Deno.mkdir(join(scratch, "cache"));
  await Deno.symlink(NPM_CACHE, join(scratch, "cache/npm"), { type: "junction" });
  const deno: Site["deno"] = async (command, program) => {
    await Deno.writeTextFile(join(scratch, "main.ts"), program);
    const { success, stdout, stderr } = await new Deno.Command(Deno.execPath(), {
      args: [command, "--quiet", `--allow-import=${host}`, "main.ts"],
      cwd: scratch,
      env: { DENO_DIR: join(scratch, "cache"), DENO_NO_PROMPT: "1" },
    }).output();
    if (!success || stderr.length > 0) throw new Error(new TextDecoder().decode(stderr));
    return new TextDecoder().decode(stdout);
  };
  try {
    return await use({ origin: `http://${host}`, requests, scratch, deno });
  } finally {
    await server.shutdown();
    await Deno.remove(scratch, { recursive: true });
  }
}
