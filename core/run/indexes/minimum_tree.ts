/** Finds the places in a list of integers whose values are below a bound, in time that grows only with their number. */
export class MinimumTree {
  /** Node 1 is the root. Each node has the least of its children, `2n` and `2n + 1`, and the leaves are the list. */
  readonly #least: Int32Array;
  readonly #leaves: number;

  constructor(values: Int32Array) {
    const leaves = this.#leaves = 2 ** Math.ceil(Math.log2(Math.max(values.length, 1)));
    const least = this.#least = new Int32Array(2 * leaves).fill(2 ** 31 - 1);
    least.set(values, leaves);
    for (let node = leaves - 1; node > 0; node--) least[node] = Math.min(least[2 * node], least[2 * node + 1]);
  }

  /** Visits each such place from `from` up to `to`, in order or `backwards`, until `visit` returns `true`. */
  visitBelow(bound: number, from: number, to: number, backwards: boolean, visit: (place: number) => boolean): void {
    const descend = (node: number, start: number, end: number): boolean => {
      if (this.#least[node] >= bound || end <= from || start >= to) return false;
      if (node >= this.#leaves) return visit(start);
      const middle = (start + end) >>> 1;
      return backwards
        ? descend(2 * node + 1, middle, end) || descend(2 * node, start, middle)
        : descend(2 * node, start, middle) || descend(2 * node + 1, middle, end);
    };
    descend(1, 0, this.#leaves);
  }
}
