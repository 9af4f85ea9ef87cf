// Amounts of money: a number with a currency sign, or in parentheses where it is negative.

const SIGN = '[A-Z]{0,3}\\p{Sc}|kr\\.?|zł|Kč|円|元';
const OPENING = `(?<before>${SIGN})? *(?<open>\\()? *(?<inner>${SIGN})? *`;
const CLOSING = ` *(?<after>${SIGN})? *(?<close>\\))? *(?<last>${SIGN})?`;
const AMOUNT = new RegExp(`^(?<sign>[+-]?)${OPENING}(?<digits>[+-]?[\\d.,](?:[\\d.,' ]*\\d)?)${CLOSING}$`, 'u');
const MAY_BE_AMOUNT = /[\p{Sc}(łč円元]|kr/u;
const LONGEST = 64;

export interface Amount {
  /** The cell without its currency, and with a minus sign in place of parentheses. It may yet be no number. */
  readonly bare: string;
  readonly currency: string | undefined;
}

/** Undefined for a cell that has neither a currency sign nor parentheses. */
export function amountOf(tidied: string): Amount | undefined {
  const parts = tidied.length <= LONGEST && MAY_BE_AMOUNT.test(tidied) && AMOUNT.exec(tidied)?.groups;
  if (!parts) return undefined;
  const { sign, before, open, inner, digits, after, close, last } = parts;
  const currencies = [before, inner, after, last].filter(Boolean);
  if (currencies.length > 1 || Boolean(open) !== Boolean(close)) return undefined;
  return { bare: `${open ? '-' : ''}${sign}${digits}`, currency: currencies[0] };
}

export const withoutCurrency = (tidied: string): string => amountOf(tidied)?.bare ?? tidied;

/** The first sign among the numbers of a column, if its first number or half of them have one. */
export function currencyOf(numbers: readonly string[]): string | undefined {
  const signs = numbers.map((cell) => amountOf(cell)?.currency);
  const given = signs.filter(Boolean);
  return signs[0] ?? (2 * given.length >= signs.length ? given[0] : undefined);
}
