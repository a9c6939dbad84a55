/**
 * The pane that shows an outcome. What a user's program wrote is shown as text, or else in a sandboxed frame.
 * @module
 */
import type { Entry, Outcome, Problem } from "../protocol.ts";
import type { Fault } from "./editor.ts";
import { byId, element, Tabs } from "./elements.ts";
import { coloured } from "./syntax.ts";

type View = "result" | "preview" | "plan";
type Reveal = (source: "program" | "document", place: Fault["place"]) => void;

/** The sandbox stops a page's scripts, and this stops it fetching anything. */
const POLICY =
  `<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">`;

export class Output {
  readonly #tabs = new Tabs<View>(byId("views"), (view) => this.#select(this.#chosen = view));
  /** The view that the user has asked for. Until then a page is shown as one. */
  #chosen: View | undefined;
  #page: string | undefined;

  constructor(private readonly reveal: Reveal) {}

  forgetChoice(): void {
    this.#chosen = undefined;
  }

  show({ result, problem, plan, milliseconds }: Outcome): void {
    const time = result && element("span", "time", `${milliseconds.toFixed(milliseconds < 10 ? 1 : 0)} ms`);
    const summary = element(
      "span",
      problem ? "invalid" : result?.verdict ?? "",
      problem ? "Error" : result?.summary ?? "",
    );
    byId("status").replaceChildren(summary, time ?? "");
    byId("problem").replaceChildren(...problem ? this.#problem(problem) : []);
    byId("output").classList.toggle("stale", problem !== undefined);
    // While a program is being typed it is mostly wrong, and the last result stays in sight.
    if (problem !== undefined) {
      if (plan !== undefined) byId("plan").textContent = plan;
      return;
    }
    byId("notes").replaceChildren(...(result?.notes ?? []).map((note) => element("li", "", note)));
    const entries = element("ol", "entries", ...(result?.entries ?? []).map((entry) => this.#entry(entry)));
    const nothing = result === undefined ? "" : result.verdict ? "✓ The document is valid." : "The result is empty.";
    byId("result").replaceChildren(
      entries.hasChildNodes() ? entries : element("p", `empty ${result?.verdict ?? ""}`, nothing),
    );
    byId("plan").textContent = plan ?? "";
    this.#showPage(result?.page);
    const views: View[] = [
      "result",
      ...this.#page === undefined ? [] : ["preview" as const],
      ...plan ? ["plan" as const] : [],
    ];
    this.#tabs.offer(views);
    this.#select([this.#chosen, "preview" as const].find((view) => view && views.includes(view)) ?? "result");
  }

  /** The frame is replaced, since loading another page into it would add a step to the browser's history. */
  #showPage(page: string | undefined): void {
    if (page === this.#page) return;
    this.#page = page;
    if (page === undefined) return byId("preview").replaceChildren();
    const frame = element("iframe", "");
    frame.setAttribute("sandbox", "");
    byId("preview").replaceChildren(Object.assign(frame, { title: "The result as a page", srcdoc: POLICY + page }));
  }

  #select(view: View): void {
    this.#tabs.select(view);
    for (const each of ["result", "preview", "plan"]) byId(each).hidden = each !== view;
  }

  #problem({ code, message, place }: Problem): Node[] {
    const link = place &&
      this.#link(`${place.source === "document" ? "document, " : ""}line ${place.line}`, place.source, place);
    return [element("strong", "", code), element("p", "", message), ...link ? [link] : []];
  }

  #entry({ label, text, syntax, place, severity }: Entry): HTMLElement {
    return element(
      "li",
      severity ?? "",
      label && element("span", "label", label),
      element(severity ? "p" : "pre", text === "" ? "blank" : "", ...coloured(text, syntax)),
      place ? this.#link(`line ${place.line}`, "document", place) : "",
    );
  }

  #link(text: string, ...target: Parameters<Reveal>): HTMLElement {
    return Object.assign(element("button", "place", text), { onclick: () => this.reveal(...target) });
  }
}
