// A page's cells, in the form that is quickest to store.
import type { DecodedArray } from 'hyparquet';

/** Most 64-bit columns hold small integers, and these cost no bigint each. */
export function narrowed(cells: DecodedArray): DecodedArray {
  if (!(cells instanceof BigInt64Array)) return cells;
  const words = new Int32Array(cells.buffer, cells.byteOffset, 2 * cells.length);
  const ints = new Int32Array(cells.length);
  for (let index = 0; index < ints.length; index++) {
    if (words[2 * index + 1] !== words[2 * index] >> 31) return cells;
    ints[index] = words[2 * index];
  }
  return ints;
}

const lacking = (): Error => new Error('an index lies outside its dictionary');

/** Copies words and not values, so that one loop serves every type of four or eight bytes. */
function lookUpWords(dictionary: ArrayBufferView & ArrayLike<unknown>, indices: Int32Array): ArrayBufferLike {
  const entries = new Int32Array(dictionary.buffer, dictionary.byteOffset, dictionary.byteLength / 4);
  const { length } = dictionary;
  const isWide = entries.length > length;
  const words = isWide ? new Int32Array(2 * indices.length) : indices;
  for (let row = 0; row < indices.length; row++) {
    const index = indices[row];
    if (index >>> 0 >= length) throw lacking();
    if (isWide) {
      words[2 * row] = entries[2 * index];
      words[2 * row + 1] = entries[2 * index + 1];
    } else {
      words[row] = entries[index];
    }
  }
  return words.buffer;
}

/** The entries at `indices`, which it may overwrite. */
export function lookUp(dictionary: DecodedArray, indices: Int32Array): DecodedArray {
  if (ArrayBuffer.isView(dictionary) && dictionary.BYTES_PER_ELEMENT >= 4) {
    return Reflect.construct(dictionary.constructor, [lookUpWords(dictionary, indices)]);
  }
  return Array.from(indices, (index) => {
    if (index >>> 0 >= dictionary.length) throw lacking();
    return dictionary[index];
  });
}
