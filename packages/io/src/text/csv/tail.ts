// A scan's side of a footer: it stops before the last rows if they could be one, and the calling thread judges them.
import { CR, LF, MAX_ROW_BYTES, type Text } from '../lines.ts';
import { isBlank, QUOTE } from './fields.ts';
import { type FooterRules, findTail } from './footer.ts';
import { type Row, sampleRows } from './sample.ts';

/** The position of the text's last byte that is part of a cell. The row that holds it is the last. */
export function lastContent({ bytes, length }: Text, delimiter: string | undefined): number {
  const between = delimiter?.charCodeAt(0);
  for (let at = length - 1; at >= 0; at--) {
    const byte = bytes[at];
    if (byte !== LF && byte !== CR && byte !== QUOTE && byte !== between && !isBlank(byte)) return at;
  }
  return -1;
}

export interface Tail {
  /** Where the rows end that are data whatever follows the text. */
  readonly start: number;
  /** The rows from there on, if they are the last of the file. Their lines count from 0 at any row before. */
  readonly rows?: readonly Row[] | undefined;
}

/** `start` is that of a row near the end of the text, and `last` is its {@link lastContent}. */
export function tailFrom(
  text: Text,
  start: number,
  last: number,
  delimiter: string | undefined,
  rules: FooterRules,
): Tail {
  const { rows, end, fault } = sampleRows(text, { start, line: 0 }, delimiter);
  // The scan reports a malformed row in its place, and does not wait without end for empty rows to stop.
  if (fault || (!text.isLast && text.length - last >= MAX_ROW_BYTES)) return { start: text.length };
  const tail = rows.slice(findTail(rows, last, rules));
  if (tail.length === 0) return { start: text.isLast ? text.length : end };
  return { start: tail[0].start, rows: text.isLast ? tail : undefined };
}
