// Decides how each column writes its numbers: its own cells decide, then the other columns', then the delimiter.
import { withoutCurrency } from '../../cells/amounts.ts';
import { evidenceIn, isNumber, type Notation, spell } from '../../cells/notation.ts';
import { quote } from '../../scan/faults.ts';
import type { Doubt } from '../../scan/format.ts';

type Mark = 'point' | 'comma';

function majority(cells: readonly string[]): Mark | undefined {
  const marks = cells.flatMap((cell) => evidenceIn(cell) ?? []);
  const excess = 2 * marks.filter((mark) => mark === 'comma').length - marks.length;
  if (excess === 0) return marks[0];
  return excess > 0 ? 'comma' : 'point';
}

/** A cell such as `1,2,3` or `1.2.3` shows that the `1,2` or `1.2` near it is a list or a version. */
const holdsLists = (cells: readonly string[]): boolean =>
  cells.some((cell) => /^\d+([.,])\d+(?:\1\d+)+$/.test(cell) && !isNumber(cell));

/** Whether decimal commas could all be pairs. Semicolons speak for decimals, so there the pairs must be in order. */
function mayBePairs(cells: readonly string[], delimiter: string | undefined): boolean {
  return cells.every((cell) => {
    const [, first, second] = /^([1-9]\d*),([1-9]\d*)$/.exec(cell) ?? [];
    return first !== undefined && (delimiter !== ';' || Number(first) < Number(second));
  });
}

/** `columns` has the tidied cells of each column of numbers, and none for any other. */
export function inferNotations(
  columns: readonly (readonly string[])[],
  delimiter: string | undefined,
): { readonly notations: Notation[]; readonly doubt?: Doubt } {
  const marked = columns.map((cells) => cells.filter((cell) => /[.,]/.test(cell)));
  const bare = marked.map((cells) => cells.map(withoutCurrency));
  const own = bare.map(majority);
  const witnesses = [...own.keys()].filter((column) => own[column] && !holdsLists(marked[column]));
  const marks = new Set(witnesses.map((column) => own[column] as Mark));
  // Programs that write decimal commas separate fields with semicolons.
  if (delimiter === ',') marks.add('point');
  let usual: Notation = marks.size > 1 || delimiter === ';' ? 'unknown' : 'plain';
  if (marks.size === 1) [usual] = marks;
  const notations = own.map((mark) => mark ?? usual);
  if (usual !== 'comma' || !witnesses.every((column) => mayBePairs(marked[column], delimiter))) return { notations };
  const isOpen = (cell: string): boolean => isNumber(cell) && (delimiter !== ';' || cell.includes('.'));
  const cell = bare.flatMap((cells, column) => (own[column] ? [] : (cells.find(isOpen) ?? [])))[0];
  if (cell === undefined) return { notations };
  const problem =
    `${quote(cell)} is read as ${spell(cell, 'comma')}, since another column has ${quote(marked[witnesses[0]][0])}. ` +
    `If that is a list, it may be ${spell(cell, 'point')}. Set the decimal option to "," or ".".`;
  return { notations, doubt: { problem, option: 'decimal' } };
}
