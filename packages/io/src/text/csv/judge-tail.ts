import { isFileError } from '../../scan/faults.ts';
import type { Block, Column, Request } from '../../scan/format.ts';
import type { Ending } from '../layout.ts';
import { type FooterRules, judgeFooter, needsSums } from './footer.ts';
import type { Row } from './sample.ts';
import type { Sum } from './totals.ts';

type ScanAbove = (requests: readonly Request[]) => AsyncIterable<Block>;

/** A column with a cell that is no number has no sum. */
async function sumColumns(columns: readonly Column[], requests: readonly Request[], scan: ScanAbove): Promise<Sum[]> {
  const sums = columns.map(() => ({ total: 0, count: 0 }));
  try {
    for await (const block of requests.length > 0 ? scan(requests) : []) {
      for (const [index, { values }] of block.columns.entries()) {
        const sum = sums[requests[index].column];
        for (let row = 0; row < values.length; row++) sum.total += values[row] as number;
        sum.count += values.length;
      }
    }
    return sums;
  } catch (error) {
    const sound = requests.filter(({ column }) => !isFileError(error) || error.column !== columns[column].name);
    if (sound.length === requests.length) throw error;
    return sumColumns(columns, sound, scan);
  }
}

/** Judges the last rows of a file that is longer than its prefix. One that may be a total takes a scan of those above. */
export async function judgeTail(
  tail: readonly Row[],
  rules: FooterRules,
  columns: readonly Column[],
  marks: readonly string[] | undefined,
  scan: ScanAbove,
): Promise<Ending> {
  const requests = (needsSums(tail, rules) ? rules.numeric : []).map(
    (column): Request => ({ column, kind: 'double', missing: 'skip', marks, currency: columns[column].currency }),
  );
  return judgeFooter(tail, 0, rules, await sumColumns(columns, requests, scan));
}
