import type { Outcome } from "./suites.ts";
import type { Job, Position, Progress } from "./worker.ts";

type Report = (name: string, outcome: Outcome) => void;

/** Runs a suite in a worker. A case that hangs or crashes it has failed, and a new worker takes up the next. */
export async function supervise(job: Omit<Job, "from">, seconds: number, report: Report): Promise<void> {
  let from: Position | undefined = { set: 0, index: 0 };
  while (from !== undefined) from = await runWorker({ ...job, from }, seconds, report);
}

/** Resolves to where the next worker must start, or to `undefined` at the end of the suite. */
function runWorker(job: Job, seconds: number, report: Report): Promise<Position | undefined> {
  const { promise, resolve, reject } = Promise.withResolvers<Position | undefined>();
  const worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
  let running: { name: string; position: Position; since: number } | undefined;

  function abandon(reason: string): void {
    if (running === undefined) return reject(new Error(`Cannot run ${job.suite}: ${reason}`));
    report(running.name, { verdict: "fail", reason });
    resolve({ set: running.position.set, index: running.position.index + 1 });
  }

  const watchdog = setInterval(() => {
    if (running !== undefined && performance.now() - running.since > seconds * 1000) {
      abandon(`timed out after ${seconds} s`);
    }
  }, 100);
  worker.onerror = (event) => {
    event.preventDefault();
    abandon(`crashed: ${event.message}`);
  };
  worker.onmessage = ({ data }: MessageEvent<Progress>) => {
    if (data.kind === "start") running = { ...data, since: performance.now() };
    else if (data.kind === "done") resolve(undefined);
    else {
      report(running!.name, data.outcome);
      running = undefined;
    }
  };
  worker.postMessage(job);
  return promise.finally(() => {
    clearInterval(watchdog);
    worker.onmessage = null;
    worker.terminate();
  });
}
