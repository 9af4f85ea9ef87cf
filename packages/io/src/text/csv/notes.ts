// Tells a note under a table from a row of it.
import { filledCount, isNumeral, isWord, type Row, startsWithHash } from './sample.ts';

const HEADINGS =
  'data source|sources?|notes?|footnotes?|remarks?|quellen?|stand|hinweise?|anmerkung(?:en)?|fuentes?|notas?|fonte|' +
  'bron|källa|kilde|lähde|źródło|zdroj|champ|lecture|источник|примечание|出典|資料|注|来源';
const HEADED = new RegExp(`^(?:(?:${HEADINGS}) ?[:：]|©|copyright )`, 'i');
/** A rule, the mark of a footnote, a label with a colon, or a sentence. */
const PROSE = /^(?:[-_=*~]{3}|[*†‡#]+ |\(?\w\) |\[\w\] )|: |^(?:\S+ ){4}\S/;

/** Whether it starts as notes do, such as with `Source:`. */
export const isHeadedNote = ({ cells }: Row): boolean => HEADED.test(cells[0]);

export const readsAsNote = (row: Row): boolean => isHeadedNote(row) || PROSE.test(row.cells[0]);

/** The rows up to the last that has the look of data, for judging a table's shape. It leaves nothing out of a scan. */
export function withoutNotes(rows: readonly Row[]): readonly Row[] {
  const isData = (row: Row): boolean =>
    row.cells.some(isNumeral) && !isHeadedNote(row) && !(startsWithHash(row) && row.cells[0][1] === ' ');
  const last = rows.findLastIndex(isData);
  if (last < 1) return rows;
  const { length: width } = rows[last].cells;
  const isNote = (row: Row): boolean =>
    readsAsNote(row) || (width > 1 && isWord(row.cells[0]) && (row.cells.length !== width || filledCount(row) === 1));
  return rows.slice(0, rows.findLastIndex((row, index) => index <= last || !isNote(row)) + 1);
}
