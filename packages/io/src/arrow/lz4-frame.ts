// A frame: magic (4 bytes), flags, block size, optional content size (8) and dictionary id (4), a checksum byte, blocks.
// A block: its length (4, with the top bit set if it is stored as it is), its bytes, an optional checksum (4).
const MAGIC = 0x184d2204;
const [HAS_DICTIONARY, HAS_SIZE, HAS_BLOCK_SUMS] = [0x01, 0x08, 0x10];
const STORED = 0x80000000;
const LEAST_MATCH = 4;

/** Matches may reach back into earlier blocks, which is why a decoder of single blocks will not do. */
function expandBlock(block: Uint8Array, output: Uint8Array, start: number): number {
  let written = start;
  let at = 0;
  const lengthFrom = (nibble: number): number => {
    let length = nibble;
    for (let more = nibble === 15; more; more = block[at++] === 255) length += block[at];
    return length;
  };
  while (at < block.length) {
    const token = block[at++];
    const literals = lengthFrom(token >> 4);
    if (!(at + literals <= block.length && written + literals <= output.length)) throw new Error('bad LZ4 literals');
    for (const end = at + literals; at < end; ) output[written++] = block[at++];
    if (at === block.length) break;
    const distance = block[at++] | (block[at++] << 8);
    const end = written + lengthFrom(token & 15) + LEAST_MATCH;
    if (!(distance > 0 && distance <= written && end <= output.length)) throw new Error('bad LZ4 match');
    for (; written < end; written++) output[written] = output[written - distance];
  }
  return written;
}

/** The compression that Feather files have by default. */
export function decompressLz4Frame(frame: Uint8Array, length: number): Uint8Array {
  const view = new DataView(frame.buffer, frame.byteOffset, frame.byteLength);
  if (view.getUint32(0, true) !== MAGIC) throw new Error('bad LZ4 frame');
  const flags = frame[4];
  const output = new Uint8Array(length);
  let at = 7 + (flags & HAS_SIZE ? 8 : 0) + (flags & HAS_DICTIONARY ? 4 : 0);
  let written = 0;
  for (let word = view.getUint32(at, true); word !== 0; word = view.getUint32(at, true)) {
    const block = frame.subarray(at + 4, at + 4 + (word & ~STORED));
    if (word & STORED) output.set(block, written);
    written = word & STORED ? written + block.length : expandBlock(block, output, written);
    at += 4 + block.length + (flags & HAS_BLOCK_SUMS ? 4 : 0);
  }
  if (written !== length) throw new Error('short LZ4 frame');
  return output;
}
