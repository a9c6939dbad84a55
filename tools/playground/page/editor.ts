/**
 * A CodeMirror editor that can mark nodes and errors by the lines and columns that Xylem gives.
 * @module
 */
import { acceptCompletion, autocompletion, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, ensureSyntaxTree, indentOnInput, syntaxHighlighting } from "@codemirror/language";
import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import { Compartment, type Extension, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, keymap, lineNumbers, placeholder } from "@codemirror/view";
import type { NodePlace, Position } from "../protocol.ts";
import { highlighter } from "./syntax.ts";

interface Range {
  readonly from: number;
  readonly to: number;
}

/** What is wrong at a node, or in so many characters from a position. */
export interface Fault {
  readonly place: NodePlace | Position & { readonly length: number };
  readonly severity: "error" | "warning";
  readonly message: string;
}

const MATCH = Decoration.mark({ class: "match" });
const setMatches = StateEffect.define<DecorationSet>();
const matches = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (marks, { changes, effects }) => effects.find((each) => each.is(setMatches))?.value ?? marks.map(changes),
  provide: (field) => EditorView.decorations.from(field),
});

/** The text of a node from its start on. Of an element, this is the start tag. */
const EXTENTS: Readonly<Record<string, RegExp>> = {
  "element": /<(?:[^>"']|"[^"]*"|'[^']*')*>/y,
  "attribute": /[^\s=>]+(?:\s*=\s*(?:"[^"]*"|'[^']*'|[^\s>]*))?/y,
  "text": /(?:<!\[CDATA\[.*?\]\]>|[^<]+)+/sy,
  "comment": /<!--.*?-->/sy,
  "processing-instruction": /<\?.*?\?>/sy,
};
/** In milliseconds. Past what is parsed by then, only the start tags of elements are marked. */
const TIME_TO_PARSE = 50;

export class Editor {
  readonly #view: EditorView;
  readonly #mode = new Compartment();
  #text: string | undefined;

  constructor(parent: HTMLElement, label: string, onChange: () => void) {
    const keys = [{ key: "Tab", run: acceptCompletion }, ...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap];
    this.#view = new EditorView({
      parent,
      extensions: [
        [lineNumbers(), history(), indentOnInput(), bracketMatching(), closeBrackets(), keymap.of(keys)],
        [autocompletion({ icons: false }), syntaxHighlighting(highlighter), matches, this.#mode.of([])],
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ "aria-label": label }),
        EditorView.updateListener.of(({ docChanged }) => {
          if (!docChanged) return;
          this.#text = undefined;
          onChange();
        }),
      ],
    });
  }

  get text(): string {
    return this.#text ??= this.#view.state.doc.toString();
  }

  /** The user can undo it. */
  set text(insert: string) {
    if (insert === this.text) return;
    const changes = { from: 0, to: this.text.length, insert };
    this.#view.dispatch({ changes, selection: { anchor: 0 }, scrollIntoView: true });
    this.mark([], []);
  }

  /** `prompt` is shown while there is no text. */
  setMode(mode: Extension, prompt: string): void {
    this.#view.dispatch({ effects: this.#mode.reconfigure([mode, placeholder(prompt)]) });
  }

  mark(nodes: readonly NodePlace[], faults: readonly Fault[]): void {
    const { state } = this.#view;
    const tree = nodes.length > 0 ? ensureSyntaxTree(state, state.doc.length, TIME_TO_PARSE) : null;
    const marks = nodes.flatMap((node) => {
      const range = this.#rangeOf(node);
      if (range === undefined) return [];
      const element = node.kind === "element" ? tree?.resolveInner(range.from, 1).parent?.parent : undefined;
      return MATCH.range(
        range.from,
        element?.name === "Element" && element.from === range.from ? element.to : range.to,
      );
    });
    const diagnostics = faults.flatMap(({ place, severity, message }): Diagnostic[] => {
      const range = this.#rangeOf(place);
      return range === undefined ? [] : [{ ...range, severity, message }];
    });
    this.#view.dispatch({ effects: setMatches.of(Decoration.set(marks, true)) }, setDiagnostics(state, diagnostics));
  }

  /** Selects what is at a place, and scrolls to it. */
  reveal(place: Fault["place"]): void {
    const { from, to } = this.#rangeOf(place) ?? { from: this.#offsetOf(place), to: undefined };
    this.#view.focus();
    this.#view.dispatch({
      selection: { anchor: from, head: to },
      effects: EditorView.scrollIntoView(from, { y: "center" }),
    });
  }

  #offsetOf({ line, column }: Position): number {
    const { doc } = this.#view.state;
    const { from, text } = doc.line(Math.min(line, doc.lines));
    if (!/[\ud800-\udbff]/.test(text)) return from + Math.min(column - 1, text.length);
    return from + [...text].slice(0, column - 1).join("").length;
  }

  /** `undefined` for a node that is not written in the text, such as HTML's implied `tbody`. */
  #rangeOf(place: Fault["place"]): Range | undefined {
    const from = this.#offsetOf(place);
    if ("length" in place) {
      const to = this.#offsetOf({ ...place, column: place.column + place.length });
      return { from: from === to ? Math.max(0, from - 1) : from, to };
    }
    const extent = EXTENTS[place.kind];
    if (extent === undefined) return undefined;
    extent.lastIndex = from;
    const written = extent.exec(this.text)?.[0];
    const name = /^<?([^\s=/>]*)/.exec(written ?? "")![1];
    const isOther = (place.kind === "element" || place.kind === "attribute") &&
      name.toLowerCase() !== place.name.toLowerCase();
    return written === undefined || isOther ? undefined : { from, to: from + written.length };
  }
}
