/**
 * The Unicode blocks that a regular expression can name with `\p{Is…}`.
 * @module
 */

/**
 * The blocks of Unicode 14 in order, as `name:size` with the size in rows of 16 code points. An entry without a name
 * is a gap. RegExp knows scripts but not blocks, so `*` stands for the name of the script that fills the block.
 */
const BLOCKS = `BasicLatin:8 Latin-1Supplement:8 LatinExtended-A:8 LatinExtended-B:13 IPAExtensions:6
SpacingModifierLetters:5 CombiningDiacriticalMarks:7 GreekandCoptic:9 *:16 CyrillicSupplement:3 *:6 *:7 *:16 *:5
ArabicSupplement:3 *:4 NKo:4 *:4 *:2 SyriacSupplement:1 ArabicExtended-B:3 ArabicExtended-A:6 *:8 *:8 *:8 *:8 *:8
*:8 *:8 *:8 *:8 *:8 Thai:8 Lao:8 *:16 *:10 *:6 HangulJamo:16 *:24 EthiopicSupplement:2 *:6
UnifiedCanadianAboriginalSyllabics:40 *:2 *:6 *:2 *:2 *:2 *:2 *:8 *:11 UnifiedCanadianAboriginalSyllabicsExtended:5
*:5 *:3 *:6 KhmerSymbols:2 *:2 *:9 CombiningDiacriticalMarksExtended:5 *:8 *:4 *:4 *:5 *:3 CyrillicExtended-C:1
GeorgianExtended:3 SundaneseSupplement:1 VedicExtensions:3 PhoneticExtensions:8 PhoneticExtensionsSupplement:4
CombiningDiacriticalMarksSupplement:4 LatinExtendedAdditional:16 GreekExtended:16 GeneralPunctuation:7
SuperscriptsandSubscripts:3 CurrencySymbols:3 CombiningDiacriticalMarksforSymbols:3 LetterlikeSymbols:5
NumberForms:4 Arrows:7 MathematicalOperators:16 MiscellaneousTechnical:16 ControlPictures:4
OpticalCharacterRecognition:2 EnclosedAlphanumerics:10 BoxDrawing:8 BlockElements:2 GeometricShapes:6
MiscellaneousSymbols:16 Dingbats:12 MiscellaneousMathematicalSymbols-A:3 SupplementalArrows-A:1 BraillePatterns:16
SupplementalArrows-B:8 MiscellaneousMathematicalSymbols-B:8 SupplementalMathematicalOperators:16
MiscellaneousSymbolsandArrows:16 *:6 LatinExtended-C:2 *:8 GeorgianSupplement:3 *:5 EthiopicExtended:6
CyrillicExtended-A:2 SupplementalPunctuation:8 CJKRadicalsSupplement:8 KangxiRadicals:14 :1
IdeographicDescriptionCharacters:1 CJKSymbolsandPunctuation:4 *:6 *:6 *:3 HangulCompatibilityJamo:6 Kanbun:1
BopomofoExtended:2 CJKStrokes:3 KatakanaPhoneticExtensions:1 EnclosedCJKLettersandMonths:16 CJKCompatibility:16
CJKUnifiedIdeographsExtensionA:412 YijingHexagramSymbols:4 CJKUnifiedIdeographs:1312 YiSyllables:73 YiRadicals:4
Lisu:3 Vai:20 CyrillicExtended-B:6 *:6 ModifierToneLetters:2 LatinExtended-D:14 *:3 CommonIndicNumberForms:1
Phags-pa:4 *:6 DevanagariExtended:2 *:3 *:3 HangulJamoExtended-A:2 *:6 MyanmarExtended-B:2 Cham:6
MyanmarExtended-A:2 *:6 MeeteiMayekExtensions:2 EthiopicExtended-A:3 LatinExtended-E:4 CherokeeSupplement:5 *:4
HangulSyllables:699 HangulJamoExtended-B:5 HighSurrogates:56 HighPrivateUseSurrogates:8 LowSurrogates:64
PrivateUseArea:400 CJKCompatibilityIdeographs:32 AlphabeticPresentationForms:5 ArabicPresentationForms-A:43
VariationSelectors:1 VerticalForms:1 CombiningHalfMarks:1 CJKCompatibilityForms:2 SmallFormVariants:2
ArabicPresentationForms-B:9 HalfwidthandFullwidthForms:15 Specials:1 LinearBSyllabary:8 LinearBIdeograms:8
AegeanNumbers:4 AncientGreekNumbers:5 AncientSymbols:4 PhaistosDisc:3 :8 *:2 *:4 CopticEpactNumbers:2 *:3 *:2 *:3
*:2 *:4 :2 *:5 *:3 *:3 *:5 *:3 *:4 *:5 :4 *:24 LatinExtended-F:4 :4 CypriotSyllabary:4 *:2 *:2 *:3 :3 *:2 *:2 *:2 :4
*:2 *:6 *:6 *:2 *:2 :2 *:4 *:4 *:2 *:2 *:3 :5 *:5 :3 *:8 *:4 :18 RumiNumeralSymbols:2 *:4 :4 *:3 *:4 *:4 *:3 *:2 *:8
*:5 *:3 *:5 *:3 *:6 SinhalaArchaicNumbers:2 *:5 :3 *:3 *:5 *:8 :8 Newa:8 *:6 :10 *:8 Modi:6 MongolianSupplement:2
*:5 :3 Ahom:5 :11 *:5 :5 *:6 *:6 :4 *:6 *:5 *:6 UnifiedCanadianAboriginalSyllabicsExtended-A:1 *:4 :16 *:7 *:5 :4
*:6 *:5 :19 *:2 :11 LisuSupplement:1 TamilSupplement:4 *:64 CuneiformNumbersandPunctuation:8
EarlyDynasticCuneiform:13 :164 Cypro-Minoan:7 *:67 EgyptianHieroglyphFormatControls:1 :252 *:40 :536
BamumSupplement:36 Mro:3 *:6 *:3 *:9 :43 *:6 :6 Miao:10 :4 IdeographicSymbolsandPunctuation:2 *:384
TangutComponents:48 *:32 TangutSupplement:8 :551 KanaExtended-B:1 KanaSupplement:16 KanaExtended-A:3
SmallKanaExtension:4 *:25 :144 *:10 ShorthandFormatControls:1 :293 ZnamennyMusicalNotation:13 :3
ByzantineMusicalSymbols:16 MusicalSymbols:16 AncientGreekMusicalNotation:5 :9 MayanNumerals:2 TaiXuanJingSymbols:6
CountingRodNumerals:2 :8 MathematicalAlphanumericSymbols:64 SuttonSignWriting:43 :69 LatinExtended-G:16
GlagoliticSupplement:3 :13 *:5 :20 Toto:3 *:4 :78 EthiopicExtended-B:2 *:14 :2 *:6 :49 IndicSiyaqNumbers:5 :4
OttomanSiyaqNumbers:5 :11 ArabicMathematicalAlphabeticSymbols:16 :16 MahjongTiles:3 DominoTiles:7 PlayingCards:6
EnclosedAlphanumericSupplement:16 EnclosedIdeographicSupplement:16 MiscellaneousSymbolsandPictographs:48 Emoticons:5
OrnamentalDingbats:3 TransportandMapSymbols:8 AlchemicalSymbols:8 GeometricShapesExtended:8 SupplementalArrows-C:16
SupplementalSymbolsandPictographs:16 ChessSymbols:7 SymbolsandPictographsExtended-A:9 SymbolsforLegacyComputing:16
:64 CJKUnifiedIdeographsExtensionB:2670 :2 CJKUnifiedIdeographsExtensionC:260 CJKUnifiedIdeographsExtensionD:14
CJKUnifiedIdeographsExtensionE:361 CJKUnifiedIdeographsExtensionF:468 :193 CJKCompatibilityIdeographsSupplement:34
:94 CJKUnifiedIdeographsExtensionG:309 :44747 Tags:8 :8 VariationSelectorsSupplement:15 :4065
SupplementaryPrivateUseArea-A:4096 SupplementaryPrivateUseArea-B:4096`;

