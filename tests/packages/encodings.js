/**
 * Reads and writes legacy encodings with the decoders of whatever runtime runs it. The bytes are those of GNU iconv.
 * @module
 */

const SAMPLES = [
  ["windows-1252", "€é“", "80e993"],
  ["ISO-8859-1", "é\x80", "e980"],
  ["IBM866", "я\x7f", "ef7f"],
  ["Shift_JIS", "日本ｱ\x7f", "93fa967bb17f"],
  ["windows-31j", "髙≒", "fbfc81e0"],
  ["EUC-JP", "日本ｱ", "c6fccbdc8eb1"],
  ["EUC-KR", "한국", "c7d1b1b9"],
  ["GB2312", "中文", "d6d0cec4"],
  ["GBK", "€丂", "808140"],
  ["GB18030", "€丂", "a2e38140"],
  ["Big5", "十文", "a451a4e5"],
];
/** A runtime may lack these extensions, but must not misread them. */
const EXTENDED = [["EUC-KR", "똠", "8c63"], ["EUC-KR", "힣", "c652"], ["Big5", "䏰", "8740"]];

const bytesOf = (hex) => Uint8Array.from(hex.match(/../g), (pair) => parseInt(pair, 16));

/** What went wrong, given the exports of `mod.ts`. */
export async function encodingFaults({ compile, decodeText, parseXml }) {
  const faults = [];
  const write = async (source, context, serialization) =>
    new Uint8Array(await new Response(compile(source).stream(context, { serialization })).arrayBuffer());
  for (const [encoding, text, hex] of SAMPLES) {
    if (decodeText(bytesOf(hex), encoding) !== text) faults.push(`reading ${encoding}`);
    if (`${await write(".", text, { method: "text", encoding })}` !== `${bytesOf(hex)}`) {
      faults.push(`writing ${encoding}`);
    }
    const mixed = `${text}똠䏰¢😀\ue000`;
    const xml = await write(".", parseXml(`<a>${mixed}</a>`), { encoding, "omit-xml-declaration": false });
    if (parseXml(xml).stringValue !== mixed) faults.push(`escaping in ${encoding}`);
  }
  for (const [encoding, text, hex] of EXTENDED) {
    try {
      if (decodeText(bytesOf(hex), encoding) !== text) faults.push(`misreading ${text}`);
    } catch (error) {
      if (error.code !== "FOUT1190") throw error;
    }
  }
  return faults;
}
