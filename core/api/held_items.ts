/**
 * The part of a `Sequence` that the conversion of inputs must know: an object that holds items of the data model.
 * @module
 */
import type { Items } from "../values/items.ts";

export let itemsOfSequence: (sequence: HeldItems) => Items;

/** Keeps items out of the user's reach, so that they come back with their exact types. */
export abstract class HeldItems {
  readonly #items: Items;

  protected constructor(items: Items) {
    this.#items = items;
  }

  static {
    itemsOfSequence = (sequence) => sequence.#items;
  }
}
