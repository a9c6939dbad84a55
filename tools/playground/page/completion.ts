/**
 * Completing the names of functions, and of the document's elements and attributes, in XPath and XQuery.
 * @module
 */
import type { Completion, CompletionSource } from "@codemirror/autocomplete";
import { snippetCompletion } from "@codemirror/autocomplete";
import { EditorState, type Extension } from "@codemirror/state";

const NAME = /[$@]?[\p{L}_][\p{L}\d_.:-]*|@/u;

export function completing(names: () => readonly string[], signatures: () => readonly string[]): Extension {
  const autocomplete: CompletionSource = (context) => {
    const word = context.matchBefore(NAME);
    const before = context.state.sliceDoc(0, word?.from ?? context.pos);
    const isInString = /["']/.test(before.replace(/\(:.*?:\)|"[^"]*"|'[^']*'/gs, ""));
    const followsSlash = before.endsWith("/") && !before.endsWith("</");
    if (word?.text.startsWith("$") || isInString || !(word || followsSlash || context.explicit)) return null;
    const axis = word?.text.match(/^.*::/)?.[0] ?? "";
    const nodes = names().map((label): Completion => ({ label, boost: 1 }));
    return {
      from: (word?.from ?? context.pos) + axis.length,
      options: axis !== "" || !(word || context.explicit) ? nodes : [...nodes, ...signatures().map(callOf)],
    };
  };
  return EditorState.languageData.of(() => [{ autocomplete }]);
}

function callOf(signature: string): Completion {
  const [, label, rest] = /^(?:fn:)?([^(]+)(.*)/s.exec(signature)!;
  const detail = `(${rest.match(/\$[\w-]+/g)?.join(", ") ?? ""})`;
  return snippetCompletion(`${label}(\${})`, { label, detail, info: label + rest });
}
