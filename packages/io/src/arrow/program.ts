import type { Scratch } from '../codecs/codec.ts';
import { ColumnReader, readColumns } from '../columnar/column-reader.ts';
import { nullSlices } from '../columnar/loops.ts';
import type { RangePartition, RowRange, Unit } from '../columnar/row-ranges.ts';
import { NO_VALUES, type Slice } from '../columnar/slice.ts';
import { type Decoded, type ScanSetup, serveDecoder } from '../scan/decoder.ts';
import type { ArrowArray } from './arrow-array.ts';
import { type Entries, entriesOf, type Part, partOf } from './dictionaries.ts';
import { fileArray } from './file-array.ts';
import { type Message, type OpenFile, readMessage } from './messages.ts';
import { FIRST_PLACE, type Place, runPlacesOf } from './places.ts';
import { Runs } from './run-ends.ts';
import { slicesOf } from './slices.ts';
import type { ColumnStorage } from './types.ts';

export interface PlacedColumn extends ColumnStorage {
  readonly place: Place;
}

export interface ArrowSetup {
  readonly size: number;
  /** One for each request, or undefined for a column that has only nulls. */
  readonly columns: readonly (PlacedColumn | undefined)[];
}

export interface RecordUnit extends Unit {
  /** Where its message starts. */
  readonly start: number;
  /** For each request, where the messages of its dictionary start. */
  readonly dictionaries: readonly (readonly number[] | undefined)[];
}

function messageAt(file: OpenFile, start: number): Message {
  const message = readMessage(file, start);
  if (!message) throw new Error('a batch is not where it was');
  return message;
}

/** Reads ranges of one column. It keeps the last array and dictionary, which the next range is likely to need too. */
class ColumnCursor {
  readonly #scratches: Scratch[] = [];
  #last: { readonly start: number; readonly array: ArrowArray } | undefined;
  #runs: { readonly start: number; readonly runs: Runs } | undefined;
  #parts = new Map<number, Part>();
  #entries: Entries | undefined;

  constructor(
    private readonly file: OpenFile,
    private readonly column: PlacedColumn,
  ) {}

  slices(
    { unit, start, end }: RowRange<RecordUnit>,
    message: Message,
    dictionary?: readonly number[],
  ): Iterable<Slice> {
    const { file, column } = this;
    if (column.runEnds) {
      if (this.#runs?.start !== unit.start) {
        const [ends, values] = runPlacesOf(column.place).map((place) => fileArray(file, message, place));
        this.#runs = { start: unit.start, runs: new Runs(ends, column.runEnds, values, column.values) };
      }
      return this.#runs.runs.slices(start, end);
    }
    if (this.#last?.start !== unit.start) {
      this.#last = { start: unit.start, array: fileArray(file, message, column.place, this.#scratches) };
    }
    return slicesOf(this.#last.array, column, column.indices && this.#entriesAt(dictionary ?? []), start, end);
  }

  #entriesAt(starts: readonly number[]): Entries {
    const { file, column } = this;
    const known = this.#parts;
    if (this.#entries && starts.length === known.size && starts.every((start) => known.has(start)))
      return this.#entries;
    const read = (start: number): Part => partOf(fileArray(file, messageAt(file, start), FIRST_PLACE), column.values);
    this.#parts = new Map(starts.map((start) => [start, known.get(start) ?? read(start)]));
    this.#entries = entriesOf([...this.#parts.values()]);
    return this.#entries;
  }
}

/** What workers run to decode the wanted columns of some rows. */
export default serveDecoder(({ descriptor, size, requests, columns }: ArrowSetup & ScanSetup) => {
  const file = { descriptor, size };
  const readers = columns.map((column, index) => new ColumnReader(column?.values ?? NO_VALUES, requests[index]));
  const cursors = columns.map((column) => column && new ColumnCursor(file, column));
  return ({ ranges, rows }: RangePartition<RecordUnit>, allocate): Decoded => {
    const messages = ranges.map(({ unit }) => messageAt(file, unit.start));
    function* slices(index: number): Generator<Slice, void> {
      for (const [at, range] of ranges.entries()) {
        const dictionary = range.unit.dictionaries[index];
        yield* cursors[index]?.slices(range, messages[at], dictionary) ?? nullSlices(range.end - range.start);
      }
    }
    return readColumns(readers, slices, rows, allocate);
  };
});
