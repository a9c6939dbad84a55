/**
 * The worker: Xylem runs here, so that nothing that it is given can freeze the page.
 * @module
 */
import { builtInFunctions } from "../../../mod.ts";
import { htmlLibrary } from "../../../core/html/mod.ts";
import type { Greeting, Job, Outcome } from "../protocol.ts";
import { runJob } from "./run.ts";

const scope = globalThis as unknown as {
  onmessage(event: { readonly data: Job }): void;
  postMessage(message: Greeting | Outcome): void;
};

scope.onmessage = ({ data }) => scope.postMessage(runJob(data));
scope.postMessage({
  signatures: [builtInFunctions(), htmlLibrary].flatMap((library) => library.list().map(({ signature }) => signature)),
});
