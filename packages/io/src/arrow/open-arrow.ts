import { scanUnits } from '../columnar/scan-units.ts';
import type { DataFile } from '../scan/data-file.ts';
import { damaged, fileError } from '../scan/faults.ts';
import type { Block, Column, Format, Request, ScanContext } from '../scan/format.ts';
import { type Contents, readContents } from './contents.ts';
import { placesOf } from './places.ts';
import entry, { type RecordUnit } from './program.ts';
import source from './program.ts?embedded';
import { type ArrowType, arrowColumns, columnStorageOf } from './types.ts';

function arrowFormat(file: DataFile, { fields, isBigEndian, version, records, damage }: Contents): Format {
  if (isBigEndian) {
    throw fileError(
      file.label,
      'this Arrow data is big-endian, which is not read. Read it with pyarrow and save it again.',
    );
  }
  const rows = damage ? undefined : records.reduce((sum, record) => sum + record.rows, 0);
  const places = placesOf(fields, version);

  async function* scan(requests: readonly Request[], context: ScanContext): AsyncGenerator<Block, void> {
    const columns = requests.map(({ column }) => {
      const storage = columnStorageOf(fields[column]);
      const place = places[column];
      return storage && place && { ...storage, place };
    });
    const types = requests.map(({ column }) => fields[column].type as ArrowType);
    // Strings may be of any length, and at most they are the whole body.
    const hasText = columns.some((column) => column?.values.layout === 'utf8' && !column.indices);
    const units = records.map(
      ({ start, rows: length, bodyBytes, dictionaries }): RecordUnit => ({
        start,
        rows: length,
        bytes: Math.max(8 * length * requests.length, hasText ? bodyBytes : 0),
        textBytes: hasText ? bodyBytes : 0,
        dictionaries: types.map(({ dictionary, id }) => dictionary && dictionaries.get(id as number)),
      }),
    );
    const setup = { size: file.size, columns };
    yield* scanUnits(format, { file, program: { name: 'Arrow', source, entry }, setup, requests }, context, units);
    if (damage) throw damaged(file.label, 'Arrow', damage);
  }

  const columns = arrowColumns(fields, rows).map(
    (column, index): Column =>
      places[index] ? column : { ...column, type: 'other', unreadableType: 'hidden between two unknown ones' },
  );
  const format = { label: file.label, columns, rows, isColumnar: true, scan };
  return format;
}

/** An Arrow IPC file or stream. */
export async function openArrow(file: DataFile): Promise<Format> {
  const handle = file.open();
  try {
    return arrowFormat(file, readContents({ descriptor: handle.fd, size: file.size }));
  } catch (cause) {
    throw damaged(file.label, 'Arrow', cause);
  } finally {
    handle.close();
  }
}
