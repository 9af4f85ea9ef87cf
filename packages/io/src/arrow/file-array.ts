// One array of a message. Only the bytes that are asked for are read, though a compressed buffer is expanded whole.
import { type Codec, Scratch, uncompressed } from '../codecs/codec.ts';
import { lz4Frame } from '../codecs/lz4.ts';
import { zstd } from '../codecs/zstd.ts';
import { readInto } from '../scan/data-file.ts';
import { type ArrowArray, checkRange, rangeOf } from './arrow-array.ts';
import { longAt } from './flatbuffer.ts';
import { type Message, type OpenFile, RECORD_BATCH, readView } from './messages.ts';
import type { Place } from './places.ts';

const CODECS: readonly Codec[] = [lz4Frame, zstd];
/** A compressed buffer starts with its expanded size, which is -1 if it was left as it was. */
const SIZE_BYTES = 8;

/** `scratches` has the memory for each buffer, which the column's next array may take over. */
export function fileArray(file: OpenFile, message: Message, place: Place, scratches: Scratch[] = []): ArrowArray {
  const { batch, bodyStart, end: bodyEnd } = message;
  const nodes = batch.vector(RECORD_BATCH.nodes, 16);
  const buffers = batch.vector(RECORD_BATCH.buffers, 16);
  const variadicCounts = batch.vector(RECORD_BATCH.variadicCounts, 8);
  const compression = batch.table(RECORD_BATCH.compression);
  const codec = compression && CODECS[compression.byte(0)];
  if (compression && !codec) throw new Error('its compression is unknown');
  const buffersBefore = ({ buffers: fixed, views }: Place): number => {
    let count = fixed;
    for (let view = 0; view < views; view++) count += variadicCounts.long(view);
    return count;
  };
  const first = buffersBefore(place) + (place.end ? buffers.length - buffersBefore(place.end) : 0);
  const [length, nullCount] = [nodes.long(place.nodes), nodes.long(place.nodes, 1)];
  if (place.isChild ? length < 0 : length !== batch.long(RECORD_BATCH.length))
    throw new Error('columns differ in length');
  const wholes: Uint8Array[] = [];

  function expand(position: number, length: number, scratch: Scratch): Uint8Array {
    checkRange(0, SIZE_BYTES, length);
    const size = longAt(readView(file, position, SIZE_BYTES), 0);
    const packed = {
      length: length - SIZE_BYTES,
      readInto: (target: Uint8Array) => readInto(file.descriptor, target, position + SIZE_BYTES),
    };
    if (size === -1) return scratch.keep(uncompressed(packed, packed.length));
    checkRange(0, size, Infinity);
    return size === 0 ? new Uint8Array(0) : scratch.keep((codec as Codec)(packed, size));
  }

  function bytes(buffer: number, start?: number, end?: number): Uint8Array {
    if (wholes[buffer]) return rangeOf(wholes[buffer], start, end);
    const [position, size] = [bodyStart + buffers.long(first + buffer), buffers.long(first + buffer, 1)];
    if (!(position >= bodyStart && size >= 0 && position + size <= bodyEnd)) {
      throw new Error('a buffer lies outside its batch');
    }
    scratches[buffer] ??= new Scratch();
    if (codec && size > 0) {
      wholes[buffer] = expand(position, size, scratches[buffer]);
      return rangeOf(wholes[buffer], start, end);
    }
    checkRange(start ?? 0, end ?? size, size);
    const target = scratches[buffer].take((end ?? size) - (start ?? 0));
    readInto(file.descriptor, target, position + (start ?? 0));
    if (start === undefined) wholes[buffer] = target;
    return target;
  }

  return { length, nullCount, firstBit: 0, bytes };
}
