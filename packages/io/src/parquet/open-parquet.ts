import type { SchemaTree } from 'hyparquet';
import { scanUnits } from '../columnar/scan-units.ts';
import type { DataFile } from '../scan/data-file.ts';
import { damaged, fileError } from '../scan/faults.ts';
import type { Block, Format, Request, ScanContext } from '../scan/format.ts';
import { nameColumns } from '../table/column-names.ts';
import { type ChunkEntry, type Footer, type GroupEntry, readFooter } from './footer.ts';
import { type Chunk, CODECS } from './pages.ts';
import entry, { type Group } from './program.ts';
import source from './program.ts?embedded';
import { columnOf, type ParquetColumn } from './schema.ts';

interface PlacedColumn extends ParquetColumn {
  /** Which of a row group's chunks is its first. */
  readonly place: number;
}

/** No value is taken to need more than this, so that a damaged size cannot cut a row group into countless parts. */
const MOST_BYTES_A_VALUE = 2 ** 16;

/** A page has under 2^31 rows, and a header of more bytes than this. */
const MOST_ROWS_A_BYTE = 2 ** 31 / 16;

/** Each row has a value or a null in every column. A count that is not checked here would be believed by `count()`. */
function holdsItsRows({ rows, chunks }: GroupEntry, fileBytes: number): boolean {
  const holds = ({ valueCount, length, isElsewhere }: ChunkEntry): boolean =>
    (valueCount < 0 || valueCount >= rows) &&
    (length < 0 || isElsewhere || rows <= MOST_ROWS_A_BYTE * Math.min(length, fileBytes));
  return chunks.length > 0 ? chunks.some(holds) : rows < 2 ** 31;
}

function leafCount({ element, children }: SchemaTree): number {
  return children.length > 0 ? children.reduce((sum, child) => sum + leafCount(child), 0) : element.type ? 1 : 0;
}

function placeColumns(trees: readonly SchemaTree[], groups: readonly GroupEntry[]): PlacedColumn[] {
  let leaves = 0;
  const columns = trees.map((tree) => {
    const [column, place] = [columnOf(tree), leaves];
    leaves += leafCount(tree);
    const isFlat = tree.children.length === 0 && tree.element.repetition_type !== 'REPEATED';
    const isNull = ({ chunks, rows }: GroupEntry): boolean => isFlat && chunks[place]?.nullCount === rows;
    return { ...column, isEmpty: column.isEmpty || groups.every(isNull), place };
  });
  if (groups.some(({ chunks }) => chunks.length !== leaves)) throw new Error('a row group does not match the schema');
  return nameColumns(columns);
}

function chunkOf(file: DataFile, column: string, chunk: ChunkEntry): Chunk {
  const { codec, dictionaryStart, dataStart } = chunk;
  const refuse = (problem: string) => fileError(file.label, problem, { column });
  if (chunk.isElsewhere) throw refuse('its data is in another file. Open the folder that holds the data files.');
  if (chunk.isEncrypted) throw refuse('it is encrypted, which is not supported.');
  if (codec && !CODECS[codec])
    throw refuse(`its compression, ${codec}, is not supported. Save it with Snappy or zstd.`);
  // Some writers give 0 for a page that is not there.
  const start = dictionaryStart > 0 && (dictionaryStart < dataStart || dataStart <= 0) ? dictionaryStart : dataStart;
  file.assertWithin(start, chunk.length);
  if (!codec) throw damaged(file.label, 'Parquet', new Error('a column has no known compression'));
  return { start, end: start + chunk.length, codec };
}

function groupOf(file: DataFile, { rows, chunks }: GroupEntry, wanted: readonly PlacedColumn[]): Group {
  const bytesOf = ({ place }: PlacedColumn): number =>
    Math.max(8 * rows, Math.min(chunks[place]?.expandedLength ?? 0, MOST_BYTES_A_VALUE * rows));
  const texts = wanted.filter(({ leaf }) => leaf?.layout === 'utf8');
  // A dictionary's indices take up to two bytes a row, and cost no more than numbers do.
  return {
    rows,
    bytes: wanted.reduce((sum, column) => sum + bytesOf(column), 0),
    textBytes: texts.reduce((sum, { place }) => sum + Math.max(0, chunks[place].expandedLength - 2 * rows), 0),
    chunks: wanted.map(({ name, leaf, place }) => leaf && chunkOf(file, name, chunks[place])),
  };
}

function parquetFormat(file: DataFile, footer: Footer): Format {
  const groups = footer.groups.filter((group) => group.rows !== 0);
  const rows = groups.reduce((count, group) => count + group.rows, 0);
  const areCounted = groups.every((group) => group.rows > 0) && Number.isSafeInteger(rows);
  // Some writers leave the file's own count at 0.
  if (!areCounted || (footer.rows && footer.rows !== rows)) throw new Error('its counts of rows disagree');
  if (!groups.every((group) => holdsItsRows(group, file.size))) throw new Error('it claims more rows than it holds');
  const columns = placeColumns(footer.columns, groups);

  async function* scan(requests: readonly Request[], context: ScanContext): AsyncGenerator<Block, void> {
    const wanted = requests.map(({ column }) => columns[column]);
    const units = groups.map((group) => groupOf(file, group, wanted));
    const setup = { leaves: wanted.map(({ leaf }) => leaf) };
    yield* scanUnits(format, { file, program: { name: 'Parquet', source, entry }, setup, requests }, context, units);
  }

  const format = { label: file.label, columns, rows, isColumnar: true, scan };
  return format;
}

export async function openParquet(file: DataFile): Promise<Format> {
  try {
    return parquetFormat(file, await readFooter(file));
  } catch (cause) {
    throw damaged(file.label, 'Parquet', cause);
  }
}
