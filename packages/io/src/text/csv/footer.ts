// Spreadsheets often end in a row of totals, which would silently double every sum.
import { CR, LF, type Text } from '../lines.ts';
import { isBlank, QUOTE } from './fields.ts';

/** What becomes of the last row. `check` reads it, unless it is labelled as a total. */
export type Footer = 'skip' | 'read' | 'check';

export const SEEMS_TOTAL =
  'this last row seems to total the others. Set the footer option to true to leave it out, or to false to read it.';

const TOTAL = /^(?:grand )?(?:totals?|totale|totaal|sum|summe|gesamt|合計|合计|итого):?$/i;

export function isTotalRow(cells: readonly string[]): boolean {
  return TOTAL.test(cells.find(Boolean) ?? '');
}

/** The position of the text's last byte that is part of a cell. The row that holds it is the last. */
export function lastContent({ bytes, length }: Text, delimiter: number | undefined): number {
  for (let at = length - 1; at >= 0; at--) {
    const byte = bytes[at];
    if (byte !== LF && byte !== CR && byte !== QUOTE && byte !== delimiter && !isBlank(byte)) return at;
  }
  return -1;
}
