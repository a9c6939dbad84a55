/**
 * A job as the fragment of a URL, which a browser sends to no server: its JSON, deflated, in base64url.
 * @module
 */
import { FORMATS, type Job, LANGUAGES } from "./protocol.ts";

/** A short link can inflate to gigabytes. */
const LARGEST_JOB = 2 ** 24;

export async function fragmentOf({ language, program, format, document }: Job): Promise<string> {
  const json = new Blob([JSON.stringify({ language, program, format, document })]);
  const deflated = await new Response(json.stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer();
  const binary = Array.from(new Uint8Array(deflated), (byte) => String.fromCharCode(byte)).join("");
  return btoa(binary).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** `undefined` for a fragment that is cut short, damaged, or not one of these. */
export async function jobOf(fragment: string): Promise<Job | undefined> {
  try {
    const bytes = Uint8Array.from(
      atob(fragment.replaceAll("-", "+").replaceAll("_", "/")),
      (each) => each.charCodeAt(0),
    );
    let size = 0;
    const bounded = new TransformStream<Uint8Array, Uint8Array>({
      transform: (chunk, next) => (size += chunk.length) > LARGEST_JOB ? next.error() : next.enqueue(chunk),
    });
    const inflated = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")).pipeThrough(bounded);
    const { language, program, format, document } = await new Response(inflated).json();
    const isJob = LANGUAGES.includes(language) && FORMATS.includes(format) && typeof program === "string" &&
      typeof document === "string";
    return isJob ? { language, program, format, document } : undefined;
  } catch {
    return undefined;
  }
}
