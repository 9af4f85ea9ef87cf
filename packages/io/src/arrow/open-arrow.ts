/// <reference path="./flechette.d.ts" />
import { setCompressionCodec } from '@uwdata/flechette/src/compression.js';
import { createTable } from '@uwdata/flechette/src/decode/table-from-ipc.js';
import { decompress as decompressZstd } from 'fzstd';
import type { DataFile } from '../scan/data-file.ts';
import { damaged } from '../scan/faults.ts';
import type { Block, Format, Request } from '../scan/format.ts';
import { arrowColumns, scanArrowTable } from './arrow-table.ts';
import { decompressLz4Frame } from './lz4-frame.ts';
import { type Contents, type DictionaryBatch, messagesOf, readContents } from './messages.ts';

const encode = (): never => {
  throw new Error('Arrow files are only read');
};
setCompressionCodec(0, { decode: decompressLz4Frame, encode });
// The copy aligns the bytes for a typed array.
setCompressionCodec(1, { decode: (bytes) => decompressZstd(bytes).slice(), encode });

function arrowFormat(file: DataFile, contents: Contents): Format {
  const { schema } = contents;

  async function* scan(requests: readonly Request[]): AsyncGenerator<Block, void> {
    const handle = await file.open();
    try {
      let dictionaries: DictionaryBatch[] = [];
      let rows = 0;
      for await (const { start, end, dictionary, record } of messagesOf(file, handle, contents)) {
        if (dictionary) {
          dictionaries = [...dictionaries.filter(({ id }) => dictionary.isDelta || id !== dictionary.id), dictionary];
        }
        if (!record) continue;
        const table = createTable({ schema, dictionaries, records: [record], metadata: null }, { useBigInt: true });
        if (table.children.some(({ length }) => length !== record.length)) throw new Error('columns differ in length');
        for await (const block of scanArrowTable(format, table, requests, rows)) {
          yield { ...block, progress: (start + block.progress * (end - start)) / file.size };
        }
        rows += table.numRows;
      }
    } catch (cause) {
      throw damaged(file.label, 'Arrow', cause);
    } finally {
      await handle.close();
    }
  }

  const format = { label: file.label, columns: arrowColumns(schema.fields), scan };
  return format;
}

/** An Arrow IPC file or stream, read one record batch at a time. */
export async function openArrow(file: DataFile): Promise<Format> {
  const handle = await file.open();
  try {
    return arrowFormat(file, await readContents(file, handle));
  } catch (cause) {
    throw damaged(file.label, 'Arrow', cause);
  } finally {
    await handle.close();
  }
}
