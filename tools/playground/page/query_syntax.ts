/**
 * Colours for XPath and XQuery. Neither has reserved words, so `div` and `<` mean one thing after an operand, and
 * another where an operand is due. It only colours: Xylem says what is wrong.
 * @module
 */
import { StreamLanguage, type StringStream } from "@codemirror/language";

type Context = "expression" | "comment" | "start tag" | "content" | '"' | "'" | 'attribute "' | "attribute '";

interface State {
  /** From the outermost to the innermost. */
  readonly contexts: Context[];
  followsOperand: boolean;
}

const [NAME, VARIABLE, ATTRIBUTE, TAG_START] = ["", "\\$", "@", "<"].map((sign) =>
  new RegExp(`^${sign}[\\p{L}_][\\p{L}\\d_.-]*(?::[\\p{L}_*][\\p{L}\\d_.-]*)?`, "u")
);
/** The keywords that can stand where an operand could, each before what a name would not be followed by. */
const OPENING_KEYWORD = new RegExp(
  "^(?:(?:for|let|some|every|copy|by)(?=\\s*\\$|\\s+\\w)|(?:if|switch|typeswitch|function)(?=\\s*\\()|" +
    "(?:map|array|try|document|text|comment|element|attribute)(?=\\s*\\{)|" +
    "(?:declare|import|xquery|insert|delete|replace|rename|value|of|nodes?|variable|function|namespace|option)(?=\\s+[\\w$/(<]))",
);

function inExpression(stream: StringStream, state: State): string | null {
  const { contexts, followsOperand } = state;
  if (stream.eatSpace()) return null;
  if (stream.match("(:")) return enter(state, "comment", "comment");
  state.followsOperand = true;
  const quote = stream.eat(/["']/);
  if (quote) return enter(state, quote as Context, "string");
  if (stream.match(/^(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?/i)) return "number";
  if (stream.match(VARIABLE)) return "variableName";
  if (stream.match(ATTRIBUTE)) return "attributeName";
  if (!followsOperand && stream.match(TAG_START)) return enter(state, "start tag", "tagName");
  const isKeyword = followsOperand ? stream.match(NAME) : stream.match(OPENING_KEYWORD);
  if (!isKeyword && stream.match(NAME)) return stream.match(/^(?:\s*\(|::|#)/, false) ? null : "tagName";
  const character = isKeyword ? "" : stream.next()!;
  if (character === "{") contexts.push("expression");
  else if (character === "}" && contexts.length > 1) contexts.pop();
  state.followsOperand = /[)\]}.]/.test(character) || (character === "*" && !followsOperand);
  return isKeyword ? "keyword" : null;
}

function enter(state: State, context: Context, style: string | null): string | null {
  state.contexts.push(context);
  if (context === "expression") state.followsOperand = false;
  return style;
}

function leave(state: State, style: string): string {
  state.contexts.pop();
  return style;
}

function endElement(state: State): string {
  state.followsOperand = true;
  return leave(state, "tagName");
}

function skip(stream: StringStream, style: string | null): string | null {
  stream.next();
  return style;
}

function token(stream: StringStream, state: State): string | null {
  const context = state.contexts.at(-1)!;
  if (context === "expression") return inExpression(stream, state);
  if (context === "comment") {
    if (stream.match("(:")) return enter(state, "comment", "comment");
    return stream.match(":)") ? leave(state, "comment") : skip(stream, "comment");
  }
  if (context === "start tag") {
    if (stream.match("/>")) return endElement(state);
    if (stream.eat(">")) return enter(state, "content", leave(state, "tagName"));
    const quote = stream.eat(/["']/);
    if (quote) return enter(state, `attribute ${quote}` as Context, "string");
    return stream.match(NAME) ? "attributeName" : skip(stream, null);
  }
  const style = context === "content" ? null : "string";
  if (context.length > 1 && stream.match("{{")) return style;
  if (context.length > 1 && stream.eat("{")) return enter(state, "expression", null);
  if (context !== "content") return stream.next() === context.at(-1) ? leave(state, "string") : style;
  if (stream.match(/^<\/[^>]*>?/)) return endElement(state);
  if (stream.match(/^<!--.*?(?:-->|$)/)) return "comment";
  return stream.match(TAG_START) ? enter(state, "start tag", "tagName") : skip(stream, null);
}

export const queryLanguage: StreamLanguage<State> = StreamLanguage.define<State>({
  startState: () => ({ contexts: ["expression"], followsOperand: false }),
  copyState: ({ contexts, followsOperand }) => ({ contexts: [...contexts], followsOperand }),
  token,
  languageData: { commentTokens: { block: { open: "(:", close: ":)" } } },
});