/** Names from Unicode 3.1 that XML Schema keeps. */
const FORMER_NAMES = new Map([
  ["Greek", ["GreekandCoptic"]],
  ["CombiningMarksforSymbols", ["CombiningDiacriticalMarksforSymbols"]],
  ["PrivateUse", ["PrivateUseArea", "SupplementaryPrivateUseArea-A", "SupplementaryPrivateUseArea-B"]],
]);

/** The first and last code point of a run. */
export type Range = readonly [first: number, last: number];

/** Shorter names stay in the table, since RegExp would also take a script's code of four letters. */
const SCRIPT_NAME = /^(?!Common|Inherited|Unknown)[A-Za-z]{5,}$/;

/** `sample` is the first row, which in a script's block has letters of that script. */
let blocks: { name: string; range: Range; sample: string }[] | undefined;

function readBlocks(): NonNullable<typeof blocks> {
  let next = 0;
  return BLOCKS.split(/\s/).map((entry) => {
    const [name, rows] = entry.split(":");
    const sample = String.fromCodePoint(...Array.from({ length: 16 }, (_, i) => next + i));
    return { name, sample, range: [next, (next += 16 * Number(rows)) - 1] };
  });
}

function scriptNamed(name: string): RegExp | undefined {
  try {
    return SCRIPT_NAME.test(name) ? new RegExp(`\\p{sc=${name.replace(/\B[A-Z]/g, "_$&")}}`, "u") : undefined;
  } catch {
    return undefined;
  }
}

function rangeOf(wanted: string): Range | undefined {
  const script = scriptNamed(wanted);
  return (blocks ??= readBlocks())
    .find(({ name, sample }) => name === "*" ? script?.test(sample) : name && name === wanted)?.range;
}

/** The code points of the block that `\p{IsName}` names. */
export function blockRanges(name: string): readonly Range[] | undefined {
  const ranges = (FORMER_NAMES.get(name) ?? [name]).map(rangeOf);
  return ranges[0] && ranges as Range[];
}
