import { withoutCurrency } from './amounts.ts';

/**
 * How a column writes its numbers.
 * - `point`: 1,234.5
 * - `comma`: 1.234,5
 * - `plain`: 1234.5, with no evidence of what a comma would mean
 * - `unknown`: as `plain`, but 1.234 could be either
 */
export type Notation = 'point' | 'comma' | 'plain' | 'unknown';

export const notationOf = (decimal: '.' | ','): 'point' | 'comma' => (decimal === ',' ? 'comma' : 'point');

const MISSING = /^(?:|na|n\/a|#n\/a|<na>|[+-]?nan|null|none|\\n)$/i;
/** What statistics offices write in place of a number. */
const MISSING_NUMBER = /^(?:[:?…]|\.{1,3}|--|\*{3})$/;
/** Most numbers look like this, and need no grammar. */
const SIMPLE = /^-?\d+(?:\.\d+)?$/;
/** Most other text fails this, and needs none either. */
const MAY_BE_NUMBER = /^[-+\d.,i]/i;
const INFINITY = /^([+-]?)inf(?:inity)?$/i;
const TYPOGRAPHIC = /[\u00a0\u2009\u202f\u2019\u2212\uff0b-\uff19]/;
const EVERY_TYPOGRAPHIC = new RegExp(TYPOGRAPHIC, 'g');

function grammar(decimal: string, group: string): RegExp {
  const western = `[1-9]\\d{0,2}(?<group>[${group} '])\\d{3}(?:\\k<group>\\d{3})*`;
  const indian = `[1-9]\\d?(?:[${group}]\\d\\d)+[${group}]\\d{3}`;
  const whole = `(?<whole>\\d*|${western}|${indian})`;
  return new RegExp(`^(?<sign>[+-]?)${whole}(?:[${decimal}](?<fraction>\\d*))?(?<exponent>[eE][+-]?\\d+)?$`);
}

const GRAMMARS = { point: grammar('.', ','), comma: grammar(',', '.') };

/** The marks of missing cells that are numbers, so that `-999` also matches `-999.0`. Undefined if there are none. */
export function numbersAmong(marks: readonly string[] = []): ReadonlySet<number> | undefined {
  // A long integer matches only by its digits, since its neighbours are the same double.
  const spellings = marks.flatMap((mark) => (/^[+-]?\d{16,}$/.test(mark) ? [] : (spell(mark, 'point') ?? [])));
  return spellings.length > 0 ? new Set(spellings.map(Number)) : undefined;
}

/** Trims a cell, and replaces typographic and full-width signs, digits and spaces. */
export function tidy(text: string): string {
  if (!TYPOGRAPHIC.test(text)) return text.trim();
  return text.trim().replace(EVERY_TYPOGRAPHIC, (character) => {
    if (character === '\u2212') return '-';
    return character === '\u2019' ? "'" : character.normalize('NFKC');
  });
}

/** Digits that are a code, such as the postal code `00501`. */
export const hasLeadingZero = (tidied: string): boolean => /^0\d+$/.test(tidied);

export function isMissing(tidied: string): boolean {
  return MISSING.test(tidied);
}

export const isMissingNumber = (tidied: string): boolean => isMissing(tidied) || MISSING_NUMBER.test(tidied);

/** In a column of numbers, it may mean zero or no value. */
export const isDash = (tidied: string): boolean => /^\p{Sc}? *[-–—] *\p{Sc}?$/u.test(tidied);

/** The number as JavaScript would write it, with every digit kept. Undefined if it is none in this notation. */
export function spell(tidied: string, notation: 'point' | 'comma'): string | undefined {
  if (SIMPLE.test(tidied) && (notation === 'point' || !tidied.includes('.'))) return tidied;
  if (!MAY_BE_NUMBER.test(tidied)) return undefined;
  const parts = GRAMMARS[notation].exec(tidied)?.groups;
  if (!parts) return INFINITY.test(tidied) ? tidied.replace(INFINITY, '$1Infinity') : undefined;
  const { sign, whole, fraction, exponent = '' } = parts;
  if (!whole && !fraction) return undefined;
  return `${sign}${whole.replace(/\D/g, '')}${fraction ? `.${fraction}` : ''}${exponent}`;
}

/** In either notation, and with or without a currency. */
export function isNumber(tidied: string): boolean {
  if (SIMPLE.test(tidied)) return true;
  const bare = withoutCurrency(tidied);
  return spell(bare, 'point') !== undefined || spell(bare, 'comma') !== undefined;
}

/** The one notation in which this is a number, if there is only one. */
export function evidenceIn(tidied: string): 'point' | 'comma' | undefined {
  const isPoint = spell(tidied, 'point') !== undefined;
  if (isPoint === (spell(tidied, 'comma') !== undefined)) return undefined;
  return isPoint ? 'point' : 'comma';
}

/** The cell's spelling in a column of this notation. */
export function spellIn(tidied: string, notation: Notation): string | undefined {
  if (notation === 'point' || notation === 'comma') return spell(tidied, notation);
  if (tidied.includes(',')) return undefined;
  const isAmbiguous = notation === 'unknown' && tidied.includes('.') && spell(tidied, 'comma') !== undefined;
  return isAmbiguous ? undefined : spell(tidied, 'point');
}

/** Why {@link spellIn} gave nothing. */
export function explainRefusal(tidied: string, notation: Notation): string {
  const [asPoint, asComma] = [spell(tidied, 'point'), spell(tidied, 'comma')];
  if (asPoint && asComma) {
    return `could be ${asPoint} or ${asComma}, and nothing at the start of the file shows which. Set the decimal option to "." or ",".`;
  }
  if (isDash(tidied)) {
    return 'is not a number, and may mean zero or no value. To leave such cells out, list it in the missing option.';
  }
  if (!asPoint && !asComma) return 'is not a number.';
  const [needed, used] = asComma ? [',', '.'] : ['.', ','];
  const isSettled = notation === 'point' || notation === 'comma';
  const against = isSettled ? `this column is read with "${used}"` : 'the start of the file does not show that';
  return `is a number only with "${needed}" as the decimal mark, but ${against}. Correct the cell, or set the decimal option to "${needed}".`;
}
