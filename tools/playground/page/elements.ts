/**
 * Finding and making the page's elements.
 * @module
 */

export function byId<Found extends HTMLElement = HTMLElement>(id: string): Found {
  return document.getElementById(id) as Found;
}

/** A string among the children becomes a text node. */
export function element(name: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(name);
  if (className !== "") made.className = className;
  made.append(...children);
  return made;
}

/** A row of buttons of which one is pressed. Each has its value in the attribute `value`. */
export class Tabs<Value extends string> {
  readonly #buttons: HTMLButtonElement[];

  constructor(row: HTMLElement, onSelect: (value: Value) => void) {
    this.#buttons = [...row.querySelectorAll("button")];
    for (const button of this.#buttons) button.onclick = () => onSelect(button.value as Value);
  }

  select(value: Value): void {
    for (const button of this.#buttons) button.setAttribute("aria-pressed", String(button.value === value));
  }

  offer(values: readonly Value[]): void {
    for (const button of this.#buttons) button.hidden = !values.includes(button.value as Value);
  }
}
