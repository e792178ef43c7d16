// What a file that no reader recognises seems to be, and what its owner can do.
import { InputError } from '../errors.ts';
import { decodeText, looksLikeText, sniffEncoding } from './decode.ts';

export interface Resemblance {
  /** Follows "is" or "looks like": "a ZIP archive". */
  what: string;
  advice: string;
  /** Its signature is too long for a ROM or a source to start with it by chance. */
  isCertain: boolean;
}

const UNPACK = 'unpack it first';
const WRONG_FILE = 'check that this is the file you meant';
const OTHER_MACHINE =
  'it is for no processor of Coresmith\'s (see "coresmith list cpus"), so build it with a cross compiler';
const TO_RECORDS = 'convert it to S-records first, as srec_cat does';

/** The bytes in hex, as a pattern for the start of the file; what it is; and the advice. */
const SIGNATURES: [string, string, string][] = [
  [
    `${hexOf('!<')}(${hexOf('arch')}|${hexOf('thin')})3e0a(?!${hexOf('debian')})`,
    'a library of object files',
    'take its members out with "ar x"',
  ],
  [hexOf('!<arch>\ndebian'), 'a Debian package', UNPACK],
  ['504b(0304|0506)', 'a ZIP archive', UNPACK],
  [`.{514}${hexOf('ustar')}`, 'a tar archive', UNPACK],
  ['377abcaf271c', 'a 7-Zip archive', UNPACK],
  [hexOf('Rar!\x1a\x07'), 'a RAR archive', UNPACK],
  ['....2d6c68(3.|64)2d', 'an LHA archive', UNPACK],
  ['fd377a585a00', 'compressed with xz', UNPACK],
  ['1f8b080[08]', 'compressed with gzip', UNPACK],
  ['28b52ffd', 'compressed with zstd', UNPACK],
  ['04224d18|02214c18', 'compressed with lz4', 'unpack it first with "lz4 -d"'],
  [`${hexOf('BZh')}3[1-9]314159265359`, 'compressed with bzip2', 'unpack it first with "bzip2 -d"'],
  [hexOf('CSMITHSN'), 'a snapshot', 'give its program to "coresmith debug", and the snapshot to --restore'],
  [hexOf('%PDF-'), 'a PDF document', 'copy any listing in it into a text file'],
  [hexOf('{\\rtf'), 'a rich text document', 'save it as plain text'],
  ['d0cf11e0a1b11ae1', 'a Word or Excel document', 'save it as plain text or CSV'],
  ['89504e470d0a1a0a', 'a PNG picture', WRONG_FILE],
  [`ffd8ffe[01]....(${hexOf('JFIF')}|${hexOf('Exif')})`, 'a JPEG picture', WRONG_FILE],
  [`${hexOf('GIF8')}3[79]61`, 'a GIF picture', WRONG_FILE],
  ['424d.{8}0{8}.{8}(0c|28|6c|7c)000000', 'a BMP picture', WRONG_FILE],
  [`${hexOf('RIFF')}.{8}${hexOf('WEBP')}`, 'a WebP picture', WRONG_FILE],
  [`${hexOf('RIFF')}.{8}${hexOf('WAVE')}`, 'a WAV recording', 'give it to a signal processor with --in'],
  [`${hexOf('fLaC')}[08]0|${hexOf('OggS')}00|${hexOf('ID3')}0[2-4]00`, 'compressed sound', 'save it as WAV'],
  [`4d5a(..)*${hexOf('PE\0\0')}(4c01|6486|64aa)`, 'a Windows program', OTHER_MACHINE],
  ['c[ef]faedfe|feedfac[ef]', 'a macOS program', OTHER_MACHINE],
  ['cafebabe00', 'a macOS program or a Java class', OTHER_MACHINE],
  ['0061736d01000000', 'a WebAssembly module', OTHER_MACHINE],
  [hexOf('SQLite format 3'), 'an SQLite database', WRONG_FILE],
  [hexOf('version https://git-lfs'), 'a Git LFS pointer', 'fetch the file itself with "git lfs pull"'],
];

