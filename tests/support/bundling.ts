import { fileURLToPath } from "node:url";
import { build, stop } from "esbuild";

/** The options of a test that runs esbuild, whose helper process may still be closing when the test ends. */
export const WITH_ESBUILD = { sanitizeOps: false, sanitizeResources: false };

/** Bundles a program as a user's build would, and loads the result. Its imports are resolved from `folder`. */
export async function bundleProgram(program, folder = fileURLToPath(new URL("../..", import.meta.url))) {
  const stdin = { contents: program, resolveDir: folder, loader: "ts" };
  const { outputFiles } = await build({ stdin, bundle: true, minify: true, format: "esm", write: false });
  await stop();
  const [{ contents, text }] = outputFiles;
  return { contents, exported: await import(`data:text/javascript,${encodeURIComponent(text)}`) };
}
