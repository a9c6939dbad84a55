/**
 * The page: two editors, whose texts go to the worker as they change, and the outcome beside them.
 * @module
 */
/// <reference lib="dom" />
/// <reference lib="dom.iterable" />
import { EXAMPLES } from "../examples.ts";
import { fragmentOf, jobOf } from "../link.ts";
import type { Format, Job, Language, Outcome } from "../protocol.ts";
import { completing } from "./completion.ts";
import { Editor, type Fault } from "./editor.ts";
import { byId, Tabs } from "./elements.ts";
import { Output } from "./output.ts";
import { Runner } from "./runner.ts";
import { EDITING } from "./syntax.ts";

const TITLES: Readonly<Record<Language, [title: string, prompt: string]>> = {
  xpath: ["Expression", "An XPath expression, such as //*"],
  xquery: ["Query", "An XQuery, such as <count>{ count(//*) }</count>"],
  xslt: ["Stylesheet", "An XSLT stylesheet"],
  schema: ["Schema", "An XML Schema"],
  schematron: ["Rules", "Schematron rules"],
};
/** In milliseconds: the pauses in typing after which the program runs and the address changes, and how long a notice stays. */
const [RUN_DELAY, LINK_DELAY, NOTICE_TIME] = [80, 500, 4000];
const LARGEST_FILE = 20_000_000;
/** Browsers take longer addresses, but not everything that a link is pasted into does. */
const LONGEST_LINK = 500_000;

let language: Language = "xpath";
let format: Format = "xml";
let names: readonly string[] = [];
/** Whether the texts have changed since the last job was given, so that its outcome is of no use. */
let isEdited = false;
/** What was last entered in each language. */
const drafts = new Map<Language, Job>();

const runLater = debounced(RUN_DELAY, () => {
  isEdited = false;
  runner.run(currentJob());
});
const linkLater = debounced(LINK_DELAY, updateLink);
const hideNoticeLater = debounced(NOTICE_TIME, () => byId("notice").textContent = "");
const editors = {
  program: new Editor(byId("program"), "Program", changed),
  document: new Editor(byId("document"), "Document", changed),
};
const output = new Output((source, place) => editors[source].reveal(place));
const runner = new Runner(show);
const languageTabs = new Tabs<Language>(byId("languages"), switchTo);
const formatTabs = new Tabs<Format>(byId("formats"), (format) => load({ ...currentJob(), format }));
const examples = byId<HTMLSelectElement>("examples");

function debounced(delay: number, act: () => unknown): () => void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(act, delay);
  };
}

function currentJob(): Job {
  return { language, format, program: editors.program.text, document: editors.document.text };
}

function changed(): void {
  isEdited = true;
  byId("output").ariaBusy = "true";
  examples.value = EXAMPLES.find(({ program }) => program === editors.program.text)?.title ?? "";
  runLater();
  linkLater();
}

function load(job: Job): void {
  ({ language, format } = job);
  const [title, prompt] = TITLES[language];
  const isQuery = language === "xpath" || language === "xquery";
  document.body.dataset.language = language;
  byId("program-title").textContent = title;
  languageTabs.select(language);
  formatTabs.select(format);
  editors.program.setMode(
    isQuery ? [EDITING.query, completing(() => names, () => runner.signatures)] : EDITING.xml,
    prompt,
  );
  editors.document.setMode(EDITING[format], "Paste a document, or open a file");
  editors.program.text = job.program;
  editors.document.text = job.document;
  changed();
}

/** Each language keeps its program. A document of the user's own stays, and one of an example goes with its program. */
function switchTo(next: Language): void {
  const job = currentJob();
  drafts.set(language, job);
  const draft = drafts.get(next) ?? EXAMPLES.find((example) => example.language === next)!;
  const isOwn = !EXAMPLES.some(({ document }) => document === job.document);
  output.forgetChoice();
  load(isOwn ? { ...job, language: next, program: draft.program } : draft);
}

function show(outcome: Outcome): void {
  if (isEdited) return;
  const { result, problem } = outcome;
  if (problem?.place?.source !== "document") names = outcome.names;
  for (const source of ["program", "document"] as const) {
    const faults: Fault[] = problem?.place?.source === source
      ? [{ place: problem.place, severity: "error", message: problem.message }]
      : [];
    for (const { place, severity, text } of source === "document" ? result?.entries ?? [] : []) {
      if (place && severity) faults.push({ place, severity, message: text });
    }
    editors[source].mark(source === "document" ? result?.matches ?? [] : [], faults);
  }
  output.show(outcome);
  byId("output").ariaBusy = "false";
}

function notify(text: string): void {
  byId("notice").textContent = text;
  hideNoticeLater();
}

/** Returns whether the address holds the state. */
async function updateLink(): Promise<boolean> {
  const fragment = await fragmentOf(currentJob());
  const fits = fragment.length <= LONGEST_LINK;
  history.replaceState(null, "", fits ? `#${fragment}` : location.pathname);
  return fits;
}

async function copyLink(): Promise<void> {
  if (!await updateLink()) return notify("The document is too large for a link.");
  try {
    await navigator.clipboard.writeText(location.href);
    notify("Link copied. It holds the document and the program.");
  } catch {
    notify("Copy the link from the address bar. It holds the document and the program.");
  }
}

async function openLink(): Promise<void> {
  const job = await jobOf(location.hash.slice(1));
  if (job === undefined && location.hash.length > 1) notify("The link is damaged or cut short, so this is an example.");
  load(job ?? EXAMPLES[0]);
}

async function openFile(file: File): Promise<void> {
  if (file.size > LARGEST_FILE) return notify(`${file.name} is larger than ${LARGEST_FILE / 1e6} MB.`);
  const bytes = await file.arrayBuffer();
  const format = /\.json$/i.test(file.name) ? "json" : /\.html?$/i.test(file.name) ? "html" : "xml";
  try {
    load({ ...currentJob(), format, document: new TextDecoder("utf-8", { fatal: true }).decode(bytes) });
  } catch {
    notify(`${file.name} is not in UTF-8. Save it so, or paste its text.`);
  }
}

for (const button of byId("languages").querySelectorAll("button")) {
  const group = Object.assign(document.createElement("optgroup"), { label: button.textContent });
  group.append(...EXAMPLES.filter((each) => each.language === button.value).map(({ title }) => new Option(title)));
  examples.append(group);
}
examples.onchange = () => {
  drafts.set(language, currentJob());
  output.forgetChoice();
  load(EXAMPLES.find(({ title }) => title === examples.value)!);
};
const picker = byId<HTMLInputElement>("file");
picker.onchange = () => openFile(picker.files![0]).finally(() => picker.value = "");
byId("open").onclick = () => picker.click();
byId("share").onclick = copyLink;
addEventListener("hashchange", openLink);
openLink();