const TEXTS: [RegExp, string, string][] = [
  [/^\s{0,99}<(!doctype html|html)/i, 'a web page', 'download the raw file, not the page that shows it'],
  [/^\s{0,99}<\?xml/, 'an XML document', WRONG_FILE],
  [/^#! ?\//, 'a script', WRONG_FILE],
  [
    /^(?:(?:static|unsigned|extern|const) ){0,3}(?:int|void|char|long|short)[ \t\n*]{1,9}\w{1,99} ?\([^()]{0,200}\)\s{0,9}\{/m,
    'C source',
    'compile it with a cross compiler, and give the ELF file or the output of -S',
  ],
  [/^[\da-f]{7,8}: (?:[\da-f]{4} ){8}/im, 'a hex dump', 'turn it back into bytes with "xxd -r"'],
  [
    /^[\da-f]{4,8}:? {1,3}(?:[\da-f]{2} {1,2}){8}/im,
    'a hex dump',
    'turn it back into bytes, as "srec_cat -hex-dump" does',
  ],
  [/^\S{1,200}: +file format \S+$/m, "objdump's listing", 'give the file that it was made from'],
  [/^\/[\da-f]{12,}$|^%[\da-f]{2}[368][\da-f]{8,}$/im, 'Tektronix hex', TO_RECORDS],
  [/^;[01][\da-f]{25,}$/im, 'MOS Technology hex', TO_RECORDS],
  [/^@[\da-f]{4,8}\n(?:[\da-f]{2} ){2}/im, 'TI-TXT or Verilog hex', TO_RECORDS],
  [/^begin [0-7]{3} /m, 'a uuencoded file', 'decode it first with "uudecode"'],
  [/^\s{0,99}(\{\s{0,99}"|\[\s{0,99}\{)/, 'JSON', WRONG_FILE],
];

const ELF_MACHINES: Record<number, string> = {
  2: 'SPARC',
  3: 'x86',
  4: 'the 68000',
  8: 'MIPS',
  20: 'PowerPC',
  21: 'PowerPC',
  40: 'ARM',
  42: 'SuperH',
  62: 'x86-64',
  83: 'AVR',
  94: 'Xtensa',
  105: 'the MSP430',
  173: 'the RX',
  183: 'AArch64',
  243: 'RISC-V',
};

function hexOf(data: string | Uint8Array): string {
  const codes = typeof data === 'string' ? Array.from(data, (character) => character.charCodeAt(0)) : Array.from(data);
  return codes.map((code) => code.toString(16).padStart(2, '0')).join('');
}

/** Undefined for what may be a ROM dump or assembly source. Only the first few kilobytes are looked at. */
export function resemblanceOf(bytes: Uint8Array): Resemblance | undefined {
  const head = hexOf(bytes.subarray(0, 512));
  if (head.startsWith('7f454c46') && bytes.length >= 20) {
    const machine = ELF_MACHINES[bytes[5] === 2 ? bytes[18] * 256 + bytes[19] : bytes[19] * 256 + bytes[18]];
    if (!machine && bytes[4] !== 2) return undefined;
    const what = `a ${bytes[4] === 2 ? 64 : 32}-bit ELF file${machine ? ` for ${machine}` : ''}`;
    return { what, advice: OTHER_MACHINE, isCertain: true };
  }
  const signed = SIGNATURES.find(([pattern]) => new RegExp(`^(?:${pattern})`).test(head));
  if (signed) return { what: signed[1], advice: signed[2], isCertain: true };
  if (bytes.length === 0 || !looksLikeText(bytes)) return undefined;
  const text = decodeText(bytes.subarray(0, 16384));
  const written = TEXTS.find(([pattern]) => pattern.test(text));
  if (written) return { what: written[1], advice: written[2], isCertain: false };
  return undefined;
}

/** The error for a file that resembles something that cannot be opened. */
export function resemblanceError(fileName: string, { what, advice, isCertain }: Resemblance): InputError {
  return new InputError(`${fileName} ${isCertain ? 'is' : 'looks like'} ${what}; ${advice}`);
}

/** What any file seems to be, in a few words: "a ZIP archive", "text in UTF-16" or "raw bytes". */
export function describeBytes(bytes: Uint8Array): string {
  if (bytes.length === 0) return 'empty';
  const text = sniffEncoding(bytes).encoding === 'utf-8' ? 'text' : 'text in UTF-16';
  return resemblanceOf(bytes)?.what ?? (looksLikeText(bytes) ? text : 'raw bytes');
}
