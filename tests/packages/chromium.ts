/**
 * Running a page of a loopback server in Chromium, which is on the path or named by `CHROMIUM`.
 * @module
 */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

/** Chromium's child processes may go on writing to its profile for a moment after it has ended. */
async function removeProfile(profile: string): Promise<void> {
  for (let triesLeft = 50;; triesLeft--) {
    try {
      return rmSync(profile, { recursive: true, force: true });
    } catch (error) {
      if (triesLeft === 0) throw error;
      await sleep(200);
    }
  }
}

/** Opens `/`, and gives the JSON that the page then posts. `serve` answers every other request. */
export async function reportOfPage(serve: (url: URL) => Response, extraFlags: string[] = []): Promise<unknown> {
  const { promise: found, resolve } = Promise.withResolvers();
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen(): void {} }, async (request) => {
    if (request.method !== "POST") return serve(new URL(request.url));
    resolve(await request.json());
    return new Response(null, { status: 204 });
  });
  const profile = Deno.makeTempDirSync();
  const flags = [
    ..."--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking".split(" "),
    ...["--disable-component-update", "--disable-sync", `--user-data-dir=${profile}`, ...extraFlags],
    // Chromium will not start as root with its sandbox.
    ...Deno.uid() === 0 ? ["--no-sandbox"] : [],
  ];
  const url = `http://127.0.0.1:${server.addr.port}/`;
  const browser = spawn(Deno.env.get("CHROMIUM") ?? "chromium", [...flags, url], { stdio: "ignore", timeout: 120_000 });
  const closed = once(browser, "close");
  try {
    return await Promise.race([found, closed.then(() => "Chromium ended before the page reported")]);
  } finally {
    browser.kill();
    await Promise.allSettled([closed, server.shutdown()]);
    await removeProfile(profile);
  }
}
