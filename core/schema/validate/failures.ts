/**
 * The failures of one check.
 * @module
 */
import type { Failure } from "../../api/checking/report.ts";
import type { Fault } from "../simple/simple_values.ts";
import type { Site } from "./window.ts";

/** Thrown to end a check that has found as many failures as were wanted. */
export const ENOUGH: unique symbol = Symbol("enough failures");

export class Failures {
  readonly #found: { readonly site: Site; readonly fault: Fault; readonly first: Site | undefined }[] = [];

  constructor(readonly most: number) {}

  get count(): number {
    return this.#found.length;
  }

  /** `first` is where a value that is repeated stood before. */
  add(site: Site, fault: Fault, first?: Site): void {
    if (this.#found.push({ site, fault, first }) >= this.most) throw ENOUGH;
  }

  /** In document order. */
  list(): Failure[] {
    return this.#found.sort((a, b) => a.site.order - b.site.order).map(({ site, fault, first }) => {
      const line = first?.line();
      const message = line === undefined ? fault.message : `${fault.message}, first on line ${line}`;
      return { flag: "error", test: "", ...fault, message, ...site.place() };
    });
  }
}
