import { openNpy } from '../binary/npy.ts';
import type { DataFile } from '../scan/data-file.ts';
import type { Format } from '../scan/format.ts';
import type { TextOptions } from '../text/layout.ts';
import { openText } from '../text/open-text.ts';

/** Before 0.15, a stream had no mark. It starts with the length of its schema, and a small offset into that. */
function mayBeOldArrow(head: Buffer, size: number): boolean {
  if (head.length < 16) return false;
  const [length, root] = [head.readUInt32LE(0), head.readUInt32LE(4)];
  return length % 4 === 0 && length < size && root > 0 && root < Math.min(length, 256);
}

/** Tells the format by the file's first bytes, whatever its name. Decoders load only here, when they are needed. */
export async function openFormat(file: DataFile, options: TextOptions): Promise<Format> {
  const head = file.head(16);
  const [magic, hex] = [head.toString('latin1'), head.toString('hex')];
  // A CSV header may start with the same letters, but has no control byte after them.
  const isBinary = head.some((byte) => byte < 0x09 || byte === 0x15);
  if (magic.startsWith('PAR1') && isBinary) return (await import('../parquet/open-parquet.ts')).openParquet(file);
  if (magic.startsWith('ARROW1\0') || hex.startsWith('ffffffff')) {
    return (await import('../arrow/open-arrow.ts')).openArrow(file);
  }
  if (magic.startsWith('\x93NUMPY')) return openNpy(file);
  if (mayBeOldArrow(head, file.size)) {
    const format = await (await import('../arrow/open-arrow.ts')).openArrow(file).catch(() => undefined);
    if (format) return format;
  }
  return openText(file, hex.startsWith('1f8b'), options);
}
