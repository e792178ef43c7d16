// Characters that web pages, PDF files and word processors put in place of plain ones.

/** For a character class: the no-break space and the other spaces of Unicode. */
export const ODD_BLANKS = '\\u00a0\\u1680\\u2000-\\u200a\\u202f\\u205f\\u3000';
/** For a character class: the soft hyphen, zero-width spaces, direction marks and the byte-order mark. */
export const INVISIBLES = '\\u00ad\\u200b\\u200e\\u200f\\u2060\\ufeff';

const ODD_BLANK = new RegExp(`[${ODD_BLANKS}]`, 'g');
const INVISIBLE = new RegExp(`[${INVISIBLES}]`, 'g');

/** Turns every odd blank into a space, and drops what cannot be seen. Not for text that is data, such as a string. */
export function plainBlanks(text: string): string {
  return text.replace(ODD_BLANK, ' ').replace(INVISIBLE, '');
}

/** A number or a word as it would be typed: plain blanks, digits, minus signs and apostrophes, and no blanks around. */
export function plainWord(text: string): string {
  if (!/[^ -~]/.test(text)) return text.trim();
  return plainBlanks(text)
    .replace(/[\uff01-\uff5e]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - 0xfee0))
    .replace(/[\u2010-\u2013\u2212]/g, '-')
    .replace(/[\u2018\u2019\u2032\u00b4]/g, "'")
    .trim();
}
