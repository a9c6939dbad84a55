// A visit to the playground, which is in a frame. It uses only what a person can, and notes what they would see.

const frame = document.body.appendChild(document.createElement("iframe"));
const find = (selector) => frame.contentDocument.querySelector(selector);
const findAll = (selector) => [...frame.contentDocument.querySelectorAll(selector)];
const texts = (selector) => findAll(selector).map(({ textContent }) => textContent);
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

async function until(isDone) {
  for (let tries = 0; !isDone(); tries++) {
    if (tries === 1500) throw new Error(`It never came to this: ${isDone}`);
    await pause(20);
  }
}

async function open(address) {
  for (const src of ["about:blank", address]) await new Promise((onload) => Object.assign(frame, { onload, src }));
}

/** Selects all the text of an editor, and pastes over it. */
function enter(editor, text) {
  const { KeyboardEvent, ClipboardEvent, DataTransfer } = frame.contentWindow;
  const content = find(`#${editor} .cm-content`);
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  content.focus();
  content.dispatchEvent(
    new KeyboardEvent("keydown", { key: "a", [/Mac/.test(navigator.platform) ? "metaKey" : "ctrlKey"]: true }),
  );
  content.dispatchEvent(new ClipboardEvent("paste", { clipboardData }));
}

const press = (value) => find(`button[value=${value}]`).click();

function choose(example) {
  find("#examples").value = example;
  find("#examples").dispatchEvent(new Event("change"));
}

/** What the page shows once it has done what it was asked. */
async function look() {
  await until(() => find("#output").ariaBusy === "false");
  const preview = find("#preview iframe");
  return {
    language: find("#languages [aria-pressed=true]").value,
    program: find("#program .cm-content").textContent,
    status: find("#status span").textContent,
    entries: texts("#result :is(pre, p)"),
    matches: texts("#document .match"),
    faults: { program: texts("#program .cm-lintRange"), document: texts("#document .cm-lintRange") },
    problem: find("#problem").textContent,
    plan: find("#plan").textContent,
    frame: preview && {
      srcdoc: preview.srcdoc,
      sandbox: preview.getAttribute("sandbox"),
      isReadable: preview.contentDocument !== null,
      isShown: preview.offsetHeight > 0,
    },
  };
}

const ITEMS = `<list>\n<!--😀--><item n="1"/><item n="2"><b>x</b></item>\n</list>`;
const ENDLESS = "count((1 to 100000000000)[matches(string(), 'x')])";

export async function visit() {
  const seen = { messages: [] };
  addEventListener("message", ({ data }) => seen.messages.push(data));
  Object.assign(frame, { width: 1280, height: 800 });
  await open("/index.html");
  seen.first = await look();

  enter("document", "<list></oops>");
  seen.badDocument = await look();
  enter("document", ITEMS);
  enter("program", "//b/uper-case(.)");
  seen.badProgram = await look();
  enter("program", "//item[b]/(@n, b)");
  seen.xpath = await look();
  find("#result .place").click();
  seen.revealed = String(frame.contentWindow.getSelection());
  enter("program", "//ite");
  find("#program .cm-content").dispatchEvent(
    new frame.contentWindow.KeyboardEvent("keydown", { key: " ", ctrlKey: true }),
  );
  await until(() => find(".cm-completionLabel"));
  seen.completions = texts(".cm-completionLabel").slice(0, 1);

  press("xquery");
  enter("program", `<sum>{ sum(//@n) }</sum>, "<img src=/leak>"`);
  seen.xquery = await look();

  press("xslt");
  enter(
    "program",
    `<html xsl:version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
      <meta http-equiv="refresh" content="0; url=/leak"/><link rel="stylesheet" href="/leak.css"/>
      <script>top.postMessage("ran", "*")</script><h1><xsl:value-of select="count(//item)"/> items</h1>
      <img src="/leak.png"/><iframe src="/leak.html"/></html>`,
  );
  await look();
  await pause(500);
  seen.xslt = await look();

  choose("Validate an order");
  seen.schema = await look();
  enter("document", `<order placed="2024-01-01"><line plant="p1"/><total>1</total></order>`);
  seen.validSchema = await look();

  choose("Lint a web page");
  seen.schematron = await look();

  press("xpath");
  press("html");
  enter("document", "<h1>A</h1><table><tr></table>");
  enter("program", "//h1 | //tbody");
  seen.implied = await look();

  enter("program", ENDLESS);
  await pause(300);
  enter("program", "6 * 7");
  seen.afterEndless = await look();
  enter("program", ENDLESS);
  seen.endless = await look();

  press("xquery");
  press("json");
  enter("document", `{"a": "é"}`);
  enter("program", "?a");
  seen.beforeLink = await look();
  find("#share").click();
  await until(() => find("#notice").textContent !== "");
  await open(frame.contentWindow.location.href);
  seen.linked = await look();
  await open(frame.contentWindow.location.href.slice(0, -20));
  await look();
  seen.damagedLink = find("#notice").textContent;

  frame.width = 360;
  seen.overflows = [];
  for (const button of findAll("#languages button")) {
    button.click();
    await look();
    const { scrollWidth, clientWidth } = frame.contentDocument.documentElement;
    seen.overflows.push(scrollWidth - clientWidth);
  }
  return seen;
}
