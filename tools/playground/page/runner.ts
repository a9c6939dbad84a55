/**
 * Keeps a worker, gives it the newest job, and replaces it when a job takes too long.
 * @module
 */
import type { Greeting, Job, Outcome } from "../protocol.ts";

/** In milliseconds: how long any job may take, and how long one that is out of date may hold up the next. */
const [TIME_LIMIT, PATIENCE] = [10_000, 500];

export class Runner {
  /** Those of the functions, once the worker has loaded. */
  signatures: readonly string[] = [];
  #worker!: Worker;
  #isReady = false;
  #running: Job | undefined;
  #waiting: Job | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** `show` gets only the outcome of the newest job. */
  constructor(private readonly show: (outcome: Outcome) => void) {
    this.#startWorker();
  }

  run(job: Job): void {
    if (this.#running !== undefined && this.#waiting === undefined) this.#stopAfter(PATIENCE);
    this.#waiting = job;
    this.#next();
  }

  #startWorker(): void {
    this.#isReady = false;
    this.#worker = new Worker("worker.js");
    this.#worker.onmessage = ({ data }: MessageEvent<Greeting | Outcome>) => {
      if ("signatures" in data) [this.signatures, this.#isReady] = [data.signatures, true];
      else this.#finish(data);
      this.#next();
    };
    this.#worker.onerror = ({ message = "It could not be loaded" }) =>
      this.show(failure("The worker failed", `${message}. Xylem needs WebAssembly with SIMD.`));
  }

  #next(): void {
    if (!this.#isReady || this.#running !== undefined || this.#waiting === undefined) return;
    [this.#running, this.#waiting] = [this.#waiting, undefined];
    this.#worker.postMessage(this.#running);
    this.#stopAfter(TIME_LIMIT);
  }

  #stopAfter(delay: number): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      this.#worker.terminate();
      this.#startWorker();
      this.#finish(failure("Stopped", `It was still running after ${TIME_LIMIT / 1000} seconds.`));
    }, delay);
  }

  #finish(outcome: Outcome): void {
    clearTimeout(this.#timer);
    this.#running = undefined;
    if (this.#waiting === undefined) this.show(outcome);
  }
}

function failure(code: string, message: string): Outcome {
  return { problem: { code, message }, names: [], milliseconds: 0 };
}
