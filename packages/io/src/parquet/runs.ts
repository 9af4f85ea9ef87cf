// Parquet's mix of runs, in which levels and dictionary indices are stored. Each starts with a varint: twice the
// number of repeats of the one value that follows, or one more than twice the number of bit-packed groups of eight.
// hyparquet believes these counts, so that one damaged byte could make it fill the heap.

function unpack(bytes: Uint8Array, start: number, width: number, values: Int32Array): void {
  const mask = width === 32 ? -1 : 2 ** width - 1;
  for (let index = 0, at = start, shift = 0; index < values.length; index++) {
    // Bytes past the end read as zero, and the caller has seen to it that no value needs them.
    let word = (bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)) >>> shift;
    if (shift + width > 32) word |= bytes[at + 4] << (32 - shift);
    values[index] = word & mask;
    at += (shift + width) >> 3;
    shift = (shift + width) & 7;
  }
}

/** The first `count` values, each `width` bits wide. */
export function readRuns(bytes: Uint8Array, width: number, count: number): Int32Array {
  if (count > 0 && !(width <= 32)) throw new Error('a run has no usable width');
  const values = new Int32Array(count);
  let at = 0;
  const take = (length: number): number => {
    if (at + length > bytes.length) throw new Error('a run goes past its page');
    at += length;
    return at - length;
  };
  for (let done = 0; done < count && width > 0; ) {
    let header = 0;
    for (let weight = 1, byte = 0x80; byte >= 0x80; weight *= 0x80) {
      if (weight > 2 ** 32) throw new Error('a run has no usable length');
      byte = bytes[take(1)];
      header += (byte & 0x7f) * weight;
    }
    const isPacked = header % 2 === 1;
    const length = isPacked ? 4 * (header - 1) : header / 2;
    // Only packed groups are padded.
    if (!isPacked && length > count - done) throw new Error('a run has more values than its page');
    const run = values.subarray(done, Math.min(count, done + length));
    if (isPacked) {
      unpack(bytes, take(Math.ceil((run.length * width) / 8)), width, run);
    } else {
      unpack(bytes, take(Math.ceil(width / 8)), width, run.subarray(0, 1));
      run.fill(run[0]);
    }
    done += run.length;
  }
  return values;
}
