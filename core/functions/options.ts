/**
 * Reads and checks the map of options that a function takes.
 * @module
 */
import { type Atomic, payloadOf } from "../values/atomic/atomic.ts";
import { xs } from "../values/types/atomic_types.ts";
import { convertValue, typeError } from "../values/types/conversion.ts";
import { fail, quote } from "../base/error.ts";
import { firstOf, type Item, type Value } from "../values/items.ts";
import type { MapItem } from "../values/map.ts";
import { type ItemType, one, type SequenceType } from "../values/types/sequence_type.ts";

/**
 * An `$options` argument, read by the option parameter conventions (F&O 3.1, section 1.5): unknown keys are ignored,
 * and a value is converted to its option's type as an argument would be. An option that is absent gives `undefined`.
 */
export class OptionsMap {
  constructor(readonly map: MapItem | undefined) {}

  has(name: string): boolean {
    return this.map !== undefined && this.map.has(name);
  }

  value(name: string, type: SequenceType): Value {
    if (!this.has(name)) return undefined;
    return convertValue(this.map!.get(name), type, typeError(`The option ${quote(name)}`));
  }

  /** An option that is one item of `type`. The caller names the class that stands for it. */
  item<Result extends Item>(name: string, type: ItemType): Result | undefined {
    return firstOf(this.value(name, one(type))) as Result | undefined;
  }

  boolean(name: string): boolean | undefined {
    return this.item<boolean>(name, xs.boolean);
  }

  string(name: string): string | undefined {
    const value = this.item<Atomic>(name, xs.string);
    return value === undefined ? undefined : payloadOf<string>(value);
  }

  /** A string that must be one of `choices`, or else raises `code`. */
  choice<Choice extends string>(name: string, choices: readonly Choice[], code: string): Choice | undefined {
    const value = this.string(name);
    if (value === undefined) return undefined;
    return choices.find((choice) => choice === value) ??
      fail(code, `The option ${quote(name)} cannot be ${quote(value)}`, {
        hint: `Use one of ${choices.map(quote).join(", ")}.`,
      });
  }
}
