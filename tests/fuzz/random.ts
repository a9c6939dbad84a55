/** A seeded source of choices (mulberry32). */
export class Random {
  #state: number;

  constructor(seed: number) {
    this.#state = Math.imul(seed ^ seed >>> 15, 0x2c1b3c6d);
  }

  /** A whole number from 0 up to `bound`. */
  below(bound: number): number {
    let bits = this.#state = this.#state + 0x6d2b79f5 | 0;
    bits = Math.imul(bits ^ bits >>> 15, bits | 1);
    bits ^= bits + Math.imul(bits ^ bits >>> 7, bits | 61);
    return ((bits ^ bits >>> 14) >>> 0) % bound;
  }

  pick<Choice>(choices: readonly Choice[]): Choice {
    return choices[this.below(choices.length)];
  }

  /** Cuts, repeats and moves stretches of the text, and puts in some of `fragments`. */
  mutate(text: string, fragments: readonly string[]): string {
    for (let edits = this.below(4); edits > 0; edits--) {
      const start = this.below(text.length + 1);
      const end = start + this.below(this.pick([1, 2, 4, 20]));
      const from = this.below(text.length + 1);
      const insert = this.pick([
        "",
        this.pick(fragments),
        this.pick(fragments),
        text.slice(from, from + this.below(20)),
        text.slice(start, end).repeat(this.pick([2, 3, 17, 70, 600])),
      ]);
      text = text.slice(0, start) + insert + text.slice(end);
    }
    return text;
  }
}
